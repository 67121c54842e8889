//! The linear solver: conjugate gradients, preconditioned by a multigrid V-cycle over the pieces that barriers
//! leave. See Briggs, Henson and McCormick, 2000, *A Multigrid Tutorial*.
//!
//! The surface is u = Σ cⱼ Bⱼ over quadratic B-splines, and its energy is cᵀKc + Σ wᵢ (bᵢᵀc − zᵢ)². K is assembled
//! by `energy`. Observation i has the B-splines' values bᵢ at its place, the value zᵢ and the weight wᵢ. The
//! minimum solves the normal equations
//!
//! ```text
//! (K + Σ wᵢ bᵢ bᵢᵀ) c = Σ wᵢ zᵢ bᵢ
//! ```
//!
//! Lengths are in cells, and c and z in the unit of the values. K and w have no unit.
//!
//! Each coarser level has the same energy and observations on cells twice as wide, and the coarsest is factorised.
//! So is each zone, on the first level where it is `narrow`. One solve uses one thread, so its rounding never
//! depends on the number of threads.

mod basis;
mod blocks;
pub mod bspline;
mod energy;
mod extras;
mod hierarchy;
mod narrow;
mod observation;
mod operator;
mod sparse_rows;
mod stencil;
#[cfg(test)]
mod tests;
mod transfer;

use std::borrow::Cow;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use geo_types::Coord;

use crate::barriers::Zones;
use crate::error::{Failure, Result};
use crate::kriging::Pull;
use crate::sums::NOTHING;
pub use basis::Basis;
pub use energy::{Energy, Material};
pub use hierarchy::Hierarchy;
use narrow::{Factor, SHIFT};
pub use observation::{Observation, pooled};
use operator::Operator;
pub use operator::Relaxation;
use transfer::Transfer;

/// Far more than a sound problem takes, so reaching it means that the solve has stalled.
const MAX_ITERATIONS: usize = 300;
/// With block relaxation, this share of the variance that a coarser level cannot resolve is added to its
/// observations'. Without it, weaker observations would make that level overcorrect. Empirical, and affects only
/// the speed.
const COARSE_SOFTENING: f64 = 0.3;

