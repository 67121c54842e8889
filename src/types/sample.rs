//! Measured values at places.

use geo_types::{Coord, LineString};

/// A value measured at a place.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: Coord,
    pub value: f64,
    /// The standard deviation of its own error, or NaN if none is stated.
    pub sigma: f32,
    /// Its place in the order of reading.
    pub number: u32,
}

impl Sample {
    pub fn new(at: Coord, value: f64) -> Self {
        Self { at, value, sigma: f32::NAN, number: 0 }
    }

    /// The variance of its stated error, which is 0 if none is.
    pub fn own_variance(&self) -> f64 {
        f64::from(self.sigma).max(0.0).powi(2)
    }

    pub fn checksum(&self) -> u64 {
        checksum([self.at.x, self.at.y, self.value, self.own_variance()])
    }
}

/// It is the same on every machine and in every release.
pub fn checksum<const N: usize>(numbers: [f64; N]) -> u64 {
    twox_hash::XxHash3_64::oneshot(numbers.map(f64::to_le_bytes).as_flattened())
}

/// A line with a value at each vertex: a breakline or a contour.
pub type Profile = Vec<Sample>;

/// A line along which a raster has one value.
pub struct Contour {
    pub level: f64,
    pub line: LineString,
}
