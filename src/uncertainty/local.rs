//! Local kriging: predictions from the nearest samples that no barrier hides.

use std::sync::Arc;

use geo_types::Coord;
use rayon::prelude::*;

use crate::barriers::{Barriers, Nearest};
use crate::kriging::{Kriging, Neighbourhood, Observations, Parameters};
use crate::types::Sample;

/// The search for visible neighbours stops widening beyond this many samples. It bounds the time.
const MAX_HIDDEN: usize = 128;
const BATCH: usize = 1024;

pub struct Local {
    /// The samples, then points along the breaklines and contours.
    pub samples: Vec<Sample>,
    pub cuts: Arc<Barriers>,
    index: Nearest,
    corner: Coord,
    /// Spans of the data in a map unit.
    scale: Coord,
    span: f64,
    kriging: Kriging,
}

/// A sample's value less the prediction from its neighbours, and the kriging variance of that difference.
#[derive(Clone, Copy)]
pub struct KrigingResidual {
    pub error: f64,
    pub variance: f64,
}

impl KrigingResidual {
    /// The absolute standardised residual. It is NaN for a sample that sees no other.
    pub fn size(self) -> f64 {
        self.error.abs() / self.variance.sqrt()
    }
}

impl Local {
    pub fn new(observations: &Observations, parameters: &Parameters) -> Self {
        Self::under(observations, |span| Kriging::new(parameters, span))
    }

    /// Uses any kriging `model`, which is given the span of the data.
    pub fn under(observations: &Observations, model: impl FnOnce(f64) -> Kriging) -> Self {
        let spread = observations.spread();
        let along_lines = observations.line_samples(&observations.lattice(&spread, spread.spacing, 1e8));
        let (samples, scale) =
            ([observations.samples, &along_lines].concat(), observations.scale / spread.span);
        Self {
            index: Nearest::new(samples.iter().map(|sample| sample.at), scale),
            samples,
            cuts: observations.cuts.clone(),
            corner: spread.corner,
            scale,
            span: spread.span,
            kriging: model(spread.span),
        }
    }

    pub fn retune(&mut self, parameters: &Parameters) {
        self.kriging = Kriging::new(parameters, self.span);
    }

    fn flat(&self, at: Coord) -> Coord {
        Coord { x: (at.x - self.corner.x) * self.scale.x, y: (at.y - self.corner.y) * self.scale.y }
    }

    /// The ground distance between two places.
    pub fn distance(&self, a: Coord, b: Coord) -> f64 {
        let offset = self.flat(a) - self.flat(b);
        (offset.x * offset.x + offset.y * offset.y).sqrt() * self.span
    }

    /// Up to `count` samples that a place sees and that are `wanted`, the nearest first.
    pub fn visible(&self, at: Coord, count: usize, wanted: impl Fn(&Sample) -> bool) -> Vec<u32> {
        let mut searched = count + 1;
        loop {
            let mut near = self.index.of(at, searched);
            let is_all = near.len() < searched || searched > MAX_HIDDEN;
            let open = self.cuts.are_clear_of(near.iter().map(|&i| self.samples[i as usize].at).chain([at]));
            let mut kept = 0;
            near.retain(|&i| {
                let sample = &self.samples[i as usize];
                let keep = kept < count && wanted(sample) && (open || !self.cuts.separate(at, sample.at));
                kept += usize::from(keep);
                keep
            });
            // At a barrier half of the neighbours are enough, and save a wider search.
            if is_all || 2 * kept >= count {
                return near;
            }
            searched *= 3;
        }
    }

    /// The neighbours of each of the first `count` samples. A duplicate of a record is not its neighbour.
    pub fn neighbours(&self, count: usize, each: usize) -> Vec<Vec<u32>> {
        let of =
            |own: &Sample| self.visible(own.at, each, |other| (other.at, other.value) != (own.at, own.value));
        self.samples[..count].par_iter().map(of).collect()
    }

    /// The kriging residual of each of `count` targets. `target` gives a sample and its neighbours' indices.
    pub fn residuals<'a, N: Iterator<Item = &'a u32>>(
        &self,
        count: usize,
        target: impl Fn(usize) -> (Sample, N) + Sync,
    ) -> Vec<KrigingResidual> {
        let moved = |sample: &Sample| Sample { at: self.flat(sample.at), ..*sample };
        let batch = |first: usize| {
            let neighbourhood = |i: usize| {
                let (target, neighbours) = target(i);
                Neighbourhood {
                    target: moved(&target),
                    samples: neighbours.map(|&i| moved(&self.samples[i as usize])).collect(),
                }
            };
            let places: Vec<Neighbourhood> = (first..count.min(first + BATCH)).map(neighbourhood).collect();
            let found = self.kriging.predict(&places);
            places.into_iter().zip(found).map(|(place, (expected, variance))| KrigingResidual {
                error: place.target.value - expected,
                variance,
            })
        };
        (0..count).into_par_iter().step_by(BATCH).flat_map_iter(batch).collect()
    }

    /// The variance of a prediction where barriers hide every sample: that from one sample a whole span away.
    pub fn blind_variance(&self) -> f64 {
        2.0 * (self.kriging.variogram.at(1.0) + self.kriging.noise) * self.kriging.amplitude.powi(2)
    }
}

/// The value below which a share of the finite `values` lie.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let rank = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
