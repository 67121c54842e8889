//! The standard error of predicting a new observation:
//!
//! ```text
//! standard error² = overall factor × local factor × kriging variance
//! ```
//!
//! The kriging variance is small at samples, and larger away from them and behind barriers. The two factors
//! calibrate it on the leave-one-out residuals, because real ground is rougher in some parts than in others.
//!
//! The constants are empirical, and `benches/accuracy` shows the effect of a change.

use std::sync::Arc;

use geo_types::Coord;
use rayon::prelude::*;

use super::bound::{Calibration, ErrorBound};
use super::local::{KrigingResidual, Local, quantile};
use crate::kriging::{Observations, Parameters};
use crate::types::Sample;

/// Farther neighbours hardly lower a variance.
const NEIGHBOURS: usize = 12;
/// The weight of the whole survey's mean in a local factor, as a number of neighbours.
const PRIOR_WEIGHT: f64 = 6.0;
/// The weight of the uncalibrated model, a factor of 1, in the overall factor, as a number of samples.
const MODEL_WEIGHT: f64 = 20.0;

/// What a correction to the surface does to its errors.
#[derive(Clone, Copy)]
pub struct Gain {
    /// The factor on the standard errors, where the correction is whole.
    pub ratio: f64,
    /// It fades out between these ground distances from the data.
    pub fades: [f64; 2],
    /// Whether the ratio was measured among contours, and so holds only as far as the neighbours lie on lines.
    pub is_for_lines: bool,
}

#[derive(Clone)]
pub struct Uncertainty {
    pub(super) local: Arc<Local>,
    /// For each sample, the factor on variances around it.
    factors: Vec<f64>,
    overall: f64,
    bounds: Vec<ErrorBound>,
    gain: Option<Gain>,
    /// The median stated accuracy of the samples, which a new observation is assumed to have.
    sigma: f32,
    /// Ground units in a map unit.
    pub(super) scale: Coord,
}

/// The standard error at a place.
pub(super) struct Estimate {
    pub standard_error: f64,
    /// The ground distance over which it changes little: that to the fourth nearest sample.
    pub reach: f64,
}

impl Uncertainty {
    pub fn new(observations: &Observations, parameters: &Parameters, calibration: &Calibration) -> Self {
        let (local, count) = (Local::new(observations, parameters), observations.samples.len());
        let neighbours = local.neighbours(count, NEIGHBOURS);
        let beyond_buffer = |own: &Sample| {
            local.visible(own.at, NEIGHBOURS, |other| local.distance(own.at, other.at) > calibration.buffer)
        };
        let distant: Option<Vec<_>> =
            (calibration.buffer > 0.0).then(|| observations.samples.par_iter().map(beyond_buffer).collect());
        let predictors = distant.as_ref().unwrap_or(&neighbours);
        let residuals = local.residuals(count, |i| (local.samples[i], predictors[i].iter()));
        let square = |(residual, sample): (&KrigingResidual, &Sample)| {
            if calibration.at_breaks.contains(&sample.place_key()) {
                f64::NAN
            } else {
                residual.size().powi(2)
            }
        };
        let squares: Vec<f64> = residuals.iter().zip(observations.samples).map(square).collect();
        let cap = quantile(squares.iter().copied(), 0.99).unwrap_or(1.0);
        let known = || squares.iter().filter(|square| square.is_finite()).map(|square| square.min(cap));
        let trust = known().count() as f64;
        let mean = (known().sum::<f64>() + 1.0) / (trust + 1.0);
        let around = |others: &Vec<u32>| {
            let squares = others
                .iter()
                .filter_map(|&other| squares.get(other as usize))
                .filter(|square| square.is_finite());
            let (sum, weight) = squares.fold((PRIOR_WEIGHT * mean, PRIOR_WEIGHT), |(sum, weight), square| {
                (sum + square.min(cap), weight + 1.0)
            });
            sum / weight / mean
        };
        let factors: Vec<f64> = neighbours.par_iter().map(around).collect();

        // The factor that puts 95% of the residuals within their band. With few samples that quantile is noisy, so
        // it is shrunk towards the mean square.
        let ratios = squares.iter().zip(&factors).map(|(square, factor)| square / factor);
        let by_band = quantile(ratios, 0.95).map_or(mean, |square| square / 1.96f64.powi(2));
        let measured = (trust * by_band + 5.0 * MODEL_WEIGHT * mean) / (trust + 5.0 * MODEL_WEIGHT);
        let overall = (trust * measured + MODEL_WEIGHT) / (trust + MODEL_WEIGHT);
        let sigma = quantile(observations.samples.iter().map(|sample| sample.own_variance()), 0.5)
            .unwrap_or(0.0)
            .sqrt() as f32;
        let bounds = calibration.bounds.clone();
        Self { local: local.into(), factors, overall, bounds, gain: None, sigma, scale: observations.scale }
    }

