//! The default method on a site: which samples it is given, and what is learnt of its errors.

use std::borrow::Cow;
use std::collections::BTreeMap;

use geo::Intersects;
use geo_types::Coord;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::census::checksum_of;
use super::digest::Summary;
use super::surface::Fitted;
use super::{Recipe, Site, Surface};
use crate::error::Result;
use crate::model::{Progress, Sample};
use crate::pyramid::{Blunder, Constraints, Fixed, Pyramid, Uncertainty, Wanted, find_blunders, tuned};
use crate::zones::Partition;

/// `--exact` passes through the samples within this share of their range.
const EXACT_TOLERANCE: f64 = 1e-4;
/// A suspect that is so many deviations off is surely a blunder.
const BEYOND_DOUBT: f64 = 16.0;

/// A poorer accuracy for each suspect, up to its own error, by the sample's checksum. A mild suspect
/// is often a real cliff or pit, and keeps much of its weight.
#[derive(Serialize, Deserialize)]
pub(super) struct Doubts(BTreeMap<u64, f32>);

impl Doubts {
    pub fn of(blunders: &[Blunder]) -> Self {
        let sigma =
            |blunder: &Blunder| blunder.error.abs() * (blunder.score / BEYOND_DOUBT).min(1.0).powf(1.5);
        Self(blunders.iter().map(|blunder| (checksum_of(&blunder.sample), sigma(blunder) as f32)).collect())
    }

    fn applied(&self, samples: &[Sample]) -> Vec<Sample> {
        let weighed = |sample: &Sample| {
            self.0.get(&checksum_of(sample)).map_or(*sample, |&sigma| Sample { sigma, ..*sample })
        };
        samples.par_iter().map(weighed).collect()
    }
}

impl Site {
    /// The search for blunders heeds the parameters that are `set`, but not a saved model's. Those
    /// were fitted after it, and would find other suspects than the run that saved them.
    pub(super) fn converged(
        &self,
        set: &Fixed,
        earlier: Option<&Summary>,
        recipe: &Recipe,
        progress: &dyn Progress,
    ) -> Result<Surface> {
        let all = self.evidence(&self.samples);
        let screen = |parameters| {
            progress.advance("Finding blunders", 0.0);
            find_blunders(&all, set, &parameters)
        };
        let blunders = (recipe.robust && earlier.is_none()).then(|| screen(tuned(&all, set)));
        let samples: Cow<[Sample]> = match (&blunders, earlier) {
            (Some(blunders), _) => Doubts::of(blunders).applied(&self.samples).into(),
            (_, Some(earlier)) if recipe.robust => earlier.doubts.applied(&self.samples).into(),
            _ if recipe.exact => self.one_for_each_cell()?.into(),
            _ => (&self.samples).into(),
        };
        let evidence = self.evidence(&samples);
        let wanted = Wanted { grid: self.grid, region: self.region(), sketch: recipe.digest };
        let pyramid = match earlier {
            Some(earlier) => Pyramid::resume(evidence, &earlier.sketch, wanted, progress)?,
            None => {
                let exact = recipe.exact.then(|| EXACT_TOLERANCE * evidence.value_range());
                let constraints =
                    Constraints { min: recipe.fitted(recipe.min), max: recipe.fitted(recipe.max), exact };
                Pyramid::fit(evidence, &recipe.fixed().unwrap_or_default(), constraints, wanted, progress)?
            }
        };

        let worst_miss = pyramid.plan.constraints.exact.and_then(|tolerance| {
            let inside = samples.iter().filter(|sample| self.region().intersects(&sample.at));
            let misses = inside.map(|sample| (sample.at, (pyramid.value_at(sample.at) - sample.value).abs()));
            misses.filter(|miss| miss.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1))
        });
        let parameters = pyramid.plan.parameters;
        Ok(Surface {
            worst_miss,
            blunders: blunders.or_else(|| recipe.blunders.then(|| screen(parameters))),
            uncertainty: (recipe.uncertainty || recipe.mean)
                .then(|| Uncertainty::new(&evidence, &parameters)),
            ..Surface::new(Fitted::Pyramid(pyramid.into()), recipe)
        })
    }

    /// The samples, with those that share a piece of a cell replaced by their mean.
    fn one_for_each_cell(&self) -> Result<Vec<Sample>> {
        let cuts = self.evidence(&[]).cuts;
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
