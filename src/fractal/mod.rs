//! Measuring a DEM's roughness, and adding detail that continues it.

mod fbm;
pub mod ifs;
mod kept;
mod memo;
mod midpoint;
mod random_field;
mod roughness;
mod scattered;
mod subdivide;
mod terrain;
mod with_prior;

pub use fbm::Fbm;
pub use midpoint::Midpoint;
pub use random_field::{CoarseNodes, RandomField};
pub use roughness::{PowerLaw, Roughness};
pub use scattered::measure_samples;
pub use subdivide::{Subdivided, refined_grid};
pub use terrain::{Guide, Study, Terrain};
pub use with_prior::{WithPrior, prior_strength};