    pub fn with_gain(self, gain: Gain) -> Self {
        Self { gain: Some(gain), ..self }
    }

    pub fn at(&self, places: &[Coord]) -> Vec<f64> {
        self.estimates(places).into_iter().map(|estimate| estimate.standard_error).collect()
    }

    /// The ground distance to the nearest sample or line that a place sees. It is 0 if it sees none.
    pub fn distance_to_value(&self, at: Coord) -> f64 {
        let nearest = self.local.visible(at, 1, |_| true).pop();
        nearest.map_or(0.0, |other| self.local.distance(at, self.local.samples[other as usize].at))
    }

    pub(super) fn estimates(&self, places: &[Coord]) -> Vec<Estimate> {
        let local = &self.local;
        let neighbours: Vec<Vec<u32>> =
            places.iter().map(|&at| local.visible(at, NEIGHBOURS, |_| true)).collect();
        let residuals = local.residuals(places.len(), |i| {
            (Sample { sigma: self.sigma, ..Sample::new(places[i], 0.0) }, neighbours[i].iter())
        });
        let estimate = |i: usize| {
            let distance = |&other: &u32| local.distance(places[i], local.samples[other as usize].at);
            let Some(farthest) = neighbours[i].last().map(distance) else {
                return Estimate {
                    standard_error: (self.overall * local.blind_variance()).sqrt(),
                    reach: f64::INFINITY,
                };
            };
            // A neighbour's weight fades to nothing as it is about to be replaced, which leaves no edges.
            let weight = |other: &u32| 1.0 - distance(other) / farthest.max(f64::MIN_POSITIVE);
            let weighted = neighbours[i]
                .iter()
                .filter_map(|other| Some((weight(other), self.factors.get(*other as usize)?)));
            let (sum, weights) = weighted.fold((0.1, 0.1), |(sum, weights), (weight, factor)| {
                (sum + weight * factor, weights + weight)
            });
            let reach = distance(&neighbours[i][3.min(neighbours[i].len() - 1)]);
            let standard_error = (self.overall * sum / weights * residuals[i].variance).sqrt();
            let nearest = distance(&neighbours[i][0]);
            let held = |error: f64, bound: &ErrorBound| bound.applied(places[i], nearest, error);
            let gain = self.gain.map_or(1.0, |Gain { ratio, fades: [from, to], is_for_lines }| {
                let on_lines = || 1.0 - weights / (0.1 + neighbours[i].iter().map(weight).sum::<f64>());
                let share = ((to - nearest) / (to - from)).clamp(0.0, 1.0);
                1.0 + (ratio - 1.0) * share * if is_for_lines { on_lines() } else { 1.0 }
            });
            Estimate { standard_error: gain * self.bounds.iter().fold(standard_error, held), reach }
        };
        (0..places.len()).map(estimate).collect()
    }

    pub(super) fn sample_count(&self) -> usize {
        self.local.samples.len()
    }
}
