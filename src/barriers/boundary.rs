//! The region outside which a surface has no values.

use std::sync::Arc;

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::orient::Direction;
use geo::{Contains, Orient, unary_union};
use geo_types::{Coord, LineString, MultiPolygon, Polygon, Rect};

use crate::types::bounds;

/// The union of some polygons, less that of some masks. Its outline is a barrier, and the edges that
/// polygons share are not.
#[derive(Clone)]
pub struct Boundary {
    outline: Vec<LineString>,
    extent: Option<Rect>,
    span: f64,
    inside: Option<Arc<IntervalTreeMultiPolygon<f64>>>,
    /// That of a triangulated surface, which a place must lie in too.
    footprint: Option<Arc<IntervalTreeMultiPolygon<f64>>>,
    masked: Option<Arc<IntervalTreeMultiPolygon<f64>>>,
}

fn united(polygons: &[Polygon]) -> Option<MultiPolygon> {
    match polygons {
        [] => None,
        // The union rounds coordinates, which would move samples off a surveyed outline.
        [only] => Some(MultiPolygon(vec![only.clone()])),
        _ => Some(unary_union(
            &polygons.iter().map(|polygon| polygon.orient(Direction::Default)).collect::<Vec<_>>(),
        )),
    }
}

fn rings(region: &MultiPolygon) -> impl Iterator<Item = LineString> {
    region.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors())).cloned()
}

impl Boundary {
    /// With no polygon, everywhere is inside but the masks. With neither there is no boundary.
    pub fn new(polygons: &[Polygon], masks: &[Polygon]) -> Option<Self> {
        let regions = [polygons, masks].map(united);
        let [outer, around_masks] =
            regions.each_ref().map(|region| region.iter().flat_map(rings).collect::<Vec<_>>());
        let [inside, masked] =
            regions.map(|region| region.map(|region| IntervalTreeMultiPolygon::new(&region).into()));
        let extent = bounds(outer.iter().flatten().copied());
        let all = bounds(outer.iter().chain(&around_masks).flatten().copied());
        (inside.is_some() || masked.is_some()).then(|| Self {
            outline: [outer, around_masks].concat(),
            extent,
            span: all.map_or(f64::INFINITY, |all| all.width().max(all.height())),
            inside,
            footprint: None,
            masked,
        })
    }

    /// What a footprint leaves of any `boundary`. Its `extent` is given, because a union rounds coordinates.
    pub fn within(boundary: Option<Self>, footprint: &MultiPolygon, extent: Rect) -> Self {
        let span = extent.width().max(extent.height());
        let mut own = boundary.unwrap_or(Self {
            outline: Vec::new(),
            extent: None,
            span,
            inside: None,
            footprint: None,
            masked: None,
        });
        own.outline.extend(rings(footprint));
        own.extent.get_or_insert(extent);
        Self { footprint: Some(IntervalTreeMultiPolygon::new(footprint).into()), ..own }
    }

    pub fn outline(&self) -> &[LineString] {
        &self.outline
    }

    /// Masks alone have none.
    pub fn extent(&self) -> Option<Rect> {
        self.extent
    }

    /// Whether a place is inside or, to within rounding, on the outline.
    pub fn covers(&self, at: Coord) -> bool {
        let hair = 1e-9 * (1.0 + at.x.abs().max(at.y.abs()));
        [(0.0, 0.0), (1.0, 0.4), (-0.4, 1.0), (-1.0, -0.4), (0.4, -1.0)]
            .into_iter()
            .any(|step| self.contains(at + Coord::from(step) * hair))
    }

    /// Whether all of a line is covered, but for gaps under a thousandth of the outline's span.
    pub fn covers_line(&self, vertices: impl Iterator<Item = Coord> + Clone) -> bool {
        let covers_between = |(from, to): (Coord, Coord)| {
            let pieces = ((to.x - from.x).hypot(to.y - from.y) / self.span * 1e3).min(1e5).ceil();
            (1..pieces as u32).all(|piece| self.covers(from + (to - from) * (f64::from(piece) / pieces)))
        };
        vertices.clone().all(|at| self.covers(at))
            && vertices.clone().zip(vertices.skip(1)).all(covers_between)
    }

    pub fn contains(&self, at: Coord) -> bool {
        self.inside.iter().chain(&self.footprint).all(|inside| inside.contains(&at))
            && !self.masked.as_ref().is_some_and(|masked| masked.contains(&at))
    }
}
