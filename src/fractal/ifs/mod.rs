//! Fractal interpolation surfaces: refining a DEM with them, and fitting their scaling factors.

mod brent;
mod domain;
mod fit;
mod hull;
mod polytope;
mod refined;

use ndarray::Array2;

pub use domain::Seams;
pub use fit::{Points, fit};
pub use refined::Ifs;

/// Vertical scaling factors that are spread evenly over a raster's cells, with rows from the top.
#[derive(Clone)]
pub struct Factors(pub Array2<f64>);

impl Factors {
    pub fn uniform(factor: f64) -> Self {
        Self(Array2::from_elem((1, 1), factor))
    }

    /// The factor of a cell among `cells`, both as (row, column).
    fn of(&self, cell: (usize, usize), cells: (usize, usize)) -> f64 {
        let index = |cell: usize, cells: usize, factors: usize| (2 * cell + 1) * factors / (2 * cells);
        self.0[(index(cell.0, cells.0, self.0.nrows()), index(cell.1, cells.1, self.0.ncols()))]
    }
}

/// The one factor that gives blocks of `cells` along their longer side this dimension.
pub fn factor_for(dimension: f64, cells: usize) -> f64 {
    (cells as f64).powf(dimension - 3.0)
}

/// The inverse of [`factor_for`]. Weak factors leave the surface smooth, at 2.
pub fn dimension_of(factor: f64, cells: usize) -> f64 {
    (3.0 + factor.abs().ln() / (cells as f64).ln()).max(2.0)
}
