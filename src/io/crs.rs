//! Coordinate reference systems, always with x east and y north.

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use super::diagnostics::{cause, take_failure};
use crate::error::{Error, Result};
use crate::model::Ground;

#[derive(Clone, Debug, PartialEq)]
pub struct Crs(pub(super) SpatialRef);

impl Crs {
    /// Reads a CRS as a user names it: `EPSG:32616`, WKT or a PROJ string.
    pub fn parse(text: &str) -> Result<Self> {
        SpatialRef::from_definition(text).map(Self::east_north).map_err(|_| {
            take_failure();
            Error::Setting(format!("'{text}' is not a known CRS; give one such as EPSG:32616, or its WKT"))
        })
    }

    /// A file's CRS, unless it is one of GeoPackage's placeholders for none.
    pub(super) fn of_file(reference: Option<SpatialRef>) -> Option<Self> {
        let defined =
            |reference: &SpatialRef| reference.name().is_some_and(|name| !name.starts_with("Undefined"));
        reference.filter(defined).map(Self::east_north)
    }

    fn east_north(mut reference: SpatialRef) -> Self {
        reference.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        Self(reference)
    }

    pub fn name(&self) -> String {
        self.0.name().unwrap_or_else(|| "an unnamed CRS".into())
    }

    /// How to measure distances in a CRS. Without one, coordinates are plane.
    pub fn ground(crs: Option<&Self>) -> Ground {
        match crs
            .filter(|crs| crs.0.is_geographic())
            .map(|crs| (crs.0.semi_major(), crs.0.semi_minor(), crs.0.angular_units()))
        {
            Some((Ok(semi_major), Ok(semi_minor), radians_per_unit)) => {
                Ground::Ellipsoid { semi_major, semi_minor, radians_per_unit }
            }
            _ => Ground::Plane,
        }
    }

    /// The name of the unit that ground distances are in.
    pub fn ground_unit(crs: Option<&Self>) -> String {
        match crs {
            Some(crs) if crs.0.is_geographic() || crs.0.linear_units() == 1.0 => "m".into(),
            _ => crs.and_then(|crs| crs.0.linear_units_name()).unwrap_or_else(|| "map unit".into()),
        }
    }

    /// Moves vertices from this CRS to another. Heights stay as they are.
    pub(super) fn reproject(&self, target: &Self, mut vertices: Vec<&mut [f64; 3]>) -> Result<(), String> {
        let transform = CoordTransform::new(&self.0, &target.0).map_err(cause)?;
        for chunk in vertices.chunks_mut(1 << 16) {
            let (mut x, mut y): (Vec<f64>, Vec<f64>) =
                chunk.iter().map(|vertex| (vertex[0], vertex[1])).unzip();
            transform.transform_coords(&mut x, &mut y, &mut []).map_err(cause)?;
            for (vertex, (x, y)) in chunk.iter_mut().zip(x.into_iter().zip(y)) {
                if !(x.is_finite() && y.is_finite()) {
                    return Err(format!("({}, {}) is outside its range", vertex[0], vertex[1]));
                }
                (vertex[0], vertex[1]) = (x, y);
            }
        }
        Ok(())
    }
}
