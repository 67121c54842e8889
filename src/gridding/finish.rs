//! What is done to a surface last, because it must hold in every cell, fractal detail and all.

use geo_types::Coord;
use ndarray::Array2;

use crate::types::{Grid, Window};

/// Values are in the fitted scale, and NaN stays NaN.
pub trait Finish: Send + Sync {
    fn at(&self, at: Coord, value: f64) -> f64;

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        for ((row, col), cell) in cells.indexed_iter_mut() {
            *cell = self.at(grid.centre(window.cols.start + col, window.rows.start + row), *cell);
        }
    }
}

/// The lowest and the highest value.
impl Finish for [f64; 2] {
    fn at(&self, _: Coord, value: f64) -> f64 {
        value.clamp(self[0], self[1])
    }
}
