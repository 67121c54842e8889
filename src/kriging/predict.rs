//! Ordinary kriging from a few neighbours, without a lattice. See Cressie, 1993, *Statistics for Spatial Data*.

use rayon::prelude::*;

use super::parameters::{Parameters, Stretch};
use super::variogram::Variogram;
use crate::simd::vectorised;
use crate::types::Sample;

/// The relative nugget that covers the variogram table's error, which could otherwise make a variance negative.
const JITTER: f64 = 1e-5;
/// This many small systems are factorised side by side, one in each vector lane.
const LANES: usize = 8;

/// A sample and others to predict it from, the nearest first. Coordinates are on the
/// ground, in spans of the data.
pub struct Neighbourhood {
    pub target: Sample,
    pub samples: Vec<Sample>,
}

/// Ordinary kriging: the prediction Σ λᵢ zᵢ, with Σ λᵢ = 1, whose error has the least variance.
pub struct Kriging {
    pub variogram: Variogram,
    pub stretch: Stretch,
    /// The amplitude, in the unit of the values per span.
    pub amplitude: f64,
    /// The variance of every sample's error, for amplitude 1. A sample's stated one adds to it.
    pub noise: f64,
}

impl Kriging {
    /// `span` is the longer side of the data, in ground units.
    pub fn new(parameters: &Parameters, span: f64) -> Self {
        let amplitude = parameters.amplitude * span;
        Self {
            variogram: Variogram::new(parameters.tension * span, parameters.reversion * span),
            stretch: parameters.stretch(),
            amplitude,
            noise: (parameters.noise / amplitude).powi(2).max(1e-18),
        }
    }

    /// Each target's expected value and variance, which are NaN if it has no neighbours.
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
        let count = batch.iter().map(|place| place.samples.len()).fold(1, usize::max);
        let (stride, target) = (count + 1, count - 1);
        matrix.clear();
        matrix.resize(count * stride, [0.0; LANES]);
        let half_noise =
            |sample: &Sample| (self.noise + sample.own_variance() / self.amplitude.powi(2)) / 2.0;
        let flattened = self.stretch.flattening();
        let (mut rows, mut base_noise) = (vec![Row::default(); count], [0.0; LANES]);
        for (lane, place) in batch.iter().enumerate() {
            let Some((base, others)) = place.samples.split_first() else { continue };
            base_noise[lane] = half_noise(base);
            let unknown = Sample { value: base.value, ..place.target };
            for (i, sample) in others.iter().enumerate().chain([(target, &unknown)]) {
                let Row { x, y, noise, present, .. } = &mut rows[i];
                (x[lane], y[lane]) = flattened(sample.at - base.at).x_y();
                (noise[lane], present[lane]) = (half_noise(sample), 1.0);
                matrix[i * stride + count][lane] = sample.value - base.value;
            }
        }
        let mut floors = vec![[0.0; LANES]; count];
        vectorised(
            #[inline(always)]
            || {
                self.fill(matrix, &mut floors, &mut rows, base_noise);
                eliminate(matrix, &floors);
            },
        );
        let last = &matrix[target * stride..];
        std::array::from_fn(|lane| match batch.get(lane).and_then(|place| place.samples.first()) {
            Some(base) => (
                base.value - last[count][lane],
                last[target][lane].max(floors[target][lane]) * self.amplitude.powi(2),
            ),
            None => (f64::NAN, f64::NAN),
        })
    }

    /// The covariances of the rows' differences from the nearest sample, and the least pivot of each.
    #[inline(always)]
    fn fill(&self, matrix: &mut [Lanes], floors: &mut [Lanes], rows: &mut [Row], base_noise: Lanes) {
        let stride = rows.len() + 1;
        for (i, row) in rows.iter_mut().enumerate() {
            let apart = self.apart(row, &Row::default());
            for lane in 0..LANES {
                row.from_base[lane] = apart[lane] + base_noise[lane];
                let half = row.present[lane] * (row.from_base[lane] + row.noise[lane]);
                (floors[i][lane], matrix[i * stride + i][lane]) = (JITTER * half, (2.0 + JITTER) * half);
            }
        }
        for (j, row) in rows.iter().enumerate() {
            for (other, entry) in rows[j + 1..].iter().zip(&mut matrix[j * stride + j + 1..]) {
                let mut entries = self.apart(row, other);
                for (lane, entry) in entries.iter_mut().enumerate() {
                    *entry = row.present[lane]
                        * other.present[lane]
                        * (row.from_base[lane] + other.from_base[lane] - *entry);
                }
                *entry = entries;
            }
        }
    }

    #[inline(always)]
    fn apart(&self, a: &Row, b: &Row) -> Lanes {
        let mut squares = [0.0; LANES];
        for (lane, square) in squares.iter_mut().enumerate() {
            *square = (a.x[lane] - b.x[lane]).powi(2) + (a.y[lane] - b.y[lane]).powi(2);
        }
        self.variogram.at_each(squares)
    }
}

type Lanes = [f64; LANES];

/// One sample of each system in a batch.
#[derive(Clone, Default)]
struct Row {
    /// The offset from the nearest sample, in the plane where the anisotropy is removed.
    x: Lanes,
    y: Lanes,
    /// Half the variance of its own error, and half that of its difference from the nearest sample without that
    /// error.
    noise: Lanes,
    from_base: Lanes,
    /// 0 where a system has too few samples, and else 1.
    present: Lanes,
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
