//! The sampling pattern, and what it implies about the ground between the samples.
//!
//! The pyramid's model assumes that the samples' places are independent of the ground. For picked points,
//! cross-sections and contours they are not, and its energy gains a term with a piecewise linear prior mean m:
//!
//! ```text
//! ∫ straightness⁴ (u − m)² / amplitude²
//! ```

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
