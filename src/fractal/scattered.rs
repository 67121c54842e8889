//! Roughness measured between scattered samples. A surface through them is too smooth to measure.

use geo_types::Coord;
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

use super::roughness::PowerLaw;
use crate::barriers::Barriers;
use crate::types::Sample;

/// Each of at most so many samples is paired with its nearest neighbours.
const MAX_SAMPLES: usize = 20_000;
const NEIGHBOURS: usize = 16;
/// Pairs are sorted by distance into so many groups, each of at least so many.
const GROUPS: usize = 12;
const MIN_PAIRS: usize = 10;

/// The law of the pairs that see each other, if there are enough of them. `flattened` takes a map
/// offset to a plane in which distance is alike in all directions. Pairs closer than `shortest`
/// there tell of noise rather than of the ground.
pub fn measure_samples(
    samples: &[Sample],
    barriers: &Barriers,
    flattened: impl Fn(Coord) -> Coord + Sync,
    shortest: f64,
) -> Option<PowerLaw> {
    let origin = samples.first()?.at;
    let index = RTree::bulk_load(
        samples.iter().map(|sample| GeomWithData::new(flattened(sample.at - origin), sample)).collect(),
    );
    let pairs_of = |sample: &Sample| {
        let (at, value) = (sample.at, sample.value);
        let near = index.nearest_neighbor_iter_with_distance_2(&flattened(at - origin)).take(16 * NEIGHBOURS);
        near.filter(move |(other, squared)| {
            squared.sqrt() >= shortest && !barriers.separate(at, other.data.at)
        })
        .take(NEIGHBOURS)
        .map(move |(other, squared)| (squared.sqrt(), (other.data.value - value).abs()))
    };
    let mut pairs: Vec<(f64, f64)> =
        samples.par_iter().step_by(samples.len().div_ceil(MAX_SAMPLES)).flat_map_iter(pairs_of).collect();
    if pairs.len() < GROUPS * MIN_PAIRS {
        return None;
    }
    pairs.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // The groups grow with the distance, because the short distances matter most and are rare.
    let edge = |group: usize| pairs.len() * group * (group + GROUPS / 4) / (GROUPS * (GROUPS + GROUPS / 4));
    let means = (0..GROUPS).map(|group| {
        let pairs = &pairs[edge(group)..edge(group + 1)];
        let mean = |part: fn(&(f64, f64)) -> f64| pairs.iter().map(part).sum::<f64>() / pairs.len() as f64;
        (mean(|pair| pair.0), mean(|pair| pair.1))
    });
    Some(PowerLaw::fit(&means.collect::<Vec<_>>()))
}
