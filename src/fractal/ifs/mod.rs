//! Fractal interpolation surfaces: refining a DEM with them, and fitting their scaling factors.

mod brent;
mod domain;
mod factors;
mod fit;
mod hull;
mod polytope;
mod refined;

pub use domain::Seams;
pub use factors::{Factors, GivenFactors, dimension_of, factor_for};
pub use fit::{Fit, Points, fit_factors};
pub use refined::Ifs;
