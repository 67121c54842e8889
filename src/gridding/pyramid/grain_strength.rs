//! The grain's strength, by how well it predicts withheld samples.
//!
//! Following ridges helps on terrain and hurts on noisy fields, where the ridges are chance.
//!
//! A trial grain changes the prediction of withheld sample i by dᵢ, where the plain surface missed by
//! eᵢ. The best share of the trial is Σ eᵢdᵢ / Σ dᵢ², drawn towards `PRIOR` by its standard error.

use geo_types::Coord;
use rayon::prelude::*;

use super::grain;
use super::grain::Grain;
use super::patch::Patch;
use super::problem::{Problem, Start};
use crate::error::Result;
use crate::kriging::{HeightLines, Observations, Parameters, shuffled};
use crate::types::{Sample, bounds};

const FOLDS: u64 = 6;
/// Of more samples, so many around the middle one stand for all.
const MAX_SAMPLES: usize = 3000;
const MIN_SAMPLES: usize = 30;
/// The strength that is tried, and the share of it that is expected before any sample is seen.
const TRIAL: f64 = 1.2;
const PRIOR: f64 = 0.5;
const PRIOR_DOUBT: f64 = 0.4;
/// A stronger grain is no longer linear.
const STRONGEST: f64 = 1.4;

pub fn grain_strength(problem: &Problem) -> Result<f64> {
    if !problem.resolution.allows_grain() {
        return Ok(0.0);
    }
    let samples = central(
        &problem.observations,
        if problem.resolution.is_full() { MAX_SAMPLES } else { MAX_SAMPLES / 2 },
    );
    let Some(area) = bounds(samples.iter().map(|sample| sample.at)).filter(|_| samples.len() >= MIN_SAMPLES)
    else {
        return Ok(0.0);
    };
    let observations = Observations { samples: &samples, area, ..problem.observations };
    let spread = Observations { lines: &HeightLines::new(&[], &[]), ..observations }.spread();
    let lattice = observations.lattice(&spread, spread.spacing * grain::CELL, 1e5);
    let trial = Parameters { grain: TRIAL, ..*problem.parameters };
    let plain = Problem::plain(observations, &trial, problem.means, problem.resolution);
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
        let grain = Grain::of(&first, lattice, lattice.whole(), None);
        let (second, _) =
            Problem { grain: Some(&grain), ..plain }.solve(&pieces, &kept, Start::Guess(&first.spline))?;
        let error_and_change = |sample: Sample| {
            (
                sample.value - first.spline.value_at(sample.at),
                second.value_at(sample.at) - first.spline.value_at(sample.at),
            )
        };
        Ok(part(true).map(error_and_change).collect::<Vec<_>>())
    };
    let pairs = (0..FOLDS).into_par_iter().map(fold).collect::<Result<Vec<_>>>()?.concat();
    // The change is close to linear in the strength, so the best strength is a regression's slope.
    let change: f64 = pairs.iter().map(|(_, change)| change * change).sum();
    let slope = pairs.iter().map(|(error, change)| error * change).sum::<f64>() / change;
    let doubt =
        pairs.iter().map(|(error, change)| ((error - slope * change) * change).powi(2)).sum::<f64>().sqrt()
            / change;
    let strength = TRIAL * (PRIOR + (slope - PRIOR) / (1.0 + (doubt / PRIOR_DOUBT).powi(2)));
    Ok(if strength > problem.resolution.least_grain() { strength.min(STRONGEST) } else { 0.0 })
}

fn central(observations: &Observations, count: usize) -> Vec<Sample> {
    let samples = observations.samples;
    if samples.len() <= count {
        return samples.to_vec();
    }
    let median = |mut values: Vec<f64>, rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    let middle = |axis: fn(&Sample) -> f64| median(samples.iter().map(axis).collect(), samples.len() / 2);
    let middle = Coord { x: middle(|sample| sample.at.x), y: middle(|sample| sample.at.y) };
    let distance = |sample: &Sample| {
        let offset = observations.on_ground(sample.at - middle);
        offset.x.abs().max(offset.y.abs())
    };
    // The margin keeps a row of equally distant samples together, whatever the rounding.
    let reach = median(samples.iter().map(distance).collect(), count) * (1.0 + 1e-6);
    samples.iter().filter(|sample| distance(sample) <= reach).copied().collect()
}
