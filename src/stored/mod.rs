//! The files that fracdem saves for itself, which every later version must open.

mod factor_file;
pub mod json_file;
pub mod model_file;

pub use factor_file::{FactorFile, rows_upwards};
