//! Barriers that stop just short of another, so that values leak through.

use geo_types::{Coord, Line, LineString, Point, Rect};
use rayon::prelude::*;
use rstar::{AABB, RTree, primitives::GeomWithData};

use super::segments::nearest_on;
use crate::types::grown;

/// A stretch of barrier counts as another if the way along the line to it is this many times the gap.
const DETOUR: f64 = 3.0;
/// A gap under this share of the reach is rounding, which welding closes.
const TOUCHING: f64 = 1e-6;

/// From each free end of `lines` to the nearest other barrier or `outline` within `reach`, shortest first.
pub fn gaps(lines: &[LineString], outline: &[LineString], reach: f64) -> Vec<Line> {
    let length = |segment: Line| segment.dx().hypot(segment.dy());
    if lines.iter().all(LineString::is_closed) {
        return Vec::new();
    }
    // Each segment with its line and how far along that it starts.
    let segments = lines.iter().chain(outline).enumerate().flat_map(|(number, line)| {
        line.lines().scan(0.0, move |along, segment| {
            *along += length(segment);
            Some(GeomWithData::new(segment, (number, *along - length(segment))))
        })
    });
    // Few segments lie near a free end, and an index of the ends finds them sooner than one of all is built.
    let open = lines.iter().filter(|line| !line.is_closed());
    let tips = RTree::bulk_load(
        open.flat_map(|line| line.points().take(1).chain(line.points().next_back())).collect(),
    );
    let is_near_tip = |segment: Line| {
        let area = grown(Rect::new(segment.start, segment.end), reach);
        tips.locate_in_envelope(&AABB::from_corners(area.min().into(), area.max().into())).next().is_some()
    };
    let wanted =
        segments.filter(|segment| segment.geom().start != segment.geom().end && is_near_tip(*segment.geom()));
    let index = RTree::bulk_load(wanted.collect());
    let gap_at = |number: usize, tip: Coord, tip_along: f64, total: f64| {
        let near = index.locate_within_distance(Point(tip), reach * reach).filter_map(|found| {
            let (target, (other, start)) = (nearest_on(*found.geom(), tip), found.data);
            let way = if other == number {
                (start + length(Line::new(found.geom().start, target)) - tip_along).abs()
            } else {
                total
            };
            let gap = Line::new(tip, target);
            (way > DETOUR * length(gap) + TOUCHING * reach).then_some(gap)
        });
        near.min_by(|a, b| length(*a).total_cmp(&length(*b))).filter(|&gap| length(gap) > TOUCHING * reach)
    };
    let ends = |(number, line): (usize, &LineString)| {
        let total = line.lines().map(length).sum();
        let tips = line.0.first().zip(line.0.last()).map(|(&first, &last)| [(first, 0.0), (last, total)]);
        tips.into_iter().flatten().filter_map(move |(tip, along)| gap_at(number, tip, along, total))
    };
    let mut gaps: Vec<Line> =
        lines.par_iter().enumerate().filter(|(_, line)| !line.is_closed()).flat_map_iter(ends).collect();
    gaps.sort_by(|a, b| length(*a).total_cmp(&length(*b)));
    gaps
}
