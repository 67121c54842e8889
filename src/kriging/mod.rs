//! The ground as a Gaussian random field: its parameters, their fit to the observations, and kriging from a few
//! neighbours. The pyramid gives the same prediction from all observations at once (Kimeldorf and Wahba, 1970, *A
//! Correspondence Between Bayesian Estimation on Stochastic Processes and Smoothing by Splines*).
//!
//! The "span" is the longer side of the data's bounding box, in ground units.

mod fine_law;
mod likelihood;
mod observations;
mod parameters;
mod predict;
mod pull;
mod scoring;
mod shuffle;
mod variogram;

pub use fine_law::FineLaw;
pub use likelihood::tuned;
pub use observations::{HeightLines, LEAST_MARGIN, Observations, Spread};
pub use parameters::{Fixed, Parameters, Stretch};
pub use predict::{Kriging, Neighbourhood};
pub use pull::Pull;
pub use scoring::{Variable, maximise};
pub use shuffle::shuffled;
