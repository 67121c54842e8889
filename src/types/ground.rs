//! Distances on the ground, for coordinates that may be degrees.

use geo_types::{Coord, coord};
use serde::{Deserialize, Serialize};

/// How map coordinates turn into ground distances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Ground {
    /// Coordinates are lengths already, and distances keep their unit.
    #[default]
    Plane,
    /// Longitude and latitude on an ellipsoid. Distances are in metres.
    Ellipsoid { semi_major: f64, semi_minor: f64, radians_per_unit: f64 },
}

impl Ground {
    pub const WGS84: Self = Self::Ellipsoid {
        semi_major: 6_378_137.0,
        semi_minor: 6_356_752.314_245,
        radians_per_unit: std::f64::consts::PI / 180.0,
    };

    /// The ground length of one map unit along x and along y, at the ordinate `y`.
    pub fn scale_at(self, y: f64) -> Coord {
        let Self::Ellipsoid { semi_major, semi_minor, radians_per_unit } = self else {
            return coord! { x: 1.0, y: 1.0 };
        };
        let (sin, cos) = (y * radians_per_unit).sin_cos();
        let eccentricity2 = 1.0 - (semi_minor / semi_major).powi(2);
        let flattening = 1.0 - eccentricity2 * sin * sin;
        let prime_vertical = semi_major / flattening.sqrt();
        let meridian = prime_vertical * (1.0 - eccentricity2) / flattening;
        coord! {
            // A parallel has no length at the pole, and callers divide by this.
            x: prime_vertical * cos.abs().max(1e-6) * radians_per_unit,
            y: meridian * radians_per_unit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_at_latitude_45_has_its_tabled_lengths() {
        let scale = Ground::WGS84.scale_at(45.0);
        assert_eq!((scale.x.round(), scale.y.round()), (78_847.0, 111_132.0));
    }
}
