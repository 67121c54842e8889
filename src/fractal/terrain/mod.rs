//! Fractal detail that is learnt from the terrain itself. Each halving of the cells adds new nodes between the old:
//!
//! ```text
//! new node = cubic through the old nodes + learnt departure + random streaks
//! ```
//!
//! `self_similarity` learns the departures one scale up, and the `streaks` scale with the local relief. `drainage`
//! then removes the pits. A patch is the 5 × 5 old nodes around one, and its relief is their RMS residual from a
//! plane.

mod completion;
mod drainage;
mod field;
mod lanes;
mod proposals;
mod scheme;
mod self_similarity;
mod shape;
mod sight;
mod streaks;
mod study;
mod texture;

pub use field::Guide;
pub use scheme::Terrain;
pub use study::Study;
