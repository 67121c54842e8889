//! Triangulates values, lines and barriers, with the crate spade.

use geo_types::{Coord, Line};
use rayon::prelude::*;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::barriers::clip;
use crate::error::{Failure, Result};
use crate::gridding::prepared::PreparedSurvey;
use crate::types::{Profile, Sample, curve_key, densified, grown, share_along};

#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Open,
    /// A breakline or a contour.
    Line,
    Barrier,
    Hull,
}

/// Anticlockwise. Edge i runs from corner i to the next.
pub struct Triangle {
    pub corners: [u32; 3],
    pub edges: [Edge; 3],
    beyond: [u32; 3],
}

impl Triangle {
    /// The triangles across its edges, with each edge's kind.
    pub fn neighbours(&self) -> impl Iterator<Item = (usize, Edge)> {
        let all = self.beyond.into_iter().zip(self.edges);
        all.filter(|(_, edge)| *edge != Edge::Hull).map(|(other, edge)| (other as usize, edge))
    }
}

pub struct Mesh {
    /// A barrier's own vertices have the value NaN.
    pub vertices: Vec<(Coord, f64)>,
    /// In an order that keeps neighbours together.
    pub triangles: Vec<Triangle>,
    /// Ground units in a map unit.
    pub scale: Coord,
}

struct Vertex {
    /// On the ground, since that is where triangles should be plump.
    position: Point2<f64>,
    at: Coord,
    value: f64,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.position
    }
}

type Constrained = ConstrainedDelaunayTriangulation<Vertex>;

impl Mesh {
    /// Values at one place count as their mean.
    pub fn new<'a>(
        survey: &PreparedSurvey,
        samples: &[Sample],
        lines: impl Iterator<Item = &'a Profile>,
    ) -> Result<Self> {
        let (origin, scale) = (survey.area.min(), survey.scale);
        let vertex = |at: Coord, value: f64| {
            let position = Point2::new((at.x - origin.x) * scale.x, (at.y - origin.y) * scale.y);
            Vertex { position: spade::mitigate_underflow(position), at, value }
        };
        let (mut points, mut segments) = (samples.to_vec(), Vec::new());
        let mut add = |line: &Profile| {
            segments.extend((points.len() + 1..points.len() + line.len()).map(|end| [end - 1, end]));
            points.extend(line);
        };
        barrier_lines(survey, samples).iter().for_each(&mut add);
        lines.for_each(&mut add);
        let (vertices, numbers) = merged(&points, vertex);
        let mut triangulation = Constrained::bulk_load_cdt(vertices, Vec::new()).map_err(|error| {
            Failure::Data(format!("cannot be triangulated ({error}); check the coordinates"))
        })?;
        for ends in segments.into_iter().filter(|&[start, end]| numbers[start] != numbers[end]) {
            let ([start, end], [from, to]) =
                (ends.map(|end| points[end]), ends.map(|end| FixedVertexHandle::from_index(numbers[end])));
            // Where lines cross, the later one gives the height, and the barriers came first.
            let crossing = |position: Point2<f64>| {
                let at = origin + Coord { x: position.x / scale.x, y: position.y / scale.y };
                let share = share_along(start.at, end.at, at);
                Vertex { position, at, value: start.value + share * (end.value - start.value) }
            };
            triangulation.add_constraint_and_split(from, to, crossing);
        }
        Ok(Self::of(&triangulation, survey))
    }

    fn of(triangulation: &Constrained, survey: &PreparedSurvey) -> Self {
        let mut faces: Vec<_> = (triangulation.inner_faces())
            .map(|face| (curve_key(face.vertices()[0].data().at, survey.area), face.fix()))
            .collect();
        faces.par_sort_unstable();
        let mut ranks = vec![0; triangulation.num_all_faces()];
        faces.iter().zip(0..).for_each(|((_, face), rank)| ranks[face.index()] = rank);
        let triangle = |&(_, face)| {
            let edges = triangulation.face::<spade::handles::InnerTag>(face).adjacent_edges();
            let kinds = edges.map(|edge| {
                let middle = || (edge.from().data().at + edge.to().data().at) / 2.0;
                match edge.is_constraint_edge() {
                    _ if edge.rev().is_outer_edge() => Edge::Hull,
                    true if survey.barriers.touch(middle(), survey.barriers.tolerance()) => Edge::Barrier,
                    true => Edge::Line,
                    false => Edge::Open,
                }
            });
            Triangle {
                corners: edges.map(|edge| edge.from().index() as u32),
                edges: kinds,
                beyond: edges.map(|edge| ranks[edge.rev().face().index()]),
            }
        };
        Self {
            vertices: triangulation
                .vertices()
                .map(|vertex| (vertex.data().at, vertex.data().value))
                .collect(),
            triangles: faces.par_iter().map(triangle).collect(),
            scale: survey.scale,
        }
    }

    pub fn places(&self, triangle: usize) -> [Coord; 3] {
        self.triangles[triangle].corners.map(|corner| self.vertices[corner as usize].0)
    }

    pub fn values(&self, triangle: usize) -> [f64; 3] {
        self.triangles[triangle].corners.map(|corner| self.vertices[corner as usize].1)
    }

    pub fn middle(&self, triangle: usize) -> Coord {
        let [a, b, c] = self.places(triangle);
        a + ((b - a) + (c - a)) / 3.0
    }
}

/// The barriers, with a vertex about as often as there are samples so that each takes its height from nearby.
fn barrier_lines(survey: &PreparedSurvey, samples: &[Sample]) -> Vec<Profile> {
    let step = survey.observations(samples).spread().spacing / survey.scale.x.max(survey.scale.y);
    let reach = grown(survey.area, 2.0 * survey.barriers.tolerance());
    let line = |Line { start, end }| densified(&[start, end].map(|at| Sample::new(at, f64::NAN)), step);
    survey.barriers.near(reach).filter_map(|segment| clip(segment, reach)).map(line).collect()
}

/// A vertex for each place, and each point's number among them.
fn merged(points: &[Sample], vertex: impl Fn(Coord, f64) -> Vertex + Sync) -> (Vec<Vertex>, Vec<usize>) {
    let key = |point: &Sample| <[f64; 2]>::from(vertex(point.at, 0.0).position).map(|v| (v + 0.0).to_bits());
    let mut order: Vec<_> = points.par_iter().map(key).zip(0..points.len()).collect();
    order.par_sort_unstable();
    let (mut vertices, mut numbers) = (Vec::new(), vec![0; points.len()]);
    for same in order.chunk_by(|a, b| a.0 == b.0) {
        let known = || same.iter().map(|&(_, point)| points[point].value).filter(|value| !value.is_nan());
        same.iter().for_each(|&(_, point)| numbers[point] = vertices.len());
        vertices.push(vertex(points[same[0].1].at, known().sum::<f64>() / known().count() as f64));
    }
    (vertices, numbers)
}
