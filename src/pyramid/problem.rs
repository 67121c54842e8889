//! The model on one lattice: its ties, its limits and its solution.

use std::collections::HashSet;

use geo_types::Coord;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::evidence::Evidence;
use super::grain::Grain;
use super::means::ZoneMeans;
use super::parameters::Parameters;
use super::solver::{Basis, Energy, Material, Pull, Solver, Tie, bspline, forces, pooled};
use super::spline::Spline;
use crate::error::Result;
use crate::model::{Grid, Sample};
use crate::zones::{Partition, Piece, Zones};

/// The variance, in the energy's unit, of a value that has no error of its own.
const CERTAIN: f64 = 1e-8;
/// A limit holds every cell of a flat, so each tie can be this much softer than a sample's.
const LIMIT_SOFTNESS: f64 = 200.0;
const MAX_LIMIT_ROUNDS: usize = 12;
const MAX_EXACT_ROUNDS: usize = 20;

/// What the surface must do, beyond fitting the samples.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Constraints {
    pub min: f64,
    pub max: f64,
    /// Pass through the samples within this tolerance.
    pub exact: Option<f64>,
}

impl Constraints {
    pub const NONE: Self = Self { min: f64::NEG_INFINITY, max: f64::INFINITY, exact: None };
}

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub evidence: Evidence<'a>,
    pub parameters: &'a Parameters,
    pub constraints: Constraints,
    pub means: &'a ZoneMeans,
    pub grain: Option<&'a Grain>,
    pub effort: Effort,
}

