//! Standard errors of the surface, and the detection of blunders. Both rest on leave-one-out kriging residuals.

mod blunders;
mod bound;
mod local;
mod map;
mod ruggedness;
mod standard_errors;

pub use blunders::{Blunder, find_blunders};
pub use bound::{Calibration, ErrorBound};
pub use local::{Local, quantile};
pub use ruggedness::ruggedness;
pub use standard_errors::{Gain, Uncertainty};
