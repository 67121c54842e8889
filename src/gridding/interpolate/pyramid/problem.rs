//! The minimisation on one lattice: its observations, its limits and its solution.
//!
//! Limits are enforced by an active-set iteration, which adds a penalty wherever the surface passes one. The
//! constants are empirical.

use std::collections::HashSet;
use std::sync::Arc;

use geo_types::Coord;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::anisotropy::LocalAnisotropy;
use super::effort::Effort;
use super::lattice::Lattice;
use super::means::ZoneMeans;
use super::prior_mean::{self, PriorMean};
use super::solver::{Energy, Material, Observation, Relaxation, Solver, forces, pooled};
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
    pub grain: Option<&'a LocalAnisotropy>,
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
            grain: None,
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
            samples.iter().filter_map(|sample| lattice.tie(sample, self.parameters.variance_of(sample, step)))
        };
        let mut ties: Vec<Observation> = self
            .observations
            .line_samples(&grid)
            .iter()
            .filter_map(|sample| lattice.tie(sample, 0.0))
            .collect();
        let mut departures = match start {
            Start::Nothing => vec![0.0; lattice.levels.basis.count],
            Start::Guess(earlier) | Start::Within(earlier) => lattice.resampled(earlier),
        };
        if let Start::Within(parent) = start {
            ties.extend(lattice.rim(parent));
        }

        let pull = self.parameters.pull(step);
        let energy = self.energy(&grid, pull);
        let leaning: Vec<_> =
            self.priors.iter().flat_map(|prior| prior_mean::ties(&**prior, lattice, step)).collect();
        let limited = self.limited_places(lattice);
        let (mut converged, mut limits) = (false, self.limit_ties(lattice, &limited, &departures));
        for _ in 0..MAX_LIMIT_ROUNDS {
            let ties = of_samples().chain(ties.iter().chain(&limits).copied());
            converged = self.relax(lattice, &energy, (ties, &leaning), &mut departures)?;
            let now = self.limit_ties(lattice, &limited, &departures);
            let held: HashSet<Piece> = limits.iter().map(|tie| tie.piece).collect();
            let kept = now.iter().filter(|tie| held.contains(&tie.piece)).count();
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
        match self.grain {
            None => Energy::uniform(overall, pull),
            Some(grain) => {
                let material = |(row, col)| {
                    grain.material(grid.centre(col, row), overall.stretch, self.parameters.grain)
                };
                Energy::varying(&Array2::from_shape_fn((grid.rows, grid.cols), material), pull)
            }
        }
    }

    fn relax(
        &self,
        lattice: &Lattice,
        energy: &Energy,
        (ties, leaning): (impl Iterator<Item = Observation>, &[Observation]),
        departures: &mut [f64],
    ) -> Result<bool> {
        let step = self.observations.step(&lattice.partition().grid);
        let pull = self.parameters.pull(step);
        let exact = self.limits.exact;
        let mut ties = pooled(
            ties,
            &lattice.partition().pieces,
            pull.unresolved() * if exact.is_some() { 0.1 } else { 1.0 },
        );
        let count = ties.len();
        ties.extend(leaning);
        let is_hard = exact.is_some() || !self.observations.lines.is_empty();
        let relaxation = if is_hard { Relaxation::InBlocks } else { Relaxation::Singly };
        let solver = Solver::new(&lattice.levels, energy, pull, &ties, relaxation)?;
        let largest = ties.iter().fold(0.0, |largest: f64, tie| largest.max(tie.value.abs()));
        // In the unit of the values: a share of the detail that the cells cannot resolve, but above the rounding
        // error.
        let tolerance =
            (self.effort.precision() * self.parameters.amplitude * step * pull.unresolved().sqrt())
                .min(1e-2 * self.effort.precision() * largest)
                .max(1e-9 * largest);
        let least = 1e-12 * self.parameters.amplitude * step;

        // For an exact surface, add each residual to its target and solve again, as in the augmented Lagrangian
        // method.
        let mut targets = ties.clone();
        let mut converged =
            solver.solve(&forces(&lattice.levels.basis, &targets), departures, tolerance.max(least));
        let mut earlier_worst = f64::INFINITY;
        for _ in 0..exact.map_or(0, |_| MAX_EXACT_ROUNDS) {
            let misses: Vec<f64> =
                ties[..count].iter().map(|tie| tie.value - lattice.value(departures, tie)).collect();
            let worst = misses.iter().fold(0.0, |worst: f64, miss| worst.max(miss.abs()));
            // Contradictory observations stall the iteration, and are left to finer cells.
            if Some(2.0 * worst) <= exact || worst > 0.8 * earlier_worst {
                break;
            }
            earlier_worst = worst;
            targets.iter_mut().zip(misses).for_each(|(target, miss)| target.value += miss);
            // The next round corrects the residuals again, so a much tighter tolerance would be wasted.
            let tolerance = tolerance.min(worst / 4.0).max(least);
            converged = solver.solve(&forces(&lattice.levels.basis, &targets), departures, tolerance);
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
    fn limit_ties(&self, lattice: &Lattice, places: &[(Coord, f64)], departures: &[f64]) -> Vec<Observation> {
        let step = self.observations.step(&lattice.partition().grid);
        let variance = LIMIT_SOFTNESS * self.parameters.pull(step).unresolved();
        let held = |&(at, drift): &(Coord, f64)| {
            let (tie, min, max) = (
                lattice.tie(&Sample::new(at, 0.0), variance)?,
                self.limits.min - drift,
                self.limits.max - drift,
            );
            let value = lattice.value(departures, &tie) - tie.value;
            (value < min || value > max)
                .then(|| Observation { value: tie.value + value.clamp(min, max), ..tie })
        };
        places.iter().filter_map(held).collect()
    }
}
