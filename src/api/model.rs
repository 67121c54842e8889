//! A fitted survey.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use geo_types::{Coord, Rect};

use super::checks::{check_fits_memory, check_layout};
use super::error::Error;
use super::gridder::Gridder;
use super::surface::Surface;
use crate::error::{Failure, Remedy, Result};
use crate::gridding::{self, Diagnostic, Earlier, Layout, Reach, Region, SurveyKind, once};
use crate::kriging::Parameters;
use crate::stored::solution::SavedSolution;
use crate::stored::{model_bytes, model_file};
use crate::types::{Cropped, Grid, Raster, Window};

/// Overshoot is looked for at about so many cells along each side.
const PROBES: usize = 128;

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
    pub(super) solved: gridding::Model,
    /// The same plan solved for places, if the cells are too wide or too few for those that are asked about.
    pub(super) for_places: OnceLock<gridding::Model>,
    /// With the fitted parameters, for solving on other cells. The program has no use for it, and leaves it empty.
    pub(super) source: Gridder,
}

impl Gridder {
    /// Fits the parameters to the samples, and solves for the surface.
    ///
    /// # Errors
    ///
    /// If there is no value, a number is not finite or has no logarithm, a setting is out of range or
    /// contradicts another, the solver does not converge, or the callback cancels.
    pub fn fit(&self) -> Result<Model, Error> {
        Ok(self.solve(|grid| Ok(grid.whole()), None)?)
    }

    /// Fits the surface, and returns it on square cells from the top left of `extent`. The extent
    /// grows right and down to a whole number of cells. See the [crate's example](crate).
    ///
    /// # Errors
    ///
    /// As for [`Self::fit`], and if the cells are too many to hold.
    pub fn grid(&self, extent: Rect, cell_size: f64) -> Result<Surface, Error> {
        let gridder = self.clone().extent(extent).cell_size(cell_size);
        let model =
            gridder.solve(|grid| check_fits_memory(grid.cols, grid.rows).map(|()| grid.whole()), None)?;
        Ok(Surface::read(&model.solved.cells(), &self.watcher)?)
    }

    /// For the cells that `window` chooses. A surface that is not what was asked for is an error.
    fn solve(
        &self,
        window: impl FnOnce(&Grid) -> Result<Window>,
        earlier: Option<&Earlier>,
    ) -> Result<Model> {
        let mut source = self.checked()?;
        let prepared = source.clone().prepare()?;
        let model = prepared.solve(Region::Cells(window(&prepared.grid())?), earlier, &self.watcher)?;
        for found in model.solved.findings().diagnostics {
            let remedy = match found {
                Diagnostic::ExactMissed { .. } => "use smaller cells, or do not ask for an exact one",
                Diagnostic::NotConverged => "look for wild values among the samples",
                _ => continue,
            };
            return Err(Failure::Data(format!("{found}; {remedy}")));
        }
        if model.has_fit() {
            source.options.saved = Some(Arc::new(model.solved.plan.saved()?));
        }
        Ok(Model { source, ..model })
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
        gridder.options.saved = Some(Arc::new(model_file::read(path.as_ref())?));
        if let Err(failure @ Failure::Remediable { remedy: Remedy::MatchModelsScale, .. }) =
            gridder.options.check()
        {
            return Err(failure.in_file(path.as_ref().display()).into());
        }
        gridder.fit()
    }
}

impl Model {
    /// The value at a place, without any fractal detail. There is none outside the
    /// [extent](Gridder::extent) or the boundary, nor in a zone that barriers close off without a sample.
    pub fn value_at(&self, x: f64, y: f64) -> Option<f64> {
        let at = [Coord { x, y }];
        self.solved_for(&at, Reach::Extent)
            .ok()?
            .values_at(&at, Reach::Extent)
            .ok()?
            .pop()
            .filter(|value| !value.is_nan())
    }

    /// The standard error of a new observation at a place that has a value. With logarithms it is that of the
    /// logarithm, so 0.2 is about 20%. For the classic method and the TIN, only [`Self::estimates`] has one.
    pub fn deviation_at(&self, x: f64, y: f64) -> Option<f64> {
        self.value_at(x, y).and(self.parameters())?;
        self.solved.standard_errors_at(&[Coord { x, y }]).ok()?.pop().filter(|error| !error.is_nan())
    }

    pub(super) fn solved_for(&self, places: &[Coord], reach: Reach) -> Result<&gridding::Model> {
        match self.solved.suits(if reach == Reach::Extent { &[] } else { places }) {
            true => Ok(&self.solved),
            false => once(&self.for_places, || {
                gridding::Model::solve(self.solved.plan.clone(), Region::Places, None, &self.source.watcher)
            }),
        }
    }

    /// Whether it has parameters or effects.
    fn has_fit(&self) -> bool {
        self.parameters().is_some() || self.solved.plan.drift.is_some()
    }

    /// The parameters as they were fitted, set or loaded. Only the pyramid has any.
    pub fn parameters(&self) -> Option<Parameters> {
        self.solved.plan.pass.parameters()
    }

    /// The sampling pattern that was found or named. Other methods, and models of format version 1, treat all alike.
    pub fn survey_kind(&self) -> Option<SurveyKind> {
        self.solved.plan.pattern().map(|pattern| pattern.kind)
    }

