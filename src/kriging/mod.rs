//! The ground as a random field: its parameters, their fit to the observations, and predictions from
//! a few neighbours. The pyramid solves the same equations for all observations at once.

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
