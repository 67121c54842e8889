//! Fractal interpolation surfaces: refining a DEM with them, and fitting their scaling factors.

mod brent;
mod domain;
mod factors;
mod fit;
mod hull;
mod polytope;
mod refined;

pub use domain::Seams;
#[cfg(feature = "program")]
pub use factors::dimension_of;
pub use factors::{Factors, GivenFactors, factor_for};
pub use fit::{Fit, Points, fit_factors};
pub use refined::Ifs;
