//! From a survey to a surface, in two calls: decide, then solve.
//!
//! ```text
//! Survey + Options --prepare--> PreparedSurvey --analyse--> Plan --solve(Region)--> Model
//! ```
//!
//! [`Options`] hold what the user asked, and never change. A [`Plan`] holds all that was decided from the data. A
//! [`Model`] gives values and standard errors, at places and on cells. `validate` makes the two calls for each
//! fold, and `blocks` for each block of a point cloud. Whatever a step leaves out or doubts is a [`Diagnostic`].

mod analyse;
mod blocks;
mod constraint;
mod diagnostic;
mod earlier;
mod findings;
mod folds;
mod frame;
pub mod interpolate;
mod layout;
mod model;
mod options;
mod outline;
mod plan;
mod prepared;
mod products;
mod transform;
mod validate;

pub use analyse::{Downweights, Prior, SurveyKind};
pub use blocks::{InMemory, Store, Tiling};
pub use diagnostic::Diagnostic;
pub use earlier::{Earlier, EarlierDetail, EarlierPass};
pub use folds::Folds;
pub use interpolate::{ClassicOptions, Solved};
pub use layout::Layout;
pub use model::{Detail, Model, Reach, Region, VolumeError};
pub use options::{DetailOptions, Method, Options, SavedModel};
pub use outline::MaxEdge;
pub use plan::{Plan, once};
pub use prepared::PreparedSurvey;
pub use products::{Extras, Products};
pub use validate::{StandardErrors, Test, Validation, validate};
#[cfg(feature = "program")]
pub use {
    analyse::{NoPrior, SamplingPattern},
    findings::Findings,
    folds::Withheld,
    frame::close_gaps,
    model::{Appraisal, Comparable, region_for},
    products::Evidence,
    transform::Transform,
};
