//! Measuring a DEM's roughness, and adding detail that continues it.

mod fbm;
mod field;
pub mod ifs;
mod memo;
mod midpoint;
mod roughness;
mod scattered;
mod subdivide;

pub use fbm::Fbm;
pub use field::Field;
pub use midpoint::Midpoint;
pub use roughness::{PowerLaw, Roughness};
pub use scattered::measure_samples;
pub use subdivide::{Subdivided, refined_grid};
