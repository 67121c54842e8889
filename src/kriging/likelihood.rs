//! Fits tension, reversion, noise and anisotropy by a nearest-neighbour likelihood (Vecchia, 1988, *Estimation and
//! Model Identification for Continuous Spatial Processes*).
//!
//! In a random order, each sample is predicted from the nearest earlier ones that no barrier hides. The early
//! samples inform the long distances and the late ones the short. No lattice takes part, so the fit does not depend
//! on the cell size or the extent.
//!
//! With eᵢ the error of sample i's prediction and vᵢ its kriging variance, `scoring` minimises
//!
//! ```text
//! −2 ln L = Σ [(ν + 1) ln(1 + eᵢ² / ((ν − 2) vᵢ)) + ln vᵢ] + Σ ((xₖ − mₖ) / sₖ)²
//! ```
//!
//! The six unknowns xₖ are the logarithms of the reversion, of the tension's excess, of noise over
//! amplitude and of the amplitude, and the two components of the stretch. Lengths are in spans of
//! the data and values in their range, so the priors (mₖ, sₖ) suit data in any unit. The priors and
//! the constants below are empirical: they were chosen on the cases in `docs/accuracy.md`.

use geo_types::Coord;
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

use super::observations::{Observations, Spread};
use super::parameters::{Fixed, Parameters, Stretch};
use super::predict::{Kriging, Neighbourhood};
use super::scoring::{Term, Variable, maximise};
use super::shuffle::shuffled;
use super::variogram::Variogram;
use crate::types::Sample;

/// More samples than these add time and no accuracy.
const MAX_POOL: usize = 8000;
const MAX_TARGETS: usize = 2000;
/// With fewer predictions than this, noise and anisotropy are not fitted.
const FEW: usize = 12;
/// The anisotropic fit gets half the weight when it lowers −2 ln L by this much.
const ANISOTROPY_COST: f64 = 6.0;

/// The parameters at the posterior mode. The strength of the local anisotropy, `grain`, is left at 0.
pub fn tuned(observations: &Observations, fixed: &Fixed) -> Parameters {
    let given = Fixed { grain: Some(0.0), ..*fixed }.complete();
    given.unwrap_or_else(|| most_probable(observations, &observations.spread(), fixed))
}

fn most_probable(observations: &Observations, spread: &Spread, fixed: &Fixed) -> Parameters {
    let predictions =
        predictions(observations, spread, if observations.samples.len() <= 1000 { 32 } else { 20 });
    let range = observations.value_range();
    // Lengths are in spans and values in ranges from here on.
    let spacing = (spread.spacing / spread.span).min(0.3);
    // A small share of the variance between neighbours, which sets the scale of the noise.
    let between = Variogram::new(0.0, 0.0).at(spacing * spacing) / 30.0;
    let enough = predictions.len() >= FEW;

    let decode = |&[reversion, excess, noise, amplitude, a, b]: &[f64; 6]| {
        let mut reversion = reversion.exp();
        // With tension² < 2 reversion² the covariance would oscillate.
        let tension = fixed.tension.map_or_else(
            || (2.0 * reversion * reversion + (2.0 * excess).exp()).sqrt(),
            |tension| tension * spread.span,
        );
        reversion =
            fixed.reversion.map_or(reversion.min(tension / 2f64.sqrt()), |reversion| reversion * spread.span);
        let amplitude = fixed.amplitude.map_or(amplitude.exp(), |amplitude| amplitude * spread.span / range);
        let noise =
            fixed.noise.map_or(if enough { noise.exp() * amplitude } else { 0.0 }, |noise| noise / range);
        (tension, reversion, noise, amplitude, Stretch([a, b]))
    };
    let terms = |x: &[f64; 6]| -> Vec<Term> {
        let (tension, reversion, noise, amplitude, stretch) = decode(x);
        let kriging = Kriging {
            variogram: Variogram::new(tension, reversion),
            stretch,
            amplitude: amplitude * range,
            noise: (noise / amplitude).powi(2).max(1e-8 * between),
        };
        let term = |((expected, variance), place): ((f64, f64), &Neighbourhood)| {
            ((place.target.value - expected) / range, (variance / range / range).ln())
        };
        kriging.predict(&predictions).into_iter().zip(&predictions).map(term).collect()
    };

    let free = |is_fixed: bool, start: f64, (low, high): (f64, f64), deviation: f64| {
        if is_fixed {
            Variable::fixed(start.ln())
        } else {
            Variable { start: start.ln(), low: low.ln(), high: high.ln(), prior: (start.ln(), deviation) }
        }
    };
    let stretch = |axis: usize| match fixed.anisotropy {
        Some((ratio, azimuth)) => Variable::fixed(Stretch::new(ratio, azimuth).0[axis]),
        None if enough => Variable { start: 0.0, low: -1.5, high: 1.5, prior: (0.0, 0.6) },
        None => Variable::fixed(0.0),
    };
    // Each variable has a start, which is its prior's median, bounds, and the prior standard deviation of its
    // logarithm.
    let mut variables = [
        free(fixed.reversion.is_some(), 2.0, (0.03, 2.0 / spacing), 1.5),
        free(fixed.tension.is_some(), 1.0 / spacing, (0.03, 8.0 / spacing), 1.5),
        free(fixed.noise.is_some() || !enough, 0.3 * between.sqrt(), (1e-4 * between.sqrt(), 100.0), 2.0),
        free(fixed.amplitude.is_some(), 3.0, (1e-4, 1e9), 20.0),
        stretch(0),
        stretch(1),
    ];
    if predictions.len() < 3 {
        // Lines alone, or next to no samples: a plate with slight tension, which has no terraces.
        variables[..2].copy_from_slice(&[Variable::fixed(0.03f64.ln()), Variable::fixed(3f64.ln())]);
    } else if fixed.amplitude.is_none() {
        let start = terms(&variables.map(|variable| variable.start));
        let misfit =
            start.iter().map(|(error, log_variance)| error * error * (-log_variance).exp()).sum::<f64>()
                / start.len() as f64;
        variables[3].start += 0.5 * misfit.max(1e-20).ln();
    }
    let mut round = variables;
    round[4..].iter_mut().for_each(|variable| *variable = Variable::fixed(variable.start));
    let (plain, plain_cost) = maximise(round, terms);
    variables.iter_mut().zip(plain).for_each(|(variable, value)| variable.start = value);
    let (stretched, cost) = maximise(variables, terms);
    // Even isotropic samples show some direction by chance, so the two fits are averaged by their evidence.
    let weight = 1.0 / (1.0 + ((ANISOTROPY_COST - (plain_cost - cost)) / 2.0).exp());
    let best: [f64; 6] = std::array::from_fn(|i| plain[i] + weight * (stretched[i] - plain[i]));

    let (tension, reversion, noise, amplitude, stretch) = decode(&best);
    let (anisotropy, azimuth) = fixed.anisotropy.unwrap_or(stretch.ratio_and_azimuth());
    Parameters {
        tension: fixed.tension.unwrap_or(tension / spread.span),
        reversion: fixed.reversion.unwrap_or(reversion / spread.span),
        noise: fixed.noise.unwrap_or(noise * range),
        amplitude: fixed.amplitude.unwrap_or(amplitude * range / spread.span),
        anisotropy,
        azimuth,
        grain: 0.0,
    }
}

