//! Closed lines as polygons.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashSet};

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, Intersects};
use geo_types::{MultiPolygon, Polygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use crate::io::features::Part;
use crate::io::geometry::{Shape, Vertex, closed, flat};

/// Ends that lie within this share of a line's length were meant to meet.
const MAX_GAP: f64 = 1e-4;

fn is_closed(line: &[Vertex]) -> bool {
    let distance = |a: &Vertex, b: &Vertex| (a[0] - b[0]).hypot(a[1] - b[1]);
    let length: f64 = line.windows(2).map(|pair| distance(&pair[0], &pair[1])).sum();
    matches!(line, [first, _, _, .., last] if length.is_normal() && distance(first, last) <= MAX_GAP * length)
}

/// Takes the closed lines out of a feature's shapes.
pub fn take_rings(shapes: &mut Vec<Shape>) -> Vec<Vec<Vertex>> {
    let mut rings = Vec::new();
    shapes.retain_mut(|shape| match shape {
        Shape::Line(line) if is_closed(line) => {
            rings.push(closed(std::mem::take(line)));
            false
        }
        _ => true,
    });
    rings
}

/// Polygons, each with the index of its outer ring. A ring within an odd number of others is a hole, and
/// one that is drawn twice counts once.
pub fn nested(rings: Vec<Vec<Vertex>>) -> Vec<(usize, Vec<Vec<Vertex>>)> {
    let mut seen = HashSet::new();
    let corners =
        |ring: &[Vertex]| ring.iter().map(|at| [at[0].to_bits(), at[1].to_bits()]).collect::<BTreeSet<_>>();
    let (indices, rings): (Vec<usize>, Vec<_>) =
        rings.into_iter().enumerate().filter(|(_, ring)| seen.insert(corners(ring))).unzip();
    let around = enclosing_rings(&rings);
    let is_outer = |ring: &usize| around[*ring].len().is_multiple_of(2);
    let mut polygons = vec![Vec::new(); rings.len()];
    for (index, ring) in rings.into_iter().enumerate() {
        let innermost = around[index].iter().copied().filter(is_outer).max_by_key(|&ring| around[ring].len());
        match innermost.filter(|_| !is_outer(&index)) {
            Some(outer) => polygons[outer].push(ring),
            None => polygons[index].insert(0, ring),
        }
    }
    indices.into_iter().zip(polygons).filter(|(_, rings)| !rings.is_empty()).collect()
}

/// Makes holes of the parts that are islands in others, as a shoreline keeps each ring as a feature.
/// `of_lines` are the indices of the parts that were closed lines. Returns how many holes that adds.
pub fn cut_out_islands(parts: &mut Vec<Part>, of_lines: &[usize]) -> usize {
    if of_lines.len() < 2 {
        return 0;
    }
    let (mut owners, mut rings, mut holes_before, mut holes) = (Vec::new(), Vec::new(), 0, 0usize);
    for &index in of_lines {
        if let Shape::Area(polygons) = &mut parts[index].shape {
            holes_before += polygons.iter().map(|polygon| polygon.len() - 1).sum::<usize>();
            rings.extend(polygons.drain(..).flatten());
            owners.resize(rings.len(), index);
        }
    }
    for (outer, polygon) in nested(rings) {
        holes += polygon.len() - 1;
        if let Shape::Area(polygons) = &mut parts[owners[outer]].shape {
            polygons.push(polygon);
        }
    }
    parts.retain(|part| part.shape.vertices().next().is_some());
    holes.saturating_sub(holes_before)
}

/// For each ring, those that it lies within.
fn enclosing_rings(rings: &[Vec<Vertex>]) -> Vec<Vec<usize>> {
    let polygons: Vec<Polygon> = rings.iter().map(|ring| Polygon::new(flat(ring), Vec::new())).collect();
    let entry =
        |(i, polygon): (usize, &Polygon)| GeomWithData::new(Rectangle::from_aabb(polygon.envelope()), i);
    let tree = RTree::bulk_load(polygons.iter().enumerate().map(entry).collect());
    let mut around = vec![Vec::new(); rings.len()];
    for (outer, polygon) in polygons.iter().enumerate() {
        let interior = LazyCell::new(|| IntervalTreeMultiPolygon::new(&MultiPolygon(vec![polygon.clone()])));
        for inner in
            tree.locate_in_envelope(&polygon.envelope()).map(|found| found.data).filter(|&i| i != outer)
        {
            let mut others = polygons[inner].exterior().coords().skip(1).filter(|&at| !interior.contains(at));
            // A hole may touch its outer ring at one vertex.
            if others.next().is_none_or(|at| others.next().is_none() && polygon.intersects(at)) {
                around[inner].push(outer);
            }
        }
    }
    around
}
