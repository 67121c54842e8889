//! Heights for the vertices of barriers, which have none of their own and another on each side.
//!
//! Each side carries on the slope of the nearest values that it reaches without crossing a barrier.

use std::collections::VecDeque;

use geo_types::Coord;

use super::mesh::{Edge, Mesh};
use crate::barriers::UnionFind;
use crate::types::{cross, dot};

/// A slope is carried on for at most so many spacings of the samples.
const FARTHEST: f64 = 3.0;

/// For each corner of each triangle. They are NaN in a zone without values.
pub fn corner_heights(mesh: &Mesh, spacing: f64) -> Vec<[f64; 3]> {
    let mut heights: Vec<[f64; 3]> =
        (0..mesh.triangles.len()).map(|triangle| mesh.values(triangle)).collect();
    if mesh.vertices.iter().all(|vertex| !vertex.1.is_nan()) {
        return heights;
    }
    let (sides, count) = sides(mesh);
    let side_of = |triangle: usize, corner: usize| sides[3 * triangle + corner] as usize;
    let slopes = slopes(mesh, &sides, count);
    let known_corner = |triangle: usize| heights[triangle].iter().position(|height| !height.is_nan());
    let sources = spread(mesh, |triangle| Some((triangle, known_corner(triangle)?)));
    let own_slope = |triangle: usize, corner: usize| slopes[side_of(triangle, corner)];
    let near_slopes = spread(mesh, |triangle| (0..3).find_map(|corner| own_slope(triangle, corner)));

    let mut sums = vec![(0.0, 0.0); count];
    for (triangle, source) in sources.into_iter().enumerate() {
        let Some((source, corner)) = source else { continue };
        let slope = own_slope(source, corner).or(near_slopes[source]).unwrap_or_default();
        for (own, at) in mesh.places(triangle).into_iter().enumerate() {
            let offset = at - mesh.places(source)[corner];
            let distance = (offset.x * mesh.scale.x).hypot(offset.y * mesh.scale.y).max(1e-9 * spacing);
            let rise = dot(slope, offset) * (FARTHEST * spacing / distance).min(1.0);
            let (sum, weight) = (&mut sums[side_of(triangle, own)], distance.powi(-2));
            *sum = (sum.0 + weight * (heights[source][corner] + rise), sum.1 + weight);
        }
    }
    for (height, &side) in heights.as_flattened_mut().iter_mut().zip(&sides) {
        if height.is_nan() {
            *height = sums[side as usize].0 / sums[side as usize].1;
        }
    }
    heights
}

/// A label for each corner, which those at one vertex share unless a barrier parts them.
fn sides(mesh: &Mesh) -> (Vec<u32>, usize) {
    let mut sets = UnionFind::new(3 * mesh.triangles.len());
    for (number, triangle) in mesh.triangles.iter().enumerate() {
        for (other, _) in triangle.neighbours().filter(|(_, edge)| *edge != Edge::Barrier) {
            for (corner, vertex) in triangle.corners.iter().enumerate() {
                if let Some(same) = mesh.triangles[other].corners.iter().position(|other| other == vertex) {
                    sets.join(3 * number + corner, 3 * other + same);
                }
            }
        }
    }
    sets.into_labels()
}

/// For each side of a vertex, the slope of the triangles there whose corners all have values.
fn slopes(mesh: &Mesh, sides: &[u32], count: usize) -> Vec<Option<Coord>> {
    let mut sums = vec![(Coord::zero(), 0.0); count];
    for (triangle, sides) in sides.chunks(3).enumerate() {
        let ([a, b, c], [za, zb, zc]) = (mesh.places(triangle), mesh.values(triangle));
        let (u, v, du, dv) = (b - a, c - a, zb - za, zc - za);
        let area = cross(u, v);
        // The slope times the area, so that slivers count for little.
        let tilt = Coord { x: du * v.y - dv * u.y, y: dv * u.x - du * v.x };
        // A sliver alone tells nothing of the slope across it.
        let longest = [u, v, c - b].map(|side| dot(side, side)).into_iter().fold(0.0, f64::max);
        if !tilt.x.is_nan() && area > 0.1 * longest {
            sides
                .iter()
                .map(|&side| side as usize)
                .for_each(|i| sums[i] = (sums[i].0 + tilt, sums[i].1 + area));
        }
    }
    sums.into_iter().map(|(tilt, area)| (area > 0.0).then(|| tilt / area)).collect()
}

/// For each triangle, what the nearest one has that has anything, within the barriers.
fn spread<T: Copy>(mesh: &Mesh, own: impl Fn(usize) -> Option<T>) -> Vec<Option<T>> {
    let mut found: Vec<Option<T>> = (0..mesh.triangles.len()).map(own).collect();
    let mut waiting: VecDeque<usize> =
        (0..found.len()).filter(|&triangle| found[triangle].is_some()).collect();
    while let Some(triangle) = waiting.pop_front() {
        for (other, edge) in mesh.triangles[triangle].neighbours() {
            if edge != Edge::Barrier && found[other].is_none() {
                found[other] = found[triangle];
                waiting.push_back(other);
            }
        }
    }
    found
}
