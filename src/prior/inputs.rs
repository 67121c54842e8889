//! What the network sees of a surface. No channel depends on the unit of the heights or on their datum.
//! `training/prior/inputs.py` does the same, and a test compares the two.

use ndarray::{Array2, Zip};

use super::distance::Nearest;
use super::layer::Planes;

/// The greatest distance from the data that the network was trained on, in cells.
const FARTHEST: f32 = 12.0;
/// The correction has faded out at this distance, which is within a tile's margin.
pub const REACH: f32 = 16.0;
/// The weight of each cell in a local mean, over that of the cell before.
const DECAY: f32 = 0.6;
/// The correction fades in beside closed cells, as the open share of a local mean grows through this range.
const OPEN_SHARES: [f32; 2] = [0.45, 0.9];
/// A sample is lone if few of the cells within so many steps lie at data. A correction would draw a ring around it.
const LONE_WITHIN: usize = 5;
const CELLS_AT_DATA: [f32; 2] = [4.0, 10.0];
/// So the correction also fades in as the share of a local mean that is nearest to other data grows through this range.
const SUPPORTS: [f32; 2] = [0.2, 0.8];
const CHANNELS: usize = 16;

/// How the surface was made, with lengths in cells.
#[derive(Clone, Copy, Default)]
pub struct Smoothing {
    pub amplitude: f64,
    pub noise: f64,
    pub tension: f64,
    pub grain: f64,
    pub straightness: f64,
    /// Whether it refines a raster's every fourth cell, instead of being a spline.
    pub is_refined: bool,
}

pub struct Inputs {
    pub channels: Planes,
    /// Whether a cell and the eight around it have heights.
    pub is_open: Array2<bool>,
    /// The height that an output of 1 stands for.
    pub units: Array2<f32>,
    /// How much of the output is used, from 0 to 1.
    pub shares: Array2<f32>,
}

impl Inputs {
    pub fn of(
        heights: &Array2<f64>,
        nearest: &Array2<Nearest>,
        smoothing: &Smoothing,
        fades: [f32; 2],
    ) -> Self {
        let (rows, cols) = heights.dim();
        let derivatives = derivatives(heights, smoothing.amplitude);
        let is_open = derivatives.mapv(|own| own.iter().sum::<f32>().is_finite());
        let mut sums = Zip::from(&derivatives).and(nearest).and(&support(nearest)).map_collect(
            |&[_, _, xx, yy, xy], nearest, &support| {
                [1.0, xx * xx + yy * yy + 2.0 * xy * xy, xx + yy, nearest.distance().min(FARTHEST), support]
            },
        );
        smooth(&mut sums, &is_open);

        let Smoothing { amplitude, noise, tension, grain, straightness, is_refined } = *smoothing;
        let settings = [
            2.0 * tension / (tension + 0.3),
            grain.min(1.5),
            2.0 * straightness / (straightness + 0.5),
            is_refined.into(),
        ]
        .map(|own| own as f32);
        let (noise, all_open) = ((noise / amplitude) as f32, ((1.0 + DECAY) / (1.0 - DECAY)).powi(4));
        let (mut units, mut shares) = (Array2::zeros((rows, cols)), Array2::zeros((rows, cols)));
        let mut channels = Planes::over((rows, cols), CHANNELS);
        for (cell, _) in is_open.indexed_iter().filter(|cell| *cell.1) {
            let ([x, y, xx, yy, xy], [weight, bending, laplacian, mean_distance, support]) =
                (derivatives[cell], sums[cell]);
            let (bending, distance) =
                ((bending / weight + 1e-4).sqrt(), nearest[cell].distance().min(FARTHEST));
            let (slope, mark) = ((x * x + y * y + 9.0 * bending * bending).sqrt(), 1.0 + distance * distance);
            let (per_bending, per_slope, mark) = (1.0 / bending, 1.0 / slope, 3.0 / (mark * mark));
            channels.cell_mut(cell).copy_from_slice(&[
                (xx - yy) * per_bending,
                2.0 * xy * per_bending,
                2.0 * x * per_slope,
                2.0 * y * per_slope,
                (xx + yy) * per_bending,
                3.0 * laplacian / weight * per_bending,
                2.0 * distance.sqrt() - 2.7,
                mark,
                mark * f32::from(nearest[cell].datum.is_on_line),
                3.0 * bending / (bending + 0.3) - 1.5,
                3.0 * (3.0 * bending * per_slope).sqrt() - 2.0,
                2.0 * noise / (noise + bending),
                settings[0],
                settings[1],
                settings[2],
                settings[3],
            ]);
            units[cell] = amplitude as f32 * bending * mean_distance / weight;
            shares[cell] = smoothstep(nearest[cell].distance(), [fades[1], fades[0]])
                * smoothstep(weight / all_open, OPEN_SHARES)
                * smoothstep(support / weight, SUPPORTS);
        }
        Self { channels, is_open, units, shares }
    }
}

