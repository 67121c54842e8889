//! Tries the prior on withheld data, in some parts of a survey.
//!
//! The trial surfaces have no local anisotropy. That saves most of their solves, and leaves the network more to find,
//! so fewer samples decide.

use std::sync::Arc;

use geo_types::{Coord, Rect};
use rayon::prelude::*;

use super::network_for;
use crate::error::Result;
use crate::gridding::analyse::{Pass, PassOptions, SurveyKind};
use crate::gridding::folds::{Folds, Split};
use crate::gridding::interpolate::corrected::{Corrector, smoothing_of};
use crate::gridding::interpolate::pyramid::{Pyramid, SplinePlan};
use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::Fixed;
use crate::prior::Trials;
use crate::types::{Grid, Sample, densified};

/// The side of a part, in the trial's cells. A survey that is hardly larger is one part.
const PART: f64 = 130.0;
const NEARLY: f64 = 1.3;
/// The parts' centres, in sixteenths of the way through the data.
const CENTRES: [usize; 6] = [2, 13, 6, 9, 4, 11];
const FOLDS: usize = 6;
/// The odds of terrain, before any trial. Few other fields have a local anisotropy, or are drawn as contours.
const ODDS: f64 = 0.1;
const ODDS_WITH_GRAIN: f64 = 10.0;

struct Trial<'a> {
    pass: &'a Pass,
    spline: &'a SplinePlan,
    kind: SurveyKind,
    /// In ground units.
    cell: f64,
}

/// The place of a withheld value, its residual, and the prior's change to its prediction.
type Outcome = (Coord, f64, f64);

/// Runs two folds at a time, until they decide. `cell` is the side of the network's cells for the whole survey.
pub fn run(
    survey: &PreparedSurvey,
    pass: &Pass,
    spline: &SplinePlan,
    kind: SurveyKind,
    cell: f64,
) -> Result<Trials> {
    let is_map = kind == SurveyKind::Contours;
    // The gaps are wider by what is withheld.
    let trial = Trial { pass, spline, kind, cell: cell * if is_map { 2.0 } else { 1.1 } };
    let parts = parts(survey, trial.cell, is_map);
    let mut trials =
        Trials::new(if is_map || spline.levels.parameters.grain > 0.0 { ODDS_WITH_GRAIN } else { ODDS });
    let folds: Vec<usize> = (0..if is_map { 2 } else { FOLDS }).collect();
    for both in folds.chunks(2) {
        let outcomes = |&fold: &usize| trial.outcomes(&survey.part(parts[fold % parts.len()]), fold);
        for (at, residual, change) in both.par_iter().map(outcomes).collect::<Result<Vec<_>>>()?.concat() {
            trials.add(
                survey.observations(&[]).on_ground(at - survey.data.0.min()) / trial.cell,
                residual,
                change,
            );
        }
        if trials.is_decisive() {
            break;
        }
    }
    Ok(trials)
}

fn parts(survey: &PreparedSurvey, cell: f64, is_map: bool) -> Vec<Rect> {
    let (data, scale) = (survey.data.0, survey.scale);
    let size = Coord { x: PART * cell / scale.x, y: PART * cell / scale.y };
    let values = || {
        survey.samples.iter().filter(|_| !is_map).chain(survey.contours.iter().flatten().filter(|_| is_map))
    };
    let count = values().count();
    let around = |at: Coord| {
        let [(left, right), (bottom, top)] =
            [(at.x, size.x, data.min().x, data.max().x), (at.y, size.y, data.min().y, data.max().y)].map(
                |(at, side, low, high)| {
                    let start = (at - side / 2.0).min(high - side).max(low);
                    if high - low < NEARLY * side { (low, high) } else { (start, start + side) }
                },
            );
        Rect::new((left, bottom), (right, top))
    };
    CENTRES.iter().map(|own| values().nth(own * count / 16).map_or(data, |value| around(value.at))).collect()
}

