//! Streams and lakes, which have a shape but mostly no heights.
//!
//! A first pass, which models the valleys' depth, estimates their heights. They then join the survey as breaklines.
//! Hutchinson, 1989, *A New Procedure for Gridding Elevation and Stream Line Data with Automatic Removal of
//! Spurious Pits*, treats the same problem by constraints within one solve.

mod bodies;
mod channels;
mod downhill;
mod first_pass;
mod lakes;
mod network;
mod shaping;
mod valleys;

pub use first_pass::Water;
pub use shaping::WaterFacts;
