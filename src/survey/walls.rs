//! Vertical walls, whose top and foot are drawn on one plan line, and which of their sides is the high one.

use std::collections::HashMap;

use geo_types::{Coord, Line};

use super::noding::{Noded, Segment};
use crate::barriers::Nearest;
use crate::types::{Sample, cross, dot, length, share_along};

/// So many of the nearest values have a say on each segment's high side.
const NEIGHBOURS: usize = 16;
/// At a sharp corner a line moves aside by at most this many times as far as on a straight.
const MITRE_LIMIT: f64 = 4.0;

/// One segment of a wall. The foot runs in the top's direction.
pub struct Wall {
    pub foot: Segment,
    pub top: Segment,
}

pub struct WallNode {
    /// The offset towards the high side that moves the wall's segments aside by 1.
    pub uphill: Coord,
    pub middle_height: f64,
    pub is_end: bool,
}

impl Wall {
    pub fn between(mut foot: Segment, top: Segment) -> Self {
        if foot.nodes != top.nodes {
            foot.nodes.reverse();
            foot.heights.reverse();
        }
        Self { foot, top }
    }

    pub fn runs_into(&self, next: &Self) -> bool {
        self.top.line == next.top.line && self.top.nodes[1] == next.top.nodes[0]
    }

    fn middle_height(&self, share: f64) -> f64 {
        let [start, end] = [0, 1].map(|end| (self.foot.heights[end] + self.top.heights[end]) / 2.0);
        start + share * (end - start)
    }

    /// It is positive if a value speaks for the left as the high side. Near values count most.
    fn vote(&self, line: Line, value: &Sample) -> f64 {
        let share = share_along(line.start, line.end, value.at);
        let offset = value.at - (line.start + line.delta() * share);
        let sine = cross(line.delta(), offset) / (length(line.delta()) * length(offset));
        // A value on the wall itself is on neither side.
        if length(offset) < 1e-4 * length(line.delta()) {
            return 0.0;
        }
        sine * (value.value - self.middle_height(share)) / length(offset)
    }
}

/// The nodes on `walls`, which are in the order of their tops.
pub fn wall_nodes(noded: &Noded, walls: &[Wall], samples: &[Sample]) -> HashMap<u32, WallNode> {
    let mut normals: HashMap<u32, (Vec<Coord>, f64)> = HashMap::new();
    if walls.is_empty() {
        return HashMap::new();
    }
    for wall in walls {
        for end in 0..2 {
            normals.insert(wall.top.nodes[end], (Vec::new(), wall.middle_height(end as f64)));
        }
    }
    let ends = noded.segments.iter().flat_map(|segment| segment.nodes.into_iter().zip(segment.heights));
    let clear = ends.filter(|(node, _)| !normals.contains_key(node));
    let vertices = clear.map(|(node, height)| Sample::new(noded.nodes[node as usize], height));
    let values: Vec<Sample> = samples.iter().copied().chain(vertices).collect();
    let index = Nearest::new(values.iter().map(|value| value.at), Coord { x: 1.0, y: 1.0 });
    let votes = |wall: &Wall| {
        let line = noded.in_plan(&wall.top);
        let near = index.of(line.start + line.delta() / 2.0, NEIGHBOURS);
        length(line.delta()) * near.into_iter().map(|i| wall.vote(line, &values[i as usize])).sum::<f64>()
    };
    for run in walls.chunk_by(Wall::runs_into) {
        let side = run.iter().map(votes).sum::<f64>().signum();
        for wall in run {
            let along = noded.in_plan(&wall.top).delta();
            let normal = Coord { x: -along.y, y: along.x } * (side / length(along));
            wall.top.nodes.iter().for_each(|node| normals.entry(*node).or_default().0.push(normal));
        }
    }
    let node = |(normals, middle_height): (Vec<Coord>, f64)| {
        let mean = normals.iter().fold(Coord::zero(), |sum, &normal| sum + normal) / normals.len() as f64;
        let uphill = if length(mean) > 0.0 {
            mean / dot(mean, mean).max(length(mean) / MITRE_LIMIT)
        } else {
            normals[0]
        };
        WallNode { uphill, middle_height, is_end: normals.len() == 1 }
    };
    normals.into_iter().map(|(number, own)| (number, node(own))).collect()
}
