//! The one way from a value to what is fitted, and back.
//!
//! Every sample, check point and vertex with a height passes through [`Trend::remove`] once, before
//! anything is tuned or solved, and every result through [`Trend::restore`].

use crate::types::Sample;

#[derive(Clone, Copy, Default)]
pub struct Trend {
    /// Whether values differ by ratios, so that their logarithms are fitted.
    pub log: bool,
}

impl Trend {
    /// Leaves the part of a sample's value that the surface must explain, and its accuracy in that scale.
    pub fn remove(self, sample: &mut Sample) {
        if self.log {
            sample.sigma = (f64::from(sample.sigma) / sample.value) as f32;
        }
        sample.value = self.fitted(sample.value);
    }

    /// The same for a bare value, such as a limit.
    pub fn fitted(self, value: f64) -> f64 {
        if self.log { value.max(0.0).ln() } else { value }
    }

    pub fn restore(self, fitted: f64) -> f64 {
        if self.log { fitted.exp() } else { fitted }
    }
}
