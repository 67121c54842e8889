//! The samples near a place, on its own side of the barriers.

use geo_types::Coord;

use crate::barriers::Nearest;
use crate::kriging::Observations;
use crate::types::{Sample, length};

/// The search for sales that no barrier hides ends after this many. It bounds the time.
const MAX_SEARCHED: usize = 1024;

pub struct Sales<'a> {
    observations: Observations<'a>,
    index: Nearest,
}

impl<'a> Sales<'a> {
    pub fn new(observations: Observations<'a>) -> Self {
        Self {
            index: Nearest::new(observations.samples.iter().map(|sample| sample.at), observations.scale),
            observations,
        }
    }

    /// Up to `count` sales that no barrier hides, each with its ground distance, the nearest first.
    pub fn near(&self, at: Coord, count: usize) -> Vec<(&'a Sample, f64)> {
        let (Observations { samples, barriers, .. }, mut searched) = (self.observations, count);
        loop {
            let found = self.index.of(at, searched).into_iter().map(|i| &samples[i as usize]);
            let seen: Vec<&Sample> =
                found.filter(|sample| !barriers.separate(at, sample.at)).take(count).collect();
            if 4 * seen.len() >= count || searched >= samples.len().min(MAX_SEARCHED) {
                return seen
                    .into_iter()
                    .map(|sample| (sample, length(self.observations.on_ground(sample.at - at))))
                    .collect();
            }
            searched *= 4;
        }
    }
}
