//! Maximises a product of Student's t densities by damped Fisher scoring, within bounds and under weak priors. See
//! Lange, Little and Taylor, 1989, *Robust Statistical Modeling Using the t Distribution*. The constants are
//! empirical.

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

const MAX_STEPS: usize = 30;
/// The search ends when a step gains less than this in −2 ln L.
const SETTLED: f64 = 0.05;
/// The step of the forward differences.
const DIFFERENCE: f64 = 1e-3;
/// The degrees of freedom ν. Real errors have heavy tails, and under a normal density a few would dominate the fit.
const DEGREES_OF_FREEDOM: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Variable {
    pub start: f64,
    pub low: f64,
    pub high: f64,
    /// The mean and standard deviation of its normal prior.
    pub prior: (f64, f64),
}

impl Variable {
    pub fn fixed(value: f64) -> Self {
        Self { start: value, low: value, high: value, prior: (value, 1.0) }
    }
}

/// A prediction's error and the logarithm of its variance.
pub type Term = (f64, f64);

/// The most probable values of the variables, and −2 ln of their probability.
pub fn maximise<const N: usize>(
    variables: [Variable; N],
    terms: impl Fn(&[f64; N]) -> Vec<Term> + Sync,
) -> ([f64; N], f64) {
    let cost = |x: &[f64; N], terms: &[Term]| {
        let priors =
            x.iter().zip(variables).map(|(x, variable)| ((x - variable.prior.0) / variable.prior.1).powi(2));
        terms
            .iter()
            .map(|(error, log_variance)| {
                (DEGREES_OF_FREEDOM + 1.0)
                    * (error * error * (-log_variance).exp() / (DEGREES_OF_FREEDOM - 2.0)).ln_1p()
                    + log_variance
            })
            .chain(priors)
            .sum::<f64>()
    };
    let free: Vec<usize> = (0..N).filter(|&i| variables[i].low < variables[i].high).collect();
    let mut x = variables.map(|variable| variable.start.clamp(variable.low, variable.high));
    let mut here = terms(&x);
    let mut damping = 1.0;
    for _ in 0..MAX_STEPS {
        let slopes: Vec<Vec<Term>> = (free.par_iter())
            .map(|&i| {
                let moved = terms(&std::array::from_fn(|k| if k == i { x[k] + DIFFERENCE } else { x[k] }));
                moved
                    .iter()
                    .zip(&here)
                    .map(|(a, b)| ((a.0 - b.0) / DIFFERENCE, (a.1 - b.1) / DIFFERENCE))
                    .collect()
            })
            .collect();
        let precisions: Vec<f64> = here
            .iter()
            .map(|term| {
                (DEGREES_OF_FREEDOM + 1.0) / ((DEGREES_OF_FREEDOM - 2.0) * term.1.exp() + term.0 * term.0)
            })
            .collect();
        let gradient = |a: usize| {
            let (mean, deviation) = variables[free[a]].prior;
            let data =
                slopes[a].iter().zip(&here).zip(&precisions).map(|((slope, term), p)| {
                    2.0 * term.0 * p * slope.0 + (1.0 - term.0 * term.0 * p) * slope.1
                });
            data.sum::<f64>() + 2.0 * (x[free[a]] - mean) / deviation.powi(2)
        };
        let information = |a: usize, b: usize| {
            let data = slopes[a]
                .iter()
                .zip(&slopes[b])
                .zip(&precisions)
                .map(|((a, b), p)| 2.0 * p * a.0 * b.0 + a.1 * b.1);
            data.sum::<f64>() + if a == b { 2.0 / variables[free[a]].prior.1.powi(2) } else { 0.0 }
        };
        // A variable at a bound, whose gradient pushes it outwards, is held there for this step.
        let pressing = |a: usize| {
            if gradient(a) > 0.0 {
                x[free[a]] <= variables[free[a]].low
            } else {
                x[free[a]] >= variables[free[a]].high
            }
        };
        let moving: Vec<usize> = (0..free.len()).filter(|&a| !pressing(a)).collect();
        let matrix = Mat::from_fn(moving.len(), moving.len(), |a, b| information(moving[a], moving[b]));
        let downhill = Mat::from_fn(moving.len(), 1, |a, _| -gradient(moving[a]));

        let before = cost(&x, &here);
        let mut gain = 0.0;
        while gain == 0.0 && damping < 1e9 && !moving.is_empty() {
            let damped = &matrix + Mat::<f64>::identity(moving.len(), moving.len()) * faer::Scale(damping);
            let Ok(step) = damped.llt(faer::Side::Lower).map(|factor| factor.solve(&downhill)) else { break };
            let shortening = (2.0 / step.norm_max()).min(1.0);
            let mut next = x;
            for (row, i) in moving.iter().map(|&a| free[a]).enumerate() {
                next[i] = (x[i] + shortening * step[(row, 0)]).clamp(variables[i].low, variables[i].high);
            }
            let there = terms(&next);
            if cost(&next, &there) < before {
                gain = before - cost(&next, &there);
                (x, here, damping) = (next, there, damping / 5.0);
            } else {
                damping = 8.0 * damping.max(0.5);
            }
        }
        if gain < SETTLED {
            break;
        }
    }
    (x, cost(&x, &here))
}
