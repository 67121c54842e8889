//! A prior mean m, which the surface u is drawn towards by the energy ∫ straightness⁴ (u − m)² / amplitude².
//!
//! The integral is approximated by pseudo-observations of m on a regular subset of the cells. The constants are
//! empirical.

use geo_types::Coord;

use super::lattice::Lattice;
use super::problem::DriftAt;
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

    /// Whether it is a prior mean of the spline and the drift together.
    fn includes_drift(&self) -> bool {
        false
    }

    /// Whether it knows the ground at a place better than the terrain prior does, which then leaves that alone.
    fn is_decisive(&self, _at: Coord, _step: f64) -> bool {
        false
    }
}

/// The pseudo-observations on a lattice whose cells are `step` ground units wide. Each weighs for stride² cells.
pub fn pseudo_observations(
    prior: &dyn PriorMean,
    drift: Option<&DriftAt>,
    lattice: &Lattice,
    step: f64,
) -> Vec<Observation> {
    if prior.most_straightness() == 0.0 {
        return Vec::new();
    }
    let stride = (MAX_SPACING / (step * prior.most_straightness())).clamp(1.0, MAX_STRIDE) as usize;
    let places: Vec<Coord> = lattice.places(|col, row| col % stride == 0 && row % stride == 0).collect();
    let drifts = drift
        .filter(|_| prior.includes_drift())
        .map_or_else(|| vec![0.0; places.len()], |drift| drift(&places));
    let observation = |(at, drift): (Coord, f64)| {
        let (value, straightness) = prior.at(at, step)?;
        lattice.observation(
            &Sample::new(at, value - drift),
            (step * straightness).powi(-4) / (stride * stride) as f64,
        )
    };
    places.into_iter().zip(drifts).filter_map(observation).collect()
}
