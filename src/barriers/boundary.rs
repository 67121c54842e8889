//! The region outside which a surface has no values.

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::orient::Direction;
use geo::{Contains, Orient, unary_union};
use geo_types::{Coord, LineString, MultiPolygon, Polygon, Rect};

use crate::types::bounds;

/// The union of some polygons. Its outline is a barrier, and the edges that they share are not.
#[derive(Clone)]
pub struct Boundary {
    outline: Vec<LineString>,
    index: std::sync::Arc<IntervalTreeMultiPolygon<f64>>,
}

impl Boundary {
    pub fn new(polygons: &[Polygon]) -> Self {
        let region = match polygons {
            // The union rounds coordinates, which would move samples off a surveyed outline.
            [only] => MultiPolygon(vec![only.clone()]),
            _ => unary_union(
                &polygons.iter().map(|polygon| polygon.orient(Direction::Default)).collect::<Vec<_>>(),
            ),
        };
        let rings =
            region.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
        Self { outline: rings.cloned().collect(), index: IntervalTreeMultiPolygon::new(&region).into() }
    }

    pub fn outline(&self) -> &[LineString] {
        &self.outline
    }

    pub fn extent(&self) -> Option<Rect> {
        bounds(self.outline.iter().flatten().copied())
    }

    /// Whether a place is inside or, to within rounding, on the outline.
    pub fn covers(&self, at: Coord) -> bool {
        let hair = 1e-9 * (1.0 + at.x.abs().max(at.y.abs()));
        [(0.0, 0.0), (1.0, 0.4), (-0.4, 1.0), (-1.0, -0.4), (0.4, -1.0)]
            .into_iter()
            .any(|step| self.contains(at + Coord::from(step) * hair))
    }

    pub fn contains(&self, at: Coord) -> bool {
        self.index.contains(&at)
    }
}
