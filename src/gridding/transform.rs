//! The transform of the values: none, or the natural logarithm.
//!
//!
//! Under the logarithm the back-transformed surface is the median. The mean is exp(u + standard error² / 2).
//! Every sample, check point and vertex with a height passes through [`Transform::apply`] once, before anything is
//! tuned or solved. It is then "in the fitted scale". Every result passes back through [`Transform::restore`].

use crate::types::Sample;

#[derive(Clone, Copy, Default)]
pub struct Transform {
    /// Whether values differ by ratios, so that their logarithms are fitted.
    pub log: bool,
}

impl Transform {
    /// The accuracy follows to first order: that of ln z is σ / z.
    pub fn apply(self, sample: &mut Sample) {
        if self.log {
            sample.sigma = (f64::from(sample.sigma) / sample.value) as f32;
        }
        sample.value = self.fitted(sample.value);
    }

    /// Transforms a bare value, such as a limit. NaN stays NaN.
    pub fn fitted(self, value: f64) -> f64 {
        if self.log { value.clamp(0.0, f64::INFINITY).ln() } else { value }
    }

    pub fn restore(self, fitted: f64) -> f64 {
        if self.log { fitted.exp() } else { fitted }
    }
}
