//! The converged pyramid as a method: from the survey's kind and blunders to the solve.

use std::borrow::Cow;
use std::sync::Arc;

use geo::Intersects;
use geo_types::Coord;
use rayon::prelude::*;

use super::design::{Design, Reading};
use super::downweights::Downweights;
use super::finish::Finish;
use super::prepared::PreparedSurvey;
use super::pyramid::{Constraints, Lean, Pyramid, Resumed, Wanted};
use super::settings::Settings;
use crate::barriers::Partition;
use crate::error::Result;
use crate::kriging::{Fixed, tuned};
use crate::types::{Progress, Sample};
use crate::uncertainty::{Blunder, Ceiling, Uncertainty, find_blunders};

/// An exact surface passes through the samples within this share of their range.
const EXACT_TOLERANCE: f64 = 1e-4;

pub struct Converged {
    pub pyramid: Pyramid,
    /// There is none if the settings do not adapt to the survey.
    pub design: Option<Design>,
    /// Where an exact surface misses a sample most and by how much, if that is beyond the tolerance.
    pub worst_miss: Option<(Coord, f64)>,
    /// Where close readings disagreed and threw the surface, the worst first.
    pub clashes: Vec<Coord>,
    /// The suspects, the worst first, if they were looked for.
    pub blunders: Option<Vec<Blunder>>,
    /// For the blunders alone, and for all that the solve weighs down.
    suspects: Downweights,
    pub downweights: Downweights,
    pub finishes: Vec<Arc<dyn Finish>>,
    ceiling: Option<Ceiling>,
    witnesses: Option<Vec<Sample>>,
}

/// What an earlier run found out from all the samples, where only those near a window are at hand.
pub struct EarlierSmooth<'a> {
    pub pyramid: Resumed<'a>,
    pub downweights: &'a Downweights,
    pub unsampled: &'a [Coord],
}

impl Converged {
    /// The search for blunders heeds the parameters that are `set`, but not a saved model's. Those were fitted
    /// after it, and would find other suspects than the run that saved them. A `lean` replaces the survey's own.
    pub fn fit(
        survey: &PreparedSurvey,
        (settings, set): (&Settings, &Fixed),
        lean: Option<&dyn Lean>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let all = survey.observations(&survey.samples);
        let screen = |parameters| {
            progress.advance("Finding blunders", 0.0).map(|()| find_blunders(&all, set, &parameters))
        };
        let mut blunders = settings.robust.then(|| screen(tuned(&all, set))).transpose()?;
        let suspects = Downweights::of(blunders.as_deref().unwrap_or_default());
        let samples = survey.as_fitted(settings, &suspects)?;
        progress.advance("Tuning", 0.0)?;
        let mut reading = settings.adapts.then(|| Reading::of(survey, &samples, settings)).transpose()?;

        let shared = reading.as_ref().map_or(&[][..], |reading| &reading.shared_errors);
        let downweights = suspects.clone().and(shared);
        let samples = if shared.is_empty() { samples } else { survey.as_fitted(settings, &downweights)? };
        let strings = reading.as_ref().map(|reading| &reading.strings).filter(|strings| !strings.is_empty());
        let strung = strings.map(|strings| survey.with_creases(samples.to_vec(), strings.iter().cloned()));
        let observations =
            strung.as_ref().map_or(survey.observations(&samples), |all| all.observations(&all.samples));

        let solve = |reading: Option<&Reading>| {
            let exact = settings.exact.then(|| EXACT_TOLERANCE * observations.value_range());
            let [min, max] = [settings.min, settings.max].map(|limit| settings.trend.fitted(limit));
            let limits = reading.and_then(|reading| reading.limits);
            let [min, max] = limits.map_or([min, max], |limits| limits.map(|limit| limit.clamp(min, max)));
            // The terrain's detail learns from the whole surface, and any part of it may be thrown.
            let is_whole = settings.detail.is_some_and(|detail| detail.is_terrain())
                || reading.is_some_and(|reading| reading.limits.is_none() && !reading.clashes().is_empty());
            let wanted = Wanted {
                grid: survey.grid,
                region: if is_whole { survey.area } else { survey.region() },
                for_cache: settings.for_cache && !reading.is_some_and(Reading::needs_all_samples),
            };
            let fixed = reading.map_or_else(|| settings.fixed().unwrap_or_default(), |reading| reading.model);
            let demands = (Constraints { min, max, exact }, lean.or(reading.map(|reading| reading as _)));
            Pyramid::fit(observations, &fixed, demands, wanted, progress)
        };
        let mut pyramid = solve(reading.as_ref())?;
        if reading.as_mut().is_some_and(|reading| reading.restrains(&pyramid, &observations)) {
            pyramid = solve(reading.as_ref())?;
        }
        let reading = reading.as_ref();
        if settings.blunders && blunders.is_none() {
            blunders = Some(screen(pyramid.plan.parameters)?);
        }
        Ok(Self {
            worst_miss: worst_miss(&pyramid, survey, &samples),
            pyramid,
            design: reading.map(|reading| reading.design),
            clashes: reading.map(|reading| reading.clashes().into()).unwrap_or_default(),
            blunders,
            downweights,
            suspects,
            finishes: reading.map(Reading::finishes).unwrap_or_default(),
            ceiling: reading.and_then(|reading| reading.ceiling.clone()),
            witnesses: reading.and_then(|reading| reading.witnesses.clone()),
        })
    }

