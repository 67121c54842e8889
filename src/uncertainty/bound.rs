//! Bounds on the standard error that the sampling pattern implies. Within their reach:
//!
//! ```text
//! bounded = max(least, (standard error⁻² + most⁻²)^−½)
//! ```

use geo::Intersects;
use geo_types::{Coord, LineString, Polygon};

#[derive(Clone)]
pub struct ErrorBound {
    least: f64,
    most: f64,
    /// The upper bound holds only within the values' convex hull, and within `reach` ground units of a value.
    hull: Polygon,
    reach: f64,
}

impl ErrorBound {
    pub fn new((least, most): (f64, f64), hull: LineString, reach: f64) -> Self {
        Self { least, most, hull: Polygon::new(hull, Vec::new()), reach }
    }

    /// The bounded standard error at a place whose nearest value is `distance` ground units away.
    pub fn applied(&self, at: Coord, distance: f64, standard_error: f64) -> f64 {
        let is_within = distance <= self.reach && self.hull.intersects(&at);
        let held = if is_within {
            (standard_error.powi(-2) + self.most.powi(-2)).powf(-0.5)
        } else {
            standard_error
        };
        held.max(self.least)
    }
}
