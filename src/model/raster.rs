//! A raster that yields any window of its cells on request.

use ndarray::Array2;

use super::{Grid, Window};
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
