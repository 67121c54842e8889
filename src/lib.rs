//! Turns sample points into a surface whose values do not cross separating zones such as faults,
//! cliffs, rivers and railways. Its parameters are fitted to the samples, so there is nothing to tune.
//!
//! ```
//! use fracdem::{Gridder, geo_types::Rect};
//!
//! let samples = [(10.0, 20.0, 100.0), (30.0, 80.0, 100.0), (70.0, 30.0, 200.0), (90.0, 70.0, 200.0)];
//! let fault = vec![(50.0, 0.0), (50.0, 100.0)];
//! let surface = Gridder::new(samples).barrier(fault).grid(Rect::new((0.0, 0.0), (100.0, 100.0)), 1.0)?;
//!
//! assert_eq!((surface.width(), surface.height()), (100, 100));
//! assert_eq!(surface.value_at(49.5, 50.0).map(f64::round), Some(100.0));
//! assert_eq!(surface.value_at(50.5, 50.0).map(f64::round), Some(200.0));
//! # Ok::<(), fracdem::Error>(())
//! ```
//!
//! The `fracdem` program does the rest: files, breaklines and contours, fractal detail, uncertainty,
//! validation and rasters larger than memory.

#![deny(missing_docs)]

mod api;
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

pub use api::{Gridder, Surface};
#[doc(hidden)]
pub use cli::run_program;
pub use error::Error;
pub use geo_types;
