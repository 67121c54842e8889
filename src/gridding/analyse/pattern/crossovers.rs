//! Crossover errors: close readings that disagree, as where ship tracks cross. A smooth surface through both
//! continues the slope between them, and overshoots.
//!
//! The "gap" is the ground distance between survey lines, or else the sample spacing. The constants are empirical.

use std::collections::HashMap;

use geo_types::Coord;
use rayon::prelude::*;

use crate::barriers::Nearest;
use crate::kriging::Observations;
use crate::types::{Sample, length};
use crate::uncertainty::quantile;

/// Readings are compared within squares whose side is this share of the gap.
const SQUARE_SIDE: f64 = 0.4;
/// A crossover error exceeds the median range within a square, combined with the stated accuracies, by this factor.
const MIN_RISE_RATIO: f64 = 8.0;
/// Its slope, continued over one gap, also exceeds this share of the values' range.
const MIN_OVERSHOOT: f64 = 0.5;
/// With fewer squares than this, their median range is unreliable and is not used.
const MIN_SQUARES: usize = 5;
/// The TIN acts as prior mean within this many gaps of a crossover error, fading out over the outer half.
const RESTRAINT_RADIUS: f64 = 2.0;
/// There, 1 / straightness is this share of the gap.
const STRAIGHT_OVER: f64 = 0.2;

pub struct Crossovers {
    /// The places of the errors, the largest first.
    pub places: Vec<Coord>,
    index: Nearest,
    gap: f64,
    scale: Coord,
}

impl Crossovers {
    /// Detection uses no fitted model, because the errors would have biased its parameters.
    pub fn find(observations: &Observations, gap: f64) -> Option<Self> {
        let (range, side, mut found) = (observations.value_range(), SQUARE_SIDE * gap, Vec::new());
        for shift in [0.0, 1.0 / 3.0, 2.0 / 3.0] {
            let mut squares: HashMap<[i64; 2], [&Sample; 2]> = HashMap::new();
            let key = |sample: &Sample| {
                let offset = observations.on_ground(sample.at - observations.area.min()) / side;
                [offset.x, offset.y].map(|v| (v + shift) as i64)
            };
            let runs = || observations.samples.chunk_by(|a, b| key(a) == key(b));
            for run in runs() {
                let [low, high] = squares.entry(key(&run[0])).or_insert([&run[0]; 2]);
                for sample in run {
                    *low = if sample.value < low.value { sample } else { low };
                    *high = if sample.value > high.value { sample } else { high };
                }
            }
            squares.retain(|_, [low, high]| low.at != high.at);
            let usual = quantile(squares.values().map(|[low, high]| high.value - low.value), 0.5);
            let usual = usual.filter(|_| squares.len() >= MIN_SQUARES).unwrap_or(0.0);
            squares.retain(|_, [low, high]| {
                let (offset, rise) = (observations.on_ground(high.at - low.at), high.value - low.value);
                rise > MIN_RISE_RATIO * (usual * usual + low.own_variance() + high.own_variance()).sqrt()
                    && rise * gap / length(offset).max(side / 4.0) > MIN_OVERSHOOT * range
                    && !observations.cuts.separate(low.at, high.at)
            });
            // A real bank has readings halfway up, and a crossover error has none.
            for run in runs().take(if squares.is_empty() { 0 } else { usize::MAX }) {
                let is_bank = |[low, high]: &[&Sample; 2]| {
                    let (middle, rise) = ((low.value + high.value) / 2.0, high.value - low.value);
                    run.iter().any(|sample| (sample.value - middle).abs() < rise / 6.0)
                };
                if squares.get(&key(&run[0])).is_some_and(is_bank) {
                    squares.remove(&key(&run[0]));
                }
            }
            found.extend(squares.into_values().map(|[low, high]| (high.value - low.value, high.at)));
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.x.total_cmp(&b.1.x)).then(a.1.y.total_cmp(&b.1.y)));
        Self::at(found.into_iter().map(|found| found.1).collect(), gap, observations.scale)
    }

    /// The errors with an overshoot within ¾ of a gap, tested on 13 × 13 points. A real cliff seldom causes one.
    pub fn where_near(&self, overshoots: impl Fn(Coord) -> bool + Sync) -> Vec<Coord> {
        let Self { gap, scale, .. } = *self;
        let probe = |i: i32| {
            Coord { x: f64::from(i % 13 - 6) / scale.x, y: f64::from(i / 13 - 6) / scale.y } * (gap / 8.0)
        };
        self.places.par_iter().copied().filter(|&at| (0..169).any(|i| overshoots(at + probe(i)))).collect()
    }

    pub fn only(&self, places: &[Coord]) -> Option<Self> {
        Self::at(places.into(), self.gap, self.scale)
    }

    fn at(places: Vec<Coord>, gap: f64, scale: Coord) -> Option<Self> {
        (!places.is_empty()).then(|| Self {
            index: Nearest::new(places.iter().copied(), scale),
            places,
            gap,
            scale,
        })
    }

    pub fn most_straightness(&self) -> f64 {
        1.0 / (STRAIGHT_OVER * self.gap)
    }

    pub fn straightness_at(&self, at: Coord) -> f64 {
        let offset = self.places[self.index.of(at, 1)[0] as usize] - at;
        let gaps = (offset.x * self.scale.x).hypot(offset.y * self.scale.y) / self.gap;
        self.most_straightness() * (2.0 - 2.0 * gaps / RESTRAINT_RADIUS).clamp(0.0, 1.0)
    }
}
