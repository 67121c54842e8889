//! Plain types that every other module speaks in.

mod date;
mod grid;
mod ground;
mod plane;
mod progress;
mod raster;
mod rectangles;
mod runs;
mod sample;
mod sampling;

pub use date::{day_in_words, day_in_years};
pub use grid::{Grid, Window, round_size};
pub use ground::Ground;
pub use plane::{cross, dot, length, share_along};
pub use progress::Progress;
pub use raster::{Cells, Cropped, Raster, bilinear};
pub use rectangles::{bounds, curve_key, enclosing, grown};
pub use runs::Runs;
pub use sample::{Contour, PlaceKey, Profile, Sample, densified, place_key, stretches_within};
pub use sampling::sampled;
#[cfg(feature = "program")]
pub use {rectangles::swapped, sample::checksum};
