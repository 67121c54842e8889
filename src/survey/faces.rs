//! A surface that came triangulated, as from LandXML or a drawing's 3D faces.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::BooleanOps;
use geo::bool_ops::FillRule;
use geo_types::{Coord, LineString, MultiPolygon, Polygon, Rect};
use rayon::prelude::*;

use crate::barriers::Boundary;
use crate::mesh::{Edge, Index, Mesh, Triangle};
use crate::types::{Ground, Profile, Sample, bounds, cross, curve_key, enclosing, length};

/// An edge is a breakline where its faces meet at over this angle, in degrees.
const CREASE_ANGLE: f64 = 10.0;
/// Faces overlap if they do by more than this, in ground units. Rounding to millimetres folds slivers by less.
const OVERLAP: f64 = 0.002;
/// Where coordinates are not lengths, they also overlap if they do by this share of the surface's span.
const OVERLAP_SHARE: f64 = 1e-4;

/// Faces that share a fault.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaultyFaces {
    pub count: usize,
    /// The index of the first, and its middle.
    pub first: usize,
    pub at: Coord,
}

pub struct Faces {
    pub index: Index,
    pub extent: Rect,
    /// Those that are vertical or have their corners in line. They cover no cell, and are left out.
    pub without_area: Option<FaultyFaces>,
    /// Those at the rim of an overlap, in which the highest face counts.
    pub overlapping: Option<FaultyFaces>,
}

impl Faces {
    /// `corners` are indices into `vertices`.
    pub fn new(vertices: &[Sample], corners: &[[u32; 3]], ground: Ground) -> Self {
        let extent = bounds(corners.iter().flatten().map(|&corner| vertices[corner as usize].at));
        let extent = extent.unwrap_or(Rect::new(Coord::zero(), Coord::zero()));
        let places = |face: usize| corners[face].map(|corner| vertices[corner as usize].at);
        let turn = |face: usize| {
            let [a, b, c] = places(face).map(|at| robust::Coord { x: at.x, y: at.y });
            robust::orient2d(a, b, c)
        };
        let faulty = |faces: Vec<usize>| {
            let first = faces.iter().copied().min()?;
            let [a, b, c] = places(first);
            Some(FaultyFaces { count: faces.len(), first, at: a + ((b - a) + (c - a)) / 3.0 })
        };
        let (mut kept, flat): (Vec<usize>, Vec<usize>) =
            (0..corners.len()).partition(|&face| turn(face) != 0.0);
        let identity = |face: usize| {
            let mut sorted = corners[face];
            sorted.sort_unstable();
            (curve_key(vertices[sorted[0] as usize].at, extent), sorted)
        };
        kept.par_sort_by_cached_key(|&face| identity(face));
        kept.dedup_by_key(|face| identity(*face));
        let triangle = |&face: &usize| {
            let [a, b, c] = corners[face];
            let corners = if turn(face) > 0.0 { [a, b, c] } else { [a, c, b] };
            Triangle { corners, edges: [Edge::Hull; 3], beyond: [0; 3] }
        };
        let mut mesh = Mesh {
            vertices: vertices.iter().map(|vertex| (vertex.at, vertex.value)).collect(),
            triangles: kept.iter().map(triangle).collect(),
            scale: ground.scale_at(extent.center().y),
        };
        join_neighbours(&mut mesh);
        let least = OVERLAP.min(OVERLAP_SHARE * length(mesh.on_ground(extent.max() - extent.min())));
        let index = Index::new(mesh);
        let overlaps = |&triangle: &usize| overlaps_another(&index, triangle, least);
        let overlapping =
            (0..kept.len()).into_par_iter().filter(overlaps).map(|triangle| kept[triangle]).collect();
        Self { index, extent, without_area: faulty(flat), overlapping: faulty(overlapping) }
    }

    pub fn count(&self) -> usize {
        self.index.mesh.triangles.len()
    }

    /// The edges where faces meet at an angle, or at different heights as on a wall.
    pub fn creases(&self) -> Vec<Profile> {
        let mesh = &self.index.mesh;
        let normal = |triangle: usize| {
            let ([a, b, c], [za, zb, zc]) = (mesh.places(triangle), mesh.values(triangle));
            let (u, v, du, dv) = (mesh.on_ground(b - a), mesh.on_ground(c - a), zb - za, zc - za);
            let normal = [u.y * dv - du * v.y, du * v.x - u.x * dv, cross(u, v)];
            normal.map(|part| part / normal.iter().map(|part| part * part).sum::<f64>().sqrt())
        };
        let vertex =
            |number: u32| Sample::new(mesh.vertices[number as usize].0, mesh.vertices[number as usize].1);
        let crease = |(own, edge): (usize, usize)| {
            let triangle = &mesh.triangles[own];
            let other = (triangle.edges[edge] != Edge::Hull).then_some(triangle.beyond[edge] as usize)?;
            let ends = triangle.ends(edge).map(vertex);
            let is_shared = |end: &Sample| {
                mesh.triangles[other]
                    .corners
                    .map(vertex)
                    .iter()
                    .any(|corner| (corner.at, corner.value) == (end.at, end.value))
            };
            let cosine = || normal(own).iter().zip(normal(other)).map(|(a, b)| a * b).sum::<f64>();
            let is_step = !ends.iter().all(is_shared);
            (is_step || own < other && cosine() < CREASE_ANGLE.to_radians().cos()).then(|| ends.into())
        };
        (0..3 * self.count()).into_par_iter().filter_map(|i| crease((i / 3, i % 3))).collect()
    }

