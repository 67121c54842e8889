//! Coincident samples: many readings at one place, such as the flats of a block. They share an error, so a group
//! gets the weight of about one sample. The constants are empirical.

use std::ops::Range;

use crate::kriging::{Observations, Parameters};
use crate::types::{Sample, bounds, length};

/// Samples at identical coordinates always form a group. Others must be at least this many.
const MIN_MEMBERS: usize = 8;
/// The largest diagonal of such a group, as a share of the sample spacing.
const MAX_DIAGONAL: f64 = 0.3;
/// The largest distance from one member to the next, as a share of the sample spacing.
const MAX_STEP: f64 = 0.15;

/// Each group as a range of the samples, which are sorted along a Z-order curve.
pub struct Coincident(Vec<Range<usize>>);

impl Coincident {
    pub fn find(observations: &Observations, spacing: f64) -> Self {
        let apart = |a: &Sample, b: &Sample| length(observations.on_ground(a.at - b.at));
        let (mut groups, mut start) = (Vec::new(), 0);
        for run in observations.samples.chunk_by(|a, b| apart(a, b) < MAX_STEP * spacing) {
            let is_small = || {
                bounds(run.iter().map(|sample| sample.at)).is_some_and(|area| {
                    length(observations.on_ground(area.max() - area.min())) < MAX_DIAGONAL * spacing
                })
            };
            let is_whole = || run.iter().all(|sample| !observations.cuts.separate(run[0].at, sample.at));
            if run.len() >= MIN_MEMBERS && is_small() && is_white_noise(run) && is_whole() {
                groups.push(start..start + run.len());
                start += run.len();
                continue;
            }
            for same in run.chunk_by(|a, b| a.at == b.at) {
                groups.extend((same.len() > 1).then_some(start..start + same.len()));
                start += same.len();
            }
        }
        Self(groups)
    }

    /// The samples with each group replaced by its mean. `None` if there is no group.
    pub fn merged(&self, samples: &[Sample]) -> Option<Vec<Sample>> {
        self.0.first()?;
        let (mut merged, mut done) = (Vec::with_capacity(samples.len()), 0);
        for group in &self.0 {
            merged.extend(&samples[done..group.start]);
            let (members, mean) = (&samples[group.clone()], Sample::mean(samples[group.clone()].iter()));
            // Members with a stated accuracy are weighted by inverse variance.
            let weight = |sample: &Sample| 1.0 / sample.own_variance();
            let total: f64 = members.iter().map(weight).sum();
            let weighted = members.iter().map(|sample| weight(sample) * sample.value).sum::<f64>() / total;
            let stated = Sample { value: weighted, sigma: total.powf(-0.5) as f32, ..mean };
            merged.push(if weighted.is_finite() { stated } else { mean });
            done = group.end;
        }
        merged.extend(&samples[done..]);
        Some(merged)
    }

    /// Each member with its σ: σ² = stated variance + (n − 1) noise². The n members then weigh as much as one
    /// sample.
    pub fn weighed<'a>(
        &'a self,
        samples: &'a [Sample],
        model: &Parameters,
    ) -> impl Iterator<Item = (&'a Sample, f64)> {
        let noise = model.noise;
        self.0.iter().flat_map(move |group| {
            let shared = (group.len() - 1) as f64 * noise * noise;
            samples[group.clone()].iter().map(move |sample| (sample, (sample.own_variance() + shared).sqrt()))
        })
    }
}

/// Whether the values of a run look like white noise, unlike those of a small feature that was surveyed closely.
fn is_white_noise(run: &[Sample]) -> bool {
    let mean = Sample::mean(run.iter()).value;
    let steps: f64 = run.windows(2).map(|pair| (pair[1].value - pair[0].value).powi(2)).sum();
    // Von Neumann's ratio, Σ (successive difference)² / Σ (value − mean)², is 2 for white noise and near 0 for a
    // smooth profile.
    steps > 1.3 * run.iter().map(|sample| (sample.value - mean).powi(2)).sum::<f64>()
}
