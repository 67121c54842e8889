//! Measurements of results: their errors, and their areas and values within polygons.

mod accuracy;
mod area;
mod coverage;
mod grades;
mod outline;
mod parcels;
mod strata;
mod sweep;

pub use accuracy::{Accuracy, RatioStudy, Residual, percentile};
pub use area::{Area, Rule, surface_areas};
pub use grades::{Grade, grades};
pub use parcels::{Parcel, parcel_values};
pub use strata::{Stratum, Trial, strata};