/// An earlier surface that a solve begins from.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Nothing,
    Guess(&'a Spline),
    /// A coarser surface around the lattice, which also holds the lattice's edge.
    Within(&'a Spline),
}

/// A lattice cut into pieces, each with the mean of its zone.
struct Lattice {
    zones: Zones,
    basis: Basis,
    /// For each cell, then for each part.
    means: Vec<f64>,
}

impl Lattice {
    fn new(partition: Partition, zone_means: &ZoneMeans) -> Self {
        let zones = Zones::new(partition, 2);
        let of_zone: Vec<f64> = zones.places().into_iter().map(|at| zone_means.at(at)).collect();
        let pieces = zones.pieces(0);
        let mut means = Vec::with_capacity(pieces.slots());
        for row in 0..pieces.rows {
            // Whole cells side by side share a zone.
            let mut from = 0;
            for touched in pieces.parts_in(0..pieces.cols, row).map(Piece::col).chain([pieces.cols]) {
                means.resize(
                    row * pieces.cols + (touched + 1).min(pieces.cols),
                    if from < touched { of_zone[zones.of(Piece::whole(from, row))] } else { f64::NAN },
                );
                from = touched + 1;
            }
        }
        means.extend(pieces.parts().map(|part| of_zone[zones.of(part)]));
        Self { basis: Basis::new(pieces), zones, means }
    }

    fn mean(&self, piece: Piece) -> f64 {
        self.means[self.zones.partition.pieces.slot(piece)]
    }

    /// A tie to the value's departure from its zone's mean. There is none in a zone without data.
    fn tie(&self, sample: &Sample, variance: f64) -> Option<Tie> {
        let (col, row, within) = self.zones.partition.grid.cell_at(sample.at);
        let piece = self.zones.partition.piece_in(col, row, within);
        let value = sample.value - self.mean(piece);
        value.is_finite().then(|| Tie { piece, within, value, weight: 1.0 / variance.max(CERTAIN) })
    }

    fn value(&self, departures: &[f64], tie: &Tie) -> f64 {
        bspline::dot(
            &self.basis.of(tie.piece).map(|unknown| departures[unknown]),
            &bspline::at(tie.within, (0, 0)),
        )
    }

    /// A place inside each piece of the cells that `wanted` picks by column and row.
    fn places(&self, wanted: impl Fn(usize, usize) -> bool) -> impl Iterator<Item = Coord> {
        let Partition { grid, pieces, .. } = &self.zones.partition;
        let cells = (0..grid.rows)
            .flat_map(|row| (0..grid.cols).map(move |col| (col, row)))
            .filter(move |&(col, row)| wanted(col, row));
        cells.flat_map(|(col, row)| pieces.of_cell(col, row)).map(|piece| self.zones.partition.inner(piece))
    }
}

impl<'a> Problem<'a> {
    /// Without constraints or grain.
    pub fn plain(
        evidence: Evidence<'a>,
        parameters: &'a Parameters,
        means: &'a ZoneMeans,
        effort: Effort,
    ) -> Self {
        Self { evidence, parameters, constraints: Constraints::NONE, means, grain: None, effort }
    }

    /// The surface through `samples` and the lines on a lattice, and whether the solver converged.
    pub fn solve(&self, grid: Grid, samples: &[Sample], start: Start) -> Result<(Spline, bool)> {
        let lattice = Lattice::new(Partition::new(grid, self.evidence.cuts), self.means);
        let step = self.evidence.step(&grid);
        let mut ties: Vec<Tie> = samples
            .iter()
            .filter_map(|sample| lattice.tie(sample, self.parameters.variance_of(sample, step)))
            .collect();
        ties.extend(self.evidence.line_samples(&grid).iter().filter_map(|sample| lattice.tie(sample, 0.0)));
        let mut departures = match start {
            Start::Nothing => vec![0.0; lattice.basis.count],
            Start::Guess(earlier) | Start::Within(earlier) => resampled(earlier, &lattice),
        };
        if let Start::Within(parent) = start {
            ties.extend(rim(parent, &lattice));
        }

        let pull = self.parameters.pull(step);
        let energy = self.energy(&grid, pull);
        let (mut converged, mut limits) = (false, self.limit_ties(&lattice, &departures));
        for _ in 0..MAX_LIMIT_ROUNDS {
            converged =
                self.relax(&lattice, &energy, ties.iter().chain(&limits).copied(), &mut departures)?;
            let now = self.limit_ties(&lattice, &departures);
            let held: HashSet<Piece> = limits.iter().map(|tie| tie.piece).collect();
            let kept = now.iter().filter(|tie| held.contains(&tie.piece)).count();
            // A few cells at the edge of a flat come and go for ever.
            if 20 * (now.len() + held.len() - 2 * kept) <= held.len() {
                break;
            }
            limits = now;
        }
        let coefficients =
            lattice.basis.map(0.0, |unknown| departures[unknown.index] + lattice.mean(unknown.owner));
        Ok((Spline { partition: lattice.zones.partition, basis: lattice.basis, coefficients }, converged))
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
        ties: impl Iterator<Item = Tie>,
        departures: &mut [f64],
    ) -> Result<bool> {
        let step = self.evidence.step(&lattice.zones.partition.grid);
        let pull = self.parameters.pull(step);
        let exact = self.constraints.exact;
        let ties = pooled(
            ties,
            lattice.zones.pieces(0),
            pull.unresolved() * if exact.is_some() { 0.1 } else { 1.0 },
        );
        let solver = Solver::new(&lattice.zones, &lattice.basis, energy, pull, &ties)?;
        let largest = ties.iter().fold(0.0, |largest: f64, tie| largest.max(tie.value.abs()));
        let tolerance =
            (self.effort.precision() * self.parameters.amplitude * step * pull.unresolved().sqrt())
                .min(1e-2 * self.effort.precision() * largest)
                .max(1e-9 * largest);
        let tolerance = exact
            .map_or(tolerance, |exact| tolerance.min(exact / 2.0))
            .max(1e-12 * self.parameters.amplitude * step);

        // To pass through the samples, move each tie's target by what the surface still misses.
        let mut targets = ties.clone();
        let mut converged = solver.solve(&forces(&lattice.basis, &targets), departures, tolerance);
        let mut earlier_worst = f64::INFINITY;
        for _ in 0..exact.map_or(0, |_| MAX_EXACT_ROUNDS) {
            let misses: Vec<f64> =
                ties.iter().map(|tie| tie.value - lattice.value(departures, tie)).collect();
            let worst = misses.iter().fold(0.0, |worst: f64, miss| worst.max(miss.abs()));
            // Ties that contradict each other stall, and are left to finer cells.
            if Some(2.0 * worst) <= exact || worst > 0.8 * earlier_worst {
                break;
            }
            earlier_worst = worst;
            targets.iter_mut().zip(misses).for_each(|(target, miss)| target.value += miss);
            converged = solver.solve(&forces(&lattice.basis, &targets), departures, tolerance);
        }
        Ok(converged)
    }

    /// Ties that hold the surface at a limit wherever it passes one.
    fn limit_ties(&self, lattice: &Lattice, departures: &[f64]) -> Vec<Tie> {
        let Constraints { min, max, .. } = self.constraints;
        if !min.is_finite() && !max.is_finite() {
            return Vec::new();
        }
        let step = self.evidence.step(&lattice.zones.partition.grid);
        let variance = LIMIT_SOFTNESS * self.parameters.pull(step).unresolved();
        let held = |at: Coord| {
            let tie = lattice.tie(&Sample::new(at, 0.0), variance)?;
            let value = lattice.value(departures, &tie) - tie.value;
            (value < min || value > max).then(|| Tie { value: tie.value + value.clamp(min, max), ..tie })
        };
        lattice.places(|_, _| true).filter_map(held).collect()
    }
}

/// An earlier surface's departures from the zone means, as coefficients on a lattice.
fn resampled(earlier: &Spline, lattice: &Lattice) -> Vec<f64> {
    let (partition, old) = (&lattice.zones.partition, &earlier.partition.grid);
    lattice.basis.map(0.0, |unknown| {
        let node = partition.grid.place(unknown.node.0 as f64 - 0.5, unknown.node.1 as f64 - 0.5);
        let polynomial = earlier.polynomial_at(partition.inner(unknown.owner));
        let departure = polynomial
            .coefficient(old.position(node), partition.grid.cell_width / old.cell_width)
            - lattice.mean(unknown.owner);
        if departure.is_finite() { departure } else { 0.0 }
    })
}

/// Ties to the parent in the two outer rings of cells, which fix height and slope. An edge that is
/// the parent's own stays free.
fn rim(parent: &Spline, lattice: &Lattice) -> Vec<Tie> {
    let (grid, outer) = (&lattice.zones.partition.grid, &parent.partition.grid);
    let (first, last) = (
        outer.position(grid.place(0.0, 0.0)),
        outer.position(grid.place(grid.cols as f64, grid.rows as f64)),
    );
    let on_rim = |index: usize, count: usize, from: f64, to: f64, limit: usize| {
        (index < 2 && from > 0.5) || (index + 2 >= count && to < limit as f64 - 0.5)
    };
    let places = lattice.places(|col, row| {
        on_rim(col, grid.cols, first.x, last.x, outer.cols)
            || on_rim(row, grid.rows, first.y, last.y, outer.rows)
    });
    places.filter_map(|at| lattice.tie(&Sample::new(at, parent.value_at(at)), 0.0)).collect()
}
