//! A prior mean m, which the surface u is drawn towards by the energy ∫ straightness⁴ (u − m)² / amplitude².
//!
//! The integral is approximated by pseudo-observations of m on a regular subset of the cells. The constants are
//! empirical.

use geo_types::Coord;

use super::lattice::Lattice;
use super::solver::Observation;
use crate::types::Sample;

/// The greatest distance between pseudo-observations, as a share of 1 / straightness.
const MAX_SPACING: f64 = 0.5;
/// The greatest distance between them, in cells.
const MAX_STRIDE: f64 = 8.0;

pub trait PriorMean: Send + Sync {
    /// An upper bound on the straightness anywhere, per ground unit.
    fn most_straightness(&self) -> f64;

    /// The prior mean and the straightness at a place, for cells of `step` ground units. `None` where it does not
    /// apply.
    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)>;
}

/// The pseudo-observations on a lattice whose cells are `step` ground units wide. Each weighs for stride² cells.
pub fn pseudo_observations(prior: &dyn PriorMean, lattice: &Lattice, step: f64) -> Vec<Observation> {
    if prior.most_straightness() == 0.0 {
        return Vec::new();
    }
    let stride = (MAX_SPACING / (step * prior.most_straightness())).clamp(1.0, MAX_STRIDE) as usize;
    let observation = |at: Coord| {
        let (value, straightness) = prior.at(at, step)?;
        lattice
            .observation(&Sample::new(at, value), (step * straightness).powi(-4) / (stride * stride) as f64)
    };
    lattice.places(|col, row| col % stride == 0 && row % stride == 0).filter_map(observation).collect()
}
