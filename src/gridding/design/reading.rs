//! Tells a survey's kind, tunes the model as suits it, and gathers what the kind adds to the solve.

use std::sync::Arc;

use geo_types::Coord;

use super::bands::{Bands, MAX_STIFFENING, mean_gap};
use super::clashes::Clashes;
use super::kind::{Design, SurveyKind};
use super::knots::Knots;
use super::picked::{self, Signs};
use super::sections::Corridors;
use super::tracks::Tracks;
use crate::error::Result;
use crate::gridding::finish::Finish;
use crate::gridding::prepared::PreparedSurvey;
use crate::gridding::pyramid::{Lean, Pyramid};
use crate::gridding::settings::Settings;
use crate::gridding::tin::Tin;
use crate::kriging::{Fixed, Observations, Parameters, tuned};
use crate::types::{Profile, Sample};
use crate::uncertainty::Ceiling;

/// Contours rule a map unless they are so many times as far apart as its samples.
const CONTOURS_RULE: f64 = 2.0;
/// Fewer spot heights than this are mostly summits, and tell nothing of their own noise.
const MANY_SPOTS: usize = 100;
/// Among more scattered samples, the gaps are too small for readings that disagree to throw the surface far.
const MAX_FOR_CLASHES: usize = 16_000;
/// More samples than this are not traced into sections.
const MAX_FOR_SECTIONS: usize = 200_000;
/// Where readings disagree, the surface stays within this share of the values' range beyond it.
const OVERSHOOT: f64 = 0.045;
/// Between lines, they have also thrown it where it leaves the triangles by this share of that range. Among
/// scattered samples that is only smoothing.
const WILD: f64 = 0.25;
/// Sections without like points run straight to each other over this share of the gap.
const SECTIONS_STRAIGHT_OVER: f64 = 0.25;
/// A band is stiffened to this straightness in a cell at most, beyond which it would overrule its contours.
const STIFFEST: f64 = 2.5;

pub struct Reading {
    pub design: Design,
    /// All but the grain, which may be left to the pyramid.
    pub model: Fixed,
    /// A poorer accuracy for each sample that shares its error.
    pub shared_errors: Vec<(Sample, f64)>,
    /// Breaklines that the survey implies.
    pub strings: Vec<Profile>,
    pub ceiling: Option<Ceiling>,
    /// The samples that tell of the errors in the gaps, if not all do.
    pub witnesses: Option<Vec<Sample>>,
    /// Close readings that disagree: at first all, and then those that threw the surface.
    clashes: Option<Clashes>,
    /// The lowest and the highest value, once the surface has been thrown.
    pub limits: Option<[f64; 2]>,
    bands: Option<Arc<Bands>>,
    tin: Option<Tin>,
}

/// The gap between the contours, if they rule the map.
fn contours_gap(survey: &PreparedSurvey, kind: Option<SurveyKind>) -> Option<f64> {
    let size = survey.observations(&[]).on_ground(survey.data.0.max() - survey.data.0.min());
    let spacing = (size.x * size.y / survey.samples.len() as f64).sqrt();
    mean_gap(survey)
        .filter(|&gap| kind.map_or(gap < CONTOURS_RULE * spacing, |kind| kind == SurveyKind::Contours))
}

fn tracks_of(observations: &Observations, kind: Option<SurveyKind>) -> Option<Tracks> {
    matches!(kind, None | Some(SurveyKind::Lines | SurveyKind::Sections))
        .then(|| Tracks::find(observations, kind.is_some()))?
}

/// What the map has to bridge: whether that is its contours, and else the samples on each of any lines.
pub fn lines_of(survey: &PreparedSurvey, kind: Option<SurveyKind>) -> (bool, Vec<Vec<usize>>) {
    let by_contours = contours_gap(survey, kind).is_some();
    let tracks = tracks_of(&survey.observations(&survey.samples), kind).filter(|_| !by_contours);
    (by_contours, tracks.map(|tracks| tracks.traced()).unwrap_or_default())
}

