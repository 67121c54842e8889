//! Heights for the vertices of barriers, which come without any and need a different one on each side.
//!
//! A side that a breakline or a contour runs into takes that line's height. Any other is extrapolated linearly from
//! the nearest values on its side of the barrier. The constants are empirical.

use std::collections::{HashSet, VecDeque};

use geo_types::{Coord, Line, Point};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::delaunay::{Triangulated, delaunay_edges};
use crate::barriers::{SETTLED_WITHIN, UnionFind};
use crate::error::Result;
use crate::gridding::prepared::PreparedSurvey;
use crate::mesh::{Edge, Mesh};
use crate::types::{Sample, cross, dot, length, share_along};

/// A slope is extrapolated for at most this many sample spacings.
const FARTHEST: f64 = 3.0;
/// An extrapolated height passes the values by at most this share of their range. The slope between two close
/// values could take it much farther.
const OVERSHOOT: f64 = 0.25;
/// The number of nearest edges that are tried as the start of an extrapolation.
const EDGES_TRIED: usize = 8;

/// The height at each corner of each triangle, or NaN in a zone without values.
pub fn corner_heights(
    triangulated: &Triangulated,
    survey: &PreparedSurvey,
    spacing: f64,
) -> Result<Vec<[f64; 3]>> {
    let mesh = &triangulated.mesh;
    let mut heights: Vec<[f64; 3]> =
        (0..mesh.triangles.len()).map(|triangle| mesh.values(triangle)).collect();
    if triangulated.line_ends.is_empty() && mesh.vertices.iter().all(|vertex| !vertex.1.is_nan()) {
        return Ok(heights);
    }
    let (sides, count) = sides(mesh);
    let side_of = |triangle: usize, corner: usize| sides[3 * triangle + corner] as usize;
    let on_barriers: HashSet<u32> = triangulated.line_ends.keys().map(|ends| ends[0]).collect();
    let mut sums = vec![(0.0, 0.0); count];
    for (number, triangle) in mesh.triangles.iter().enumerate() {
        for (corner, &vertex) in triangle.corners.iter().enumerate().filter(|own| on_barriers.contains(own.1))
        {
            heights[number][corner] = f64::NAN;
            for height in
                triangle.corners.iter().filter_map(|&next| triangulated.line_ends.get(&[vertex, next]))
            {
                let sum = &mut sums[side_of(number, corner)];
                *sum = (sum.0 + height, sum.1 + 1.0);
            }
        }
    }
    fill_in(&mut heights, &sides, &sums);

    let slopes = slopes(mesh, &heights, &sides, count);
    let known_corner = |triangle: usize| heights[triangle].iter().position(|height| !height.is_nan());
    let sources = spread(mesh, |triangle| Some((triangle, known_corner(triangle)?)));
    let own_slope = |triangle: usize, corner: usize| slopes[side_of(triangle, corner)];
    let near_slopes = spread(mesh, |triangle| (0..3).find_map(|corner| own_slope(triangle, corner)));
    let known = heights.as_flattened().iter();
    let [low, high] = known.fold([f64::MAX, f64::MIN], |[low, high], &own| [low.min(own), high.max(own)]);
    let [least, most] = [low - OVERSHOOT * (high - low), high + OVERSHOOT * (high - low)];
    let rim = Rim::new(mesh, &heights, &on_barriers, survey)?;
    for (triangle, source) in sources.into_iter().enumerate() {
        let Some((source, corner)) = source else { continue };
        let slope = own_slope(source, corner).or(near_slopes[source]).unwrap_or_default();
        let vertex = Sample::new(mesh.places(source)[corner], heights[source][corner]);
        for (own, at) in
            mesh.places(triangle).into_iter().enumerate().filter(|own| heights[triangle][own.0].is_nan())
        {
            let start = rim.nearer_than(vertex, at, mesh.middle(triangle)).unwrap_or(vertex);
            let distance = length(mesh.on_ground(at - start.at)).max(1e-9 * spacing);
            let rise = dot(slope, at - start.at) * (FARTHEST * spacing / distance).min(1.0);
            let (sum, weight) = (&mut sums[side_of(triangle, own)], distance.powi(-2));
            *sum = (sum.0 + weight * (start.value + rise).clamp(least, most), sum.1 + weight);
        }
    }
    fill_in(&mut heights, &sides, &sums);
    Ok(heights)
}