impl Trial<'_> {
    fn outcomes(&self, part: &PreparedSurvey, fold: usize) -> Result<Vec<Outcome>> {
        let solved = match self.kind {
            SurveyKind::Contours => self.without_every_other_level(part, fold)?,
            _ => self.without_some_samples(part, fold)?,
        };
        let Some((rest, pyramid, straightness, withheld)) = solved else { return Ok(Vec::new()) };
        let smoothing = smoothing_of(&pyramid.levels.parameters, straightness, self.cell);
        let corrector =
            Corrector::new(&rest, &self.spline.priors, (network_for(self.pass), self.cell), smoothing, None);
        let correction = corrector.correction(&pyramid, 1.0, part.area)?;
        let outcome =
            |own: &Sample| (own.at, own.value - pyramid.value_at(own.at), correction.value_at(own.at));
        Ok(withheld.iter().map(outcome).collect())
    }

    /// Survey lines lose stretches as long as the gaps between them are wide.
    fn without_some_samples(&self, part: &PreparedSurvey, fold: usize) -> Result<Option<Fold>> {
        let block = (self.kind == SurveyKind::Lines).then_some(Trials::SQUARE * self.cell);
        let folds = Folds { count: FOLDS, block, ..Folds::default() };
        let Ok(split) = Split::new(part, folds, Some(SurveyKind::Scattered)) else { return Ok(None) };
        let (rest, withheld) = split.fold(fold);
        let draft = self.spline.draft(rest.observations(&rest.samples), &[], self.cell, rest.grid)?;
        Ok(Some((rest, draft, 0.0, withheld)))
    }

    fn without_every_other_level(&self, part: &PreparedSurvey, fold: usize) -> Result<Option<Fold>> {
        let mut levels: Vec<f64> =
            part.contours.iter().filter_map(|line| Some(line.first()?.value)).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let rank = |line: &[Sample]| levels.partition_point(|&level| level < line[0].value);
        let (kept, others): (Vec<_>, Vec<_>) =
            part.contours.iter().cloned().partition(|line| rank(line) % 2 == fold);
        if levels.len() < 4 {
            return Ok(None);
        }
        let step = self.cell / part.scale.x.max(part.scale.y);
        let withheld: Vec<Sample> =
            (others.iter().filter(|line| (1..levels.len() - 1).contains(&rank(line))))
                .flat_map(|line| evenly(line, step))
                .filter(|own| geo::Intersects::intersects(&part.area, &own.at))
                .collect();
        let mut rest = part.with_data(part.samples.clone(), part.breaklines.clone(), kept);
        rest.grid = Grid::covering(part.area, step)?;
        let (rest, own) = (Arc::new(rest), &self.pass.options);
        let options = PassOptions {
            fixed: Fixed { grain: Some(0.0), noise: Some(self.spline.levels.parameters.noise), ..own.set },
            kind: Some(SurveyKind::Contours),
            straightness: None,
            by_place: false,
            exact: false,
            robust: false,
            ..own.without_limits()
        };
        let pass = Pass::new(&rest, None, options, None, None, &())?;
        let Some(spline) = pass.interpolation.spline() else { return Ok(None) };
        let pyramid = spline.draft(rest.observations(&rest.samples), &spline.priors, self.cell, rest.grid)?;
        Ok(Some((rest, pyramid, pass.pattern.map_or(0.0, |pattern| pattern.straightness), withheld)))
    }
}

/// What is left of the data, its surface, its straightness, and the withheld values.
type Fold = (Arc<PreparedSurvey>, Pyramid, f64, Vec<Sample>);

/// Places about a `step` apart, however close the vertices are.
fn evenly(line: &[Sample], step: f64) -> Vec<Sample> {
    let mut places = densified(line, step / 2.0);
    places.dedup_by(|next, last| crate::types::length(next.at - last.at) < step);
    places
}
