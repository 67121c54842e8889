//! A fitted survey.

use std::ops::Range;
use std::path::Path;

use geo_types::{Coord, Rect};

use super::checks::check_fits_memory;
use super::error::Error;
use super::gridder::Gridder;
use super::surface::Surface;
use crate::error::{Failure, Result};
use crate::gridding::{Folds, Solution, SurveyKind};
use crate::measure::Accuracy;
use crate::stored::model_file;
use crate::types::Cropped;

/// A surface that was fitted once, and can be asked many things.
///
/// ```
/// use fracdem::{Gridder, geo_types::Rect};
///
/// let hill = |x: f64, y: f64| 50.0 + 10.0 * (x / 30.0).sin() * (y / 40.0).cos();
/// let places = (0..200).map(|i| (f64::from(i * 37 % 101), f64::from(i * 59 % 103)));
/// let model = Gridder::new(places.map(|(x, y)| (x, y, hill(x, y)))).fit()?;
///
/// let (value, deviation) = (model.value_at(40.5, 60.5).unwrap(), model.deviation_at(40.5, 60.5).unwrap());
/// assert!((value - hill(40.5, 60.5)).abs() < 3.0 * deviation && deviation < 0.5);
/// assert!(model.cross_validate(5)?.rmse < 0.5);
///
/// let extent = Rect::new((0.0, 0.0), (100.0, 100.0));
/// let (whole, part) = (model.grid(extent, 1.0)?, model.window(extent, 1.0, 40..50, 30..40)?);
/// assert_eq!(part.value_at(40.5, 60.5), whole.value_at(40.5, 60.5));
/// # Ok::<(), fracdem::Error>(())
/// ```
pub struct Model {
    pub(super) solution: Solution,
    /// With the fitted parameters, for solving on other cells.
    pub(super) gridder: Gridder,
}

impl Gridder {
    /// Fits the parameters to the samples, and solves for the surface.
    ///
    /// # Errors
    ///
    /// If there is no value, a number is not finite or has no logarithm, a setting is out of range or
    /// contradicts another, the solver does not converge, or the callback cancels.
    pub fn fit(&self) -> Result<Model, Error> {
        let (solution, mut gridder) = (self.solve(self.laid_out()?, None)?, self.clone());
        gridder.settings =
            gridder.settings.with_fitted(solution.smooth.parameters(), solution.smooth.design());
        gridder.settings.effects.clone_from(&solution.effects);
        Ok(Model { solution, gridder })
    }

    /// The model of these samples under the parameters and the scale in a file, which [`Model::save`] or
    /// the program wrote. The parameters are not tuned again.
    ///
    /// ```
    /// let survey = fracdem::Gridder::new([(0.0, 0.0, 300.0), (90.0, 10.0, 500.0), (40.0, 80.0, 900.0)]);
    /// let (model, folder) = (survey.clone().log(true).fit()?, tempfile::tempdir().unwrap());
    /// model.save(folder.path().join("model.json"))?;
    /// let loaded = survey.load(folder.path().join("model.json"))?;
    /// assert_eq!(loaded.value_at(40.0, 40.0), model.value_at(40.0, 40.0));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::fit`], and if the file is no model or is of a later version.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let mut gridder = self.clone();
        let settings = gridder.settings.with_saved(model_file::read(path.as_ref())?);
        gridder.settings = settings.map_err(|failure| failure.in_file(path.as_ref().display()))?;
        gridder.fit()
    }
}

impl Model {
    /// The value at a place, without any fractal detail. There is none outside the
    /// [extent](Gridder::extent) or the boundary, nor in a zone that barriers close off without a sample.
    pub fn value_at(&self, x: f64, y: f64) -> Option<f64> {
        self.solution.values_at(&[Coord { x, y }]).ok()?.pop().filter(|value| !value.is_nan())
    }

    /// The standard deviation of a new observation's error at a place that has a value. With logarithms
    /// it is that of the logarithm, so 0.2 is about 20%. The classic method and the TIN have none.
    pub fn deviation_at(&self, x: f64, y: f64) -> Option<f64> {
        self.value_at(x, y)?;
        self.solution.deviations_at(&[Coord { x, y }]).ok()?.pop().filter(|deviation| !deviation.is_nan())
    }

    /// What the survey was taken for. Other methods, and models of format version 1, treat all surveys alike.
    pub fn survey_kind(&self) -> Option<SurveyKind> {
        self.solution.smooth.design().map(|design| design.kind)
    }

    /// The length of the [streams](Gridder::stream) that runs uphill, because the samples say so.
    pub fn uphill_length(&self) -> f64 {
        self.solution.smooth.waters.as_ref().and_then(|waters| waters.0.uphill).map_or(0.0, |uphill| uphill.0)
    }

    /// The surface on square cells from the top left of `extent`, which grows right and down to a whole
    /// number of them. Cells other than those of the fit are solved again, with the fitted parameters.
    ///
    /// # Errors
    ///
    /// If the cells are not above 0 or too many to hold, or the callback cancels.
    pub fn grid(&self, extent: Rect, cell_size: f64) -> Result<Surface, Error> {
        self.window(extent, cell_size, 0..usize::MAX, 0..usize::MAX)
    }

    /// Some columns and rows of that grid, counted from 0 at its top left. They equal the whole grid's to
    /// the last bit, so a grid too large to hold can be made in parts. An overhang is cut off.
    ///
    /// # Errors
    ///
    /// As for [`Self::grid`], and if the window holds no cell.
    pub fn window(
        &self,
        extent: Rect,
        cell_size: f64,
        cols: Range<usize>,
        rows: Range<usize>,
    ) -> Result<Surface, Error> {
        let gridder = self.gridder.clone().extent(extent).cell_size(cell_size);
        let (survey, grid) = gridder.laid_out()?;
        let window = grid.window(cols, rows)?;
        check_fits_memory(window.cols.len(), window.rows.len())?;
        Ok(if grid == self.solution.survey.grid {
            Surface::read(&Cropped { whole: self.solution.cells(), window }, &gridder.watcher)?
        } else {
            Surface::read(&gridder.solve((survey, grid), Some(window))?.cells(), &gridder.watcher)?
        })
    }

    /// The errors at the samples when each of so many random parts is withheld in turn. The parameters are
    /// tuned anew for each, unless the model was loaded. Lines, sections and contours are withheld whole.
    ///
    /// # Errors
    ///
    /// If there are under two folds or places, or the callback cancels.
    pub fn cross_validate(&self, folds: usize) -> Result<Accuracy, Error> {
        if folds < 2 {
            return Err(Error::Setting("cross-validation takes at least 2 folds".into()));
        }
        let Solution { survey, settings, .. } = &self.solution;
        let folds = Folds { count: folds, block: None, seed: 0, enough: usize::MAX, kind: settings.kind };
        let (residuals, _) = survey.cross_validate(settings, folds, &self.gridder.watcher)?;
        Accuracy::of(&residuals, settings.trend.log).ok_or_else(|| {
            Error::Data(
                "no withheld sample has another in its zone; give more samples, or fewer barriers".into(),
            )
        })
    }

    /// Writes the fitted parameters, effects and scale, but not the samples, for [`Gridder::load`] and the program.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or the method is the classic one or the TIN, which fit nothing.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let saved =
            self.solution.saved().ok_or_else(|| Error::Setting("this method fits nothing to save".into()))?;
        model_file::write(path.as_ref(), saved, None).map_err(|error| {
            let problem = format!("could not be written ({error}); check the folder and its permissions");
            Failure::file(path.as_ref().display(), problem).into()
        })
    }
}
