//! The standard errors over a raster. They are computed at the corners of a quadtree's squares, which are split
//! where samples are close or a barrier passes, and interpolated bilinearly within them.

use geo_types::Coord;
use ndarray::{Array2, s};

use super::standard_errors::Uncertainty;
use crate::barriers::NUDGE;
use crate::types::{Grid, Window};

/// The largest squares, in cells. They lie on the raster's own multiples, whatever the window.
const BLOCK: usize = 64;

impl Uncertainty {
    /// The standard errors over a window. They are NaN where `values` are.
    pub fn over(&self, grid: &Grid, window: &Window, values: &Array2<f64>) -> Array2<f64> {
        let aligned =
            |range: &std::ops::Range<usize>| range.start / BLOCK * BLOCK..range.end.next_multiple_of(BLOCK);
        let area = Window { cols: aligned(&window.cols), rows: aligned(&window.rows) };
        let mut out = Array2::from_elem(area.shape(), f64::NAN);
        out.slice_mut(area.slice_of(window)).assign(values);
        for block in area.tiles(BLOCK, BLOCK) {
            self.fill(grid, &block, out.slice_mut(area.slice_of(&block)));
        }
        out.slice(area.slice_of(window)).to_owned()
    }

    fn fill(&self, grid: &Grid, block: &Window, mut cells: ndarray::ArrayViewMut2<f64>) {
        let place = |(row, col): (usize, usize)| -> Coord {
            grid.place(
                (block.cols.start + col) as f64 + 0.5 + NUDGE.x,
                (block.rows.start + row) as f64 + 0.5 + NUDGE.y,
            )
        };
        // Large surveys get wider squares, to keep the cost in step with that of the surface.
        let fineness = (self.sample_count() as f64 / 1000.0).powf(0.2).clamp(1.0, 3.6) / 3.0;
        let cell = (grid.cell_width * self.scale.x).max(grid.cell_height * self.scale.y);
        let mut nodes = Array2::from_elem((BLOCK + 1, BLOCK + 1), (f64::NAN, 0.0));
        let (mut squares, mut side) = (vec![(0, 0)], BLOCK);
        while !squares.is_empty() {
            let corners = |(row, col): (usize, usize)| {
                [(row, col), (row, col + side), (row + side, col), (row + side, col + side)]
            };
            squares.retain(|&(row, col)| {
                cells.slice(s![row..row + side, col..col + side]).iter().any(|value| !value.is_nan())
            });
            let needed = if side == 1 { 1 } else { 4 };
            let mut new: Vec<_> =
                squares.iter().flat_map(|&square| corners(square).into_iter().take(needed)).collect();
            new.retain(|&node| nodes[node].0.is_nan() && std::mem::replace(&mut nodes[node].1, -1.0) == 0.0);
            let estimates = self.estimates(&new.iter().copied().map(place).collect::<Vec<_>>());
            new.into_iter()
                .zip(estimates)
                .for_each(|(node, estimate)| nodes[node] = (estimate.standard_error, estimate.reach));

            let mut halves = Vec::new();
            for (row, col) in squares {
                let ring = corners((row, col));
                let is_cut = || {
                    [(0, 1), (1, 3), (3, 2), (2, 0)]
                        .iter()
                        .any(|&(a, b)| self.local.cuts.separate(place(ring[a]), place(ring[b])))
                };
                let is_fine = || ring.iter().all(|&node| side as f64 * cell <= fineness * nodes[node].1);
                if side > 1 && (!is_fine() || is_cut()) {
                    halves.extend(
                        [(0, 0), (0, 1), (1, 0), (1, 1)]
                            .map(|(down, across)| (row + down * side / 2, col + across * side / 2)),
                    );
                    continue;
                }
                let [a, b, c, d] = ring.map(|node| nodes[if side == 1 { (row, col) } else { node }].0);
                for (down, across) in (0..side).flat_map(|down| (0..side).map(move |across| (down, across))) {
                    let (x, y, cell) = (
                        across as f64 / side as f64,
                        down as f64 / side as f64,
                        &mut cells[(row + down, col + across)],
                    );
                    *cell = if cell.is_nan() {
                        f64::NAN
                    } else {
                        (1.0 - y) * (a + x * (b - a)) + y * (c + x * (d - c))
                    };
                }
            }
            (squares, side) = (halves, side / 2);
        }
    }
}
