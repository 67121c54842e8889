//! A layer in memory, and what it means in each role.

use geo::InteriorPoint;
use geo_types::{LineString, MultiPolygon, Polygon};

use super::geometry::{Shape, flat};
use super::{Crs, Source, Table, vector};
use crate::error::{Error, Result};
use crate::model::{Profile, Sample};

/// What a layer is read for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    #[default]
    Samples,
    Barriers,
    Polygons,
    Breaklines,
    Contours,
}

impl Role {
    pub(super) fn needs(self) -> &'static str {
        match self {
            Self::Samples => "points or polygons",
            Self::Barriers | Self::Breaklines | Self::Contours => "lines or polygons",
            Self::Polygons => "polygons",
        }
    }

    /// Whether points, lines and polygons can play this role.
    pub(super) fn takes(self) -> [bool; 3] {
        match self {
            Self::Samples => [true, false, true],
            Self::Barriers | Self::Breaklines | Self::Contours => [false, true, true],
            Self::Polygons => [false, false, true],
        }
    }

    /// The flag that names the value's field, if the role has values.
    pub(super) fn field_flag(self) -> Option<&'static str> {
        match self {
            Self::Samples => Some("--field"),
            Self::Contours => Some("--contour-field"),
            _ => None,
        }
    }
}

/// What to read from a source.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub role: Role,
    pub field: Option<&'a str>,
    /// An SQL condition on the attributes.
    pub filter: Option<&'a str>,
    pub x_field: Option<&'a str>,
    pub y_field: Option<&'a str>,
    /// The CRS to assume if the source has none.
    pub source_crs: Option<&'a Crs>,
    /// Keep each feature's attributes and geometry, to write them out again.
    pub keep_table: bool,
}

pub(super) struct Part {
    /// The feature's id, and its number in the layer's order.
    pub feature: u64,
    pub row: usize,
    /// The value in the chosen field. It is NaN if missing.
    pub value: f64,
    pub shape: Shape,
}

pub struct Features {
    pub source: Source,
    pub crs: Option<Crs>,
    /// The field that the values come from. Without one they are the geometry's Z.
    pub field: Option<String>,
    /// How many features had no geometry that fits the role.
    pub shapeless: usize,
    pub(super) count: usize,
    pub(super) parts: Vec<Part>,
    /// It is empty unless the request kept it.
    pub(super) table: Table,
}

impl Features {
    pub fn read(source: &Source, request: &Request) -> Result<Self> {
        let mut features = vector::read(source, request)?;
        features.crs = features.crs.or_else(|| request.source_crs.cloned());
        features.table.crs = features.crs.clone();
        Ok(features)
    }

    /// Moves the features into `target`. If either has no CRS, they are taken to agree.
    pub fn reprojected(mut self, target: Option<&Crs>) -> Result<Self> {
        if let (Some(own), Some(target)) = (&self.crs, target)
            && own != target
        {
            let vertices = self.parts.iter_mut().flat_map(|part| part.shape.vertices_mut()).collect();
            own.reproject(target, vertices).map_err(|cause| {
                let (own, target) = (own.name(), target.name());
                Error::file(
                    &self.source,
                    format!("cannot be moved from {own} to {target} ({cause}); check that its CRS is right"),
                )
            })?;
        }
        Ok(self)
    }

    /// The samples, and how many features were skipped for lack of a place or a value.
    /// A polygon counts as one point inside it.
    pub fn into_samples(self) -> Result<(Vec<Sample>, usize)> {
        let sample = |part: &Part| {
            let first = *part.shape.paths().next()?.first()?;
            let (x, y) = match part.shape {
                Shape::Area(_) => MultiPolygon(part.shape.polygons()).interior_point()?.x_y(),
                _ => (first[0], first[1]),
            };
            let value = if self.field.is_some() { part.value } else { first[2] };
            value.is_finite().then(|| Sample::new(x, y, value))
        };
        let samples: Vec<Sample> = self.parts.iter().filter_map(sample).collect();
        if samples.is_empty() {
            let name = self.field.as_deref().unwrap_or("Z");
            return Err(Error::file(
                &self.source,
                format!("every value of '{name}' is missing; choose another with --field"),
            ));
        }
        let skipped = self.shapeless + self.parts.len() - samples.len();
        Ok((samples, skipped))
    }

    /// The lines and rings with their heights: the field's value, else each vertex's Z.
    pub fn profiles(&self) -> Result<Vec<Profile>> {
        let profile = |part: &Part, path: &[[f64; 3]]| {
            let profile: Profile = path
                .iter()
                .map(|&[x, y, z]| Sample::new(x, y, if self.field.is_some() { part.value } else { z }))
                .collect();
            if profile.iter().all(|vertex| vertex.value.is_finite()) {
                return Ok(profile);
            }
            let remedy = match &self.field {
                Some(field) => format!("has no value in '{field}'; give it one or remove it"),
                None => "is a 2D line, with no heights; give it Z, or use it with --barriers if values do not cross it".into(),
            };
            Err(Error::file(&self.source, format!("feature {} {remedy}", part.feature)))
        };
        self.parts.iter().flat_map(|part| part.shape.paths().map(move |path| profile(part, path))).collect()
    }

    /// The lines, and the rings of the polygons.
    pub fn lines(&self) -> impl Iterator<Item = LineString> {
        self.parts.iter().flat_map(|part| part.shape.paths().map(flat))
    }

    /// The polygons of each feature, which may have none, and the features as they were read.
    pub fn into_zones(self) -> (Vec<MultiPolygon>, Table) {
        let mut zones = vec![MultiPolygon(Vec::new()); self.count];
        self.parts.iter().for_each(|part| zones[part.row].0.extend(part.shape.polygons()));
        (zones, self.table)
    }

    pub fn polygons(&self) -> impl Iterator<Item = Polygon> {
        self.parts.iter().flat_map(|part| part.shape.polygons())
    }
}
