//! Distances to segments, and their parts within rectangles.

use geo::{Closest, ClosestPoint};
use geo_types::{Coord, Line, Point, Rect};

/// The point of a segment that is nearest to a place.
pub fn nearest_on(segment: Line, at: Coord) -> Coord {
    match segment.closest_point(&Point(at)) {
        Closest::Intersection(point) | Closest::SinglePoint(point) => point.0,
        Closest::Indeterminate => segment.start,
    }
}

/// The distance from a place to a segment.
pub fn gap(segment: Line, at: Coord) -> f64 {
    let offset = nearest_on(segment, at) - at;
    offset.x.hypot(offset.y)
}

/// The part of a segment inside `area`. Ends that are inside keep their exact coordinates.
pub fn clip(segment: Line, area: Rect) -> Option<Line> {
    let Line { start, end } = segment;
    let delta = segment.delta();
    let (mut enter, mut leave) = (0f64, 1f64);
    for (from, step, low, high) in
        [(start.x, delta.x, area.min().x, area.max().x), (start.y, delta.y, area.min().y, area.max().y)]
    {
        if step != 0.0 {
            let (a, b) = ((low - from) / step, (high - from) / step);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if from < low || from > high {
            return None;
        }
    }
    let at = |t: f64| if t == 1.0 { end } else { start + delta * t };
    (enter < leave).then(|| Line::new(at(enter), at(leave)))
}
