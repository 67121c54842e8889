//! Joins the polygons of one body of water, such as a lake that a map sheet's edge cuts in two.

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::orient::Direction;
use geo::{BoundingRect, Contains, Distance, Euclidean, Orient, unary_union};
use geo_types::{Coord, Line, LineString, MultiPolygon, Point, Polygon, Rect};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::barriers::UnionFind;
use crate::survey::Lake;
use crate::types::grown;

/// A water level that was given or measured, and so need not be estimated from the shore.
#[derive(Clone, Copy)]
pub struct KnownLevel {
    pub value: f64,
    /// In the unit of the values. It is 0 for a given level, and positive for one from readings of the water.
    pub tolerance: f64,
}

pub struct Body {
    pub area: MultiPolygon,
    /// The level that was given for any of its polygons.
    pub level: Option<f64>,
}

pub struct Bodies {
    /// The bodies, in the order of their first polygons.
    pub bodies: Vec<Body>,
    /// Where polygons touch but stay apart, because their known levels differ.
    pub steps: Vec<Coord>,
}

pub fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors())
}

pub fn envelope(area: Rect) -> AABB<Point> {
    AABB::from_corners(area.min().into(), area.max().into())
}

struct Outline<'a> {
    lake: &'a Lake,
    extent: Rect,
    inside: IntervalTreeMultiPolygon<f64>,
    shore: RTree<Line>,
}

impl<'a> Outline<'a> {
    fn new(lake: &'a Lake) -> Option<Self> {
        Some(Self {
            lake,
            extent: lake.polygon.bounding_rect()?,
            inside: IntervalTreeMultiPolygon::new(&MultiPolygon(vec![lake.polygon.clone()])),
            shore: RTree::bulk_load(rings(&lake.polygon).flat_map(LineString::lines).collect()),
        })
    }

    /// A place where the two overlap, or come within `gap` of each other.
    fn contact(&self, other: &Self, gap: f64) -> Option<Coord> {
        let (small, large) =
            if self.shore.size() <= other.shore.size() { (self, other) } else { (other, self) };
        let meeting = small.shore.iter().find_map(|own| {
            let mut near =
                large.shore.locate_in_envelope_intersecting(&envelope(grown(own.bounding_rect(), gap)));
            let met = near.find(|line| Euclidean.distance(own, *line) <= gap)?;
            let apart = |at: &Coord| Euclidean.distance(*at, own) + Euclidean.distance(*at, met);
            [own.start, own.end, met.start, met.end].into_iter().min_by(|a, b| apart(a).total_cmp(&apart(b)))
        });
        let within = |inner: &Self, outer: &Self| {
            inner.lake.polygon.exterior().0.first().copied().filter(|at| outer.inside.contains(at))
        };
        meeting.or_else(|| within(small, large)).or_else(|| within(large, small))
    }
}

/// Polygons within `gap` of each other, in map units, are one body unless their known levels differ.
/// `measured` gives the level that readings within a polygon show, from its extent and its interior.
pub fn join(
    lakes: &[Lake],
    gap: f64,
    measured: impl Fn(Rect, &IntervalTreeMultiPolygon<f64>) -> Option<KnownLevel>,
) -> Bodies {
    let outlines: Vec<Outline> = lakes.par_iter().filter_map(Outline::new).collect();
    let (mut sets, mut steps) = (UnionFind::new(outlines.len()), Vec::new());
    // The known level of each set, at the index of its first polygon. It is measured only once the set touches
    // another.
    let mut levels: Vec<Option<Option<KnownLevel>>> = vec![None; outlines.len()];
    for (a, b, at) in contacts(&outlines, gap) {
        let [a, b] = [a, b].map(|polygon| sets.find(polygon));
        let known = [a, b].map(|set| {
            let Outline { lake, extent, inside, .. } = &outlines[set];
            let given = lake.level.map(|value| KnownLevel { value, tolerance: 0.0 });
            *levels[set].get_or_insert_with(|| given.or_else(|| measured(*extent, inside)))
        });
        match known {
            [Some(a), Some(b)] if (a.value - b.value).abs() > a.tolerance.max(b.tolerance) => steps.push(at),
            _ => {
                sets.join(a, b);
                levels[a.min(b)] =
                    Some(known.into_iter().flatten().min_by(|a, b| a.tolerance.total_cmp(&b.tolerance)));
            }
        }
    }
    let (labels, count) = sets.into_labels();
    let mut members = vec![Vec::new(); count];
    labels.iter().zip(&outlines).for_each(|(&label, outline)| members[label as usize].push(outline.lake));
    Bodies { bodies: members.par_iter().map(|lakes| united(lakes)).collect(), steps }
}

/// Each pair that touches, with a place where it does.
fn contacts(outlines: &[Outline], gap: f64) -> Vec<(usize, usize, Coord)> {
    let entry = |(i, outline): (usize, &Outline)| {
        GeomWithData::new(Rectangle::from_aabb(envelope(outline.extent)), i)
    };
    let extents = RTree::bulk_load(outlines.iter().enumerate().map(entry).collect());
    let mut contacts: Vec<_> = (outlines.par_iter().enumerate())
        .flat_map_iter(|(a, outline)| {
            let near = extents.locate_in_envelope_intersecting(&envelope(grown(outline.extent, gap)));
            near.map(|found| found.data)
                .filter(move |&b| a < b)
                .filter_map(move |b| Some((a, b, outline.contact(&outlines[b], gap)?)))
        })
        .collect();
    contacts.sort_by_key(|&(a, b, _)| (a, b));
    contacts
}

fn united(lakes: &[&Lake]) -> Body {
    let area = match lakes {
        // The union rounds coordinates, which would move samples off a surveyed shore.
        [only] => MultiPolygon(vec![only.polygon.clone()]),
        _ => {
            unary_union(&lakes.iter().map(|lake| lake.polygon.orient(Direction::Default)).collect::<Vec<_>>())
        }
    };
    Body { area, level: lakes.iter().find_map(|lake| lake.level) }
}
