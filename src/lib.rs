//! Turns sample points into a surface whose values do not cross separating zones such as faults,
//! cliffs, rivers and railways, and adds fractal detail with the terrain's own roughness.
//!
//! Data flows one way. `io` reads files into the plain types of `model`. `gridding` and `fractal`
//! turn those into rasters that yield their cells on request, using the barriers of `zones`.
//! `io` then writes them band by band. `cli` joins the steps and does all the talking.

#![deny(missing_docs)]

mod classic;
mod cli;
mod error;
mod fractal;
mod gridding;
mod io;
mod measure;
mod model;
mod phrases;
mod pyramid;
mod report;
mod simd;
mod zones;

#[doc(hidden)]
pub use cli::run_program;
