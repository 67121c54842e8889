//! Close readings that disagree, as where ship tracks cross. A smooth surface through both would carry the
//! slope between them on, far beyond all the values.

use std::collections::HashMap;

use geo_types::Coord;
use rayon::prelude::*;

use crate::barriers::Nearest;
use crate::kriging::Observations;
use crate::types::{Sample, length};
use crate::uncertainty::quantile;

/// Readings are close if they share a square this share of the gap wide.
const CLOSE: f64 = 0.4;
/// They disagree by so many times what is usual in a square, and by a slope that would pass this share of the
/// values' range in a gap.
const UNUSUAL: f64 = 8.0;
const THROW: f64 = 0.5;
/// Fewer squares than this do not tell what is usual.
const FEW: usize = 5;
/// Within so many gaps of them the surface runs straight between the samples, over this share of a gap.
const AROUND: f64 = 2.0;
const STRAIGHT_OVER: f64 = 0.2;

pub struct Crossovers {
    /// The worst first.
    pub places: Vec<Coord>,
    index: Nearest,
    gap: f64,
    scale: Coord,
}

impl Crossovers {
    /// `gap` is the ground distance that the surface has to bridge. No model is asked, as they would have bent it.
    pub fn find(observations: &Observations, gap: f64) -> Option<Self> {
        let (range, side, mut found) = (observations.value_range(), CLOSE * gap, Vec::new());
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
            let usual = usual.filter(|_| squares.len() >= FEW).unwrap_or(0.0);
            squares.retain(|_, [low, high]| {
                let (offset, rise) = (observations.on_ground(high.at - low.at), high.value - low.value);
                rise > UNUSUAL * (usual * usual + low.own_variance() + high.own_variance()).sqrt()
                    && rise * gap / length(offset).max(side / 4.0) > THROW * range
                    && !observations.cuts.separate(low.at, high.at)
            });
            // A real bank has readings halfway up.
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

    /// Those within most of a gap of which the surface `overshoots` somewhere. At a real cliff it mostly does not.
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
        self.most_straightness() * (2.0 - 2.0 * gaps / AROUND).clamp(0.0, 1.0)
    }
}
