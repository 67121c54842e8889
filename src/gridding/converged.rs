//! The default method on a site: which samples it is given, and what is learnt of its errors.

use std::borrow::Cow;
use std::collections::HashMap;

use geo::Intersects;
use geo_types::Coord;
use rayon::prelude::*;

use super::surface::Fitted;
use super::{Recipe, Site, Surface};
use crate::error::Result;
use crate::model::{Progress, Sample};
use crate::pyramid::{Blunder, Constraints, Fixed, Pyramid, Uncertainty, find_blunders, tuned};
use crate::zones::Partition;

/// `--exact` passes through the samples within this share of their range.
const EXACT_TOLERANCE: f64 = 1e-4;
/// A suspect that is so many deviations off is surely a blunder.
const BEYOND_DOUBT: f64 = 16.0;

impl Site {
    pub(super) fn converged(
        &self,
        fixed: &Fixed,
        recipe: &Recipe,
        progress: &dyn Progress,
    ) -> Result<Surface> {
        let all = self.evidence(&self.samples);
        let screen = |parameters| {
            progress.advance("Finding blunders", 0.0);
            find_blunders(&all, fixed, &parameters)
        };
        let blunders = recipe.robust.then(|| screen(tuned(&all, fixed)));
        let samples: Cow<[Sample]> = match &blunders {
            Some(blunders) => self.weighed_down(blunders).into(),
            None if recipe.exact => self.one_for_each_cell()?.into(),
            None => (&self.samples).into(),
        };
        let evidence = self.evidence(&samples);
        let exact = recipe.exact.then(|| EXACT_TOLERANCE * evidence.value_range());
        let constraints =
            Constraints { min: recipe.fitted(recipe.min), max: recipe.fitted(recipe.max), exact };
        let fixed = Fixed { noise: exact.map(|_| 0.0).or(fixed.noise), ..*fixed };
        let pyramid = Pyramid::fit(evidence, &fixed, constraints, self.grid, self.region(), progress)?;

        let worst_miss = exact.and_then(|tolerance| {
            let inside = samples.iter().filter(|sample| self.region().intersects(&sample.at));
            let misses = inside.map(|sample| (sample.at, (pyramid.value_at(sample.at) - sample.value).abs()));
            misses.filter(|miss| miss.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1))
        });
        let parameters = pyramid.parameters;
        Ok(Surface {
            worst_miss,
            blunders: blunders.or_else(|| recipe.blunders.then(|| screen(parameters))),
            uncertainty: (recipe.uncertainty || recipe.mean)
                .then(|| Uncertainty::new(&evidence, &parameters)),
            ..Surface::new(Fitted::Pyramid(pyramid.into()), recipe)
        })
    }

    /// The samples, with each suspect given a poorer accuracy, up to its own error. A mild suspect
    /// is often a real cliff or pit, and keeps much of its weight.
    fn weighed_down(&self, blunders: &[Blunder]) -> Vec<Sample> {
        let sigma =
            |blunder: &Blunder| blunder.error.abs() * (blunder.score / BEYOND_DOUBT).min(1.0).powf(1.5);
        let errors: HashMap<u32, f64> =
            blunders.iter().map(|blunder| (blunder.sample.number, sigma(blunder))).collect();
        let weighed = |sample: &Sample| {
            errors.get(&sample.number).map_or(*sample, |&error| Sample { sigma: error as f32, ..*sample })
        };
        self.samples.iter().map(weighed).collect()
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
