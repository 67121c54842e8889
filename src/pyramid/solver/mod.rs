//! The linear solver: conjugate gradients, preconditioned by a V-cycle over split pieces.
//!
//! Each level has the same energy and ties on cells twice as wide, and the coarsest is factorised.
//! One solve uses one thread, so its rounding never depends on how many there are.

mod basis;
pub mod bspline;
mod energy;
mod operator;
#[cfg(test)]
mod tests;
mod ties;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use geo_types::Coord;

use crate::error::{Error, Result};
use crate::zones::Zones;
pub use basis::Basis;
pub use energy::{Energy, Material, Pull};
use operator::Operator;
pub use ties::{Tie, pooled};

/// A level with no more cells than this is solved directly.
const DIRECT_CELLS: usize = 150;
const MAX_ITERATIONS: usize = 300;
/// The share of the detail lost at a coarser level that weakens its ties. It affects only the speed.
const COARSE_SOFTENING: f64 = 0.3;
/// A spline is this mix of the nearest, two side and one diagonal spline of the coarser level.
const SUBDIVISION: [f64; 4] = [9.0 / 16.0, 3.0 / 16.0, 3.0 / 16.0, 1.0 / 16.0];

pub struct Solver {
    /// From the finest, each with the coarser unknowns that make up each of its own.
    levels: Vec<(Operator, Vec<[u32; 4]>)>,
    coarsest: Operator,
    factor: Llt<usize, f64>,
}

impl Solver {
    /// `zones` halves at each level, and `basis` and the pooled `ties` are those of its finest.
    pub fn new(zones: &Zones, basis: &Basis, energy: &Energy, pull: Pull, ties: &[Tie]) -> Result<Self> {
        let mut levels = Vec::new();
        let coarsest = descend(zones, basis, energy, pull, ties, &mut levels);
        // The shift keeps guards and zones without ties solvable. It only touches the preconditioner.
        let shifted = |(i, j, entry): (usize, usize, f64)| {
            Triplet::new(i, j, if i == j { entry * (1.0 + 1e-11) } else { entry })
        };
        let mut entries: Vec<_> = coarsest.entries().filter(|(i, j, _)| i >= j).map(shifted).collect();
        entries.extend((0..coarsest.len()).map(|i| Triplet::new(i, i, 1e-30)));
        let matrix = SparseColMat::try_new_from_triplets(coarsest.len(), coarsest.len(), &entries).ok();
        let factor = matrix.and_then(|matrix| matrix.sp_cholesky(faer::Side::Lower).ok()).ok_or_else(|| {
            Error::Data("the surface's equations cannot be solved with these parameters; set fewer of them by hand".into())
        })?;
        Ok(Self { levels, coarsest, factor })
    }

    /// Improves `x` until no coefficient moves by more than `tolerance`. Returns whether it got there.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64], tolerance: f64) -> bool {
        let operator = self.levels.first().map_or(&self.coarsest, |level| &level.0);
        let mut product = vec![0.0; x.len()];
        operator.times(x, &mut product);
        let mut residual: Vec<f64> = rhs.iter().zip(&product).map(|(rhs, product)| rhs - product).collect();
        let (mut direction, mut previous) = (vec![0.0; x.len()], f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let step = self.cycle(0, &residual, &mut product);
            let energy = dot(&step, &residual);
            if energy <= 0.0 {
                return true;
            }
            let kept = energy / previous;
            direction
                .iter_mut()
                .zip(&step)
                .for_each(|(direction, step)| *direction = step + kept * *direction);
            operator.times(&direction, &mut product);
            let length = energy / dot(&direction, &product);
            x.iter_mut().zip(&direction).for_each(|(x, direction)| *x += length * direction);
            if direction.iter().all(|direction| (length * direction).abs() <= tolerance) {
                return true;
            }
            residual.iter_mut().zip(&product).for_each(|(residual, product)| *residual -= length * product);
            previous = energy;
        }
        false
    }

    /// An approximate solution from one V-cycle down from `depth`. `scratch` has this level's size.
    fn cycle(&self, depth: usize, rhs: &[f64], scratch: &mut [f64]) -> Vec<f64> {
        let Some((operator, parents)) = self.levels.get(depth) else {
            let mut x = rhs.to_vec();
            self.factor.solve_in_place(faer::MatMut::from_column_major_slice_mut(&mut x, rhs.len(), 1));
            return x;
        };
        let mut x = vec![0.0; rhs.len()];
        operator.start(&mut x, rhs, scratch);
        let mut coarse_rhs =
            vec![0.0; self.levels.get(depth + 1).map_or(&self.coarsest, |level| &level.0).len()];
        for ((parents, rhs), product) in parents.iter().zip(rhs).zip(&*scratch) {
            parents
                .iter()
                .zip(SUBDIVISION)
                .for_each(|(&parent, share)| coarse_rhs[parent as usize] += share * (rhs - product));
        }
        // Bending is measured in each level's own cells, and is four times as much in the coarser.
        let correction = self.cycle(depth + 1, &coarse_rhs, &mut vec![0.0; coarse_rhs.len()]);
        for (x, parents) in x.iter_mut().zip(parents) {
            *x += 4.0
                * parents
                    .iter()
                    .zip(SUBDIVISION)
                    .map(|(&parent, share)| share * correction[parent as usize])
                    .sum::<f64>();
        }
        operator.relax(&mut x, rhs, false);
        x
    }
}

/// Adds the levels from this one down to `levels`, and returns the coarsest.
fn descend(
    zones: &Zones,
    basis: &Basis,
    energy: &Energy,
    pull: Pull,
    ties: &[Tie],
    levels: &mut Vec<(Operator, Vec<[u32; 4]>)>,
) -> Operator {
    let depth = levels.len();
    let operator = Operator::new(basis, energy, ties);
    if basis.cols * basis.rows <= DIRECT_CELLS || basis.cols % 2 + basis.rows % 2 > 0 {
        return operator;
    }
    let coarse = Basis::new(zones.pieces(depth + 1));
    let parents = basis.map([0; 4], |unknown| {
        let parent = zones.parent(depth, unknown.owner);
        let pair = |node: usize, cell: usize| [node / 2 + node % 2 - cell, node / 2 + 1 - node % 2 - cell];
        let (x, y, unknowns) =
            (pair(unknown.node.0, parent.col()), pair(unknown.node.1, parent.row()), coarse.of(parent));
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| unknowns[3 * y[j] + x[i]] as u32)
    });
    levels.push((operator, parents));
    let raised = ties.iter().map(|tie| Tie {
        piece: zones.parent(depth, tie.piece),
        within: (tie.within + Coord { x: (tie.piece.col() % 2) as f64, y: (tie.piece.row() % 2) as f64 })
            / 2.0,
        weight: 4.0 * tie.weight,
        ..*tie
    });
    let newly_unresolved = (pull.coarser().unresolved() - pull.unresolved() / 4.0) * COARSE_SOFTENING;
    let ties = pooled(raised, zones.pieces(depth + 1), newly_unresolved);
    descend(zones, &coarse, &energy.coarser(), pull.coarser(), &ties, levels)
}

/// The right-hand side that pulls the surface towards the ties' values.
pub fn forces(basis: &Basis, ties: &[Tie]) -> Vec<f64> {
    let mut rhs = vec![0.0; basis.count];
    for tie in ties {
        for (unknown, spline) in basis.of(tie.piece).into_iter().zip(bspline::at(tie.within, (0, 0))) {
            rhs[unknown] += tie.weight * tie.value * spline;
        }
    }
    rhs
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
