//! A raster that yields any window of its cells on request.

use geo_types::Coord;
use ndarray::Array2;

use super::grid::{Grid, Window};
#[cfg(feature = "program")]
use super::sample::Sample;
use crate::error::Result;

/// Files, gridded surfaces and refinements are all rasters, so none is ever held whole.
///
/// A cell's value must not depend on the window it is read through. That makes the output the same
/// however the work is split among threads.
pub trait Raster: Sync {
    fn grid(&self) -> Grid;

    /// The cells of a window inside the grid, indexed by row and column. NoData is NaN.
    fn read(&self, window: &Window) -> Result<Array2<f64>>;
}

impl<R: Raster + ?Sized> Raster for &R {
    fn grid(&self) -> Grid {
        (**self).grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        (**self).read(window)
    }
}

/// A raster that is small enough to hold.
#[derive(Clone)]
pub struct Cells {
    pub grid: Grid,
    pub values: Array2<f64>,
}

impl Cells {
    /// The cells that have a value, each at its centre.
    #[cfg(feature = "program")]
    pub fn samples(&self) -> Vec<Sample> {
        let valid = self.values.indexed_iter().filter(|(_, value)| !value.is_nan());
        valid.map(|((row, col), &value)| Sample::new(self.grid.centre(col, row), value)).collect()
    }

    /// The bilinear value between the cell centres around a place.
    pub fn value_at(&self, at: Coord) -> f64 {
        bilinear(&self.grid, at, |row, col| self.values[(row, col)])
    }
}

/// Between the centres of a grid's cells, whose values are given by row and column.
pub fn bilinear(grid: &Grid, at: Coord, value: impl Fn(usize, usize) -> f64) -> f64 {
    let around = |position: f64, count: usize| {
        let position = (position - 0.5).clamp(0.0, (count - 1) as f64);
        [(position.floor() as usize, 1.0 - position.fract()), (position.ceil() as usize, position.fract())]
    };
    let position = grid.position(at);
    let (cols, rows) = (around(position.x, grid.cols), around(position.y, grid.rows));
    rows.iter().flat_map(|&(row, a)| cols.map(|(col, b)| a * b * value(row, col))).sum()
}

impl Raster for Cells {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        Ok(self.values.slice(self.grid.whole().slice_of(window)).to_owned())
    }
}

/// A window of a raster, as a raster of its own.
pub struct Cropped<R> {
    pub whole: R,
    pub window: Window,
}

impl<R: Raster> Raster for Cropped<R> {
    fn grid(&self) -> Grid {
        self.whole.grid().part(&self.window)
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        self.whole.read(&window.shifted(self.window.cols.start, self.window.rows.start))
    }
}
