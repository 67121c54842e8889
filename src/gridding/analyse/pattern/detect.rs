//! Detects the sampling pattern, fits the parameters to suit it, and gathers its prior mean and constraints.
//!
//! The constants are empirical, and `benches/accuracy` shows the effect of a change.

use std::sync::Arc;

use geo_types::Coord;

use super::bands::{Bands, mean_gap};
use super::coincident::Coincident;
use super::crossovers::Crossovers;
use super::kind::{SamplingPattern, SurveyKind};
use super::picked::{self, PickingStatistics};
use super::prior::StraightPrior;
use super::sections::Corridors;
use super::tracks::Tracks;
use crate::error::Result;
use crate::gridding::analyse::pass::PassOptions;
use crate::gridding::constraint::Constraint;
use crate::gridding::interpolate::pyramid::{PriorMean, Pyramid};
use crate::gridding::interpolate::tin::Tin;
use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::{Fixed, Observations, Parameters, tuned};
use crate::types::{Profile, Sample};
use crate::uncertainty::ErrorBound;

/// A survey is a contour map if the gap between its contours is under this many sample spacings.
const MAX_CONTOUR_GAP: f64 = 2.0;
/// With fewer spot heights than this, most are summits, and their noise is set to 0 instead of being fitted.
const MIN_SPOT_HEIGHTS: usize = 100;
/// More scattered samples than this are not searched for crossover errors: their gaps leave little room to
/// overshoot.
const MAX_FOR_CROSSOVERS: usize = 16_000;
/// A survey of more samples than this is not searched for cross-sections.
const MAX_FOR_SECTIONS: usize = 200_000;
/// With crossover errors, the surface may pass the lowest and the highest value by this share of their range.
const OVERSHOOT: f64 = 0.045;
/// Between survey lines, a departure from the TIN by this share of the values' range is an overshoot too. Among
/// scattered samples it may be mere smoothing.
const OVERSHOOT_FROM_TIN: f64 = 0.25;
/// For cross-sections without strings, 1 / straightness is this share of the gap between them.
const SECTIONS_STRAIGHT_OVER: f64 = 0.25;

/// The sampling pattern that was found, and what it adds to the solve.
pub struct Pattern {
    pub found: SamplingPattern,
    /// The fitted parameters. `grain` may be left open, for the pyramid to fit.
    pub parameters: Fixed,
    /// Each coincident sample, with its larger σ.
    pub shared_errors: Vec<(Sample, f64)>,
    /// The breaklines that join corresponding points of cross-sections.
    pub strings: Vec<Profile>,
    pub bound: Option<ErrorBound>,
    /// The samples that the standard errors are calibrated on, if not all are.
    pub calibration: Option<Vec<Sample>>,
    /// All crossover errors that were detected, whether or not they cause an overshoot.
    crossovers: Option<Crossovers>,
    prior: StraightPrior,
}

/// The ground distance between the contours, if the survey is a contour map.
fn contours_gap(survey: &PreparedSurvey, kind: Option<SurveyKind>) -> Option<f64> {
    let size = survey.observations(&[]).on_ground(survey.data.0.max() - survey.data.0.min());
    let spacing = (size.x * size.y / survey.samples.len() as f64).sqrt();
    mean_gap(survey)
        .filter(|&gap| kind.map_or(gap < MAX_CONTOUR_GAP * spacing, |kind| kind == SurveyKind::Contours))
}

fn tracks_of(observations: &Observations, kind: Option<SurveyKind>) -> Option<Tracks> {
    matches!(kind, None | Some(SurveyKind::Lines | SurveyKind::Sections))
        .then(|| Tracks::find(observations, kind.is_some()))?
}

/// The groups that cross-validation withholds together. Returns whether they are whole contours and, if not, the
/// indices of the samples on each survey line.
pub fn withheld_groups(survey: &PreparedSurvey, kind: Option<SurveyKind>) -> (bool, Vec<Vec<usize>>) {
    let by_contours = contours_gap(survey, kind).is_some();
    let tracks = tracks_of(&survey.observations(&survey.samples), kind).filter(|_| !by_contours);
    (by_contours, tracks.map(|tracks| tracks.traced()).unwrap_or_default())
}

