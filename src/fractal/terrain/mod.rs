//! Detail that looks like the ground.
//!
//! A new node is the cubic through the old ones, plus the departure that such ground shows one scale up
//! (`likeness`), plus random `streaks` as large as the relief around. `drainage` then takes out the pits.

mod completion;
mod drainage;
mod field;
mod lanes;
mod likeness;
mod proposals;
mod scheme;
mod shape;
mod sight;
mod streaks;
mod study;
mod texture;

pub use field::Guide;
pub use scheme::Terrain;
pub use study::Study;
