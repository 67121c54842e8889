//! Barrier segments in a spatial index, and the line-of-sight test.

use geo_types::{Coord, Line, LineString, Point, Rect, coord};
use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};

use super::segments::{clip, gap};
use super::weld::weld;
use crate::simd::vectorised;
use crate::types::{bounds, grown};

/// The lines that values do not cross.
pub struct Barriers {
    segments: RTree<Line>,
    tolerance: f64,
}

impl Barriers {
    /// The barriers that `lines` make within `area`, the rectangle that influence travels in.
    ///
    /// A line that reaches the rectangle's edge runs on straight outwards, so it seals even where a
    /// lattice overhangs the edge.
    pub fn new<'a>(lines: impl IntoIterator<Item = &'a LineString>, area: Rect) -> Self {
        let tolerance = Self::tolerance_in(area);
        let reach = grown(area, tolerance);
        let inside = lines.into_iter().flat_map(LineString::lines).filter_map(|segment| clip(segment, reach));
        let mut segments = weld(inside.collect(), tolerance);
        let ends = segments.iter().flat_map(|segment| [segment.start, segment.end]);
        let onward: Vec<Line> = ends.filter_map(|end| outward(end, area, tolerance)).collect();
        segments.extend(onward);
        Self { segments: RTree::bulk_load(segments), tolerance }
    }

    /// The [`Self::tolerance`] of any barriers within an area.
    pub fn tolerance_in(area: Rect) -> f64 {
        let magnitude =
            [area.min(), area.max()].iter().fold(0.0, |m: f64, c| m.max(c.x.abs()).max(c.y.abs()));
        1e-8 * area.width().max(area.height()) + 16.0 * f64::EPSILON * magnitude
    }

    pub fn is_empty(&self) -> bool {
        self.segments.size() == 0
    }

    /// The distance within which two things count as touching: far above rounding, far below a cell.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The segments whose bounding boxes meet `area`.
    pub fn near(&self, area: Rect) -> impl Iterator<Item = Line> + '_ {
        let envelope = AABB::from_corners(Point(area.min()), Point(area.max()));
        self.segments.locate_in_envelope_intersecting(&envelope).copied()
    }

    /// The free ends of barriers within `area`: the vertices that only one segment has.
    pub fn tips(&self, area: Rect) -> Vec<Coord> {
        let ends = self.near(area).flat_map(|segment| [segment.start, segment.end]);
        let mut ends: Vec<Coord> = ends.filter(|end| geo::Intersects::intersects(&area, end)).collect();
        ends.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        ends.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| same[0]).collect()
    }

    /// Whether no barrier comes near the rectangle around some places, so that they all see each other.
    pub fn are_clear_of(&self, places: impl Iterator<Item = Coord>) -> bool {
        self.is_empty()
            || bounds(places).is_none_or(|area| {
                self.near(area).all(|segment| clip(segment, grown(area, self.tolerance)).is_none())
            })
    }

    /// Whether a barrier lies between two places.
    pub fn separate(&self, a: Coord, b: Coord) -> bool {
        !self.is_empty()
            && self
                .segments
                .locate_with_selection_function(Along(Line::new(a, b)))
                .any(|&segment| crosses(segment, a, b))
    }

    /// A bit for each of at most 64 near places, set if a barrier lies between it and `from`.
    pub fn hidden(&self, from: Coord, places: &[Coord]) -> u64 {
        let Some(area) = bounds(places.iter().copied().chain([from])) else { return 0 };
        let reach = area.width() + area.height();
        let (mut across, mut up) = ([0.0; 64], [0.0; 64]);
        for ((across, up), &to) in across.iter_mut().zip(&mut up).zip(places) {
            (*across, *up) = (to - from).x_y();
        }
        // How surely each path crosses its surest segment, and the most that rounding may have added to that.
        let (mut surest, mut doubt, mut hidden) = ([f64::NEG_INFINITY; 64], 0f64, 0);
        let bits = |is_hidden: &dyn Fn(usize) -> bool| {
            (0..places.len()).fold(0, |bits, bit| bits | u64::from(is_hidden(bit)) << bit)
        };
        vectorised(
            #[inline(always)]
            || {
                for segment in self.near(area) {
                    let relative = Line::new(segment.start - from, segment.end - from);
                    match roughly_cross(relative, reach, [&across, &up], &mut surest) {
                        Some(rounding) => doubt = doubt.max(rounding),
                        None => hidden |= bits(&|bit| crosses(segment, from, places[bit])),
                    }
                }
            },
        );
        hidden | bits(&|bit| surest[bit] > doubt || surest[bit] >= -doubt && self.separate(from, places[bit]))
    }

    /// Whether a barrier passes within `distance` of a place.
    pub fn touch(&self, at: Coord, distance: f64) -> bool {
        self.near(grown(Rect::new(at, at), distance)).any(|segment| gap(segment, at) <= distance)
    }
}

