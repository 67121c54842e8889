//! The library's interface: gridding samples and barriers that are held in memory.

use geo_types::{Coord, LineString, Polygon, Rect};
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::gridding::{Recipe, Site, Survey};
use crate::model::{Cells, Grid, Raster, Sample};
use crate::zones::Boundary;

/// The most cells that are returned in memory, at eight bytes each. The program streams larger rasters.
const MAX_CELLS: usize = 1 << 30;

/// Samples and what separates them, in plane coordinates. See the [crate's example](crate).
#[derive(Clone)]
pub struct Gridder {
    survey: Survey,
    boundary: Vec<Polygon>,
    recipe: Recipe,
}

impl Gridder {
    /// Starts from samples, each as x, y and value.
    pub fn new(samples: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let samples = samples.into_iter().map(|(x, y, value)| Sample::new(Coord { x, y }, value)).collect();
        Self {
            survey: Survey { samples, ..Survey::default() },
            boundary: Vec::new(),
            recipe: Recipe::default(),
        }
    }

    /// Adds a line that values do not cross. They flow around its free ends.
    #[must_use]
    pub fn barrier(mut self, line: impl Into<LineString>) -> Self {
        self.survey.barriers.push(line.into());
        self
    }

    /// Adds a polygon to the region outside which there are no values. Its outline is a barrier.
    #[must_use]
    pub fn boundary(mut self, polygon: impl Into<Polygon>) -> Self {
        self.boundary.push(polygon.into());
        self
    }

    /// Whether to fit the values' logarithms and return medians, as suits prices. It is off by default.
    #[must_use]
    pub fn log(mut self, log: bool) -> Self {
        self.recipe.log = log;
        self
    }

    /// Fits the surface, and returns it on square cells from the top left of `extent`. The extent
    /// grows right and down to a whole number of cells.
    ///
    /// # Errors
    ///
    /// If there is no sample, a number is not finite or has no logarithm, the cells are not above 0
    /// or too many, or the solver does not converge.
    pub fn grid(&self, extent: Rect, cell_size: f64) -> Result<Surface, Error> {
        let Survey { samples, barriers, .. } = &self.survey;
        let rings =
            self.boundary.iter().flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
        let vertices = barriers.iter().chain(rings).flatten().copied().chain([extent.min(), extent.max()]);
        let mut places = samples.iter().map(|sample| sample.at).chain(vertices);
        if samples.is_empty()
            || samples.iter().any(|sample| sample.value.is_nan())
            || !places.all(|at| at.x.abs() < 1e12 && at.y.abs() < 1e12)
        {
            return Err(Error::Data(
                "there must be a sample, and every coordinate and value must be a finite number".into(),
            ));
        }
        let grid = Some(cell_size)
            .filter(|size| size.is_finite() && *size > 0.0)
            .map(|size| Grid::covering(extent, size))
            .transpose()?;
        let grid = grid.filter(|grid| grid.cols * grid.rows <= MAX_CELLS);
        let grid = grid.ok_or_else(|| {
            Error::Setting(format!("the cell size must be above 0, and give at most {MAX_CELLS} cells"))
        })?;

        let boundary = (!self.boundary.is_empty()).then(|| Boundary::new(&self.boundary));
        let surface = Site::new(Survey { boundary, ..self.survey.clone() }, grid, &self.recipe)?
            .surface(&self.recipe, &())?;
        if !surface.converged() {
            return Err(Error::Data(
                "the solver did not converge; look for wild values among the samples".into(),
            ));
        }
        let mut values = Array2::zeros((grid.rows, grid.cols));
        let bands: Vec<_> =
            values.axis_chunks_iter_mut(Axis(0), 64).zip(grid.whole().tiles(grid.cols, 64)).collect();
        bands
            .into_par_iter()
            .try_for_each(|(mut band, window)| surface.read(&window).map(|cells| band.assign(&cells)))?;
        Ok(Surface(Cells { grid, values }))
    }
}

/// A gridded surface. Values stand at the cells' centres, and are NaN where there is none: outside
/// the boundary, and in zones that barriers close off without a sample.
pub struct Surface(Cells);

impl Surface {
    /// The number of cells in a row.
    pub fn width(&self) -> usize {
        self.0.grid.cols
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.0.grid.rows
    }

    /// The outer edges of the cells.
    pub fn extent(&self) -> Rect {
        self.0.grid.extent()
    }

    /// Every cell, row by row from the top left.
    pub fn values(&self) -> &[f64] {
        self.0.values.as_slice().unwrap_or_default()
    }

    /// The value of the cell that holds a place, if there is such a cell and it has one.
    pub fn value_at(&self, x: f64, y: f64) -> Option<f64> {
        let (col, row, _) = self.0.grid.cell_at(Coord { x, y });
        Some(self.0.values[(row, col)])
            .filter(|value| !value.is_nan() && geo::Intersects::intersects(&self.extent(), &Coord { x, y }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_boundary_blanks_cells_and_bad_input_is_an_error() {
        let (extent, gridder) =
            (Rect::new((0.0, 0.0), (10.0, 100.0)), Gridder::new([(1.0, 1.0, 10.0), (1.0, 1.0, 1000.0)]));
        let surface =
            gridder.clone().log(true).boundary(Rect::new((0.0, 0.0), (5.0, 5.0))).grid(extent, 1.0).unwrap();
        assert_eq!((surface.width(), surface.height(), surface.values().len()), (10, 100, 1000));
        assert_eq!(
            [2.0, 7.0, -1.0].map(|x| surface.value_at(x, 2.0).map(f64::round)),
            [Some(100.0), None, None]
        );
        assert!(
            [0.0, -1.0, f64::NAN, 1e-9, 5e-4]
                .iter()
                .all(|&size| matches!(gridder.grid(extent, size), Err(Error::Setting(_))))
        );
        for samples in
            [vec![], vec![(f64::NAN, 0.0, 1.0)], vec![(0.0, 0.0, f64::NAN)], vec![(0.0, 0.0, f64::INFINITY)]]
        {
            assert!(matches!(Gridder::new(samples).grid(extent, 1.0), Err(Error::Data(_))));
        }
    }
}
