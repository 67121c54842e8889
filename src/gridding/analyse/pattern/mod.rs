//! The sampling pattern, and what it says of the ground between the values.
//!
//! The pyramid's model assumes that samples fall without regard to the ground. Where they do not, the same energy
//! gains a prior mean that runs straight between the values.

mod bands;
mod coincident;
mod crossovers;
mod detect;
mod kind;
mod neighbours;
mod picked;
mod prior;
mod sections;
mod tracks;

pub use detect::{Pattern, withheld_groups};
pub use kind::{SamplingPattern, SurveyKind};