impl Pattern {
    /// `samples` are those of `survey` as they are fitted. The drift is subtracted from both, but not from `total`.
    pub fn of(
        survey: &PreparedSurvey,
        samples: &[Sample],
        total: &PreparedSurvey,
        options: &PassOptions,
    ) -> Result<Self> {
        let (all, fixed, given) = (survey.observations(samples), options.fixed, options.kind);
        let spacing = all.spread().spacing;
        let coincident = Coincident::find(&all, spacing);
        let merged = coincident.merged(samples);
        let places = survey.observations(merged.as_deref().unwrap_or(samples));
        let mut pattern = Self {
            found: SamplingPattern { kind: given.unwrap_or(SurveyKind::Scattered), straightness: 0.0 },
            parameters: fixed,
            shared_errors: Vec::new(),
            strings: Vec::new(),
            bound: None,
            crossovers: None,
            calibration: None,
            prior: StraightPrior::default(),
        };
        let (model, gap) = if let Some(gap) = contours_gap(total, given) {
            (pattern.as_contours(total, &places, gap)?, None)
        } else if let Some(tracks) = tracks_of(&places, given) {
            (pattern.as_lines(survey, &places, &tracks, options)?, Some(tracks.gap))
        } else {
            let model = pattern.as_points(survey, &places, options);
            (model, (survey.samples.len() <= MAX_FOR_CROSSOVERS).then(|| places.spread().spacing))
        };
        if merged.is_some() && pattern.parameters.grain.is_none() {
            // Coincident samples predict each other in cross-validation, which would bias the strength of the local
            // anisotropy. So it is fitted to their means.
            pattern.parameters.grain =
                Some(Pyramid::local_anisotropy_strength(places, &model, samples.len(), &survey.grid)?);
        }
        pattern.parameters = Fixed { grain: pattern.parameters.grain, ..Fixed::default().or(&model) };
        pattern.found.straightness = options.straightness.unwrap_or(pattern.found.straightness);
        pattern.shared_errors =
            coincident.weighed(samples, &model).map(|(sample, sigma)| (*sample, sigma)).collect();

        pattern.crossovers =
            gap.filter(|_| pattern.strings.is_empty()).and_then(|gap| Crossovers::find(&places, gap));
        if pattern.prior.bands.is_none() && (pattern.found.straightness > 0.0 || pattern.crossovers.is_some())
        {
            pattern.prior.tin = Some(Tin::new(survey, places.samples)?.into());
        }
        pattern.prior.straightness = pattern.found.straightness;
        Ok(pattern)
    }

    /// Whether any crossover error was detected.
    pub fn has_crossovers(&self) -> bool {
        self.crossovers.is_some()
    }

    /// The limits on a surface that has crossover errors.
    pub fn restrained_range(all: &Observations) -> [f64; 2] {
        let ([low, high], range) = (all.extremes(), all.value_range());
        [low - OVERSHOOT * range, high + OVERSHOOT * range]
    }

    /// Finds the crossover errors that make `surface` overshoot, raises the prior mean's weight around them, and
    /// returns their places.
    pub fn restrain(&mut self, surface: &Pyramid, all: &Observations) -> Vec<Coord> {
        let ([low, high], range) = (Self::restrained_range(all), all.value_range());
        let overshoots = |at: Coord| {
            let (value, straight) =
                (surface.value_at(at), self.prior.tin.as_ref().map_or(f64::NAN, |tin| tin.value_at(at)));
            self.calibration.is_some() && (value - straight).abs() > OVERSHOOT_FROM_TIN * range
                || !straight.is_nan() && (value < low || value > high)
        };
        let harmful = self.crossovers.as_ref().map(|found| found.where_near(overshoots)).unwrap_or_default();
        self.restrain_at(&harmful)
    }

    /// Raises the prior mean's weight around the crossover errors at `places`.
    pub fn restrain_at(&mut self, places: &[Coord]) -> Vec<Coord> {
        self.prior.crossovers = self.crossovers.as_ref().and_then(|found| found.only(places)).map(Arc::new);
        places.into()
    }

