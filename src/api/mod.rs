//! The library's interface, with a file for each public concept. Each `pub` item that `lib.rs` exports is
//! a promise, and so is each `pub` method of one.

mod blocks;
mod checks;
mod coded_survey;
mod comparison;
mod error;
mod evidence;
mod gridder;
mod ground;
mod handover;
mod ifs_fit;
mod ifs_nodes;
mod lots;
mod model;
mod parameter;
mod prepared;
#[cfg(feature = "program")]
mod program;
mod refiner;
mod surface;
mod valuation;
mod volume;
mod watcher;
mod weights;

pub use crate::measure::ErrorStatistics;
pub use blocks::{Blocks, Mosaic};
pub use coded_survey::CodedSurvey;
pub use error::Error;
pub use evidence::{Blunder, Estimate, Residual, Validation};
pub use gridder::Gridder;
pub use ground::GroundFilter;
pub use handover::Tin;
pub use ifs_fit::IfsFit;
pub use lots::{Factor, Lot, Prediction};
pub use model::Model;
pub use parameter::Parameter;
#[cfg(feature = "program")]
pub use program::*;
pub use refiner::{Refinement, Refiner};
pub use surface::Surface;
pub use volume::{Base, Volume, Volumes};