impl Reading {
    /// `samples` are the survey's as they are fitted.
    pub fn of(survey: &PreparedSurvey, samples: &[Sample], settings: &Settings) -> Result<Self> {
        let (all, fixed, given) =
            (survey.observations(samples), settings.fixed().unwrap_or_default(), settings.kind);
        let spacing = all.spread().spacing;
        let knots = Knots::find(&all, spacing);
        let merged = knots.merged(samples);
        let places = survey.observations(merged.as_deref().unwrap_or(samples));
        let mut reading = Self {
            design: Design { kind: given.unwrap_or(SurveyKind::Scattered), straightness: 0.0 },
            model: fixed,
            shared_errors: Vec::new(),
            strings: Vec::new(),
            ceiling: None,
            clashes: None,
            witnesses: None,
            limits: None,
            bands: None,
            tin: None,
        };
        let (model, gap) = if let Some(gap) = contours_gap(survey, given) {
            (reading.as_contours(survey, &places, gap)?, None)
        } else if let Some(tracks) = tracks_of(&places, given) {
            (reading.as_lines(survey, &places, &tracks, settings)?, Some(tracks.gap))
        } else {
            let model = reading.as_points(survey, &places, settings);
            (model, (survey.samples.len() <= MAX_FOR_CLASHES).then(|| places.spread().spacing))
        };
        if merged.is_some() && reading.model.grain.is_none() {
            // One flat foretells the next, which would pass for a grain.
            reading.model.grain = Some(Pyramid::grain_for(places, &model, samples.len(), &survey.grid)?);
        }
        reading.model = Fixed { grain: reading.model.grain, ..Fixed::default().or(&model) };
        reading.design.straightness = settings.straightness.unwrap_or(reading.design.straightness);
        reading.shared_errors =
            knots.weighed(samples, &model).map(|(sample, sigma)| (*sample, sigma)).collect();

        reading.clashes =
            gap.filter(|_| reading.strings.is_empty()).and_then(|gap| Clashes::find(&places, gap));
        if reading.bands.is_none() && (reading.design.straightness > 0.0 || reading.clashes.is_some()) {
            reading.tin = Some(Tin::new(survey, places.samples)?);
        }
        Ok(reading)
    }

    /// Where close readings disagree, the worst first.
    pub fn clashes(&self) -> &[Coord] {
        self.clashes.as_ref().map_or(&[], |clashes| &clashes.places)
    }

    /// Whether those readings throw a surface that was solved everywhere. If so, the next solve is restrained.
    pub fn restrains(&mut self, surface: &Pyramid, all: &Observations) -> bool {
        if self.clashes.is_none() {
            return false;
        }
        let ([low, high], range) = (all.extremes(), all.value_range());
        let limits = [low - OVERSHOOT * range, high + OVERSHOOT * range];
        let is_wild = |at: Coord| {
            let (value, straight) =
                (surface.value_at(at), self.tin.as_ref().map_or(f64::NAN, |tin| tin.value_at(at)));
            self.witnesses.is_some() && (value - straight).abs() > WILD * range
                || !straight.is_nan() && (value < limits[0] || value > limits[1])
        };
        self.clashes = self.clashes.take().and_then(|clashes| clashes.that_throw(is_wild));
        self.limits = self.clashes.is_some().then_some(limits);
        self.limits.is_some()
    }

    fn thrown_by(&self) -> Option<&Clashes> {
        self.limits.and(self.clashes.as_ref())
    }

    fn as_contours(&mut self, survey: &PreparedSurvey, spots: &Observations, gap: f64) -> Result<Parameters> {
        let bands = Bands::new(survey, gap)?;
        let is_open = self.model.noise.is_none() && spots.samples.len() >= MANY_SPOTS;
        let noise = if is_open { tuned(spots, &self.model).noise } else { 0.0 };
        self.model = self.model.or(&tuned(spots, &Fixed { noise: Some(noise), ..bands.model() }));
        self.design = Design { kind: SurveyKind::Contours, straightness: bands.straightness() };
        self.ceiling = Some(Ceiling::new(bands.deviations(), survey.hull(), f64::INFINITY));
        self.bands = Some(bands.into());
        Ok(tuned(spots, &self.model))
    }

