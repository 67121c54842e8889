//! A fitted surface as it is used: its values and their deviations, at places and on cells.

use std::sync::{Arc, OnceLock};

use geo::Intersects;
use geo_types::{Coord, Polygon};
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::converged::EarlierSmooth;
use super::design::SurveyKind;
use super::detail::{Detail, EarlierDetail};
use super::lots::Adjustment;
use super::prepared::PreparedSurvey;
use super::settings::{Method, SavedModel, Settings};
use super::smooth::Smooth;
use super::support::Supported;
use crate::effects::{Attributes, Curve, Effects};
use crate::error::Result;
use crate::types::{Cropped, Grid, Progress, Raster, Sample, Window};
use crate::uncertainty::Uncertainty;

pub struct Solution {
    pub survey: Arc<PreparedSurvey>,
    pub settings: Settings,
    pub effects: Option<Arc<Effects>>,
    /// The survey as if all its samples were standard lots, which is what the surface is of.
    standardised: Arc<PreparedSurvey>,
    pub smooth: Smooth,
    pub detail: Option<Box<Detail>>,
    uncertainty: OnceLock<Arc<Uncertainty>>,
}

/// The value of a lot. It is NaN where the surface has none.
pub struct Appraisal {
    /// These are as they are written: its own, the ends of its 95% band, and the standard lot's at its place.
    pub value: f64,
    pub band: [f64; 2],
    pub standard: f64,
    /// In the fitted scale.
    pub deviation: f64,
    pub adjustment: Adjustment,
}

/// What stands for the samples far from the window.
pub struct Earlier<'a> {
    pub smooth: EarlierSmooth<'a>,
    pub detail: Option<EarlierDetail<'a>>,
}

impl Solution {
    pub fn fit(
        survey: Arc<PreparedSurvey>,
        settings: &Settings,
        earlier: Option<&Earlier>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let effects = survey.effects(settings, progress)?.map(Arc::new);
        let standardised =
            effects.as_ref().map_or(survey.clone(), |effects| survey.standardised(effects).into());
        let own = if effects.is_some() { &for_standard_lots(settings) } else { settings };
        let mut smooth = Smooth::fit(&standardised, own, earlier.map(|earlier| &earlier.smooth), progress)?;
        let earlier = earlier.and_then(|earlier| earlier.detail.as_ref());
        let detail =
            |options| Detail::new(&standardised, own, &smooth, options, earlier, progress).map(Box::new);
        let detail = settings.detail.map(detail).transpose()?;
        if let Some(adjustment) = effects.as_ref().map(|effects| survey.adjustments(effects)) {
            smooth
                .blunders_mut()
                .for_each(|blunder| blunder.sample.value += adjustment(blunder.sample.number));
        }
        let (settings, uncertainty) = (settings.clone(), OnceLock::new());
        let solution = Self { survey, settings, effects, standardised, smooth, detail, uncertainty };
        if solution.settings.mean {
            solution.uncertainty()?;
        }
        Ok(solution)
    }

    /// It is worked out when it is first wanted. Only the pyramid has any.
    fn uncertainty(&self) -> Result<Option<&Uncertainty>> {
        // `get_or_init` could deadlock, as a thread that waits for parallel work takes on other tasks.
        if self.uncertainty.get().is_none()
            && let Some(uncertainty) = self.smooth.uncertainty(&self.standardised, &self.settings)?
        {
            let _ = self.uncertainty.set(uncertainty);
        }
        Ok(self.uncertainty.get().map(Arc::as_ref))
    }

    /// There is none if the method fits nothing.
    pub fn saved(&self) -> Option<SavedModel> {
        let (log, effects) = (self.settings.trend.log, self.effects.as_deref().cloned());
        Some(SavedModel { log, parameters: self.smooth.parameters()?, design: self.smooth.design(), effects })
    }

    pub fn curves(&self) -> Vec<Curve> {
        let both = self.effects.as_deref().zip(self.survey.attributes.as_deref());
        both.map(|(effects, attributes)| effects.curves(attributes, &self.survey.samples)).unwrap_or_default()
    }

    /// The effects were fitted to the samples, which therefore foretell each other better than they would a new one.
    fn optimism(&self) -> f64 {
        self.effects.as_ref().map_or(1.0, |effects| (1.0 + effects.learnt).sqrt())
    }

    /// A TIN does, unless a boundary says how far it reaches.
    fn ends_at_hull(&self) -> bool {
        let is_bounded = self.survey.boundary.as_ref().is_some_and(|boundary| boundary.extent().is_some());
        matches!(self.settings.method, Method::Tin) && !is_bounded
    }