    /// The share of the [terrain prior](Gridder::prior)'s correction that was added, from 0 to 1.
    pub fn prior_strength(&self) -> f64 {
        self.solved.plan.prior.as_ref().map_or(0.0, |prior| prior.strength)
    }

    /// The length of the [streams](Gridder::stream) that runs uphill, because the samples require it.
    pub fn uphill_length(&self) -> f64 {
        self.solved.plan.water.as_ref().and_then(|water| water.facts.uphill).map_or(0.0, |uphill| uphill.0)
    }

    /// What the fit left out, did more cheaply, or doubts.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let (plan, findings, cells) = (&self.solved.plan, self.solved.findings(), self.solved.cells());
        let Grid { cols, rows, .. } = cells.grid();
        let lines = (0..rows)
            .step_by(rows.div_ceil(PROBES))
            .filter_map(|row| cells.read(&Window { cols: 0..cols, rows: row..row + 1 }).ok());
        let range =
            lines.flatten().fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)]);
        let overshoot = findings.overshoot(&plan.options, range);
        plan.survey.diagnostics.iter().cloned().chain(findings.diagnostics).chain(overshoot).collect()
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
        Ok(self.on_cells(extent, cell_size, (cols, rows), |model, window| {
            Surface::read(&Cropped { whole: model.cells(), window }, &self.source.watcher)
        })?)
    }

    /// The standard error of a new observation at each cell of that [grid](Self::grid), by any method.
    ///
    /// # Errors
    ///
    /// As for [`Self::grid`].
    pub fn standard_errors(&self, extent: Rect, cell_size: f64) -> Result<Surface, Error> {
        Ok(self.on_cells(extent, cell_size, (0..usize::MAX, 0..usize::MAX), |model, window| {
            Surface::read(&Cropped { whole: model.standard_error_cells()?, window }, &self.source.watcher)
        })?)
    }

    /// The values on the model's own cells: those of [`Gridder::extent`] and [`Gridder::cell_size`], or by default the
    /// program's.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.0, 0.0, 1.0), (9.0, 0.0, 2.0), (0.0, 9.0, 3.0)]).cell_size(1.0).fit()?;
    /// assert_eq!(model.surface()?.extent(), model.error_surface()?.extent());
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the cells do not fit in memory, or the callback cancels.
    pub fn surface(&self) -> Result<Surface, Error> {
        Ok(Surface::read(&self.solved.cells(), &self.source.watcher)?)
    }

    /// The [standard errors](Self::standard_errors) on those cells.
    ///
    /// # Errors
    ///
    /// As for [`Self::surface`].
    pub fn error_surface(&self) -> Result<Surface, Error> {
        Ok(Surface::read(&self.solved.standard_error_cells()?, &self.source.watcher)?)
    }

    /// Calls `read` with a model that has some columns and rows of a grid, and where they lie among its cells.
    fn on_cells(
        &self,
        extent: Rect,
        cell_size: f64,
        (cols, rows): (Range<usize>, Range<usize>),
        read: impl FnOnce(&gridding::Model, Window) -> Result<Surface>,
    ) -> Result<Surface> {
        check_layout(Layout { extent: Some(extent), cell_size: Some(cell_size), like: None })?;
        let grid = Grid::covering(extent, cell_size)?;
        let window = grid.window(cols, rows)?;
        check_fits_memory(window.cols.len(), window.rows.len())?;
        if grid == self.solved.plan.survey.grid {
            return read(&self.solved, window);
        }
        let other =
            self.source.clone().extent(extent).cell_size(cell_size).solve(|_| Ok(window.clone()), None)?;
        read(&other.solved, grid.part(&window).whole())
    }

    /// Writes the fitted parameters, effects and scale, but not the samples, for [`Gridder::load`] and the program.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or nothing was fitted, as by the classic method or the TIN without attributes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        if !self.has_fit() {
            return Err(Error::Setting("this method fits nothing to save".into()));
        }
        model_file::write(path.as_ref(), self.solved.plan.saved()?, None::<&()>).map_err(|error| {
            let problem = format!("could not be written ({error}); check the folder and its permissions");
            Failure::file(path.as_ref().display(), problem).into()
        })
    }

    /// The whole model with its survey, for [`Self::from_bytes`] of this version or a later one.
    ///
    /// ```
    /// use fracdem::{Gridder, Model};
    ///
    /// let model = Gridder::new([(0.0, 0.0, 3.0), (90.0, 10.0, 5.0), (40.0, 80.0, 9.0)]).fit()?;
    /// assert_eq!(Model::from_bytes(&model.to_bytes()?)?.value_at(40.0, 40.0), model.value_at(40.0, 40.0));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bytes do not fit in memory.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        Ok(model_bytes::write(
            &self.source.survey,
            &self.source.options,
            SavedSolution::of(&self.solved).as_ref(),
        )?)
    }

    /// The model of some bytes, as if it were [loaded](Gridder::load). The pyramid is neither tuned nor solved again,
    /// unless its solver has changed since. The other methods are quick, and are run again.
    ///
    /// # Errors
    ///
    /// If the bytes are no model, or are of a later version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (survey, options, solution) = model_bytes::read(bytes)?;
        Ok(Gridder::of(survey, options)
            .solve(|grid| Ok(grid.whole()), solution.as_ref().map(SavedSolution::earlier).as_ref())?)
    }
}