    /// Close readings would tune the model to the short distances along the lines, and not to the gaps.
    fn as_lines(
        &mut self,
        survey: &PreparedSurvey,
        all: &Observations,
        tracks: &Tracks,
        settings: &Settings,
    ) -> Result<Parameters> {
        let ((thinned, witnesses), given) = (tracks.thinned(all), settings.kind);
        self.witnesses = Some(witnesses);
        let means = survey.observations(&thinned);
        let mut model = tuned(&means, &self.model);
        if self.model.grain.is_none() {
            self.model.grain = Some(Pyramid::grain_for(means, &model, all.samples.len(), &survey.grid)?);
        }
        if self.model.noise.is_none() {
            model.noise = model.noise.max(tuned(all, &self.model).noise);
        }
        let may_be_sections = given != Some(SurveyKind::Lines) && all.samples.len() <= MAX_FOR_SECTIONS;
        let corridors = may_be_sections.then(|| Corridors::find(all, tracks, given.is_some())).flatten();
        self.design.kind = if corridors.is_some() { SurveyKind::Sections } else { SurveyKind::Lines };
        let Some(corridors) = corridors else { return Ok(model) };
        // A saved model has no straightness if its strings were drawn.
        let is_wanted =
            |&(_, is_better): &(f64, bool)| settings.straightness.map_or(is_better, |set| set == 0.0);
        if let Some((deviation, _)) = corridors.deviation_of_strings(all, &model).filter(is_wanted) {
            // The tuning took the corridor's shape for noise, and would carry its banks on far beyond it.
            model.noise = self.model.noise.unwrap_or(model.noise.min(deviation));
            model.tension = self.model.tension.unwrap_or(model.tension.max(2.0 / tracks.gap));
            self.strings = corridors.strings(all);
            self.ceiling = Some(Ceiling::new((deviation, deviation), survey.hull(), 0.75 * tracks.gap));
        } else {
            self.design.straightness = 1.0 / (SECTIONS_STRAIGHT_OVER * tracks.gap);
        }
        Ok(model)
    }

    fn as_points(
        &mut self,
        survey: &PreparedSurvey,
        points: &Observations,
        settings: &Settings,
    ) -> Parameters {
        let model = tuned(points, &self.model);
        let could_be = !settings.trend.log && picked::COUNTS.contains(&points.samples.len());
        let signs =
            settings.kind.map_or(could_be, |kind| kind == SurveyKind::Picked).then(|| Signs::of(points));
        // An exact surface has no noise to judge by.
        let shows = |signs: &Signs| {
            signs.show_picking(&model)
                && (!settings.exact || signs.show_picking(&tuned(points, &Fixed::default())))
        };
        if let Some(signs) = signs.flatten().filter(|signs| settings.kind.is_some() || shows(signs)) {
            let straightness = signs.straightness(&model, points.spread().spacing);
            self.design = Design { kind: SurveyKind::Picked, straightness };
            self.ceiling = Some(Ceiling::new((model.noise, signs.ceiling()), survey.hull(), f64::INFINITY));
        }
        model
    }

    /// Whether the surface at a place depends on more than the samples near it and the coarse levels.
    pub fn needs_all_samples(&self) -> bool {
        self.bands.is_some() || self.most_straightness() > 0.0 || !self.strings.is_empty()
    }

    pub fn finishes(&self) -> Vec<Arc<dyn Finish>> {
        let bands = self.bands.clone().map(|bands| bands as _);
        bands.into_iter().chain(self.limits.map(|limits| Arc::new(limits) as _)).collect()
    }
}

impl Lean for Reading {
    fn most_straightness(&self) -> f64 {
        let stiffening = if self.bands.is_some() { MAX_STIFFENING } else { 1.0 };
        (stiffening * self.design.straightness).max(self.thrown_by().map_or(0.0, Clashes::most_straightness))
    }

    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)> {
        let straightness =
            self.design.straightness.max(self.thrown_by().map_or(0.0, |all| all.straightness_at(at)));
        let (value, stiffening) = match &self.bands {
            _ if straightness == 0.0 => None,
            Some(bands) => bands.straight_at(at),
            None => self.tin.as_ref().map(|tin| (tin.value_at(at), 1.0)),
        }?;
        Some((value, (stiffening * straightness).min(STIFFEST / step).max(straightness)))
    }
}
