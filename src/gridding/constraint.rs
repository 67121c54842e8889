//! Constraints on the values, such as a lake's level. They are applied after the drift and the detail are added.

use geo_types::Coord;
use ndarray::Array2;

use crate::types::{Grid, Window};

/// Values are in the fitted scale, and NaN stays NaN.
pub trait Constraint: Send + Sync {
    fn at(&self, at: Coord, value: f64) -> f64;

    /// Applies [`Self::at`] to the cells of a window.
    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        for ((row, col), cell) in cells.indexed_iter_mut() {
            *cell = self.at(grid.centre(window.cols.start + col, window.rows.start + row), *cell);
        }
    }
}

/// Clamps to [lowest, highest].
impl Constraint for [f64; 2] {
    fn at(&self, _: Coord, value: f64) -> f64 {
        value.clamp(self[0], self[1])
    }
}
