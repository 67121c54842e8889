//! Predicts places from a few neighbours each under the model, without a lattice.

use geo_types::Coord;
use rayon::prelude::*;

use super::parameters::Stretch;
use super::variogram::Variogram;
use crate::model::Sample;
use crate::simd::vectorised;

/// Covers the variogram table's error, which could otherwise make a variance negative.
const JITTER: f64 = 1e-5;
/// So many small systems are factorised side by side, one in each vector lane.
const LANES: usize = 8;

/// A place and one or more samples to predict it from, the nearest first. Coordinates are on the
/// ground, in spans of the data.
pub struct Neighbourhood {
    pub at: Coord,
    pub samples: Vec<Sample>,
}

pub struct Kriging {
    pub variogram: Variogram,
    pub stretch: Stretch,
    /// The variance of a sample's error, for amplitude 1.
    pub noise: f64,
}

impl Kriging {
    /// For each place, the expected value of a new sample and its variance for amplitude 1.
    pub fn predict(&self, places: &[Neighbourhood]) -> Vec<(f64, f64)> {
        let batches = places
            .par_chunks(LANES)
            .with_min_len(8)
            .map_init(Vec::new, |matrix, batch| self.predict_batch(batch, matrix));
        batches.collect::<Vec<_>>().into_iter().flatten().take(places.len()).collect()
    }

    /// Works on differences from the nearest sample, so the local mean need not be known. The rows
    /// are the other samples, then the place, and last the values. Eliminating the samples leaves
    /// the place's variance and expected value.
    fn predict_batch(&self, batch: &[Neighbourhood], matrix: &mut Vec<[f64; LANES]>) -> [(f64, f64); LANES] {
        let count = batch.iter().map(|place| place.samples.len()).max().unwrap_or(1);
        let (stride, target) = (count + 1, count - 1);
        matrix.clear();
        matrix.resize(count * stride, [0.0; LANES]);
        let metric = self.stretch.metric();
        let apart = |a: Coord, b: Coord| self.variogram.at(metric(a - b)) + self.noise;
        let mut floors = vec![[0.0; LANES]; count];
        let mut rows: Vec<(usize, Coord, f64)> = Vec::with_capacity(count);
        for (lane, Neighbourhood { at, samples }) in batch.iter().enumerate() {
            let base = samples[0];
            rows.clear();
            for (i, sample) in samples[1..].iter().enumerate().chain([(target, &Sample { at: *at, ..base })])
            {
                let from_base = apart(sample.at, base.at);
                for &(j, other, other_from_base) in &rows {
                    matrix[j * stride + i][lane] = from_base + other_from_base - apart(sample.at, other);
                }
                floors[i][lane] = JITTER * from_base;
                matrix[i * stride + i][lane] = (2.0 + JITTER) * from_base;
                matrix[i * stride + count][lane] = sample.value - base.value;
                rows.push((i, sample.at, from_base));
            }
        }
        vectorised(
            #[inline(always)]
            || eliminate(matrix, &floors),
        );
        let last = &matrix[target * stride..];
        std::array::from_fn(|lane| {
            (
                batch.get(lane).map_or(0.0, |place| place.samples[0].value) - last[count][lane],
                last[target][lane].max(floors[target][lane]),
            )
        })
    }
}

#[inline(always)]
fn eliminate(matrix: &mut [[f64; LANES]], floors: &[[f64; LANES]]) {
    let stride = floors.len() + 1;
    for (k, floor) in floors.iter().enumerate() {
        let (done, rest) = matrix.split_at_mut((k + 1) * stride);
        let pivot = &done[k * stride..];
        // A sample that the earlier ones already determine, or that a lane lacks, adds nothing.
        let mut inverse = [0.0; LANES];
        for lane in 0..LANES {
            inverse[lane] = if pivot[k][lane] > floor[lane] { 1.0 / pivot[k][lane] } else { 0.0 };
        }
        for (j, column) in (k + 1..).zip(rest.chunks_exact_mut(stride)) {
            let mut factor = pivot[j];
            for lane in 0..LANES {
                factor[lane] *= inverse[lane];
            }
            for i in j..stride {
                let (mut entry, pivot) = (column[i], pivot[i]);
                for lane in 0..LANES {
                    entry[lane] -= factor[lane] * pivot[lane];
                }
                column[i] = entry;
            }
        }
    }
}
