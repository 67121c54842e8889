//! Hedonic regression: the part of a value that its attributes and its date explain, fitted jointly with a spatial
//! field. See Rosen, 1974, *Hedonic Prices and Implicit Markets*, and Kammann and Wand, 2003, *Geoadditive Models*.
//!
//! ```text
//! value = Σ effect of each attribute + Σ interactions of two + spatial field + noise
//! ```
//!
//! `terms` turns a lot's attributes into features, and `fit` finds their coefficients. The field only keeps
//! location from being confounded with an attribute. The surface itself is gridded afterwards, from the samples'
//! values adjusted to the standard lot: a reference property with the median or the commonest of each attribute.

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