    /// The standard deviations at some places, in the fitted scale, or NaN.
    pub fn deviations_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        let at = |uncertainty: &Uncertainty| {
            uncertainty.at(places).into_iter().map(|own| own * self.optimism()).collect()
        };
        Ok(self.uncertainty()?.map_or_else(|| vec![f64::NAN; places.len()], at))
    }

    fn smooth_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        let is_carried_beyond = self.ends_at_hull() && !self.survey.barriers.is_empty();
        let hull = is_carried_beyond.then(|| Polygon::new(self.survey.hull(), Vec::new()));
        let value = |&at: &Coord| {
            if hull.as_ref().is_none_or(|hull| hull.intersects(&at)) {
                self.smooth.value_at(at)
            } else {
                Ok(f64::NAN)
            }
        };
        places.par_iter().map(value).collect()
    }

    fn written(&self, fitted: f64, deviation: f64) -> f64 {
        self.settings.written(fitted + if self.settings.mean { mean_over_median(deviation) } else { 0.0 })
    }

    /// The values at some places, or NaN. They have no fractal detail.
    pub fn values_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        let deviations =
            if self.settings.mean { self.deviations_at(places)? } else { vec![0.0; places.len()] };
        let mut values = self.smooth_at(places)?;
        self.effects.iter().try_for_each(|effects| self.survey.add_rasters(effects, places, &mut values))?;
        Ok(values
            .into_iter()
            .zip(deviations)
            .map(|(fitted, deviation)| self.written(fitted, deviation))
            .collect())
    }

    /// `targets` have their rows in `attributes` by their numbers.
    pub fn appraise(&self, targets: &[Sample], attributes: &Attributes) -> Result<Vec<Appraisal>> {
        let places: Vec<Coord> = targets.iter().map(|target| target.at).collect();
        let surface = self.smooth_at(&places)?.into_iter().zip(self.deviations_at(&places)?);
        let appraisal = |((standard, deviation), adjustment): ((f64, f64), Adjustment)| {
            let (fitted, deviation) =
                (standard + adjustment.total, (deviation.powi(2) + adjustment.variance).sqrt());
            Appraisal {
                value: self.written(fitted, deviation),
                band: [-1.96, 1.96].map(|deviations| self.settings.written(fitted + deviations * deviation)),
                standard: self.written(standard, deviation),
                deviation,
                adjustment,
            }
        };
        Ok(surface
            .zip(self.survey.adjusted(self.effects.as_deref(), targets, attributes)?)
            .map(appraisal)
            .collect())
    }

    /// The cells as they are written: those of the window, and only where the data support them.
    pub fn cells(&self) -> impl Raster {
        self.as_written(Values(self))
    }

    /// The same cells' standard deviations, if the method has any.
    pub fn deviations(&self) -> Result<Option<impl Raster>> {
        Ok(self.uncertainty()?.map(|uncertainty| self.as_written(Deviations { solution: self, uncertainty })))
    }

    fn as_written<R: Raster>(&self, raster: R) -> Cropped<Supported<'_, R>> {
        let window = self.survey.window.clone().unwrap_or(self.survey.grid.whole());
        let hull = self.settings.hull
            || self.ends_at_hull() && (!self.survey.barriers.is_empty() || self.smooth.waters.is_some());
        Cropped { whole: Supported::new(raster, &self.survey, self.settings.max_distance, hull), window }
    }
}

/// Limits are on what is written and not on the standard lot's surface, and sales along a road are no survey line.
fn for_standard_lots(settings: &Settings) -> Settings {
    let kind = settings.kind.or(settings.fixed().map(|_| SurveyKind::Scattered));
    Settings { min: f64::NEG_INFINITY, max: f64::INFINITY, kind, for_cache: false, ..settings.clone() }
}

/// In logarithms, for a log-normal value.
fn mean_over_median(deviation: f64) -> f64 {
    deviation * deviation / 2.0
}

struct Values<'a>(&'a Solution);

impl Raster for Values<'_> {
    fn grid(&self) -> Grid {
        self.0.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let Solution { survey, effects, smooth, detail, settings, uncertainty, .. } = self.0;
        let mut cells = smooth.raster().read(window)?;
        if let Some(detail) = detail {
            cells += &detail.read(window)?;
        }
        smooth.finishes.iter().for_each(|finish| finish.over(&self.grid(), window, &mut cells));
        if let Some(uncertainty) = uncertainty.get().filter(|_| settings.mean) {
            let deviations = uncertainty.over(&self.grid(), window, &cells) * self.0.optimism();
            Zip::from(&mut cells)
                .and(&deviations)
                .for_each(|cell, &deviation| *cell += mean_over_median(deviation));
        }
        if let Some(effects) =
            effects.as_ref().filter(|_| survey.attributes.as_ref().is_some_and(|own| own.has_rasters()))
        {
            let rows = window.rows.clone();
            let places: Vec<Coord> = rows
                .flat_map(|row| window.cols.clone().map(move |col| survey.grid.centre(col, row)))
                .collect();
            cells = cells.as_standard_layout().into_owned();
            survey.add_rasters(effects, &places, cells.as_slice_mut().unwrap_or_default())?;
        }
        settings.write(&mut cells);
        Ok(cells)
    }
}

struct Deviations<'a> {
    solution: &'a Solution,
    uncertainty: &'a Uncertainty,
}

impl Raster for Deviations<'_> {
    fn grid(&self) -> Grid {
        self.solution.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let deviations =
            self.uncertainty.over(&self.grid(), window, &self.solution.smooth.raster().read(window)?);
        // Fractal detail is a second, independent draw of what the samples leave unknown.
        let drawn = self.solution.settings.detail.map_or(1.0, |detail| detail.strength.hypot(1.0));
        Ok(deviations * (drawn * self.solution.optimism()))
    }
}
