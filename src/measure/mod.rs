//! Measurements of rasters within polygons.

mod area;
mod coverage;
mod outline;
mod sweep;

pub use area::{Area, Rule, surface_areas};
