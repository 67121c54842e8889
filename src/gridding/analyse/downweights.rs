//! Less weight for suspected blunders, and for samples that share their error.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::types::Sample;
use crate::uncertainty::Blunder;

/// The residual, in standard errors, from which a suspect's σ is its whole residual. Empirical.
const GROSS_SCORE: f64 = 16.0;

/// A larger σ for each suspect, by the sample's checksum: σ = |residual| × min(score / 16, 1)^1.5. A mild suspect
/// is often a real cliff or pit, and keeps much of its weight.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Downweights(BTreeMap<u64, f32>);

impl Downweights {
    pub fn of(blunders: &[Blunder]) -> Self {
        let sigma =
            |blunder: &Blunder| blunder.error.abs() * (blunder.score / GROSS_SCORE).min(1.0).powf(1.5);
        Self(blunders.iter().map(|blunder| (blunder.sample.checksum(), sigma(blunder) as f32)).collect())
    }

    /// Adds the σ of coincident samples. A suspect keeps the σ that it has.
    pub fn and(mut self, shared: &[(Sample, f64)]) -> Self {
        shared
            .iter()
            .for_each(|(sample, sigma)| _ = self.0.entry(sample.checksum()).or_insert(*sigma as f32));
        self
    }

    pub fn applied<'a>(&self, samples: Cow<'a, [Sample]>) -> Cow<'a, [Sample]> {
        if self.0.is_empty() {
            return samples;
        }
        // Few samples have an entry, so a table of the checksums' low bits spares most of them the search.
        let mut may_have = vec![false; 1 << 16];
        self.0.keys().for_each(|&checksum| may_have[usize::from(checksum as u16)] = true);
        let weighed = |sample: &Sample| {
            let checksum = Some(sample.checksum()).filter(|&own| may_have[usize::from(own as u16)]);
            checksum.and_then(|own| self.0.get(&own)).map_or(*sample, |&sigma| Sample { sigma, ..*sample })
        };
        samples.par_iter().map(weighed).collect::<Vec<_>>().into()
    }
}
