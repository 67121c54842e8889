//! A model's values and standard errors as rasters.

use ndarray::Array2;

use super::places::Places;
use super::support::Supported;
use super::{Detail, Model, pits};
use crate::error::Result;
use crate::types::{Cropped, Grid, Raster, Window};

impl Model {
    /// The cells as they are written: those of the window, and only where the data support them.
    pub fn cells(&self) -> impl Raster {
        self.as_written(Values(self))
    }

    /// The standard error of a new observation at each of those cells, in the fitted scale.
    pub fn standard_error_cells(&self) -> Result<impl Raster> {
        self.plan.errors().map(|_| self.as_written(StandardErrors(self)))
    }

    fn as_written<R: Raster>(&self, raster: R) -> Cropped<Supported<'_, R>> {
        let (survey, options) = (&self.plan.survey, &self.plan.options);
        let hull = options.hull || self.is_cut_at_hull();
        Cropped {
            whole: Supported::new(raster, survey, options.max_distance, hull),
            window: self.window.clone(),
        }
    }
}

struct Values<'a>(&'a Model);

impl Raster for Values<'_> {
    fn grid(&self) -> Grid {
        self.0.plan.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let Model { plan, solved, detail, .. } = self.0;
        let (grid, survey) = (self.grid(), &plan.pass.interpolation.survey);
        let sum = match detail.as_deref() {
            None => solved.interpolant.read(window)?,
            Some(detail @ Detail { filling: None, .. }) => {
                solved.interpolant.read(window)? + detail.read(window)?
            }
            Some(detail @ Detail { filling: Some(runs), .. }) => {
                let around = window.padded(pits::REACH, grid.cols, grid.rows);
                let mut sum = solved.interpolant.read(&around)? + detail.read(&around)?;
                pits::fill(&mut sum, &pits::held(survey, runs, &around));
                sum.slice(around.slice_of(window)).to_owned()
            }
        };
        self.0.values(Places::Cells(&grid, window), sum)
    }
}

struct StandardErrors<'a>(&'a Model);

impl Raster for StandardErrors<'_> {
    fn grid(&self) -> Grid {
        self.0.plan.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let grid = self.grid();
        let places = Places::Cells(&grid, window);
        let errors = self
            .0
            .standard_errors(places, &self.0.with_drift(places, self.0.solved.interpolant.read(window)?)?)?;
        // Fractal detail is an independent draw of the interpolation error, so the variances add.
        Ok(errors * self.0.plan.options.detail.map_or(1.0, |detail| detail.strength.hypot(1.0)))
    }
}