    /// Takes the parameters from the contours, and only the noise from the spot heights.
    fn as_contours(&mut self, survey: &PreparedSurvey, spots: &Observations, gap: f64) -> Result<Parameters> {
        let bands = Bands::new(survey, gap)?;
        let is_open = self.parameters.noise.is_none() && spots.samples.len() >= MIN_SPOT_HEIGHTS;
        let noise = if is_open { tuned(spots, &self.parameters).noise } else { 0.0 };
        self.parameters = self.parameters.or(&tuned(spots, &Fixed { noise: Some(noise), ..bands.model() }));
        self.found = SamplingPattern { kind: SurveyKind::Contours, straightness: bands.straightness() };
        self.bound = Some(ErrorBound::new(bands.error_bounds(), survey.hull(), f64::INFINITY));
        self.prior.bands = Some(bands.into());
        Ok(tuned(spots, &self.parameters))
    }

    /// Fits the parameters to means along the lines. The raw readings would fit them to the short distances along a
    /// line, and not to the gaps between lines.
    fn as_lines(
        &mut self,
        survey: &PreparedSurvey,
        all: &Observations,
        tracks: &Tracks,
        options: &PassOptions,
    ) -> Result<Parameters> {
        let ((thinned, calibration), given) = (tracks.thinned(all), options.kind);
        self.calibration = Some(calibration);
        let means = survey.observations(&thinned);
        let mut model = tuned(&means, &self.parameters);
        if self.parameters.grain.is_none() {
            self.parameters.grain =
                Some(Pyramid::local_anisotropy_strength(means, &model, all.samples.len(), &survey.grid)?);
        }
        if self.parameters.noise.is_none() {
            model.noise = model.noise.max(tuned(all, &self.parameters).noise);
        }
        let may_be_sections = given != Some(SurveyKind::Lines) && all.samples.len() <= MAX_FOR_SECTIONS;
        let corridors = may_be_sections.then(|| Corridors::find(all, tracks, given.is_some())).flatten();
        self.found.kind = if corridors.is_some() { SurveyKind::Sections } else { SurveyKind::Lines };
        let Some(corridors) = corridors else { return Ok(model) };
        // A saved model has a straightness of 0 exactly if strings were drawn for it.
        let is_wanted =
            |&(_, is_better): &(f64, bool)| options.straightness.map_or(is_better, |set| set == 0.0);
        if let Some((standard_error, _)) = corridors.standard_error_of_strings(all, &model).filter(is_wanted)
        {
            // The fit has mistaken the cross-section's shape for noise, and its low tension would continue the
            // banks far outside the corridor.
            model.noise = self.parameters.noise.unwrap_or(model.noise.min(standard_error));
            model.tension = self.parameters.tension.unwrap_or(model.tension.max(2.0 / tracks.gap));
            self.strings = corridors.strings(all);
            self.bound =
                Some(ErrorBound::new((standard_error, standard_error), survey.hull(), 0.75 * tracks.gap));
        } else {
            self.found.straightness = 1.0 / (SECTIONS_STRAIGHT_OVER * tracks.gap);
        }
        Ok(model)
    }

    /// Fits the parameters to all samples, and adds the TIN as prior mean if they were picked at breaks of slope.
    fn as_points(
        &mut self,
        survey: &PreparedSurvey,
        points: &Observations,
        options: &PassOptions,
    ) -> Parameters {
        let model = tuned(points, &self.parameters);
        let could_be = !options.log && picked::COUNTS.contains(&points.samples.len());
        let statistics = options
            .kind
            .map_or(could_be, |kind| kind == SurveyKind::Picked)
            .then(|| PickingStatistics::of(points));
        // `exact` fixes the noise at 0, so the test for low noise needs a free fit.
        let shows = |statistics: &PickingStatistics| {
            statistics.indicate_picking(&model)
                && (!options.exact || statistics.indicate_picking(&tuned(points, &Fixed::default())))
        };
        if let Some(statistics) =
            statistics.flatten().filter(|statistics| options.kind.is_some() || shows(statistics))
        {
            let straightness = statistics.straightness(&model, points.spread().spacing);
            self.found = SamplingPattern { kind: SurveyKind::Picked, straightness };
            self.bound =
                Some(ErrorBound::new((model.noise, statistics.error_bound()), survey.hull(), f64::INFINITY));
        }
        model
    }

    pub fn prior_mean(&self) -> Arc<dyn PriorMean> {
        Arc::new(self.prior.clone())
    }

    /// The constraint that keeps the surface between the heights of the contours around it.
    pub fn bands(&self) -> Option<Arc<dyn Constraint>> {
        self.prior.bands.clone().map(|bands| bands as _)
    }
}
