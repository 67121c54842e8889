//! From a survey to a surface. `prepared` readies a `survey` for any method, `smooth` runs the method
//! that the `settings` name, and a `solution` adds the detail and gives the cells.

mod blocks;
mod classic;
mod converged;
mod design;
mod detail;
mod downweights;
mod finish;
mod layout;
mod lots;
mod prepared;
pub mod pyramid;
mod settings;
mod smooth;
mod solution;
mod support;
mod tin;
mod trend;
mod validation;
mod waters;

pub use crate::survey::{Lake, Survey, WholeSurvey};
pub use blocks::{Blocks, Sorted, Store};
pub use classic::ClassicOptions;
pub use converged::EarlierSmooth;
pub use design::{Design, SurveyKind};
pub use detail::{Detail, EarlierDetail};
pub use downweights::Downweights;
pub use layout::Layout;
pub use lots::Comparable;
pub use prepared::PreparedSurvey;
pub use settings::{DetailOptions, Method, SavedModel, Settings};
pub use smooth::Smooth;
pub use solution::{Appraisal, Earlier, Solution};
pub use trend::Trend;
pub use validation::{Folds, Withheld};
pub use waters::WaterFacts;
