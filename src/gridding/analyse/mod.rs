//! The decisions that the data call for. `plan` runs them in order.
//!
//! - `drift`: what covariates and dates explain.
//! - `waters`: the heights of streams and lakes, from a first pass.
//! - `pass`: for one interpolation, the blunders, the sampling `pattern`, the parameters and the lattice.
//! - `terrain_prior`: how much of the learnt correction is added.

mod downweights;
mod drift;
mod pass;
mod pattern;
mod terrain_prior;
mod waters;

pub use downweights::Downweights;
pub use drift::{Drift, fit_effects};
pub use pass::{Pass, PassOptions};
pub use pattern::{AreaShares, SamplingPattern, SurveyKind, withheld_groups};
#[cfg(feature = "program")]
pub use terrain_prior::NoPrior;
pub use terrain_prior::{FittedPrior, Prior, PriorUse, fit_prior, network_for};
pub use waters::{Water, WaterFacts};
