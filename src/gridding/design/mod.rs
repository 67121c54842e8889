//! How a survey was made, and what that says of the ground between its values.
//!
//! The pyramid's model takes samples to fall without regard to the ground. Where they do not, the same
//! energy gains a term that draws the surface towards straight lines between the values.

mod bands;
mod clashes;
mod kind;
mod knots;
mod neighbours;
mod picked;
mod reading;
mod sections;
mod tracks;

pub use kind::{Design, SurveyKind};
pub use reading::{Reading, lines_of};
