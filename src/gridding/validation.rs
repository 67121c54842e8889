//! Errors at samples that the surface and its tuning have not seen.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use rstar::RTree;

use super::design::{SurveyKind, lines_of};
use super::prepared::{PreparedSurvey, check_values};
use super::settings::{Method, Settings};
use super::solution::Solution;
use crate::barriers::{SETTLED_WITHIN, UnionFind, settle};
use crate::effects::Attributes;
use crate::error::{Remedy, Result};
use crate::measure::Residual;
use crate::types::{Profile, Progress, Sample, length};

/// Below so many samples, folds run side by side. Above, one at a time saves memory.
const SMALL: usize = 100_000;
/// Contours are tested at so many points.
const ALONG_CONTOURS: f64 = 5000.0;

#[derive(Clone, Copy)]
pub struct Folds {
    pub count: usize,
    /// Withhold squares of this side, in ground units, instead of single places.
    pub block: Option<f64>,
    pub seed: u64,
    /// Stop once about so many samples have been withheld.
    pub enough: usize,
    /// The kind of survey, if it is not to be found from the samples.
    pub kind: Option<SurveyKind>,
}

/// What was withheld as one.
#[derive(Clone, Copy, PartialEq)]
pub enum Withheld {
    Places,
    /// Or sections.
    Lines,
    Contours,
}

