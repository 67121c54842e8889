//! Affine transforms: an entity's object coordinate system (OCS), and the placing of a block.

use crate::io::geometry::Vertex;

#[derive(Clone, Copy)]
pub struct Transform {
    /// Where the unit vectors of x, y and z go.
    pub axes: [Vertex; 3],
    pub origin: Vertex,
}

impl Transform {
    pub const IDENTITY: Self =
        Self { axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] };

    /// From the OCS of an extrusion direction to the world, by DXF's arbitrary axis algorithm.
    pub fn of_extrusion(direction: Vertex) -> Self {
        let Some(z) = unit(direction) else { return Self::IDENTITY };
        let is_near_pole = z[0].abs() < 1.0 / 64.0 && z[1].abs() < 1.0 / 64.0;
        let x = unit(cross(Self::IDENTITY.axes[if is_near_pole { 1 } else { 2 }], z));
        x.map_or(Self::IDENTITY, |x| Self { axes: [x, cross(z, x), z], origin: [0.0; 3] })
    }

    /// About z, anticlockwise.
    pub fn rotation(degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self { axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] }
    }

    /// Zero terms are passed over, so that a missing height does not spoil x and y.
    pub fn vector(&self, vector: Vertex) -> Vertex {
        let term = |from: usize, to: usize| match self.axes[from][to] {
            0.0 => 0.0,
            factor => factor * vector[from],
        };
        [0, 1, 2].map(|to| term(0, to) + term(1, to) + term(2, to))
    }

    pub fn point(&self, point: Vertex) -> Vertex {
        moved(self.origin, self.vector(point), 1.0)
    }

    /// The transform that applies `inner` first.
    pub fn after(&self, inner: &Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.vector(axis)), origin: self.point(inner.origin) }
    }
}

/// `from + times × step`
pub fn moved(from: Vertex, step: Vertex, times: f64) -> Vertex {
    [0, 1, 2].map(|axis| from[axis] + times * step[axis])
}

pub fn scaled(vector: Vertex, factor: f64) -> Vertex {
    vector.map(|part| part * factor)
}

pub fn difference(to: Vertex, from: Vertex) -> Vertex {
    moved(to, from, -1.0)
}

pub fn length([x, y, z]: Vertex) -> f64 {
    x.hypot(y).hypot(z)
}

pub fn unit(vector: Vertex) -> Option<Vertex> {
    Some(length(vector)).filter(|length| length.is_normal()).map(|length| vector.map(|part| part / length))
}

pub fn cross(a: Vertex, b: Vertex) -> Vertex {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