fn smoothstep(value: f32, [from, to]: [f32; 2]) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// For each cell, 0 if its nearest datum is a lone sample, rising to 1.
fn support(nearest: &Array2<Nearest>) -> Array2<f32> {
    let (rows, cols) = nearest.dim();
    // A summed-area table.
    let mut counts = Array2::<i32>::zeros((rows + 1, cols + 1));
    for ((row, col), own) in nearest.indexed_iter() {
        counts[(row + 1, col + 1)] = counts[(row, col + 1)] + counts[(row + 1, col)] - counts[(row, col)]
            + i32::from(own.distance() < 0.8);
    }
    nearest.map(|own| {
        let [[left, right], [top, bottom]] = [(0, cols), (1, rows)].map(|(axis, count)| {
            let middle = (own.datum.at[axis] as u32 as usize).min(count);
            [middle.saturating_sub(LONE_WITHIN), (middle + LONE_WITHIN + 1).min(count)]
        });
        let count =
            counts[(bottom, right)] - counts[(top, right)] - counts[(bottom, left)] + counts[(top, left)];
        if own.datum.is_on_line { 1.0 } else { smoothstep(count as f32, CELLS_AT_DATA) }
    })
}

/// The differences x, y, xx, yy and xy, in amplitudes. They are NaN at the edge.
fn derivatives(heights: &Array2<f64>, amplitude: f64) -> Array2<[f32; 5]> {
    let ((rows, cols), per_amplitude) = (heights.dim(), 1.0 / amplitude);
    let mut all = Array2::from_elem((rows, cols), [f32::NAN; 5]);
    for (row, col) in (1..rows - 1).flat_map(|row| (1..cols - 1).map(move |col| (row, col))) {
        let [[nw, n, ne], [w, own, e], [sw, s, se]] =
            [row - 1, row, row + 1].map(|row| [col - 1, col, col + 1].map(|col| heights[(row, col)]));
        all[(row, col)] =
            [(e - w) / 2.0, (s - n) / 2.0, e + w - 2.0 * own, n + s - 2.0 * own, (nw + se - ne - sw) / 4.0]
                .map(|own| (own * per_amplitude) as f32);
    }
    all
}

/// Exponential smoothing along both axes, twice, without normalising. A closed cell stops it.
fn smooth<const N: usize>(cells: &mut Array2<[f32; N]>, is_open: &Array2<bool>) {
    let ((rows, cols), mut sums) = (cells.dim(), cells.clone());
    let (Some(cells), Some(sums), Some(is_open)) =
        (cells.as_slice_mut(), sums.as_slice_mut(), is_open.as_slice())
    else {
        return;
    };
    let carried_on = |carried: [f32; N], own: [f32; N], is_open: bool| {
        if is_open { std::array::from_fn(|k| DECAY * carried[k] + own[k]) } else { [0.0; N] }
    };
    // The way back adds what lies beyond a cell, so that the cell itself counts once.
    let both = |forth: [f32; N], beyond: [f32; N]| std::array::from_fn(|k| forth[k] + DECAY * beyond[k]);
    for _ in 0..2 {
        let mut carried = vec![[0.0; N]; cols];
        for start in (0..rows).map(|row| row * cols) {
            for (cell, carried) in (start..).zip(&mut carried) {
                *carried = carried_on(*carried, cells[cell], is_open[cell]);
                sums[cell] = *carried;
            }
        }
        carried.fill([0.0; N]);
        for start in (0..rows).rev().map(|row| row * cols) {
            for (cell, carried) in (start..).zip(&mut carried) {
                sums[cell] = both(sums[cell], *carried);
                *carried = carried_on(*carried, cells[cell], is_open[cell]);
            }
            let mut carried = [0.0; N];
            for cell in start..start + cols {
                carried = carried_on(carried, sums[cell], is_open[cell]);
                cells[cell] = carried;
            }
            carried = [0.0; N];
            for cell in (start..start + cols).rev() {
                cells[cell] = both(cells[cell], carried);
                carried = carried_on(carried, sums[cell], is_open[cell]);
            }
        }
    }
}
