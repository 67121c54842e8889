//! Finds the samples within a rectangle.

use geo::Intersects;
use geo_types::Rect;
use rayon::prelude::*;

use super::rectangles::bounds;
use super::sample::Sample;

const RUN: usize = 64;

/// The bounding boxes of runs of consecutive samples. They are small, as the samples are in Z-order.
pub struct Runs(Vec<Rect>);

impl Runs {
    pub fn of(samples: &[Sample]) -> Self {
        let bounded = |run: &[Sample]| bounds(run.iter().map(|sample| sample.at));
        Self(samples.par_chunks(RUN).with_min_len(1000).filter_map(bounded).collect())
    }

    /// The `samples` must be those that it is of.
    pub fn within(&self, samples: &[Sample], area: Rect) -> Vec<Sample> {
        let near = || self.0.iter().zip(samples.chunks(RUN)).filter(|run| run.0.intersects(&area));
        let mut inside = Vec::with_capacity(near().map(|run| run.1.len()).sum());
        for (own, run) in near() {
            if area.intersects(&own.min()) && area.intersects(&own.max()) {
                inside.extend_from_slice(run);
            } else {
                inside.extend(run.iter().filter(|sample| area.intersects(&sample.at)));
            }
        }
        inside
    }
}
