//! Vertical scaling factors, and the dimension that they give.

use ndarray::Array2;

use super::domain::Seams;
use crate::error::{Remedy, Result};
use crate::types::Grid;

/// Vertical scaling factors that are spread evenly over a raster's cells, with rows from the top.
#[derive(Clone)]
pub struct Factors(pub Array2<f64>);

impl Factors {
    pub fn uniform(factor: f64) -> Self {
        Self(Array2::from_elem((1, 1), factor))
    }

    /// The factor of a cell among `cells`, both as (row, column).
    pub fn of(&self, cell: (usize, usize), cells: (usize, usize)) -> f64 {
        let index = |cell: usize, cells: usize, factors: usize| (2 * cell + 1) * factors / (2 * cells);
        self.0[(index(cell.0, cells.0, self.0.nrows()), index(cell.1, cells.1, self.0.ncols()))]
    }
}

/// The one factor that gives blocks of `cells` along their longer side this dimension.
pub fn factor_for(dimension: f64, cells: usize) -> f64 {
    (cells as f64).powf(dimension - 3.0)
}

/// The inverse of [`factor_for`]. Weak factors leave the surface smooth, at 2.
#[cfg(feature = "program")]
pub fn dimension_of(factor: f64, cells: usize) -> f64 {
    (3.0 + factor.abs().ln() / (cells as f64).ln()).max(2.0)
}

/// Factors that were fitted or written by hand, with what is known of their origin.
#[derive(Clone)]
pub struct GivenFactors {
    pub factors: Factors,
    /// The outer nodes' XMIN, YMIN, XMAX and YMAX.
    pub extent: Option<[f64; 4]>,
    pub seams: Option<Seams>,
}

impl GivenFactors {
    /// Factors suit a DEM whose cells they divide evenly, or that they were fitted to.
    pub fn check_against(&self, dem: &Grid) -> Result<()> {
        let ((rows, cols), low, high) =
            (self.factors.0.dim(), dem.centre(0, dem.rows - 1), dem.centre(dem.cols - 1, 0));
        let same = |extent: [f64; 4]| {
            extent
                .iter()
                .zip([low.x, low.y, high.x, high.y])
                .all(|(a, b)| (a - b).abs() < dem.cell_width / 2.0)
        };
        let divide = (dem.rows - 1).is_multiple_of(rows) && (dem.cols - 1).is_multiple_of(cols);
        if divide || self.extent.is_some_and(same) {
            return Ok(());
        }
        Err(Remedy::FitFactors.after(format!(
            "the {cols} × {rows} factors do not fit the {} × {} squares between the DEM's nodes",
            dem.cols - 1,
            dem.rows - 1
        )))
    }
}
