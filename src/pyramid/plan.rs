//! What the samples as a whole decide before any patch is solved.

use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::evidence::{Evidence, Spread};
use super::problem::Constraints;
use super::tile::Tile;
use super::{Parameters, grain};
use crate::model::Grid;

/// The lattice that is solved whole has at least so many cells along the data.
const MIN_CELLS_ALONG: f64 = 200.0;
/// No patch that a sketch leaves out holds more than one in so many samples of a very large survey.
/// That bounds both the sketch's size and how much a small part must read.
const LEFT_OUT: f64 = 64.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Plan {
    pub parameters: Parameters,
    pub constraints: Constraints,
    pub spread: Spread,
    pub(super) effort: Effort,
    /// The coarsest patch's.
    pub(super) lattice: Grid,
    pub(super) grain_cells: Grid,
    /// No cells are made narrower than this, in ground units.
    pub(super) finest: f64,
    /// A sketch keeps the patches with a higher load.
    pub(super) kept_above: f64,
}

impl Plan {
    pub(super) fn new(
        evidence: &Evidence,
        spread: Spread,
        parameters: Parameters,
        constraints: Constraints,
        raster: &Grid,
    ) -> Self {
        let count = evidence.samples.len();
        let effort = Effort::for_samples(count);
        let cell = (raster.cell_width * evidence.scale.x).min(raster.cell_height * evidence.scale.y);
        let step = (spread.spacing / effort.between).min(spread.span / MIN_CELLS_ALONG);
        let in_finest_tile = Tile::MOST_CELLS as f64 / effort.between.powi(2);
        Self {
            parameters,
            constraints,
            spread,
            effort,
            lattice: evidence.lattice(&spread, step, effort.root_cells()),
            grain_cells: evidence.lattice(&spread, spread.spacing * grain::CELL, 1e8),
            finest: cell * if constraints.exact.is_some() { 0.2 } else { 0.99 },
            kept_above: (1.5 * in_finest_tile).max(count as f64 / LEFT_OUT),
        }
    }

    /// How many surfaces are solved only to take the grain from them.
    pub(super) fn pilots(&self) -> usize {
        if self.parameters.grain > 0.0 { self.effort.grain_rounds() } else { 0 }
    }

    /// Their narrowest cells, in ground units.
    pub(super) fn pilot_finest(&self) -> f64 {
        0.9 * self.spread.spacing / self.effort.between
    }
}
