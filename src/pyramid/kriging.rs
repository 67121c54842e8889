//! Predicts a place from a few neighbours under the model, without a lattice.

use geo_types::Coord;

use super::parameters::Stretch;
use super::variogram::Variogram;

pub const MAX_NEIGHBOURS: usize = 32;

/// A sample in the unit of the data's span, with a noise variance relative to the amplitude's square.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub at: Coord,
    pub value: f64,
}

pub struct Kriging {
    pub variogram: Variogram,
    pub stretch: Stretch,
    /// The variance of a sample's error, for amplitude 1.
    pub noise: f64,
}

impl Kriging {
    /// The expected value of a new sample at `at` and its variance for amplitude 1, given one or
    /// more neighbours, the nearest first.
    ///
    /// It works on differences from the nearest, so the local mean need not be known.
    pub fn predict(&self, at: Coord, neighbours: &[Neighbour]) -> (f64, f64) {
        let metric = self.stretch.metric();
        let apart = |a: Coord, b: Coord| self.variogram.at(metric(a - b)) + self.noise;
        let (base, count) = (neighbours[0], neighbours.len());
        // Rows are the other neighbours, then the target, and last the neighbours' values.
        let place = |i: usize| if i + 1 < count { neighbours[i + 1].at } else { at };
        let mut columns = [[0.0; MAX_NEIGHBOURS + 1]; MAX_NEIGHBOURS];
        let mut from_base = [0.0; MAX_NEIGHBOURS];
        for i in 0..count {
            from_base[i] = apart(place(i), base.at);
            (0..i).for_each(|j| columns[j][i] = from_base[i] + from_base[j] - apart(place(i), place(j)));
            columns[i][i] = 2.0 * from_base[i] * (1.0 + JITTER);
            columns[i][count] = if i + 1 < count { neighbours[i + 1].value - base.value } else { 0.0 };
        }
        for k in 0..count - 1 {
            let (done, rest) = columns.split_at_mut(k + 1);
            let pivot = &done[k];
            // A neighbour that the earlier ones already determine adds nothing.
            if pivot[k] > JITTER * from_base[k] {
                let inverse = 1.0 / pivot[k];
                for (j, column) in (k + 1..count).zip(rest) {
                    let factor = pivot[j] * inverse;
                    column[j..=count]
                        .iter_mut()
                        .zip(&pivot[j..=count])
                        .for_each(|(entry, pivot)| *entry -= factor * pivot);
                }
            }
        }
        let target = &columns[count - 1];
        (base.value - target[count], target[count - 1].max(JITTER * from_base[count - 1]))
    }
}

/// Covers the variogram table's error, which could otherwise make a variance negative.
const JITTER: f64 = 1e-5;
