//! What a LandXML surface gives in each role.

use geo::Contains;
use geo_types::{Coord, Polygon};

use super::document::XmlSurface;
use crate::barriers::Nearest;
use crate::io::geometry::{Shape, Vertex, closed, flat};
use crate::io::heights::lies_apart;
use crate::io::request::Role;

/// A breakline's vertex stands on a point within this distance, which allows for other rounding.
const SAME_PLACE: f64 = 0.002;

impl XmlSurface {
    /// The corners of the visible faces with those faces, or all the points if the surface has no faces.
    pub fn points(&self) -> (Vec<Vertex>, Vec<[u32; 3]>) {
        if self.faces.is_empty() {
            let all = if self.nodes.is_empty() { &self.source.points } else { &self.nodes };
            return (all.clone(), Vec::new());
        }
        let mut indices = vec![None; self.nodes.len()];
        self.faces.iter().flatten().for_each(|&node| indices[node as usize] = Some(0));
        indices.iter_mut().flatten().zip(0..).for_each(|(index, next)| *index = next);
        let corners = self.nodes.iter().zip(&indices).filter(|(_, index)| index.is_some());
        let faces = self.faces.iter().map(|face| face.map(|node| indices[node as usize].unwrap_or(0)));
        (corners.map(|(at, _)| *at).collect(), faces.collect())
    }

    /// The lines and polygons of its source data.
    pub fn shapes(&self, role: Role) -> Vec<Shape> {
        let source = &self.source;
        let holds = |ring: &[Vertex], island: &[Vertex]| {
            let outline = Polygon::new(flat(ring), Vec::new());
            flat(island).points().any(|at| outline.contains(&at))
        };
        let area = |ring: &Vec<Vertex>, islands: &[Vec<Vertex>]| {
            let holes = islands.iter().filter(|island| holds(ring, island));
            Shape::Area(vec![[ring].into_iter().chain(holes).cloned().map(closed).collect()])
        };
        match role {
            Role::Samples | Role::Streams | Role::Water => Vec::new(),
            Role::Barriers => {
                source.breaklines.iter().chain(&source.proximity_lines).cloned().map(Shape::Line).collect()
            }
            Role::Breaklines => self.breaklines_with_heights().into_iter().map(Shape::Line).collect(),
            Role::Contours => source.contours.iter().cloned().map(Shape::Line).collect(),
            Role::Polygons => {
                let apart = source.islands.iter().filter(|_| !source.outer.is_empty());
                source.outer.iter().chain(apart).map(|ring| area(ring, &[])).collect()
            }
            Role::Masks => source.voids.iter().map(|ring| area(ring, &source.islands)).collect(),
        }
    }

    /// A breakline that was drawn in plan takes its heights from the points that it joins. Civil 3D writes such
    /// a line with heights of 0.
    fn breaklines_with_heights(&self) -> Vec<Vec<Vertex>> {
        let all = self.nodes.iter().chain(&self.source.points);
        let points: Vec<Vertex> = all.filter(|at| at.iter().all(|v| v.is_finite())).copied().collect();
        let place = |&[x, y, _]: &Vertex| Coord { x, y };
        let index = Nearest::new(points.iter().map(place), Coord { x: 1.0, y: 1.0 });
        let draped = |line: &[Vertex], reach: f64| -> Option<Vec<Vertex>> {
            let point_at = |vertex: &Vertex| {
                let nearest = points[*index.of(place(vertex), 1).first()? as usize];
                ((nearest[0] - vertex[0]).hypot(nearest[1] - vertex[1]) <= reach).then_some(nearest)
            };
            line.iter().map(point_at).collect()
        };
        let reaches_zero = !lies_apart(0.0, points.iter().map(|at| at[2]));
        let with_heights = |line: &Vec<Vertex>| match line.iter().all(|vertex| vertex[2] == 0.0) {
            true => draped(line, SAME_PLACE).or_else(|| reaches_zero.then(|| line.clone())),
            false if line.iter().any(|vertex| vertex[2].is_nan()) => draped(line, SAME_PLACE),
            false => Some(line.clone()),
        };
        let by_proximity = self.source.proximity_lines.iter().filter_map(|line| draped(line, f64::INFINITY));
        self.source.breaklines.iter().filter_map(with_heights).chain(by_proximity).collect()
    }
}
