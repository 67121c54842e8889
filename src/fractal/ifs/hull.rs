//! Convex hulls in three dimensions, by Quickhull.
//!
//! Gridded heights are full of coplanar points, on which a hull that decides by tolerance (parry3d's,
//! for one) can come out concave. Every decision here is an exact orientation test.

use std::collections::HashMap;

pub type Point = [f64; 3];

struct Face {
    /// Anticlockwise, seen from outside.
    corners: [usize; 3],
    outside: Vec<usize>,
    removed: bool,
}

/// Six times the signed volume between a face and a point, which is positive outside. Its sign is exact.
fn height(points: &[Point], [a, b, c]: [usize; 3], point: usize) -> f64 {
    let exact = |i: usize| robust::Coord3D { x: points[i][0], y: points[i][1], z: points[i][2] };
    -robust::orient3d(exact(a), exact(b), exact(c), exact(point))
}

pub fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn greatest(candidates: impl Iterator<Item = usize>, measure: impl Fn(usize) -> f64) -> Option<usize> {
    candidates.map(|i| (measure(i), i)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The faces of a large tetrahedron, unless all the points lie in a plane.
fn tetrahedron(points: &[Point]) -> Option<[[usize; 3]; 4]> {
    let all = || 0..points.len();
    let squared = |v: Point| dot(v, v);
    let a = greatest(all(), |i| points[i][0])?;
    let from_a = |i: usize| minus(points[i], points[a]);
    let b = greatest(all(), |i| squared(from_a(i)))?;
    let c = greatest(all(), |i| squared(cross(from_a(b), from_a(i))))?;
    let d = greatest(all(), |i| height(points, [a, b, c], i).abs())?;
    let above = height(points, [a, b, c], d);
    let (b, c) = if above > 0.0 { (c, b) } else { (b, c) };
    (above != 0.0).then_some([[a, b, c], [b, a, d], [c, b, d], [a, c, d]])
}

/// The hull's triangles as indices of points, anticlockwise from outside. A flat set has none.
pub fn triangles(points: &[Point]) -> Vec<[usize; 3]> {
    let Some(first) = tetrahedron(points) else { return Vec::new() };
    let edges = |[a, b, c]: [usize; 3]| [(a, b), (b, c), (c, a)];
    let (mut faces, mut face_of): (Vec<Face>, HashMap<(usize, usize), usize>) = Default::default();
    let (mut added, mut orphans): (Vec<[usize; 3]>, Vec<usize>) = (first.into(), (0..points.len()).collect());
    let mut next = 0;
    loop {
        for corners in added.drain(..) {
            face_of.extend(edges(corners).map(|edge| (edge, faces.len())));
            let outside = orphans.extract_if(.., |&mut i| height(points, corners, i) > 0.0).collect();
            faces.push(Face { corners, outside, removed: false });
        }
        orphans.clear();
        next += faces[next..].iter().take_while(|face| face.outside.is_empty()).count();
        let apex = faces
            .get(next)
            .and_then(|face| greatest(face.outside.iter().copied(), |i| height(points, face.corners, i)));
        let Some(apex) = apex else {
            return faces.into_iter().filter(|face| !face.removed).map(|face| face.corners).collect();
        };
        // The faces that see the apex give way to a cone from their outline.
        let mut seeing = vec![next];
        faces[next].removed = true;
        while let Some(face) = seeing.pop() {
            orphans.extend(std::mem::take(&mut faces[face].outside).into_iter().filter(|&i| i != apex));
            for (from, to) in edges(faces[face].corners) {
                let beyond = face_of[&(to, from)];
                if height(points, faces[beyond].corners, apex) <= 0.0 {
                    added.push([from, to, apex]);
                } else if !std::mem::replace(&mut faces[beyond].removed, true) {
                    seeing.push(beyond);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn hulls_of_terraced_grids_are_closed_and_hold_every_point() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let (side, tilt) = (random.random_range(3..15), random.random::<f64>());
            let point = |i: i32| {
                let (x, y) = (f64::from(i % side) / 7.0, f64::from(i / side) / 7.0);
                [x, y, tilt * x + f64::from(random.random_range(0..3)) / 3.0]
            };
            let points: Vec<Point> = (0..side * side).map(point).collect();
            let hull = triangles(&points);
            let corners: std::collections::HashSet<_> = hull.iter().flatten().collect();
            assert_eq!(hull.len(), 2 * corners.len() - 4);
            assert!(hull.iter().all(|&face| (0..points.len()).all(|i| height(&points, face, i) <= 0.0)));
        }
    }

    #[test]
    fn flat_sets_have_no_faces() {
        let plane: Vec<Point> =
            (0..25).map(|i| [f64::from(i % 5), f64::from(i / 5), f64::from(i % 5)]).collect();
        assert!([0, 1, 2, 5, 25].iter().all(|&count| triangles(&plane[..count]).is_empty()));
    }
}
