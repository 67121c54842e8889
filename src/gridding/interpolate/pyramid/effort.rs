//! How finely a survey is solved.
//!
//! Halving the cells costs four times as much and gains ever less. A small survey can afford all of
//! that gain, while a large one is solved close to its samples' own effort.
//! Every constant here is empirical: a trade of time in `benches/run` against the error that it reports.

use serde::{Deserialize, Serialize};

use crate::kriging::Observations;

/// Cells between samples: with the full effort, just beyond it if they did not fall gently, and at the least.
const FINEST: f64 = 4.0;
const REDUCED: f64 = 2.4;
const COARSEST: f64 = 1.1;
/// Up to so many times the samples that get the full effort, local anisotropy is tried whatever the cell size.
const GRAIN_ON_ANY_CELLS: f64 = 18.75;

/// | Samples, by default | Cells between them | Rounds of local anisotropy | Small clusters and free ends |
/// |---|---|---|---|
/// | Up to 16,000 | 4 | 3 | Refined |
/// | Up to 300,000 | 4 to 1.3 | 1, if it gains about 1% | Not refined |
/// | More | 1.3 to 1.1 | The same, unless the raster's cells are wider than the samples' spacing | Not refined |
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Effort {
    /// Cells between evenly spread samples.
    pub between: f64,
}

impl Effort {
    pub fn of(observations: &Observations) -> Self {
        Self::for_samples(observations.samples.len(), observations.full_effort)
    }

    /// Up to `full` samples get the full effort.
    pub fn for_samples(count: usize, full: usize) -> Self {
        Self::for_share(full as f64 / count as f64)
    }

    /// For a survey of which this share would get the full effort.
    fn for_share(share: f64) -> Self {
        let reduced = (REDUCED * share.powf(0.2)).max(COARSEST);
        Self { between: (FINEST * share.powf(0.55)).clamp(reduced.min(FINEST), FINEST) }
    }

    pub fn is_full(self) -> bool {
        self.between == FINEST
    }

    /// The most cells in the lattice that is solved whole, which takes one thread.
    pub fn root_cells(self) -> f64 {
        if self.is_full() { 150_000.0 } else { 25_000.0 }
    }

    /// Whether a grain could repay its solves. In a very large survey it does only where the raster has
    /// `cells_between` the samples.
    pub fn allows_grain(self, cells_between: f64) -> bool {
        self.between >= Self::for_share(1.0 / GRAIN_ON_ANY_CELLS).between || cells_between >= 1.0
    }

    /// A weaker grain than this is not worth its solves.
    pub fn least_grain(self) -> f64 {
        0.2 + 0.6 * self.thrift()
    }

    /// Nor is one that saves a smaller share of the error, as within parcels, where it has little room to act.
    pub fn least_gain(self) -> f64 {
        0.01 * self.thrift()
    }

    /// It rises from 0 for a small survey to 1 for a large one.
    fn thrift(self) -> f64 {
        ((FINEST - self.between) / (FINEST - REDUCED)).min(1.0)
    }

    /// How many times the grain is taken from a surface that followed the last one.
    pub fn grain_rounds(self) -> usize {
        if self.is_full() { 3 } else { 1 }
    }

    /// Iterations end when they move the surface by less than this share of the detail too fine for
    /// the lattice, which is itself well below the error between samples.
    pub fn precision(self) -> f64 {
        0.1 * (FINEST / self.between).powf(2.3)
    }

    /// The side of the blocks in which samples are counted, and the count that crowds one. It lies
    /// beyond what chance gives an even scatter. Wider blocks pass over survey lines and small knots.
    pub fn crowding(self) -> (usize, usize) {
        let side = if self.is_full() { 4 } else { 16 };
        let usual = (side as f64 / self.between).powi(2);
        // The count of an even scatter is Poisson, with a deviation of √usual.
        (side, (usual + 4.5 * usual.sqrt() + 2.5) as usize)
    }
}
