//! Triangles that know their neighbours.

use geo_types::Coord;

#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Open,
    /// A breakline or a contour.
    Line,
    Barrier,
    /// No triangle lies beyond it.
    Hull,
}

/// Anticlockwise. Edge i runs from corner i to the next.
pub struct Triangle {
    pub corners: [u32; 3],
    pub edges: [Edge; 3],
    /// The triangle across each edge, unless that is on the hull.
    pub beyond: [u32; 3],
}

impl Triangle {
    /// The triangles across its edges, with each edge's kind.
    pub fn neighbours(&self) -> impl Iterator<Item = (usize, Edge)> {
        let all = self.beyond.into_iter().zip(self.edges);
        all.filter(|(_, edge)| *edge != Edge::Hull).map(|(other, edge)| (other as usize, edge))
    }

    /// The vertices at the start and the end of an edge.
    pub fn ends(&self, edge: usize) -> [u32; 2] {
        [self.corners[edge], self.corners[(edge + 1) % 3]]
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

impl Mesh {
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

    pub fn on_ground(&self, offset: Coord) -> Coord {
        Coord { x: offset.x * self.scale.x, y: offset.y * self.scale.y }
    }
}
