//! The files that fracdem saves for itself, which every later version must open.

mod coarse_levels;
#[cfg(feature = "program")]
mod factor_file;
pub mod json_file;
pub mod model_bytes;
pub mod model_file;
mod packed;
pub mod scratch;
pub mod solution;

#[cfg(feature = "program")]
pub use factor_file::{FactorFile, rows_upwards};
