//! What to read from a source.

use std::cell::RefCell;

use encoding_rs::Encoding;
use geo_types::Rect;

use super::crs::Crs;
use super::geometry::Shape;
use super::text::number::Mark;
use crate::ground::{Classes, PointClass};
use crate::survey::codes::CodeTable;
use crate::types::swapped;

/// What a layer is read for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    #[default]
    Samples,
    Barriers,
    /// A boundary, or parcels.
    Polygons,
    Masks,
    Breaklines,
    Contours,
    Streams,
    Water,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Samples => "samples",
            Self::Barriers => "barriers",
            Self::Polygons => "boundary",
            Self::Masks => "mask",
            Self::Breaklines => "breaklines",
            Self::Contours => "contours",
            Self::Streams => "streams",
            Self::Water => "water",
        }
    }

    pub fn needs(self) -> &'static str {
        match self {
            Self::Samples => "points or polygons",
            Self::Barriers | Self::Breaklines | Self::Contours => "lines or polygons",
            Self::Streams => "lines",
            Self::Polygons | Self::Masks | Self::Water => "polygons",
        }
    }

    pub fn takes(self, shape: &Shape) -> bool {
        match shape {
            Shape::Point(_) => self == Self::Samples,
            Shape::Line(_) => {
                matches!(self, Self::Barriers | Self::Breaklines | Self::Contours | Self::Streams)
            }
            Shape::Area(_) => self != Self::Streams,
        }
    }

    /// Closed lines serve for these too.
    pub fn wants_polygons(self) -> bool {
        matches!(self, Self::Polygons | Self::Masks | Self::Water)
    }

    pub fn has_values(self) -> bool {
        matches!(self, Self::Samples | Self::Breaklines | Self::Contours)
    }

    /// The flag that names the value's field, if the role has one.
    pub fn field_flag(self) -> Option<&'static str> {
        match self {
            Self::Samples => Some("--field"),
            Self::Contours => Some("--contour-field"),
            _ => None,
        }
    }
}

/// What is done with the points' field codes. Without a table, their marks and the built-in list give the roles.
#[derive(Clone, Copy, Default)]
pub enum CodeUse<'a> {
    #[default]
    Unread,
    /// They only help to name the points.
    Names,
    /// What is not ground is left out.
    Checks(Option<&'a CodeTable>),
    /// That, and strings are built.
    Strings(Option<&'a CodeTable>),
}

/// How the points' names, codes and other columns are read.
#[derive(Clone, Copy)]
pub struct Naming<'a> {
    pub id_field: Option<&'a str>,
    pub code_field: Option<&'a str>,
    pub codes: CodeUse<'a>,
    /// Whether even a large file keeps its other columns.
    pub keeps_columns: bool,
    /// Whether the usual names stand in for a field that the file lacks.
    pub may_lack_fields: bool,
}

impl Naming<'_> {
    /// Whether the points of a file with so many rows may be listed in full. A small file's blunders are, unasked.
    pub fn may_list(self, rows: usize) -> bool {
        const FEW_ROWS: usize = 50_000;
        self.keeps_columns || rows <= FEW_ROWS
    }
}

/// The points to take from a point cloud. None that is marked as withheld is taken.
#[derive(Clone, Copy, Default)]
pub enum Selection<'a> {
    /// Its ground class, or if it has no classes, all but its noise.
    #[default]
    Ground,
    /// All but its noise.
    All,
    Classes(&'a [u8]),
    /// The ground that the filter found.
    Filtered(Found<'a>),
}

/// What the ground filter found in one of the clouds that it was given.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub classes: &'a Classes,
    /// The number of the cloud's first point among them all.
    pub first: u64,
    /// All the cloud's points, if they were kept from the filter's reading.
    pub decoded: &'a [super::readers::Batch],
}

impl Found<'_> {
    pub fn class(self, number: u64) -> PointClass {
        self.classes.of(self.first + number)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub role: Role,
    pub field: Option<&'a str>,
    pub sigma_field: Option<&'a str>,
    /// Without one, points are known by their ids alone.
    pub naming: Option<Naming<'a>>,
    /// An SQL condition on the attributes.
    pub filter: Option<&'a str>,
    pub x_field: Option<&'a str>,
    pub y_field: Option<&'a str>,
    /// A letter for each column of a table, such as PNEZD.
    pub layout: Option<&'a str>,
    /// X is the northing.
    pub swap_xy: bool,
    pub selection: Selection<'a>,
    pub decimal: Option<Mark>,
    pub encoding: Option<&'static Encoding>,
    /// The CRS to assume if the source has none.
    pub source_crs: Option<&'a Crs>,
    /// Keep each feature's attributes and geometry, to write them out again.
    pub keep_table: bool,
    /// The features are places to be valued, and need no values of their own.
    pub is_targets: bool,
    /// Of a point cloud only the header is wanted, as two corners.
    pub is_outline: bool,
    /// A point cloud is one of several, and so may have no point to give.
    pub is_one_of_several: bool,
    /// Each feature stands alone, so a closed line within another is no hole in it.
    pub is_parcels: bool,
    /// Features outside this area may be left out. It is in the CRS given, or else the source's own.
    pub within: Option<(Rect, Option<&'a Crs>)>,
    /// Receives the names of the file's layers, even if none can be read.
    pub layers: Option<&'a RefCell<Vec<String>>>,
}

impl<'a> Request<'a> {
    pub fn codes(&self) -> CodeUse<'a> {
        self.naming.map_or(CodeUse::Unread, |naming| naming.codes)
    }

    pub fn tell_layers(&self, names: &[String]) {
        self.layers.inspect(|layers| drop(layers.replace(names.into())));
    }

    /// The area wanted, in the coordinates of a layer's geometry, if it can be put so.
    pub fn area_in(&self, layer: Option<&Crs>) -> Option<Rect> {
        let (area, crs) = self.within.filter(|_| self.x_field.is_none() && self.y_field.is_none())?;
        let own = layer.or(self.source_crs);
        let area = crs.zip(own).map_or(Some(area), |(crs, own)| crs.bounds_in(own, area))?;
        // Longitudes past the antimeridian may be stored a turn away.
        let is_wrapped =
            own.is_some_and(Crs::is_geographic) && (area.min().x < -180.0 || area.max().x > 180.0);
        (!is_wrapped).then(|| if self.swap_xy { swapped(area) } else { area })
    }
}
