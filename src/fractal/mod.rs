//! Measuring a DEM's roughness, and adding detail that continues it.

mod midpoint;
mod roughness;
mod subdivide;

pub use midpoint::Midpoint;
pub use roughness::{PowerLaw, Roughness};
pub use subdivide::Subdivided;
