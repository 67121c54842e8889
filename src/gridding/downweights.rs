//! Less weight for suspected blunders.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::types::Sample;
use crate::uncertainty::Blunder;

/// A suspect that is so many deviations off is surely a blunder.
const BEYOND_DOUBT: f64 = 16.0;

/// A poorer accuracy for each suspect, up to its own error, by the sample's checksum. A mild suspect
/// is often a real cliff or pit, and keeps much of its weight.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Downweights(BTreeMap<u64, f32>);

impl Downweights {
    pub fn of(blunders: &[Blunder]) -> Self {
        let sigma =
            |blunder: &Blunder| blunder.error.abs() * (blunder.score / BEYOND_DOUBT).min(1.0).powf(1.5);
        Self(blunders.iter().map(|blunder| (blunder.sample.checksum(), sigma(blunder) as f32)).collect())
    }

    pub fn applied(&self, samples: &[Sample]) -> Vec<Sample> {
        let weighed = |sample: &Sample| {
            self.0.get(&sample.checksum()).map_or(*sample, |&sigma| Sample { sigma, ..*sample })
        };
        samples.par_iter().map(weighed).collect()
    }
}
