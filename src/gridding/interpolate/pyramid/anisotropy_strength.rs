//! Fits the strength of the local anisotropy by cross-validation.
//!
//! Following ridges helps on terrain, and hurts on noisy fields, whose ridges are spurious.
//!
//! A trial strength changes the prediction of withheld sample i by dᵢ, where the first pass has the residual eᵢ.
//! The best multiple of the trial is the regression slope Σ eᵢdᵢ / Σ dᵢ², shrunk towards `PRIOR` according to its
//! standard error.
//!
//! The constants are empirical, and `benches/accuracy` shows the effect of a change.

use geo_types::Coord;
use rayon::prelude::*;

use super::anisotropy;
use super::anisotropy::LocalAnisotropy;
use super::effort::Effort;
use super::patch::Patch;
use super::problem::{Problem, Start};
use crate::error::Result;
use crate::kriging::{HeightLines, Observations, Parameters, shuffled};
use crate::types::{Sample, bounds};

const FOLDS: u64 = 6;
/// Of a larger survey, only this many samples around one place are cross-validated.
const MAX_SAMPLES: usize = 3000;
/// A survey with reduced effort is tried in at least this many parts.
const LEAST_PARTS: usize = 3;
/// The centres of the parts after the first, in sixteenths of the way through the samples.
const OTHER_PARTS: [usize; 6] = [3, 13, 7, 9, 1, 15];
/// Beyond `MAX_SAMPLES` the extra solves take longer than all the rest, so they must save this share of the RMSE.
const LEAST_GAIN: f64 = 0.002;
const MIN_SAMPLES: usize = 30;
/// The strength that is tried.
const TRIAL: f64 = 1.2;
/// The mean and the standard deviation of the normal prior on the multiple of `TRIAL`.
const PRIOR: f64 = 0.5;
const PRIOR_DEVIATION: f64 = 0.4;
/// No more parts are tried once the estimate is this many standard errors from the least useful strength.
const SIGNIFICANT: f64 = 2.0;
/// Beyond this strength the change in a prediction is no longer linear.
const STRONGEST: f64 = 1.4;

/// The strength of the local anisotropy, or 0 if it does not predict better.
pub fn fit_strength(problem: &Problem) -> Result<f64> {
    let (samples, least) = (problem.observations.samples, problem.effort.least_strength());
    if samples.len() < MIN_SAMPLES {
        return Ok(0.0);
    }
    let count = if problem.effort.is_full() { MAX_SAMPLES } else { MAX_SAMPLES / LEAST_PARTS };
    let trial = |middle: Coord| trial(problem, &around(&problem.observations, middle, count));
    let middle = |axis: fn(&Sample) -> f64| ranked(samples.iter().map(axis).collect(), samples.len() / 2);
    let mut pairs = trial(Coord { x: middle(|sample| sample.at.x), y: middle(|sample| sample.at.y) })?;
    // The middle of a large survey may be a plain among hills, so more parts are tried until the result is
    // significant.
    for (&sixteenths, tried) in OTHER_PARTS.iter().zip(1..).filter(|_| !problem.effort.is_full()) {
        let (slope, standard_error) = regression(&pairs);
        if tried >= LEAST_PARTS && (TRIAL * slope - least).abs() > SIGNIFICANT * TRIAL * standard_error {
            break;
        }
        pairs.extend(trial(samples[sixteenths * samples.len() / 16].at)?);
    }
    Ok(strength_from(&pairs, problem.effort, samples.len()))
}

/// The posterior mean of the strength, or 0 if the gain is not worth the extra solves.
fn strength_from(pairs: &[(f64, f64)], effort: Effort, count: usize) -> f64 {
    let (slope, standard_error) = regression(pairs);
    let strength = TRIAL * (PRIOR + (slope - PRIOR) / (1.0 + (standard_error / PRIOR_DEVIATION).powi(2)));
    let strength = strength.min(STRONGEST);
    let least_gain = effort.least_gain().max(if count > MAX_SAMPLES { LEAST_GAIN } else { 0.0 });
    let repays = strength > effort.least_strength() && gain(pairs, strength / TRIAL) > least_gain;
    if repays { strength } else { 0.0 }
}

