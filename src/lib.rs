//! Turns sample points into a surface whose values do not cross barriers such as faults, cliffs, rivers
//! and railways. Its parameters are fitted to the samples, so there is nothing to tune.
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
//! | To | Use |
//! |---|---|
//! | Describe a survey and how to fit it | [`Gridder`] |
//! | Build strings from a surveyor's field codes | [`CodedSurvey`] |
//! | Get values, standard errors, grids and residuals from one fit | [`Model`] |
//! | Learn what a fit left out or doubts | [`Diagnostic`] |
//! | Find the ground in a point cloud | [`GroundFilter`] |
//! | Grid more points than memory holds | [`Blocks`] |
//! | Value parcels from their attributes and dates | [`Lot`] |
//! | Hold a DEM, and measure its area and roughness | [`Surface`] |
//! | Hand over contours, triangles and errors at check points | [`Contour`], [`Tin`], [`ErrorStatistics`] |
//! | Add fractal detail to a DEM | [`Refiner`] |
//! | Fit a fractal interpolation surface | [`IfsFit`] |
//!
//! Coordinates are plane or in [degrees](Gridder::degrees), and rasters are held in memory. The `fracdem` program reads files, knows
//! coordinate systems and streams larger rasters. It is the default feature `program`, and with
//! `default-features = false` the crate needs neither it nor GDAL.

#![deny(missing_docs)]

mod api;
mod barriers;
#[cfg(feature = "program")]
mod cli;
mod contours;
mod effects;
mod error;
mod fractal;
mod gridding;
mod ground;
#[cfg(feature = "program")]
mod io;
mod kriging;
mod measure;
mod mesh;
mod phrases;
mod prior;
#[cfg(feature = "program")]
mod report;
mod simd;
mod stored;
mod sums;
mod survey;
mod types;
mod uncertainty;
mod wildcard;
#[cfg(feature = "program")]
mod window_cache;

pub use api::{
    Base, Blocks, Blunder, CodedSurvey, Error, Estimate, Factor, Gridder, IfsFit, Lot, Model, Mosaic,
    Parameter, Prediction, Refinement, Refiner, Residual, Surface, Validation, Volume, Volumes,
};
pub use api::{ErrorStatistics, GroundFilter, Tin};
#[cfg(feature = "program")]
#[doc(hidden)]
pub use cli::run_program;
pub use effects::Separation;
pub use error::Item;
pub use fractal::{PowerLaw, Roughness};
pub use gridding::{Diagnostic, MaxEdge, Prior, SurveyKind};
pub use ground::PointClass;
pub use kriging::Parameters;
pub use measure::{Accuracy, Area, Grade, RatioStudy};
pub use survey::codes::CodeRole;
pub use types::Contour;
pub use {geo_types, ndarray};
