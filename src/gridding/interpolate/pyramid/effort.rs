//! How finely a survey is solved.
//!
//! Halving the cells costs four times as much, for a diminishing gain. A small survey can afford fine cells, while
//! a large one gets about one cell per sample.
//!
//! Every constant here is empirical: a trade of time in `benches/run` against the error that it reports.

use serde::{Deserialize, Serialize};

use crate::kriging::Observations;

/// The number of lattice cells per sample spacing at full effort.
const FINEST: f64 = 4.0;
/// With s = (samples at full effort) / samples, that number is the larger of `FINEST` × s^0.55 and `REDUCED` ×
/// s^0.2.
const REDUCED: f64 = 2.4;
/// The least number of cells per sample spacing.
const COARSEST: f64 = 1.1;
/// Up to this multiple of the samples at full effort, local anisotropy is tried whatever the cell size.
const ANISOTROPY_ON_ANY_CELLS: f64 = 18.75;

/// | Samples, by default | Cells between them | Rounds of local anisotropy | Small clusters and free ends |
/// |---|---|---|---|
/// | Up to 16,000 | 4 | 3 | Refined |
/// | Up to 300,000 | 4 to 1.3 | 1, if it gains about 1% | Not refined |
/// | More | 1.3 to 1.1 | The same, unless the raster's cells are wider than the samples' spacing | Not refined |
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Effort {
    /// The number of lattice cells per sample spacing.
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

    /// `share` is the number of samples that get the full effort, over the survey's number.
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

    /// Whether local anisotropy is tried. In a very large survey it pays only if the raster has at least one cell
    /// per sample spacing (`cells_between`).
    pub fn allows_local_anisotropy(self, cells_between: f64) -> bool {
        self.between >= Self::for_share(1.0 / ANISOTROPY_ON_ANY_CELLS).between || cells_between >= 1.0
    }

    /// The least strength of local anisotropy that is worth the extra solves.
    pub fn least_strength(self) -> f64 {
        0.2 + 0.6 * self.reduction()
    }

    /// The least relative reduction in RMSE that is worth them. Within small parcels, for instance, it gains less.
    pub fn least_gain(self) -> f64 {
        0.01 * self.reduction()
    }

    /// How far the effort is reduced: 0 at full effort, rising to 1 for a large survey.
    fn reduction(self) -> f64 {
        ((FINEST - self.between) / (FINEST - REDUCED)).min(1.0)
    }

    /// How many times the local anisotropy is estimated, each time from the previous surface.
    pub fn anisotropy_rounds(self) -> usize {
        if self.is_full() { 3 } else { 1 }
    }

    /// The solver's tolerance, as a share of the standard deviation of the detail too fine for the lattice. That
    /// detail is itself well below the error between samples.
    pub fn precision(self) -> f64 {
        0.1 * (FINEST / self.between).powf(2.3)
    }

    /// The side of the squares in which samples are counted, in cells, and the count from which a square is
    /// refined. A random scatter seldom reaches it. Wider squares ignore survey lines and small clusters.
    pub fn crowding(self) -> (usize, usize) {
        let side = if self.is_full() { 4 } else { 16 };
        let usual = (side as f64 / self.between).powi(2);
        // The count of a random scatter is Poisson, with a standard deviation of √usual.
        (side, (usual + 4.5 * usual.sqrt() + 2.5) as usize)
    }
}
