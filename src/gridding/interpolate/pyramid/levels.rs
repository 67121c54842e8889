//! The lattices and limits that all patches share. The constants are empirical.

use serde::{Deserialize, Serialize};

use super::anisotropy;
use super::effort::Effort;
use super::problem::Limits;
use super::tile::Tile;
use crate::kriging::{Observations, Parameters, Spread};
use crate::types::Grid;

/// The least number of cells along the data's span in the coarsest lattice.
const MIN_CELLS_ALONG: f64 = 200.0;
/// In a very large survey, a patch that the window cache omits holds at most the samples divided by this. That
/// bounds both the cache's size and the samples that a small window must read.
const LEFT_OUT: f64 = 64.0;
/// The number of halvings of the cells that is divided among all the barriers' free ends.
const TIP_HALVINGS: usize = 160;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Levels {
    pub parameters: Parameters,
    pub limits: Limits,
    pub spread: Spread,
    pub effort: Effort,
    /// The lattice of the coarsest patch.
    pub lattice: Grid,
    /// The cells on which the local anisotropy is measured.
    pub anisotropy_cells: Grid,
    /// No cells are made narrower than this, in ground units.
    pub finest: f64,
    /// The window cache keeps the patches with a higher load.
    pub cached_above: f64,
}

impl Levels {
    pub fn new(
        observations: &Observations,
        spread: Spread,
        parameters: Parameters,
        limits: Limits,
        raster: &Grid,
    ) -> Self {
        let count = observations.samples.len();
        let effort = Effort::of(observations);
        let cell = observations.narrowest_side(raster);
        let step = (spread.spacing / effort.between).min(spread.span / MIN_CELLS_ALONG);
        let in_finest_tile = Tile::MOST_CELLS as f64 / effort.between.powi(2);
        Self {
            parameters,
            limits,
            spread,
            effort,
            lattice: observations.lattice(&spread, step, effort.root_cells()),
            anisotropy_cells: observations.lattice(
                &spread,
                spread.spacing * anisotropy::CELL.max(1.0 / effort.between),
                1e8,
            ),
            finest: cell * if limits.exact.is_some() { 0.2 } else { 0.99 },
            cached_above: (1.5 * in_finest_tile).max(count as f64 / LEFT_OUT),
        }
    }

    /// The narrowest cells around the barriers' free ends, in ground units. The more ends, the fewer halvings each gets.
    pub fn finest_at_tips(&self, observations: &Observations) -> f64 {
        if !self.effort.is_full() {
            return f64::INFINITY;
        }
        let halvings = TIP_HALVINGS / observations.cuts.tips(observations.area).len().max(1);
        let usual = (self.spread.spacing / self.effort.between).min(self.spread.span / MIN_CELLS_ALONG);
        0.9 * usual / 2f64.powi(halvings as i32)
    }

    /// The number of first passes, which are solved only to estimate the local anisotropy.
    pub fn first_passes(&self) -> usize {
        if self.parameters.grain > 0.0 { self.effort.anisotropy_rounds() } else { 0 }
    }

    /// The narrowest cells of a first pass, in ground units.
    pub fn first_pass_finest(&self) -> f64 {
        0.9 * self.spread.spacing / self.effort.between
    }
}