/// The targets of the likelihood, each with up to `wanted` earlier neighbours.
pub fn predictions(observations: &Observations, spread: &Spread, wanted: usize) -> Vec<Neighbourhood> {
    let pool = pool(observations.samples);
    // Rounding the places breaks ties between equal distances alike at any map origin.
    let local = |sample: &Sample| {
        let at = observations.on_ground(sample.at - spread.corner) / spread.span * 16_777_216.0;
        Sample { at: Coord { x: at.x.round(), y: at.y.round() } / 16_777_216.0, ..*sample }
    };
    let mut earlier: RTree<GeomWithData<Coord, usize>> = RTree::new();
    let mut candidates = Vec::new();
    // Without barriers every neighbour is seen.
    let searched = if observations.cuts.is_empty() { wanted } else { 4 * wanted };
    for (rank, sample) in pool.iter().enumerate() {
        let at = local(sample).at;
        if rank % pool.len().div_ceil(MAX_TARGETS) == 0 {
            candidates.push((
                sample,
                earlier
                    .nearest_neighbor_iter(&at)
                    .take(searched)
                    .map(|found| &pool[found.data])
                    .collect::<Vec<_>>(),
            ));
        }
        earlier.insert(GeomWithData::new(at, rank));
    }
    let neighbourhood = |(sample, near): (&Sample, Vec<&Sample>)| {
        let seen = near.into_iter().filter(|other| !observations.cuts.separate(sample.at, other.at));
        Neighbourhood { target: local(sample), samples: seen.take(wanted).map(local).collect() }
    };
    candidates.into_par_iter().map(neighbourhood).filter(|place| !place.samples.is_empty()).collect()
}

/// The samples in a shuffled order. Of very many it keeps an even scatter, for the long distances,
/// and runs of neighbours, for the short ones.
fn pool(samples: &[Sample]) -> Vec<Sample> {
    const RUN: usize = 200;
    let thinning = samples.len().div_ceil(MAX_POOL);
    let kept = |&i: &usize| (i / RUN) % thinning == thinning / 2 || i % (8 * thinning) == 0;
    let mut order: Vec<usize> = (0..samples.len()).filter(kept).collect();
    // A duplicated record is no evidence that the samples are free of noise.
    order.dedup_by_key(|i| (samples[*i].at, samples[*i].value));
    order.sort_by_cached_key(|&i| shuffled(i));
    order.into_iter().map(|i| samples[i]).collect()
}
