//! A second surface that the solved one is drawn towards, by the energy ∫ straightness⁴ (u − lean)².

use geo_types::Coord;

use super::lattice::Lattice;
use super::solver::Observation;
use crate::types::Sample;

/// Ties lie at most this share of 1 / straightness apart, and so many cells.
const APART: f64 = 0.5;
const MAX_STRIDE: f64 = 8.0;

pub trait PriorMean: Send + Sync {
    /// Per ground unit.
    fn most_straightness(&self) -> f64;

    /// Its value and the straightness at a place, if it has any, on cells of `step` ground units.
    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)>;
}

/// That energy on a lattice whose cells are `step` ground units wide.
pub fn ties(lean: &dyn PriorMean, lattice: &Lattice, step: f64) -> Vec<Observation> {
    if lean.most_straightness() == 0.0 {
        return Vec::new();
    }
    let stride = (APART / (step * lean.most_straightness())).clamp(1.0, MAX_STRIDE) as usize;
    let tie = |at: Coord| {
        let (value, straightness) = lean.at(at, step)?;
        lattice.tie(&Sample::new(at, value), (step * straightness).powi(-4) / (stride * stride) as f64)
    };
    lattice.places(|col, row| col % stride == 0 && row % stride == 0).filter_map(tie).collect()
}
