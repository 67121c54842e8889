//! Makes lines that touch share a vertex, so that no later rounding can open a gap between them.

use geo_types::{Coord, Line, Point};
use rayon::prelude::*;
use rstar::{AABB, RTree, primitives::GeomWithData};

use super::segments::gap;

/// The distinct segments, each bent through every vertex that lies within `tolerance` of it.
pub fn weld(segments: Vec<Line>, tolerance: f64) -> Vec<Line> {
    let segments = distinct(segments);
    let index = RTree::bulk_load(
        segments.iter().enumerate().map(|(i, &segment)| GeomWithData::new(segment, i)).collect(),
    );
    let mut stops: Vec<(usize, f64, Coord)> = segments
        .par_iter()
        .flat_map_iter(|segment| [segment.start, segment.end])
        .flat_map_iter(|vertex| {
            let corner = |margin: f64| Point::new(vertex.x + margin, vertex.y + margin);
            index
                .locate_in_envelope_intersecting(&AABB::from_corners(corner(-tolerance), corner(tolerance)))
                .filter_map(move |found| {
                    let segment = *found.geom();
                    let touches =
                        vertex != segment.start && vertex != segment.end && gap(segment, vertex) <= tolerance;
                    touches.then(|| {
                        (found.data, Point(vertex - segment.start).dot(Point(segment.delta())), vertex)
                    })
                })
        })
        .collect();
    stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let mut stops = stops.into_iter().peekable();
    let mut welded = Vec::with_capacity(segments.len());
    for (i, segment) in segments.iter().enumerate() {
        let mut from = segment.start;
        while let Some((_, _, vertex)) = stops.next_if(|stop| stop.0 == i) {
            welded.push(Line::new(from, vertex));
            from = vertex;
        }
        welded.push(Line::new(from, segment.end));
    }
    distinct(welded)
}

/// Drops empty segments, and repeats such as the shared edge of two polygons.
fn distinct(mut segments: Vec<Line>) -> Vec<Line> {
    segments.retain(|segment| segment.start != segment.end);
    for segment in &mut segments {
        if segment.end.x_y() < segment.start.x_y() {
            *segment = Line::new(segment.end, segment.start);
        }
    }
    let key =
        |segment: &Line| [segment.start.x, segment.start.y, segment.end.x, segment.end.y].map(f64::to_bits);
    segments.par_sort_unstable_by_key(key);
    segments.dedup();
    segments
}
