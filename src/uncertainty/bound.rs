//! Bounds on the deviation that the way of surveying sets, whatever the model says.

use geo::Intersects;
use geo_types::{Coord, LineString, Polygon};

#[derive(Clone)]
pub struct ErrorBound {
    least: f64,
    most: f64,
    /// They hold within the values' convex hull, and this ground distance of a value.
    hull: Polygon,
    reach: f64,
}

impl ErrorBound {
    pub fn new((least, most): (f64, f64), hull: LineString, reach: f64) -> Self {
        Self { least, most, hull: Polygon::new(hull, Vec::new()), reach }
    }

    /// The deviation at a place whose nearest value is at a `distance`.
    pub fn applied(&self, at: Coord, distance: f64, deviation: f64) -> f64 {
        let is_within = distance <= self.reach && self.hull.intersects(&at);
        let held = if is_within { (deviation.powi(-2) + self.most.powi(-2)).powf(-0.5) } else { deviation };
        held.max(self.least)
    }
}
