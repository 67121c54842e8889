//! Tables in text, as instruments and spreadsheets write them.
//!
//! Nothing here uses the rest of the crate, so the fuzzers in `fuzz/` build it alone.

pub mod dms;
pub mod encoding;
mod fixed_width;
pub mod number;
mod rows;
mod sheet;
#[cfg(test)]
mod tests;

pub use rows::Row;
pub use sheet::Sheet;