/// Selects the boxes that a path passes through. A long diagonal one misses most of those in its own box.
struct Along(Line);

impl SelectionFunction<Line> for Along {
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        let (delta, size) = (self.0.delta(), envelope.upper() - envelope.lower());
        let middle = envelope.center().0 - self.0.start;
        // Half of this would do, and the rest leaves room for rounding.
        let reach = size.x() * delta.y.abs() + size.y() * delta.x.abs();
        envelope.intersects(&self.0.envelope())
            && (middle.x * delta.y - middle.y * delta.x).abs() <= 0.6 * reach
    }

    fn should_unpack_leaf(&self, segment: &Line) -> bool {
        segment.envelope().intersects(&self.0.envelope())
    }
}

/// Raises `surest` to a measure, for each path from the origin, that is positive if it crosses a segment. No path
/// is longer than `reach`. Returns the measure's rounding error, or nothing if the origin is in line with the segment.
#[inline(always)]
fn roughly_cross(
    Line { start, end }: Line,
    reach: f64,
    [across, up]: [&[f64; 64]; 2],
    surest: &mut [f64; 64],
) -> Option<f64> {
    let size = start.x.abs() + start.y.abs() + end.x.abs() + end.y.abs();
    let (turn, doubt) = (start.x * end.y - start.y * end.x, 1e-12 * size * (reach + size));
    if turn.abs() <= doubt {
        return None;
    }
    let (start, end) = if turn > 0.0 { (start, end) } else { (end, start) };
    for bit in 0..64 {
        // A path crosses if it lies between the rays to both ends, and ends beyond the segment.
        let (after, before) =
            (start.x * up[bit] - start.y * across[bit], across[bit] * end.y - up[bit] * end.x);
        let beyond = after + before - turn.abs();
        let least = if after < before { after } else { before };
        let least = if least < beyond { least } else { beyond };
        surest[bit] = if least > surest[bit] { least } else { surest[bit] };
    }
    Some(doubt)
}

/// Whether the path from `a` to `b` crosses `segment`.
///
/// The test is exact. Ties fall as if both places were moved a hair east and far less south, so a
/// place on a barrier is on one side of it, and no path slips through a vertex.
fn crosses(segment: Line, a: Coord, b: Coord) -> bool {
    let left_of = |from: Coord, to: Coord, at: Coord, moved: f64| {
        let exact = |c: Coord| robust::Coord { x: c.x, y: c.y };
        let turns = [
            robust::orient2d(exact(from), exact(to), exact(at)),
            moved * (from.y - to.y),
            moved * (from.x - to.x),
        ];
        turns.into_iter().find(|&turn| turn != 0.0).is_some_and(|turn| turn > 0.0)
    };
    let Line { start, end } = segment;
    left_of(start, end, a, 1.0) != left_of(start, end, b, 1.0)
        && left_of(a, b, start, -1.0) != left_of(a, b, end, -1.0)
}

/// The segment that carries a vertex on the edge of `area` away from it.
fn outward(vertex: Coord, area: Rect, tolerance: f64) -> Option<Line> {
    let side =
        |v: f64, low: f64, high: f64| f64::from(v >= high - tolerance) - f64::from(v <= low + tolerance);
    let away = coord! { x: side(vertex.x, area.min().x, area.max().x), y: side(vertex.y, area.min().y, area.max().y) };
    let far = 100.0 * area.width().max(area.height());
    (away != Coord::zero()).then(|| Line::new(vertex, vertex + away * far))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_between_lattice_places_agrees_with_which_side_of_a_ring_they_are_on() {
        let ring =
            LineString::from(vec![(1.0, 1.0), (4.0, 1.0), (5.0, 3.0), (3.0, 5.0), (1.0, 3.0), (1.0, 1.0)]);
        let barriers = Barriers::new([&ring], Rect::new((-1.0, -1.0), (7.0, 7.0)));
        let places: Vec<Coord> =
            (0..49).map(|i| coord! { x: f64::from(i % 7), y: f64::from(i / 7) }).collect();
        let inside = |at: Coord| !barriers.separate(at, coord! { x: 3.1, y: 2.9 });
        assert!(inside(coord! { x: 1.0, y: 2.0 }) && !inside(coord! { x: 5.0, y: 3.0 }));
        for &a in places.iter().filter(|&&a| inside(a)) {
            let hidden = barriers.hidden(a, &places);
            for (bit, &b) in places.iter().enumerate() {
                assert_eq!(hidden >> bit & 1 == 1, !inside(b), "{a:?} to {b:?} among many");
                assert_eq!(barriers.separate(a, b), !inside(b), "{a:?} to {b:?}");
                assert_eq!(barriers.separate(b, a), !inside(b), "{b:?} to {a:?}");
            }
        }
    }
}
