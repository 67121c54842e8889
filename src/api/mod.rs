//! The library's interface, with a file for each public concept. Each `pub` item that `lib.rs` exports is
//! a promise, and so is each `pub` method of one.

mod checks;
mod error;
mod gridder;
mod ifs_fit;
mod ifs_nodes;
mod lots;
mod model;
mod refiner;
mod surface;
mod watcher;

#[cfg(feature = "program")]
pub use checks::MAX_STRENGTH;
pub use error::Error;
pub use gridder::Gridder;
pub use ifs_fit::{IfsFit, IfsFrame};
pub use lots::{Factor, Lot, Prediction};
pub use model::Model;
pub use refiner::{IfsSettings, MadeWith, Refinement, Refiner};
pub use surface::Surface;
