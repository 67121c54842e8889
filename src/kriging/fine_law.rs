//! How rough the ground is at and below the samples' spacing.
//!
//! Real ground follows no single power law: most of it gets smoother towards the finer scales. So the Hurst
//! exponent here is linear in the logarithm of the scale:
//!
//! ```text
//! H(scale) = hurst − change × ln(scale / spacing)
//! ```
//!
//! Both are fitted by likelihood, which unlike a variogram of height differences is not biased by the slope. The
//! constants are empirical.

use geo_types::Coord;
use serde::{Deserialize, Serialize};

use super::likelihood::predictions;
use super::observations::Observations;
use super::parameters::Stretch;
use super::predict::Kriging;
use super::scoring::{Term, Variable, maximise};
use super::variogram::{Mixture, WIDTH_STEP, width};

/// H changes between these values of ln(scale / spacing), and is constant beyond.
const FINEST_LOG_SCALE: f64 = -2.5;
const COARSEST_LOG_SCALE: f64 = 1.5;
/// The prior standard deviation of `change`.
const CHANGE: f64 = 0.08;
/// The largest H above that range, as the variogram must not grow faster than a plane's.
const WIDEST_HURST: f64 = 0.8;
/// A nugget is fitted only if it lowers −2 ln L by this much. Otherwise scatter between close samples is roughness.
const NOISE_COST: f64 = 10.0;
const NEIGHBOURS: usize = 14;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct FineLaw {
    /// H at the sample spacing, and its rise per unit of ln(scale) towards the finer scales. Above 1, slopes are
    /// continuous.
    hurst: f64,
    change: f64,
    /// The standard deviations of the ground over about one spacing, and of a sample's own error.
    amplitude: f64,
    noise: f64,
    pub stretch: Stretch,
    /// The sample spacing and the span of the data, in ground units.
    spacing: f64,
    span: f64,
}

impl FineLaw {
    /// `exact` samples have no noise.
    pub fn fit(observations: &Observations, stretch: Stretch, exact: bool) -> Self {
        let (spread, range) = (observations.spread(), observations.value_range());
        let predictions = predictions(observations, &spread, NEIGHBOURS);
        let law = |&[hurst, change, amplitude, noise]: &[f64; 4]| Self {
            hurst,
            change,
            amplitude: range * amplitude.exp(),
            noise: range * (amplitude + noise).exp(),
            stretch,
            spacing: spread.spacing,
            span: spread.span,
        };
        let terms = |x: &[f64; 4]| -> Vec<Term> {
            let found = law(x).kriging().predict(&predictions).into_iter().zip(&predictions);
            found
                .map(|((expected, variance), place)| {
                    ((place.target.value - expected) / range, (variance / range / range).ln())
                })
                .collect()
        };
        let free = |start: f64, low: f64, high: f64, deviation: f64| Variable {
            start,
            low,
            high,
            prior: (start, deviation),
        };
        let quiet = Variable::fixed(-12.0);
        let start = terms(&[0.8, 0.0, 0.0, quiet.start]);
        let residuals = start.iter().map(|(error, log_variance)| error.abs() * (-log_variance / 2.0).exp());
        let amplitude = (residuals.sum::<f64>() / start.len().max(1) as f64).max(1e-10).ln();
        let mut variables = [
            free(0.8, 0.1, 1.8, 0.5),
            free(0.0, -0.6, 0.6, CHANGE),
            free(amplitude, -25.0, 10.0, 20.0),
            quiet,
        ];
        let (plain, plain_cost) = maximise(variables, terms);
        if exact {
            return law(&plain);
        }
        variables[2].start = plain[2];
        variables[3] = free(-1.5, -8.0, 5.0, 3.0);
        let (noisy, cost) = maximise(variables, terms);
        law(if cost + NOISE_COST < plain_cost { &noisy } else { &plain })
    }

    fn mixture(&self) -> Mixture {
        // The integral of the exponent from the spacing to a scale.
        let hurst = |scale: f64| (self.hurst - self.change * scale).clamp(0.05, 1.9);
        let integral = |scale: f64| {
            let within = scale.clamp(FINEST_LOG_SCALE, COARSEST_LOG_SCALE);
            let beyond = if scale > within { hurst(within).min(WIDEST_HURST) } else { hurst(within) };
            within * (hurst(0.0) + 4.0 * hurst(within / 2.0) + hurst(within)) / 6.0
                + (scale - within) * beyond
        };
        let scale = |index: usize| ((2.0 * width(index)).sqrt() * self.span / self.spacing).ln();
        Mixture(std::array::from_fn(|index| WIDTH_STEP * (2.0 * integral(scale(index))).exp()))
    }

    /// The kriging model, for coordinates in spans of the data.
    pub fn kriging(&self) -> Kriging {
        let Self { stretch, amplitude, noise, .. } = *self;
        Kriging { variogram: self.mixture().table(), stretch, amplitude, noise: (noise / amplitude).powi(2) }
    }

    /// The standard deviation of a weighted sum of the ground's heights. The places are in ground units east
    /// and north, and the weights add up to 0.
    pub fn deviation_of(&self, terms: &[(Coord, f64)]) -> f64 {
        let (mixture, metric) = (self.mixture(), self.stretch.metric());
        let pairs = terms.iter().enumerate().flat_map(|(i, a)| terms[..i].iter().map(move |b| (a, b)));
        let variance: f64 =
            pairs.map(|(a, b)| -2.0 * a.1 * b.1 * mixture.at(metric((a.0 - b.0) / self.span))).sum();
        self.amplitude * variance.max(0.0).sqrt()
    }
}
