//! Local anisotropy: the direction of the ridges and valleys at each place, measured on a first pass's surface. The
//! public parameter `grain` is its strength.
//!
//! The next solve lowers the penalty on bending across a ridge and raises it along the ridge. It also lowers it in
//! rough country. Ridges and valleys then continue between samples instead of breaking into knolls and hollows.
//!
//! Both effects come from structure tensors, the smoothed H·H and ∇u∇uᵀ, where H is the Hessian of the surface u.
//! See Weickert, 1998, *Anisotropic Diffusion in Image Processing*. The gains have no unit, and are empirical: they
//! were chosen on the cases in `docs/accuracy.md`.

use geo_types::{Coord, Rect};
use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::patch::Patch;
use super::solver::Material;
use crate::kriging::Stretch;
use crate::types::{Grid, Window};

/// The side of the tensors' cells, in sample spacings. They are never narrower than the lattice's.
pub const CELL: f64 = 0.4;
/// Passes of [1 2 1] over those cells, which smooth over about half that distance.
const SMOOTHING: usize = 2;
/// At strength 1, the gain from the direction of the curvature to the stretch.
const BENDING_GAIN: f64 = 0.4;
/// The same from the direction of the slope.
const SLOPE_GAIN: f64 = 0.3;
/// At strength 1, stiffness = (bending / mean bending)^−`SOFTENING`.
const SOFTENING: f64 = 0.45;
/// This share of the mean is added to each tensor's trace, so that flat ground gets no direction from its noise.
const FLOOR: f64 = 0.1;

/// The mean traces of H·H and ∇u∇uᵀ over the whole surface.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MeanTraces {
    bending: f64,
    slope: f64,
}

pub struct LocalAnisotropy {
    pub mean_traces: MeanTraces,
    grid: Grid,
    window: Window,
    /// For each cell of the window at full strength: the two components of the stretch, and ln stiffness.
    cells: Array2<[f32; 3]>,
}

impl LocalAnisotropy {
    /// The cells that are needed for the material within `area` to equal that from the whole grid.
    pub fn window_for(grid: &Grid, area: Rect) -> Window {
        grid.cells_over(area).padded(SMOOTHING + 1, grid.cols, grid.rows)
    }

    /// Without the `mean_traces` of the whole surface, the window must be the whole grid.
    pub fn of(surface: &Patch, grid: Grid, window: Window, mean_traces: Option<MeanTraces>) -> Self {
        let mut tensors = Array2::from_elem(window.shape(), [0.0; 6]);
        let rows: Vec<_> = tensors.rows_mut().into_iter().collect();
        rows.into_par_iter().zip(window.rows.clone()).for_each(|(mut cells, row)| {
            for (cell, col) in cells.iter_mut().zip(window.cols.clone()) {
                *cell = tensors_at(surface, grid.centre(col, row), grid.cell_width);
            }
        });
        for _ in 0..SMOOTHING {
            blur(&mut tensors);
        }
        let covered = tensors.iter().filter(|cell| cell[0] > 0.0).count().max(1) as f64;
        let mean = |k: usize| tensors.iter().map(|cell| cell[k]).sum::<f64>() / covered + f64::MIN_POSITIVE;
        let mean_traces = mean_traces.unwrap_or_else(|| MeanTraces { bending: mean(0), slope: mean(3) });
        let cells = tensors.map(|&[bending, bend_a, bend_b, slope, slope_a, slope_b]| {
            let (bending, slope) = (bending + FLOOR * mean_traces.bending, slope + FLOOR * mean_traces.slope);
            let stretch = |bend: f64, fall: f64| -BENDING_GAIN * bend / bending - SLOPE_GAIN * fall / slope;
            [
                stretch(bend_a, slope_a),
                stretch(bend_b, slope_b),
                -SOFTENING * (bending / mean_traces.bending).ln(),
            ]
            .map(|v| v as f32)
        });
        Self { mean_traces, grid, window, cells }
    }

    /// The material at a place, given the global anisotropy and the strength of the local one.
    pub fn material(&self, at: Coord, overall: Stretch, strength: f64) -> Material {
        let position = self.grid.position(at);
        let split = |v: f64, count: usize| {
            let index = ((v - 0.5) as usize).min(count - 2);
            (index, (v - 0.5 - index as f64).clamp(0.0, 1.0))
        };
        let ((col, x), (row, y)) = (split(position.x, self.grid.cols), split(position.y, self.grid.rows));
        let (col, row) = (col - self.window.cols.start, row - self.window.rows.start);
        let (above, below) = (self.cells.row(row), self.cells.row(row + 1));
        let corners = [above[col], above[col + 1], below[col], below[col + 1]];
        let mixed = |k: usize| {
            let along =
                |left: usize| (1.0 - x) * f64::from(corners[left][k]) + x * f64::from(corners[left + 1][k]);
            strength * ((1.0 - y) * along(0) + y * along(2))
        };
        let (a, b, softness) = (mixed(0), mixed(1), mixed(2));
        // The local directions already include part of the global anisotropy, so that is reduced.
        let kept = 1.0 / (1.0 + 4.0 * strength);
        Material {
            stiffness: softness.exp(),
            stretch: Stretch([a + kept * overall.0[0], b + kept * overall.0[1]]),
        }
    }
}

/// The trace and direction vector of H·H, H being the Hessian, and then those of ∇u∇uᵀ.
fn tensors_at(surface: &Patch, at: Coord, unit: f64) -> [f64; 6] {
    let spline = surface.spline_at(at);
    let (polynomial, grid) = (spline.polynomial_at(at), &spline.partition.grid);
    let derivative = |order: (usize, usize)| {
        polynomial.at(grid.position(at), order) * (unit / grid.cell_width).powi((order.0 + order.1) as i32)
    };
    let [x, y, xx, xy, yy] = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)].map(derivative);
    let tensors = [
        xx * xx + 2.0 * xy * xy + yy * yy,
        xx * xx - yy * yy,
        2.0 * xy * (xx + yy),
        x * x + y * y,
        x * x - y * y,
        2.0 * x * y,
    ];
    if x.is_nan() { [0.0; 6] } else { tensors }
}

/// One pass of [1 2 1] down the columns and one along the rows. It works in place, as the cells may be many.
fn blur(cells: &mut Array2<[f64; 6]>) {
    let mixed = |before: [f64; 6], own: [f64; 6], after: [f64; 6]| -> [f64; 6] {
        std::array::from_fn(|k| 0.5 * own[k] + 0.25 * (before[k] + after[k]))
    };
    let (rows, cols) = cells.dim();
    let cells = cells.as_slice_mut().unwrap_or_default();
    let mut above = cells[..cols].to_vec();
    for row in 0..rows {
        let below = (row + 1).min(rows - 1);
        for (col, above) in above.iter_mut().enumerate() {
            let own = cells[row * cols + col];
            cells[row * cols + col] = mixed(std::mem::replace(above, own), own, cells[below * cols + col]);
        }
    }
    cells.par_chunks_mut(cols).for_each(|row| {
        let mut before = row[0];
        for col in 0..cols {
            row[col] =
                mixed(std::mem::replace(&mut before, row[col]), row[col], row[(col + 1).min(cols - 1)]);
        }
    });
}
