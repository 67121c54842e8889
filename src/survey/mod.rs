//! The input to gridding.

mod breaklines;
mod faces;
mod noding;
mod walls;

use std::sync::Arc;

use geo_types::{LineString, Polygon, Rect};

pub use self::breaklines::{Breaklines, Crossing};
pub use self::faces::{Faces, FaultyFaces};
pub use self::noding::Noded;
use crate::barriers::Boundary;
use crate::effects::Attributes;
use crate::types::{Ground, Profile, Sample, bounds, enclosing};

/// What is known of the ground, in the output's coordinates.
#[derive(Clone, Default)]
pub struct Survey {
    pub samples: Vec<Sample>,
    /// Those that came triangulated. Their vertices are among the samples.
    pub surfaces: Vec<Arc<Faces>>,
    pub breaklines: Vec<Profile>,
    pub contours: Vec<Profile>,
    pub barriers: Vec<LineString>,
    pub boundary: Option<Boundary>,
    pub waters: Waters,
    /// There may be none.
    pub attributes: Attributes,
    pub ground: Ground,
    /// If the samples are only those near a window, what is known of them all.
    pub whole: Option<WholeSurvey>,
}

#[derive(Clone, Default)]
pub struct Waters {
    /// Along valley floors, in either direction.
    pub streams: Vec<LineString>,
    pub lakes: Vec<Lake>,
}

impl Waters {
    pub fn is_empty(&self) -> bool {
        self.streams.is_empty() && self.lakes.is_empty()
    }
}

#[derive(Clone)]
pub struct Lake {
    pub polygon: Polygon,
    /// Without one it is found from the shore.
    pub level: Option<f64>,
}

#[derive(Clone)]
pub struct WholeSurvey {
    /// The extent of all the values, and how many there are.
    pub size: (Rect, usize),
    /// Anticlockwise.
    pub hull: LineString,
}

impl Survey {
    /// The samples and the vertices of the lines that have heights.
    pub fn values(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.samples.iter().chain(self.breaklines.iter().chain(&self.contours).flatten())
    }

    /// The triangulated surface, if nothing else is known of the ground.
    pub fn sole_surface(&self) -> Option<&Arc<Faces>> {
        let has_lines = self.breaklines.len() + self.contours.len() + self.barriers.len() > 0;
        let is_alone = !has_lines && self.waters.is_empty() && self.attributes.0.is_empty();
        match &self.surfaces[..] {
            [only] if is_alone && only.vertex_count() == self.samples.len() => Some(only),
            _ => None,
        }
    }

    /// What the triangulated surfaces' footprint leaves of a boundary.
    pub fn within_footprint(&self, boundary: Option<Boundary>) -> Option<Boundary> {
        let surfaces = || self.surfaces.iter().map(Arc::as_ref);
        match enclosing(surfaces().map(|faces| faces.extent)) {
            Some(extent) => Some(Boundary::within(boundary, &faces::footprint(surfaces()), extent)),
            None => boundary,
        }
    }

    /// The extent of the values and their number, with any that were left unread.
    pub fn size(&self) -> Option<(Rect, usize)> {
        let counted = || Some((bounds(self.values().map(|sample| sample.at))?, self.values().count()));
        self.whole.as_ref().map(|whole| whole.size).or_else(counted)
    }
}
