//! Measuring a DEM's roughness, and adding detail that continues it.

mod fbm;
pub mod ifs;
mod memo;
mod midpoint;
mod random_field;
mod roughness;
mod scattered;
mod subdivide;

pub use fbm::Fbm;
pub use midpoint::Midpoint;
pub use random_field::RandomField;
pub use roughness::{PowerLaw, Roughness};
pub use scattered::measure_samples;
pub use subdivide::{Subdivided, refined_grid};
