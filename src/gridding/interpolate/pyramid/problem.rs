//! The minimisation on one lattice: its observations, its limits and its solution.
//!
//! Limits are enforced by an active-set iteration, which adds a penalty wherever the surface passes one. The
//! constants are empirical.

use std::collections::HashSet;
use std::sync::Arc;

use geo_types::Coord;
use serde::{Deserialize, Serialize};

use super::anisotropy::LocalAnisotropy;
use super::effort::Effort;
use super::lattice::Lattice;
use super::means::ZoneMeans;
use super::prior_mean::{self, PriorMean};
use super::solver::{Energy, Material, Observation, Relaxation, Solver, pooled, right_hand_side};
use super::spline::Spline;
use crate::barriers::{Partition, Piece};
use crate::error::Result;
use crate::kriging::{Observations, Parameters, Pull};
use crate::types::{Grid, Sample};

/// The variance of a pseudo-observation at a limit, over that of the unresolved detail. It can be large, because
/// every cell beyond the limit gets one.
const LIMIT_SOFTNESS: f64 = 200.0;
const MAX_LIMIT_ROUNDS: usize = 12;
const MAX_EXACT_ROUNDS: usize = 20;

/// What the surface must do, beyond fitting the samples.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub min: f64,
    pub max: f64,
    /// Pass through the samples within this tolerance.
    pub exact: Option<f64>,
}

impl Limits {
    pub const NONE: Self = Self { min: f64::NEG_INFINITY, max: f64::INFINITY, exact: None };
}

/// The drift at some places.
pub type DriftAt = dyn Fn(&[Coord]) -> Vec<f64> + Send + Sync;

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub observations: Observations<'a>,
    pub parameters: &'a Parameters,
    pub limits: Limits,
    pub means: &'a ZoneMeans,
    pub local_anisotropy: Option<&'a LocalAnisotropy>,
    pub priors: &'a [Arc<dyn PriorMean>],
    pub drift: Option<&'a DriftAt>,
    pub effort: Effort,
}

