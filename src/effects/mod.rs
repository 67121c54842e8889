//! The part of a value that its attributes and its date explain, fitted jointly with the part that its place does.
//!
//! ```text
//! value = Σ effect of each attribute + Σ products of two + a field over the map + noise
//! ```
//!
//! `terms` turns a lot's attributes into features, and `fit` finds their coefficients. The field only keeps place
//! from passing for an attribute there. The surface itself is gridded afterwards, from the samples' values as
//! they would be for the standard lot.

mod attributes;
mod choice;
mod comparables;
mod factors;
mod field;
mod fit;
mod fitted;
mod nominal_sales;
mod shrinkage;
mod terms;

pub use attributes::{Attributes, Column, Datum, Kind};
pub use comparables::Sales;
pub use factors::Curve;
pub use fitted::Effects;
pub use nominal_sales::take_nominal_sales;
