//! Plain types that every other module speaks in.

mod grid;
mod ground;
mod progress;
mod raster;
mod sample;

pub use grid::{Grid, Window, round_size};
pub use ground::Ground;
pub use progress::Progress;
pub use raster::{Cells, Part, Raster};
pub use sample::{Contour, Profile, Sample, bounds, grown, hold, swapped};
