//! What must hold in every cell, such as a lake's level. It is applied last, after the drift and the detail.

use geo_types::Coord;
use ndarray::Array2;

use crate::types::{Grid, Window};

/// Values are in the fitted scale, and NaN stays NaN.
pub trait Constraint: Send + Sync {
    fn at(&self, at: Coord, value: f64) -> f64;

    /// The same for a window's cells.
    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        for ((row, col), cell) in cells.indexed_iter_mut() {
            *cell = self.at(grid.centre(window.cols.start + col, window.rows.start + row), *cell);
        }
    }
}

/// The lowest and the highest value.
impl Constraint for [f64; 2] {
    fn at(&self, _: Coord, value: f64) -> f64 {
        value.clamp(self[0], self[1])
    }
}