/// The relative reduction in RMSE at `share` times the trial strength.
fn gain(pairs: &[(f64, f64)], share: f64) -> f64 {
    let squares =
        |share: f64| pairs.iter().map(|(error, change)| (error - share * change).powi(2)).sum::<f64>();
    1.0 - (squares(share) / squares(0.0)).sqrt()
}

/// For each sample, its cross-validation residual e and the change d that the trial strength makes to its
/// prediction.
fn trial(problem: &Problem, samples: &[Sample]) -> Result<Vec<(f64, f64)>> {
    let Some(area) = bounds(samples.iter().map(|sample| sample.at)) else { return Ok(Vec::new()) };
    let observations = Observations { samples, area, ..problem.observations };
    let spread = Observations { lines: &HeightLines::new(&[], &[]), ..observations }.spread();
    let lattice = observations.lattice(&spread, spread.spacing * anisotropy::CELL, 1e5);
    let trial = Parameters { grain: TRIAL, ..*problem.parameters };
    let plain = Problem::plain(observations, &trial, problem.means, problem.effort);
    let pieces = plain.lattice(lattice);

    let fold = |fold: u64| {
        let part = |withheld: bool| {
            samples
                .iter()
                .enumerate()
                .filter(move |(i, _)| (shuffled(*i) % FOLDS == fold) == withheld)
                .map(|(_, sample)| *sample)
        };
        let kept: Vec<Sample> = part(false).collect();
        let (spline, converged) = plain.solve(&pieces, &kept, Start::Nothing)?;
        let first = Patch { spline, core: lattice.whole(), tiles: Vec::new(), load: 0.0, converged };
        let local_anisotropy = LocalAnisotropy::of(&first, lattice, lattice.whole(), None);
        let (second, _) = Problem { local_anisotropy: Some(&local_anisotropy), ..plain }.solve(
            &pieces,
            &kept,
            Start::Guess(&first.spline),
        )?;
        let error_and_change = |sample: Sample| {
            (
                sample.value - first.spline.value_at(sample.at),
                second.value_at(sample.at) - first.spline.value_at(sample.at),
            )
        };
        Ok(part(true).map(error_and_change).collect::<Vec<_>>())
    };
    Ok((0..FOLDS).into_par_iter().map(fold).collect::<Result<Vec<_>>>()?.concat())
}

/// The slope of e on d, and its heteroscedasticity-consistent standard error. The change is nearly linear in the
/// strength.
fn regression(pairs: &[(f64, f64)]) -> (f64, f64) {
    let change: f64 = pairs.iter().map(|(_, change)| change * change).sum();
    let slope = pairs.iter().map(|(error, change)| error * change).sum::<f64>() / change;
    let standard_error =
        pairs.iter().map(|(error, change)| ((error - slope * change) * change).powi(2)).sum::<f64>().sqrt()
            / change;
    (slope, standard_error)
}

fn ranked(mut values: Vec<f64>, rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

fn around(observations: &Observations, middle: Coord, count: usize) -> Vec<Sample> {
    let samples = observations.samples;
    if samples.len() <= count {
        return samples.to_vec();
    }
    let distance = |sample: &Sample| {
        let offset = observations.on_ground(sample.at - middle);
        offset.x.abs().max(offset.y.abs())
    };
    // The margin keeps a row of equally distant samples together, whatever the rounding.
    let reach = ranked(samples.iter().map(distance).collect(), count) * (1.0 + 1e-6);
    samples.iter().filter(|sample| distance(sample) <= reach).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_small_survey_uses_local_anisotropy_that_is_certain_but_gains_little() {
        // The trial's change is just right, and the rest of each error is ±1.
        let strength = |change: f64, count: usize| {
            strength_from(
                &[(change + 1.0, change), (change - 1.0, change)].repeat(5000),
                Effort::for_samples(count, 16_000),
                count,
            )
        };
        assert_eq!([strength(0.1, 100_000), strength(0.05, 10_000)], [0.0; 2]);
        assert!(strength(0.05, 2000) > 1.0);
        for (change, count) in [(0.1, 10_000), (0.3, 100_000)] {
            assert!((strength(change, count) - TRIAL).abs() < 0.1, "{change} among {count}");
        }
    }
}
