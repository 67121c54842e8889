//! How far off the surface may be at each place, and which samples defy their neighbours.

mod blunders;
mod ceiling;
mod deviations;
mod local;
mod map;
mod ruggedness;

pub use blunders::{Blunder, find_blunders};
pub use ceiling::Ceiling;
pub use deviations::Uncertainty;
pub use local::{Local, quantile};
pub use ruggedness::ruggedness;