/// An earlier surface that a solve begins from.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Nothing,
    Guess(&'a Spline),
    /// A coarser surface around the lattice, which also gives the boundary condition.
    Within(&'a Spline),
}

impl<'a> Problem<'a> {
    /// The problem without limits, local anisotropy or prior means.
    pub fn plain(
        observations: Observations<'a>,
        parameters: &'a Parameters,
        means: &'a ZoneMeans,
        effort: Effort,
    ) -> Self {
        Self {
            observations,
            parameters,
            limits: Limits::NONE,
            means,
            local_anisotropy: None,
            priors: &[],
            drift: None,
            effort,
        }
    }

    pub fn lattice(&self, grid: Grid) -> Lattice {
        Lattice::new(Partition::new(grid, self.observations.cuts), self.means)
    }

    /// The surface through `samples` and the lines on a lattice, and whether the solver converged.
    pub fn solve(&self, lattice: &Lattice, samples: &[Sample], start: Start) -> Result<(Spline, bool)> {
        let grid = lattice.partition().grid;
        let step = self.observations.step(&grid);
        let of_samples = || {
            samples
                .iter()
                .filter_map(|sample| lattice.observation(sample, self.parameters.variance_of(sample, step)))
        };
        let mut observations: Vec<Observation> = self
            .observations
            .line_samples(&grid)
            .iter()
            .filter_map(|sample| lattice.observation(sample, 0.0))
            .collect();
        let mut departures = match start {
            Start::Nothing => vec![0.0; lattice.levels.basis.count],
            Start::Guess(earlier) | Start::Within(earlier) => lattice.resampled(earlier),
        };
        if let Start::Within(parent) = start {
            observations.extend(lattice.rim(parent));
        }

        let pull = self.parameters.pull(step);
        let energy = self.energy(&grid, pull);
        let prior_means: Vec<_> = self
            .priors
            .iter()
            .flat_map(|prior| prior_mean::pseudo_observations(&**prior, self.drift, lattice, step))
            .collect();
        let limited = self.limited_places(lattice);
        let (mut converged, mut limits) = (false, self.limit_observations(lattice, &limited, &departures));
        for _ in 0..MAX_LIMIT_ROUNDS {
            let observations = of_samples().chain(observations.iter().chain(&limits).copied());
            converged = self.relax(lattice, &energy, (observations, &prior_means), &mut departures)?;
            let now = self.limit_observations(lattice, &limited, &departures);
            let held: HashSet<Piece> = limits.iter().map(|observation| observation.piece).collect();
            let kept = now.iter().filter(|observation| held.contains(&observation.piece)).count();
            // The active set may cycle at its edge, so a change of up to 5% counts as converged.
            if 20 * (now.len() + held.len() - 2 * kept) <= held.len() {
                break;
            }
            limits = now;
        }
        Ok((lattice.spline(&departures), converged))
    }

    fn energy(&self, grid: &Grid, pull: Pull) -> Energy {
        let overall = Material { stiffness: 1.0, stretch: self.parameters.stretch() };
        match self.local_anisotropy {
            None => Energy::uniform(overall, pull),
            Some(local) => {
                let material = |(row, col)| {
                    local.material(grid.centre(col, row), overall.stretch, self.parameters.grain)
                };
                Energy::varying((grid.rows, grid.cols), material, pull)
            }
        }
    }

    /// Solves the normal equations in place for the `departures`, and returns whether they converged.
    fn relax(
        &self,
        lattice: &Lattice,
        energy: &Energy,
        (observations, prior_means): (impl Iterator<Item = Observation>, &[Observation]),
        departures: &mut [f64],
    ) -> Result<bool> {
        let step = self.observations.step(&lattice.partition().grid);
        let pull = self.parameters.pull(step);
        let exact = self.limits.exact;
        let mut observations = pooled(
            observations,
            &lattice.partition().pieces,
            pull.unresolved() * if exact.is_some() { 0.1 } else { 1.0 },
        );
        let count = observations.len();
        observations.extend(prior_means);
        let is_hard = exact.is_some() || !self.observations.lines.is_empty();
        let relaxation = if is_hard { Relaxation::InBlocks } else { Relaxation::Singly };
        let solver = Solver::new(&lattice.levels, energy, pull, &observations, relaxation)?;
        let largest =
            observations.iter().fold(0.0, |largest: f64, observation| largest.max(observation.value.abs()));
        // In the unit of the values: a share of the detail that the cells cannot resolve, but above the rounding
        // error.
        let tolerance =
            (self.effort.precision() * self.parameters.amplitude * step * pull.unresolved().sqrt())
                .min(1e-2 * self.effort.precision() * largest)
                .max(1e-9 * largest);
        let least = 1e-12 * self.parameters.amplitude * step;

        // For an exact surface, add each residual to its target and solve again, as in the augmented Lagrangian
        // method.
        let mut targets = observations.clone();
        let mut converged =
            solver.solve(&right_hand_side(&lattice.levels.basis, &targets), departures, tolerance.max(least));
        let mut earlier_worst = f64::INFINITY;
        for _ in 0..exact.map_or(0, |_| MAX_EXACT_ROUNDS) {
            let residuals: Vec<f64> = observations[..count]
                .iter()
                .map(|observation| observation.value - lattice.value(departures, observation))
                .collect();
            let worst = residuals.iter().fold(0.0, |worst: f64, residual| worst.max(residual.abs()));
            // Contradictory observations stall the iteration, and are left to finer cells.
            if Some(2.0 * worst) <= exact || worst > 0.8 * earlier_worst {
                break;
            }
            earlier_worst = worst;
            targets.iter_mut().zip(residuals).for_each(|(target, residual)| target.value += residual);
            // The next round corrects the residuals again, so a much tighter tolerance would be wasted.
            let tolerance = tolerance.min(worst / 4.0).max(least);
            converged =
                solver.solve(&right_hand_side(&lattice.levels.basis, &targets), departures, tolerance);
        }
        Ok(converged)
    }

    /// The places where the limits are tested, each with the drift there. There are none without a limit.
    fn limited_places(&self, lattice: &Lattice) -> Vec<(Coord, f64)> {
        if !self.limits.min.is_finite() && !self.limits.max.is_finite() {
            return Vec::new();
        }
        let places: Vec<Coord> = lattice.places(|_, _| true).collect();
        let drifts = self.drift.map_or_else(|| vec![0.0; places.len()], |drift| drift(&places));
        places.into_iter().zip(drifts).collect()
    }

    /// Observations that hold the surface at a limit wherever it passes one.
    fn limit_observations(
        &self,
        lattice: &Lattice,
        places: &[(Coord, f64)],
        departures: &[f64],
    ) -> Vec<Observation> {
        let step = self.observations.step(&lattice.partition().grid);
        let variance = LIMIT_SOFTNESS * self.parameters.pull(step).unresolved();
        let held = |&(at, drift): &(Coord, f64)| {
            let (observation, min, max) = (
                lattice.observation(&Sample::new(at, 0.0), variance)?,
                self.limits.min - drift,
                self.limits.max - drift,
            );
            let value = lattice.value(departures, &observation) - observation.value;
            (value < min || value > max)
                .then(|| Observation { value: observation.value + value.clamp(min, max), ..observation })
        };
        places.iter().filter_map(held).collect()
    }
}