/// Gives each corner without a height its side's weighted mean, from the sums of the values and of their weights.
fn fill_in(heights: &mut [[f64; 3]], sides: &[u32], sums: &[(f64, f64)]) {
    for (height, &side) in heights.as_flattened_mut().iter_mut().zip(sides).filter(|own| own.0.is_nan()) {
        *height = sums[side as usize].0 / sums[side as usize].1;
    }
}

/// The Delaunay edges between the values next to the barriers, without the barriers' own vertices. Interpolating
/// along such an edge is safer than extrapolating from one end, where the slope may be that of a bank.
struct Rim<'a> {
    edges: RTree<GeomWithData<Line, [f64; 2]>>,
    survey: &'a PreparedSurvey,
}

impl<'a> Rim<'a> {
    fn new(
        mesh: &Mesh,
        heights: &[[f64; 3]],
        on_barriers: &HashSet<u32>,
        survey: &'a PreparedSurvey,
    ) -> Result<Self> {
        let mut values = Vec::new();
        for (triangle, own) in
            heights.iter().enumerate().filter(|own| own.1.iter().any(|height| height.is_nan()))
        {
            for (corner, mut at) in
                mesh.places(triangle).into_iter().enumerate().filter(|corner| !own[corner.0].is_nan())
            {
                if on_barriers.contains(&mesh.triangles[triangle].corners[corner]) {
                    let inwards = mesh.middle(triangle) - at;
                    at = at
                        + inwards * (SETTLED_WITHIN * survey.barriers.tolerance() / length(inwards)).min(1.0);
                }
                values.push(Sample::new(at, own[corner]));
            }
        }
        let uncut = delaunay_edges(survey, &values)?
            .into_iter()
            .filter(|[a, b]| !survey.barriers.separate(a.at, b.at));
        let edges = uncut.map(|[a, b]| GeomWithData::new(Line::new(a.at, b.at), [a.value, b.value]));
        Ok(Self { edges: RTree::bulk_load(edges.collect()), survey })
    }

    /// The nearest point on an edge to a place, if it is nearer than `vertex` and no barrier hides it from `side`.
    fn nearer_than(&self, vertex: Sample, at: Coord, side: Coord) -> Option<Sample> {
        let reach = length(vertex.at - at);
        let near = self.edges.nearest_neighbor_iter_with_distance_2(&Point(at)).take(EDGES_TRIED);
        near.take_while(|found| found.1 < reach * reach).find_map(|(edge, _)| {
            let (Line { start, end }, [from, to]) = (*edge.geom(), edge.data);
            let share = share_along(start, end, at);
            let foot = Sample::new(start + (end - start) * share, from + share * (to - from));
            // The long edge of a sliver triangle is a poor guide, since other values are much nearer than its ends.
            let is_local = length(start - at).min(length(end - at)) <= 2.0 * reach;
            (is_local && !self.survey.barriers.separate(side, foot.at)).then_some(foot)
        })
    }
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
fn slopes(mesh: &Mesh, heights: &[[f64; 3]], sides: &[u32], count: usize) -> Vec<Option<Coord>> {
    let mut sums = vec![(Coord::zero(), 0.0); count];
    for (triangle, sides) in sides.chunks(3).enumerate() {
        let ([a, b, c], [za, zb, zc]) = (mesh.places(triangle), heights[triangle]);
        let (u, v, du, dv) = (b - a, c - a, zb - za, zc - za);
        let area = cross(u, v);
        // The slope times the area, so that slivers count for little.
        let tilt = Coord { x: du * v.y - dv * u.y, y: dv * u.x - du * v.x };
        // A sliver does not determine the slope across it.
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

/// Gives each triangle the value of the nearest one that has one, by a breadth-first search that stops at barriers.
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
