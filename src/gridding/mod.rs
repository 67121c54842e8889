//! From a survey to a surface. `prepared` readies a `survey` for any method, `smooth` runs the method
//! that the `settings` name, and a `solution` adds the detail and gives the cells.

mod classic;
mod detail;
mod downweights;
mod layout;
mod prepared;
pub mod pyramid;
mod settings;
mod smooth;
mod solution;
mod support;
mod survey;
mod trend;
mod validation;

pub use classic::ClassicOptions;
pub use detail::{Detail, EarlierDetail};
pub use downweights::Downweights;
pub use layout::Layout;
pub use prepared::PreparedSurvey;
pub use settings::{DetailOptions, Method, Settings};
pub use smooth::{EarlierSmooth, Smooth};
pub use solution::{Earlier, Solution};
pub use survey::{Survey, WholeSurvey};
pub use trend::Trend;
pub use validation::Folds;