    pub fn resume(
        survey: &PreparedSurvey,
        settings: &Settings,
        earlier: &EarlierSmooth,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let samples = survey.as_fitted(settings, earlier.downweights)?;
        let wanted = Wanted { grid: survey.grid, region: survey.region(), for_cache: false };
        let pyramid = Pyramid::resume(survey.observations(&samples), &earlier.pyramid, wanted, progress)?;
        Ok(Self {
            worst_miss: worst_miss(&pyramid, survey, &samples),
            pyramid,
            design: settings.kind.map(|kind| Design { kind, straightness: 0.0 }),
            clashes: Vec::new(),
            blunders: None,
            suspects: earlier.downweights.clone(),
            downweights: earlier.downweights.clone(),
            finishes: Vec::new(),
            ceiling: None,
            witnesses: None,
        })
    }

    pub fn uncertainty(&self, survey: &PreparedSurvey, settings: &Settings) -> Result<Uncertainty> {
        let witnesses = self.witnesses.as_ref().map(|samples| Ok(samples.into()));
        let samples = witnesses.unwrap_or_else(|| survey.as_fitted(settings, &self.suspects))?;
        Ok(Uncertainty::new(
            &survey.observations(&samples),
            &self.pyramid.plan.parameters,
            self.ceiling.clone(),
        ))
    }
}

fn worst_miss(pyramid: &Pyramid, survey: &PreparedSurvey, samples: &[Sample]) -> Option<(Coord, f64)> {
    let tolerance = pyramid.plan.constraints.exact?;
    let inside = samples.iter().filter(|sample| survey.region().intersects(&sample.at));
    let misses = inside.map(|sample| (sample.at, (pyramid.value_at(sample.at) - sample.value).abs()));
    misses.filter(|miss| miss.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1))
}

impl PreparedSurvey {
    /// The samples as the pyramid is fitted to them.
    pub fn as_fitted(&self, settings: &Settings, downweights: &Downweights) -> Result<Cow<'_, [Sample]>> {
        Ok(downweights.applied(if settings.exact {
            self.one_for_each_cell()?.into()
        } else {
            (&self.samples).into()
        }))
    }

    /// The samples, with those that share a piece of a cell replaced by their mean.
    fn one_for_each_cell(&self) -> Result<Vec<Sample>> {
        let cuts = self.observations(&[]).cuts;
        let cells = Partition::new(self.grid.grown_to_hold(self.area)?.0, cuts);
        let mut placed: Vec<_> =
            self.samples.par_iter().enumerate().map(|(i, sample)| (cells.piece_at(sample.at), i)).collect();
        placed.par_sort_unstable();
        let mean = |group: &[(_, usize)]| {
            let (first, count) = (self.samples[group[0].1], group.len() as f64);
            let members = || group.iter().map(|&(_, i)| self.samples[i]);
            let middle =
                first.at + members().fold(Coord::zero(), |sum, sample| sum + (sample.at - first.at)) / count;
            let at = if cuts.separate(first.at, middle) { first.at } else { middle };
            (
                group[0].1,
                Sample { at, value: members().map(|sample| sample.value).sum::<f64>() / count, ..first },
            )
        };
        let mut means: Vec<_> = placed.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        means.par_sort_unstable_by_key(|mean| mean.0);
        Ok(means.into_iter().map(|mean| mean.1).collect())
    }
}
