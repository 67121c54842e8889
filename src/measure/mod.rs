//! Measurements of results: their errors, and their areas and values within polygons.

mod accuracy;
mod area;
mod coverage;
mod outline;
mod parcels;
mod sweep;

pub use accuracy::{Accuracy, RatioStudy, Residual, percentile};
pub use area::{Area, Rule, surface_areas};
pub use parcels::{Parcel, parcel_values};