pub struct Solver<'a> {
    /// The operator of each level from the finest, with the transfer to the next.
    levels: Vec<(Operator, &'a Transfer)>,
    /// The coarsest level and its Cholesky factor. `None` if every zone is narrow by then.
    coarsest: Option<(Operator, Llt<usize, f64>)>,
    /// For each level: its narrow zones, and how many unknowns it has.
    narrow: Vec<(Option<Factor<'a>>, usize)>,
}

impl<'a> Solver<'a> {
    /// The `observations` must already be [`pooled`] on the finest level.
    pub fn new(
        hierarchy: &'a Hierarchy,
        energy: &Energy,
        mut pull: Pull,
        observations: &[Observation],
        relaxation: Relaxation,
    ) -> Result<Self> {
        let (mut levels, mut narrow, mut basis) = (Vec::new(), Vec::new(), &*hierarchy.basis);
        let (mut energy, mut observations) = (Cow::Borrowed(energy), Cow::Borrowed(observations));
        for (depth, zones) in hierarchy.narrow.iter().enumerate() {
            narrow.push((
                zones.as_ref().map(|zones| zones.factorised(basis, &energy, &observations)),
                basis.count,
            ));
            let closed = |piece| hierarchy.is_closed(depth, piece);
            if zones.is_some() {
                observations =
                    observations.iter().filter(|observation| !closed(observation.piece)).copied().collect();
            }
            if let Some((coarser, transfer)) = hierarchy.coarser.get(depth) {
                levels.push((Operator::new(basis, &energy, &observations, relaxation, closed), transfer));
                let has_blocks =
                    relaxation == Relaxation::InBlocks && hierarchy.zones.pieces(0).parts().len() > 0;
                let lost = pull.coarser().unresolved() - pull.unresolved() / 4.0;
                observations = raised(
                    &observations,
                    &hierarchy.zones,
                    depth,
                    if has_blocks { COARSE_SOFTENING * lost } else { 0.0 },
                )
                .into();
                (energy, pull, basis) = (Cow::Owned(energy.coarser()), pull.coarser(), coarser);
            }
        }
        let closed = |piece| hierarchy.is_closed(levels.len(), piece);
        let coarsest =
            || factorised(Operator::new(basis, &energy, &observations, Relaxation::Singly, closed));
        let coarsest = (!hierarchy.is_all_narrow).then(coarsest).transpose()?;
        Ok(Self { levels, coarsest, narrow })
    }

    /// Improves `x` until no coefficient moves by more than `tolerance`. Returns whether it got there.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64], tolerance: f64) -> bool {
        let Some(zones) = &self.narrow[0].0 else { return self.iterate(rhs, x, tolerance) };
        let mut rest = rhs.to_vec();
        let solved = zones.solve(&mut rest);
        zones.put(std::iter::repeat(0.0), x);
        let converged = self.iterate(&rest, x, tolerance);
        zones.put(solved, x);
        converged
    }

    /// Conjugate gradients, for the zones that are not narrow on the finest level.
    fn iterate(&self, rhs: &[f64], x: &mut [f64], tolerance: f64) -> bool {
        let coarsest = self.coarsest.as_ref().map(|coarsest| &coarsest.0);
        let Some(finest) = self.levels.first().map(|level| &level.0).or(coarsest) else { return true };
        let mut work: Vec<Vectors> = self.narrow.iter().map(|level| Vectors::new(level.1)).collect();
        let mut residual = finest.residual(x, rhs);
        let (mut direction, mut product, mut previous) =
            (vec![f64::from(NOTHING); x.len()], vec![f64::from(NOTHING); x.len()], f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            work[0].rhs.copy_from_slice(&residual);
            self.cycle(0, &mut work);
            let Vectors { x: step, rhs: left, .. } = &work[0];
            let energy = dot(step, &residual);
            // A positive definite preconditioner gives 0 only for a residual of 0. Anything else is a breakdown,
            // unless the step that it proposes is within the tolerance already.
            if energy <= 0.0 || energy.is_nan() {
                return step.iter().all(|step| step.abs() <= tolerance);
            }
            let kept = energy / previous;
            direction
                .iter_mut()
                .zip(step)
                .for_each(|(direction, step)| *direction = step + kept * *direction);
            // The cycle leaves r − A × step in `left`, so A × step needs no product of its own.
            for ((product, residual), left) in product.iter_mut().zip(&residual).zip(left) {
                *product = (residual - left) + kept * *product;
            }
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

    /// An approximate solution from one V-cycle down from `depth`, whose vectors come first in `work`.
    /// At the finest level, the right-hand side becomes the solution's residual.
    fn cycle(&self, depth: usize, work: &mut [Vectors]) {
        let [Vectors { x, rhs, residual }, below @ ..] = work else { return };
        let Some((operator, transfer)) = self.levels.get(depth) else {
            let Some((operator, factor)) = &self.coarsest else { return x.fill(0.0) };
            x.copy_from_slice(rhs);
            factor.solve_in_place(faer::MatMut::from_column_major_slice_mut(x, rhs.len(), 1));
            if depth == 0 {
                *rhs = operator.residual(x, rhs);
            }
            return;
        };
        operator.relax_forward(x, rhs, residual);
        transfer.restrict(residual, &mut below[0].rhs);
        let narrow = self.narrow[depth + 1].0.as_ref().map(|zones| (zones, zones.solve(&mut below[0].rhs)));
        self.cycle(depth + 1, below);
        narrow.into_iter().for_each(|(zones, solved)| zones.put(solved, &mut below[0].x));
        transfer.correct(&below[0].x, x);
        if depth == 0 { operator.relax_back::<true>(x, rhs) } else { operator.relax_back::<false>(x, rhs) }
    }
}

fn factorised(operator: Operator) -> Result<(Operator, Llt<usize, f64>)> {
    // A diagonal shift keeps the guards and the zones without observations solvable. It affects only the
    // preconditioner.
    let shifted = |(i, j, entry): (usize, usize, f64)| {
        Triplet::new(i, j, if i == j { entry * (1.0 + SHIFT) } else { entry })
    };
    let mut entries: Vec<_> = operator.entries().filter(|(i, j, _)| i >= j).map(shifted).collect();
    entries.extend((0..operator.len()).map(|i| Triplet::new(i, i, 1e-30)));
    let matrix = SparseColMat::try_new_from_triplets(operator.len(), operator.len(), &entries).ok();
    let factor = matrix.and_then(|matrix| matrix.sp_cholesky(faer::Side::Lower).ok()).ok_or_else(|| {
        Failure::Data(
            "the surface's equations cannot be solved with these parameters; set fewer of them by hand"
                .into(),
        )
    })?;
    Ok((operator, factor))
}

/// One level's working memory.
struct Vectors {
    x: Vec<f64>,
    rhs: Vec<f64>,
    residual: Vec<f64>,
}

impl Vectors {
    fn new(len: usize) -> Self {
        Self { x: vec![0.0; len], rhs: vec![0.0; len], residual: vec![0.0; len] }
    }
}

/// Moves the observations of level `depth` to the next coarser one, and adds `newly_unresolved` to their variance.
fn raised(
    observations: &[Observation],
    zones: &Zones,
    depth: usize,
    newly_unresolved: f64,
) -> Vec<Observation> {
    let raised = observations.iter().map(|observation| Observation {
        piece: zones.parent(depth, observation.piece),
        within: (observation.within
            + Coord { x: (observation.piece.col() % 2) as f64, y: (observation.piece.row() % 2) as f64 })
            / 2.0,
        // A weight is (amplitude × step / noise)², and the step doubles.
        weight: 4.0 * observation.weight,
        ..*observation
    });
    pooled(raised, zones.pieces(depth + 1), newly_unresolved)
}

/// The right-hand side, Σ wᵢ zᵢ bᵢ.
pub fn right_hand_side(basis: &Basis, observations: &[Observation]) -> Vec<f64> {
    let mut rhs = vec![0.0; basis.count];
    for observation in observations {
        for (unknown, spline) in
            basis.of(observation.piece).into_iter().zip(bspline::at(observation.within, (0, 0)))
        {
            rhs[unknown] += observation.weight * observation.value * spline;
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