    /// The rings around the faces, with the faces on their left.
    fn outline(&self) -> Vec<LineString> {
        let (mesh, mut onward) = (&self.index.mesh, BTreeMap::<_, Vec<Coord>>::new());
        for triangle in &mesh.triangles {
            for edge in (0..3).filter(|&edge| triangle.edges[edge] == Edge::Hull) {
                let [start, end] = triangle.ends(edge).map(|vertex| mesh.vertices[vertex as usize].0);
                onward.entry(place_key(start)).or_default().push(end);
            }
        }
        // As many of these edges leave each place as arrive, so a walk can only stop where it began.
        let mut rings = Vec::new();
        while let Some(&start) = onward.keys().next() {
            let mut ring = vec![Coord::from(start.map(f64::from_bits))];
            while let Some(next) = onward.get_mut(&place_key(ring[ring.len() - 1])).and_then(Vec::pop) {
                ring.push(next);
            }
            onward.remove(&start);
            rings.extend((ring.len() > 1).then_some(LineString(ring)));
        }
        rings
    }
}

/// What some surfaces' footprint, with its holes and islands, leaves of any `boundary`.
pub fn within_footprint(boundary: Option<Boundary>, surfaces: &[Arc<Faces>]) -> Option<Boundary> {
    let Some(extent) = enclosing(surfaces.iter().map(|faces| faces.extent)) else { return boundary };
    let rings = surfaces.iter().flat_map(|faces| faces.outline()).map(|ring| Polygon::new(ring, Vec::new()));
    // The rings wind around a place once for each face that covers it.
    let footprint =
        MultiPolygon::from_iter(rings).union_with_fill_rule(&MultiPolygon::empty(), FillRule::NonZero);
    Some(Boundary::within(boundary, &footprint, extent))
}

fn place_key(at: Coord) -> [u64; 2] {
    [at.x, at.y].map(|v| (v + 0.0).to_bits())
}

/// Opens each edge that has one triangle on either side in plan, whatever their heights.
fn join_neighbours(mesh: &mut Mesh) {
    let mut order: Vec<u32> = (0..mesh.vertices.len() as u32).collect();
    let key = |&vertex: &u32| place_key(mesh.vertices[vertex as usize].0);
    order.par_sort_unstable_by_key(key);
    let mut place_of = vec![0; order.len()];
    for same in order.chunk_by(|a, b| key(a) == key(b)) {
        same.iter().for_each(|&vertex| place_of[vertex as usize] = same[0]);
    }
    let half_edge = |number: usize| {
        let [from, to] = mesh.triangles[number / 3].ends(number % 3).map(|vertex| place_of[vertex as usize]);
        ([from.min(to), from.max(to)], from < to, number as u32)
    };
    let mut halves: Vec<_> = (0..3 * mesh.triangles.len()).into_par_iter().map(half_edge).collect();
    halves.par_sort_unstable();
    for same in halves.chunk_by(|a, b| a.0 == b.0) {
        let &[(_, false, first), (_, true, second)] = same else { continue };
        for [own, other] in [[first, second], [second, first]] {
            let (triangle, edge) = (&mut mesh.triangles[own as usize / 3], own as usize % 3);
            (triangle.edges[edge], triangle.beyond[edge]) = (Edge::Open, other / 3);
        }
    }
}

/// An overlap is bounded by edges without a neighbour, so only the triangles that have one are tested.
fn overlaps_another(index: &Index, own: usize, least: f64) -> bool {
    let mesh = &index.mesh;
    let Some(area) = bounds(mesh.places(own)).filter(|_| mesh.triangles[own].edges.contains(&Edge::Hull))
    else {
        return false;
    };
    // By the separating axis theorem, two triangles are apart if one lies outside an edge of the other.
    let reaches_into = |first: usize, second: usize| {
        let (corners, others) = (mesh.places(first), mesh.places(second));
        (0..3).all(|edge| {
            let side = mesh.on_ground(corners[(edge + 1) % 3] - corners[edge]);
            let depth = |at: Coord| cross(side, mesh.on_ground(at - corners[edge])) / length(side);
            others.iter().any(|&at| depth(at) > least) && depth(corners[(edge + 2) % 3]) > least
        })
    };
    index.near(area).any(|other| other != own && reaches_into(own, other) && reaches_into(other, own))
}
