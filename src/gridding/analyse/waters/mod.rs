//! Streams and lakes, which have a shape but mostly no heights.
//!
//! A first surface, with the valleys' usual depth, gives them heights. They then join the survey as breaklines.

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
