//! The local roughness of the ground, from the leave-one-out residuals of the samples nearby. The constants are
//! empirical.

use geo_types::Coord;
use rayon::prelude::*;

use super::local::{Local, quantile};
use crate::kriging::{FineLaw, Observations};

/// The number of neighbours that predict a sample.
const NEIGHBOURS: usize = 10;
/// The number of residuals that are averaged at a place.
const AVERAGED: usize = 16;
/// The mean of so few residuals is noisy, so its ratio to the overall mean is shrunk by this exponent.
const CONTRAST: f64 = 0.7;
/// Residuals are capped at this quantile, so that one blunder does not roughen its whole neighbourhood.
const CAP_QUANTILE: f64 = 0.99;

/// For each place, the factor on the law's standard deviations. It is 0 where the visible samples lie on a plane.
pub fn ruggedness(observations: &Observations, law: &FineLaw, places: &[Coord]) -> Vec<f64> {
    let (local, count) = (Local::under(observations, |_| law.kriging()), observations.samples.len());
    let neighbours = local.neighbours(count, NEIGHBOURS);
    let residuals = local.residuals(count, |i| (local.samples[i], neighbours[i].iter()));
    let largest = quantile(residuals.iter().map(|residual| residual.size()), CAP_QUANTILE).unwrap_or(0.0);
    let size = |&sample: &u32| {
        residuals.get(sample as usize).map(|residual| residual.size()).filter(|size| size.is_finite())
    };
    let sizes = || (0..count as u32).filter_map(|sample| size(&sample)).map(|size| size.min(largest));
    let usual = (sizes().sum::<f64>() / sizes().count().max(1) as f64).max(f64::MIN_POSITIVE);

    let around = |&at: &Coord| {
        let near = local.visible(at, AVERAGED, |_| true);
        let distance = |&sample: &u32| local.distance(at, local.samples[sample as usize].at);
        // A sample's weight fades as it is about to be replaced, which leaves no edges.
        let farthest = 1.01 * near.last().map_or(0.0, distance) + f64::MIN_POSITIVE;
        let weighted = near
            .iter()
            .filter_map(|sample| Some((size(sample)?.min(largest), 1.0 - distance(sample) / farthest)));
        let (sum, weights) = weighted
            .fold((0.0, 0.0), |(sum, weights), (size, weight)| (sum + weight * size, weights + weight));
        let contrast = if weights > 0.0 { (sum / weights / usual).powf(CONTRAST) } else { 1.0 };
        // A centred normal variable's standard deviation is √(π/2) times its mean absolute value.
        std::f64::consts::FRAC_PI_2.sqrt() * usual * contrast
    };
    places.par_iter().map(around).collect()
}
