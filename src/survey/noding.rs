//! Splits lines wherever they cross or touch, so that any two segments meet only at a node or coincide.
//!
//! This is iterated noding with snapping, as in JTS. A split bends a segment by up to the tolerance, which can
//! make new crossings, so it is repeated until none is left.

use std::collections::HashMap;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo_types::{Coord, Line, Point, Rect};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::types::{Profile, dot, grown, length, share_along};

/// The property test's tangles settle in under ten.
const MAX_ROUNDS: usize = 24;

#[derive(Clone, Copy)]
pub struct Segment {
    /// The index of the line that it is part of.
    pub line: usize,
    pub nodes: [u32; 2],
    pub heights: [f64; 2],
}

pub struct Noded {
    pub nodes: Vec<Coord>,
    /// Line by line, in the order and the direction that they were drawn.
    pub segments: Vec<Segment>,
}

enum Contact {
    /// Two nodes within the tolerance of each other, the lower number first.
    Nodes([u32; 2]),
    NodeOnSegment(u32, usize),
    Crossing([usize; 2], Coord),
}

impl Noded {
    /// Whatever comes within `tolerance`, in map units, touches.
    pub fn new<'a>(lines: impl IntoIterator<Item = &'a Profile>, tolerance: f64) -> Self {
        let lines: Vec<&Profile> = lines.into_iter().collect();
        let order = |a: &Coord, b: &Coord| {
            (a.x + 0.0).total_cmp(&(b.x + 0.0)).then((a.y + 0.0).total_cmp(&(b.y + 0.0)))
        };
        let mut nodes: Vec<Coord> = lines.iter().copied().flatten().map(|vertex| vertex.at).collect();
        nodes.par_sort_unstable_by(order);
        nodes.dedup();
        let node_at = |at: Coord| nodes.partition_point(|node| order(node, &at).is_lt()) as u32;
        let segments = lines.par_iter().enumerate().flat_map_iter(|(line, vertices)| {
            vertices.windows(2).filter(|ends| ends[0].at != ends[1].at).map(move |ends| Segment {
                line,
                nodes: [0, 1].map(|end| node_at(ends[end].at)),
                heights: [0, 1].map(|end| ends[end].value),
            })
        });
        let mut noded = Self { segments: segments.collect(), nodes };
        for _ in 0..MAX_ROUNDS {
            let contacts = noded.contacts(tolerance);
            if contacts.is_empty() {
                break;
            }
            noded.resolve(contacts, tolerance);
        }
        noded
    }

    pub fn in_plan(&self, segment: &Segment) -> Line {
        let [start, end] = segment.nodes.map(|node| self.nodes[node as usize]);
        Line::new(start, end)
    }

    fn contacts(&self, tolerance: f64) -> Vec<Contact> {
        let corners = |segment: &Segment, margin: f64| {
            let line = self.in_plan(segment);
            let area = grown(Rect::new(line.start, line.end), margin);
            [area.min(), area.max()].map(Point)
        };
        let boxes = self.segments.iter().enumerate().map(|(number, segment)| {
            let [low, high] = corners(segment, 0.0);
            GeomWithData::new(Rectangle::from_corners(low, high), number)
        });
        let index = RTree::bulk_load(boxes.collect());
        let of_segment = |mut contacts: Vec<Contact>, own: usize| {
            let [low, high] = corners(&self.segments[own], tolerance);
            for other in index.locate_in_envelope_intersecting(&AABB::from_corners(low, high)) {
                if other.data >= own {
                    self.add_contacts([own, other.data], tolerance, &mut contacts);
                }
            }
            contacts
        };
        (0..self.segments.len()).into_par_iter().fold(Vec::new, of_segment).flatten_iter().collect()
    }

    fn add_contacts(&self, pair: [usize; 2], tolerance: f64, contacts: &mut Vec<Contact>) {
        let before = contacts.len();
        for [own, other] in [pair, [pair[1], pair[0]]] {
            let (ends, line) = (self.segments[own].nodes, self.in_plan(&self.segments[own]));
            for node in self.segments[other].nodes {
                // Within the circle on the segment, so that every piece is shorter than it and splitting ends.
                let is_between =
                    dot(line.start - self.nodes[node as usize], line.end - self.nodes[node as usize]) < 0.0;
                let is_near = |at: Coord| length(at - self.nodes[node as usize]) <= tolerance;
                if let Some(end) =
                    ends.into_iter().find(|&end| end != node && is_near(self.nodes[end as usize]))
                {
                    contacts.push(Contact::Nodes([end.min(node), end.max(node)]));
                } else if is_between && is_near(line.start + line.delta() * self.share(own, node)) {
                    contacts.push(Contact::NodeOnSegment(node, own));
                }
            }
        }
        let [first, second] = pair.map(|segment| self.segments[segment]);
        if contacts.len() == before
            && !first.nodes.iter().any(|node| second.nodes.contains(node))
            && let Some(LineIntersection::SinglePoint { intersection, .. }) =
                line_intersection(self.in_plan(&first), self.in_plan(&second))
        {
            contacts.push(Contact::Crossing(pair, intersection));
        }
    }

    /// How far along a segment a node lies, from 0 to 1.
    fn share(&self, segment: usize, node: u32) -> f64 {
        let line = self.in_plan(&self.segments[segment]);
        share_along(line.start, line.end, self.nodes[node as usize])
    }

    fn resolve(&mut self, contacts: Vec<Contact>, tolerance: f64) {
        let (mut pairs, mut splits, mut crossings) = (Vec::new(), Vec::new(), HashMap::new());
        for contact in contacts {
            match contact {
                Contact::Nodes(pair) => pairs.push(pair),
                Contact::NodeOnSegment(node, segment) => {
                    splits.push((segment, self.share(segment, node), node))
                }
                Contact::Crossing(segments, at) => {
                    // Many lines through one point cross at nearly one place, and share a node at once.
                    let square = [at.x, at.y].map(|v| (2.0 * v / tolerance).floor() as i64);
                    let node = *crossings.entry(square).or_insert_with(|| {
                        self.nodes.push(at);
                        self.nodes.len() as u32 - 1
                    });
                    splits.extend(segments.map(|segment| (segment, self.share(segment, node), node)));
                }
            }
        }
        // A node joins only one that stays where it is, or a line of close vertices would shrink to a point.
        let mut kept: Vec<u32> = (0..self.nodes.len() as u32).collect();
        pairs.sort_unstable();
        for [first, second] in pairs {
            if kept[first as usize] == first && kept[second as usize] == second {
                kept[second as usize] = first;
            }
        }
        splits.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        let (mut splits, mut pieces) = (splits.into_iter().peekable(), Vec::new());
        for (number, &Segment { line, nodes, heights }) in self.segments.iter().enumerate() {
            let inner = std::iter::from_fn(|| splits.next_if(|split| split.0 == number))
                .map(|(_, share, node)| (node, heights[0] + share * (heights[1] - heights[0])));
            let mut from = (kept[nodes[0] as usize], heights[0]);
            for (node, height) in inner.chain([(nodes[1], heights[1])]) {
                let to = (kept[node as usize], height);
                if to.0 != from.0 {
                    pieces.push(Segment { line, nodes: [from.0, to.0], heights: [from.1, to.1] });
                    from = to;
                }
            }
        }
        self.segments = pieces;
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::types::Sample;

    const ORIGIN: Coord = Coord { x: 21_500_000.0, y: 6_800_000.0 };

    fn plane(at: Coord) -> f64 {
        100.0 + 0.05 * (at.x - ORIGIN.x) - 0.02 * (at.y - ORIGIN.y)
    }

    /// Lines on a plane that repeat, overlap, end on each other and share a point, rounded to millimetres.
    fn tangle(seed: u64) -> Vec<Profile> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut place = || Coord { x: random.random_range(0.0..100.0), y: random.random_range(0.0..100.0) };
        let (hub, mut lines) = (place(), Vec::new());
        for _ in 0..12 {
            let [a, b, c] = [place(), place(), place()];
            lines.extend([[a, b], [b, a], [a + (b - a) * 0.3, a + (b - a) * 1.2], [c, a + (b - a) * 0.6]]);
            lines.extend([[c, hub + (hub - c) * 0.7], [b, hub + (hub - b) * 0.4]]);
        }
        let vertex = |at: Coord| {
            let at = ORIGIN + Coord { x: (at.x * 1e3).round(), y: (at.y * 1e3).round() } / 1e3;
            Sample::new(at, plane(at))
        };
        lines.into_iter().map(|ends| ends.map(vertex).into()).collect()
    }

    #[test]
    fn tangled_lines_meet_only_at_nodes_and_keep_their_course_and_heights() {
        for (seed, tolerance) in (0..12).zip([1e-6, 9e-4].into_iter().cycle()) {
            let lines = tangle(seed);
            let noded = Noded::new(&lines, tolerance);
            assert!(noded.contacts(tolerance).is_empty(), "{seed}");
            for (i, first) in noded.segments.iter().enumerate() {
                let crosses = |second: &Segment| {
                    line_intersection(noded.in_plan(first), noded.in_plan(second)).is_some_and(|at| {
                        at.is_proper() && matches!(at, LineIntersection::SinglePoint { .. })
                    })
                };
                assert!(!noded.segments[..i].iter().any(crosses), "{seed}");
                assert!((first.heights[1] - plane(noded.in_plan(first).end)).abs() < 1e-3, "{seed}");
            }
            for (pieces, line) in noded.segments.chunk_by(|a, b| a.line == b.line).zip(&lines) {
                let total: f64 = pieces.iter().map(|piece| length(noded.in_plan(piece).delta())).sum();
                assert!((total - length(line[1].at - line[0].at)).abs() < 0.02, "{seed}");
                assert!(pieces.windows(2).all(|pair| pair[0].nodes[1] == pair[1].nodes[0]), "{seed}");
            }
        }
    }

    #[test]
    fn a_line_of_vertices_closer_than_the_tolerance_keeps_its_length() {
        let line: Profile = (0..=100).map(|i| Sample::new(Coord { x: f64::from(i), y: 0.0 }, 0.0)).collect();
        let noded = Noded::new([&line], 2.5);
        assert!(noded.segments.iter().map(|piece| noded.in_plan(piece).dx()).sum::<f64>() > 97.0);
    }
}