impl PreparedSurvey {
    /// Fits the surface again without each fold in turn. Unless there are blocks, it withholds what the map has
    /// to bridge: next to a reading on a line there is always another, which would foretell it far too well.
    pub fn cross_validate(
        &self,
        settings: &Settings,
        folds: Folds,
        progress: &dyn Progress,
    ) -> Result<(Vec<Residual>, Withheld)> {
        let retriangulated = Settings { method: Method::Tin, ..settings.clone() };
        let settings = if self.given.is_some() { &retriangulated } else { settings };
        let (by_contours, lines) =
            if folds.block.is_some() || folds.kind.is_none() && self.attributes.is_some() {
                (false, Vec::new())
            } else {
                lines_of(self, folds.kind)
            };
        let (withheld, groups) = match by_contours {
            true => (Withheld::Contours, (0..self.contours.len()).collect()),
            false if lines.len() > 1 => (Withheld::Lines, self.groups(None, &lines)),
            false => (Withheld::Places, self.groups(folds.block, &[])),
        };
        let (fold_of, count) = deal(groups, folds)?;
        let tested = if by_contours {
            self.along_contours(&fold_of)
        } else {
            self.samples.iter().copied().zip(fold_of.clone()).collect()
        };
        let count = (folds.enough.saturating_mul(count).div_ceil(tested.len().max(1))).min(count);
        let done = AtomicUsize::new(0);
        progress.advance("Validating", 0.0)?;
        let run = |fold: usize| {
            let (samples, contours) = match by_contours {
                true => (self.samples.clone(), without(&self.contours, &fold_of, fold)),
                false => (without(&self.samples, &fold_of, fold), self.contours.clone()),
            };
            let own: Vec<Sample> =
                tested.iter().filter(|tested| tested.1 == fold).map(|tested| tested.0).collect();
            let rest = Arc::new(self.without_vertices_at(&own, samples, contours));
            let residuals = rest.residuals(settings, (own, self.attributes.as_deref()), fold + 1, &());
            progress
                .advance("Validating", (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64)?;
            residuals
        };
        let together = if self.samples.len() < SMALL { 1 } else { count };
        let residuals =
            (0..count).into_par_iter().with_min_len(together).map(run).collect::<Result<Vec<_>>>()?;
        Ok((residuals.concat(), withheld))
    }

    /// With these samples and contours. A breakline that was drawn through a `withheld` sample would give its
    /// value away, so it loses that vertex and the segments to it.
    fn without_vertices_at(&self, withheld: &[Sample], samples: Vec<Sample>, contours: Vec<Profile>) -> Self {
        let on_lines = withheld.iter().map(|sample| sample.at).filter(|_| !self.breaklines.is_empty());
        let (index, near) = (RTree::bulk_load(on_lines.collect()), SETTLED_WITHIN * self.cuts.tolerance());
        let is_withheld =
            |vertex: &Sample| index.locate_within_distance(vertex.at, near * near).next().is_some();
        if !self.breaklines.iter().flatten().any(is_withheld) {
            return self.with_data(samples, self.breaklines.clone(), contours);
        }
        let rest =
            self.breaklines.iter().flat_map(|line| line.split(is_withheld)).filter(|part| part.len() > 1);
        self.with_data(Vec::new(), Vec::new(), contours).with_creases(samples, rest.map(<[_]>::to_vec))
    }

    /// Points at even steps along the contours, each with its contour's fold. Their numbers follow all samples'.
    fn along_contours(&self, fold_of: &[usize]) -> Vec<(Sample, usize)> {
        let sides = self
            .contours
            .iter()
            .zip(fold_of)
            .flat_map(|(line, &fold)| line.windows(2).map(move |ends| (ends, fold)));
        let step =
            sides.clone().map(|(ends, _)| length(ends[1].at - ends[0].at)).sum::<f64>() / ALONG_CONTOURS;
        let (mut points, mut next) = (Vec::new(), step / 2.0);
        for (ends, fold) in sides {
            let side = ends[1].at - ends[0].at;
            while next < length(side) {
                let at = ends[0].at + side * (next / length(side));
                points.push((
                    Sample {
                        number: Sample::ON_CONTOUR + points.len() as u32,
                        ..Sample::new(at, ends[0].value)
                    },
                    fold,
                ));
                next += step;
            }
            next -= length(side);
        }
        points.retain(|(point, _)| self.boundary.as_ref().is_none_or(|boundary| boundary.contains(point.at)));
        points
    }

    /// The errors at independent points, whose values are as they were read.
    pub fn check(
        self: &Arc<Self>,
        settings: &Settings,
        (mut points, attributes): (Vec<Sample>, &Attributes),
        progress: &dyn Progress,
    ) -> Result<Vec<Residual>> {
        check_values(points.iter(), &Settings { exact: false, ..settings.clone() })?;
        points.iter_mut().for_each(|point| settings.trend.remove(point));
        settle(&mut points, &self.cuts, self.boundary.as_ref(), self.area);
        self.residuals(settings, (points, Some(attributes)), 1, progress)
    }

    fn residuals(
        self: &Arc<Self>,
        settings: &Settings,
        (withheld, attributes): (Vec<Sample>, Option<&Attributes>),
        fold: usize,
        progress: &dyn Progress,
    ) -> Result<Vec<Residual>> {
        let settings = Settings { blunders: false, for_cache: false, detail: None, ..settings.clone() };
        let places: Vec<_> = withheld.iter().map(|sample| sample.at).collect();
        let solution = Solution::fit(self.clone(), &settings, None, progress)?;
        let predictions: Vec<(f64, f64)> = match attributes.filter(|_| solution.effects.is_some()) {
            Some(own) => {
                solution.appraise(&withheld, own)?.iter().map(|lot| (lot.value, lot.deviation)).collect()
            }
            None => solution.values_at(&places)?.into_iter().zip(solution.deviations_at(&places)?).collect(),
        };
        let residual = |(sample, (value, deviation)): (Sample, (f64, f64))| {
            let predicted = if value.is_nan() { value } else { settings.trend.fitted(value) };
            Residual { sample, predicted, deviation, fold }
        };
        Ok(withheld.into_iter().zip(predictions).map(residual).collect())
    }

    /// Each sample's group. Samples on one line, at one place or in one block share theirs.
    fn groups(&self, block: Option<f64>, lines: &[Vec<usize>]) -> Vec<usize> {
        let (observations, mut firsts) = (self.observations(&self.samples), HashMap::new());
        let (corner, mut sets) = (observations.spread().corner, UnionFind::new(self.samples.len()));
        for (i, sample) in self.samples.iter().enumerate() {
            let at = block.map_or(sample.at, |side| {
                let offset = observations.on_ground(sample.at - corner) / side;
                (offset.x.abs().floor(), offset.y.abs().floor()).into()
            });
            sets.join(i, *firsts.entry([at.x, at.y].map(|v| (v + 0.0).to_bits())).or_insert(i));
        }
        lines.iter().flat_map(|line| line.windows(2)).for_each(|pair| sets.join(pair[0], pair[1]));
        sets.into_labels().0.into_iter().map(|label| label as usize).collect()
    }
}

fn without<T: Clone>(items: &[T], fold_of: &[usize], fold: usize) -> Vec<T> {
    items.iter().zip(fold_of).filter(|(_, own)| **own != fold).map(|(item, _)| item.clone()).collect()
}

/// The fold of each member of some groups, and how many folds there are.
fn deal(group_of: Vec<usize>, folds: Folds) -> Result<(Vec<usize>, usize)> {
    let groups = group_of.iter().max().map_or(0, |last| last + 1);
    if groups < 2 {
        let (place, remedy) = match folds.block {
            Some(_) => ("one block", Remedy::ShrinkBlocks),
            None => ("one place or none", Remedy::GiveCheckPoints),
        };
        return Err(remedy.after(format!("nothing can be withheld, because the samples are all in {place}")));
    }
    let count = folds.count.min(groups);
    let mut fold_of_group: Vec<usize> = (0..groups).map(|group| group % count).collect();
    fold_of_group.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(folds.seed));
    Ok((group_of.into_iter().map(|group| fold_of_group[group]).collect(), count))
}
