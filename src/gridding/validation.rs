//! Errors at samples that the surface and its tuning have not seen.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::prepared::{PreparedSurvey, check_values};
use super::settings::Settings;
use super::solution::Solution;
use crate::barriers::settle;
use crate::error::{Remedy, Result};
use crate::measure::Residual;
use crate::types::{Progress, Sample};

/// Below so many samples, folds run side by side. Above, one at a time saves memory.
const SMALL: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Folds {
    pub count: usize,
    /// Withhold squares of this side, in ground units, instead of single places.
    pub block: Option<f64>,
    pub seed: u64,
    /// Stop once about so many samples have been withheld.
    pub enough: usize,
}

impl PreparedSurvey {
    /// Fits the surface again without each fold in turn.
    pub fn cross_validate(
        &self,
        settings: &Settings,
        folds: Folds,
        progress: &dyn Progress,
    ) -> Result<Vec<Residual>> {
        let (fold_of, count) = self.deal(folds)?;
        let count = (folds.enough.saturating_mul(count).div_ceil(self.samples.len())).min(count);
        let done = AtomicUsize::new(0);
        progress.advance("Validating", 0.0)?;
        let run = |fold: usize| {
            let part = |withheld: bool| {
                self.samples
                    .iter()
                    .zip(&fold_of)
                    .filter(|(_, own)| (**own == fold) == withheld)
                    .map(|(sample, _)| *sample)
                    .collect()
            };
            let rest = Arc::new(self.with_data(part(false), self.breaklines.clone(), self.contours.clone()));
            let residuals = rest.residuals(settings, part(true), fold + 1, &());
            progress
                .advance("Validating", (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64)?;
            residuals
        };
        let together = if self.samples.len() < SMALL { 1 } else { count };
        Ok((0..count).into_par_iter().with_min_len(together).map(run).collect::<Result<Vec<_>>>()?.concat())
    }

    /// The errors at independent points, whose values are as they were read.
    pub fn check(
        self: &Arc<Self>,
        settings: &Settings,
        mut points: Vec<Sample>,
        progress: &dyn Progress,
    ) -> Result<Vec<Residual>> {
        check_values(points.iter(), &Settings { exact: false, ..settings.clone() })?;
        points.iter_mut().for_each(|point| settings.trend.remove(point));
        settle(&mut points, &self.cuts, self.boundary.as_ref(), self.area);
        self.residuals(settings, points, 1, progress)
    }

    fn residuals(
        self: &Arc<Self>,
        settings: &Settings,
        withheld: Vec<Sample>,
        fold: usize,
        progress: &dyn Progress,
    ) -> Result<Vec<Residual>> {
        let settings = Settings { blunders: false, for_cache: false, detail: None, ..settings.clone() };
        let places: Vec<_> = withheld.iter().map(|sample| sample.at).collect();
        let solution = Solution::fit(self.clone(), &settings, None, progress)?;
        let predictions = solution.values_at(&places)?.into_iter().zip(solution.deviations_at(&places)?);
        let residual = |(sample, (value, deviation)): (Sample, (f64, f64))| {
            let predicted = if value.is_nan() { value } else { settings.trend.fitted(value) };
            Residual { sample, predicted, deviation, fold }
        };
        Ok(withheld.into_iter().zip(predictions).map(residual).collect())
    }

    /// Each sample's fold, and how many there are. Samples at one place or in one block share theirs.
    fn deal(&self, folds: Folds) -> Result<(Vec<usize>, usize)> {
        let (observations, mut groups) = (self.observations(&self.samples), HashMap::new());
        let corner = observations.spread().corner;
        let mut group = |sample: &Sample| {
            let at = folds.block.map_or(sample.at, |side| {
                let offset = observations.on_ground(sample.at - corner) / side;
                (offset.x.abs().floor(), offset.y.abs().floor()).into()
            });
            let next = groups.len();
            *groups.entry([at.x, at.y].map(|v| (v + 0.0).to_bits())).or_insert(next)
        };
        let group_of: Vec<usize> = self.samples.iter().map(&mut group).collect();
        if groups.len() < 2 {
            let (place, remedy) = match folds.block {
                Some(_) => ("one block", Remedy::ShrinkBlocks),
                None => ("one place or none", Remedy::GiveCheckPoints),
            };
            return Err(
                remedy.after(format!("nothing can be withheld, because the samples are all in {place}"))
            );
        }
        let count = folds.count.min(groups.len());
        let mut fold_of_group: Vec<usize> = (0..groups.len()).map(|group| group % count).collect();
        fold_of_group.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(folds.seed));
        Ok((group_of.into_iter().map(|group| fold_of_group[group]).collect(), count))
    }
}
