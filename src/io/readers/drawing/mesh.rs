//! Polyface meshes, polygon meshes and MESH entities, as triangles.

use super::records::{Group, points, value, values};
use crate::error::Result;
use crate::io::geometry::Vertex;

/// Cutting a face into triangles takes up to the cube of this.
const MAX_CORNERS: usize = 1000;

#[derive(Clone)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Each face lists up to four vertices, from 1. A negative number only hides the edge that follows.
    pub fn polyface(vertices: Vec<Vertex>, faces: &[[i32; 4]]) -> Result<Self, String> {
        let mut mesh = Self { vertices, triangles: Vec::new() };
        // Written in 16 bits, the numbers past 32,767 come out negative.
        let is_wrapped = mesh.vertices.len() > i16::MAX as usize
            && faces.as_flattened().iter().all(|&number| i16::try_from(number).is_ok());
        if is_wrapped && mesh.vertices.len() > u16::MAX.into() {
            return Err("has more vertices than its faces can number".into());
        }
        let index =
            |&number: &i32| if is_wrapped { u32::from(number as u16) } else { number.unsigned_abs() } - 1;
        for face in faces {
            let numbers = face.iter().take_while(|&&number| number != 0);
            mesh.add_face(numbers.map(index).collect())?;
        }
        Ok(mesh)
    }

    /// A polygon mesh: M rows of N vertices, which may close on itself in either direction.
    pub fn of_rows(vertices: Vec<Vertex>, [m, n]: [usize; 2], is_closed: [bool; 2]) -> Result<Self, String> {
        if vertices.is_empty() || m.checked_mul(n) != Some(vertices.len()) {
            return Err(format!("has {} vertices, and not {m} by {n}", vertices.len()));
        }
        let mut mesh = Self { vertices, triangles: Vec::new() };
        for i in 0..m - usize::from(!is_closed[0]) {
            for j in 0..n - usize::from(!is_closed[1]) {
                let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
                mesh.add_face(corners.map(|(i, j)| (i % m * n + j % n) as u32).into())?;
            }
        }
        Ok(mesh)
    }

    /// A MESH entity. Its list of faces holds each one's number of corners, and then those, from 0.
    pub fn listed(groups: &[Group]) -> Result<Self, String> {
        let (vertices, faces) =
            groups.split_at(groups.iter().position(|group| group.code == 93).unwrap_or(groups.len()));
        let mut mesh = Self { vertices: points(vertices, 10), triangles: Vec::new() };
        let list = faces.split(|group| matches!(group.code, 94 | 95)).next().unwrap_or_default();
        let mut numbers = values(list, 90).map(|number| number as i64 as u32);
        // Some programs state the number of faces in place of the list's length.
        let mut left = value(list, 93).unwrap_or(0.0) as usize;
        while let Some(count) = numbers.next().filter(|&count| count > 0 && left > 0) {
            let corners: Vec<u32> = numbers.by_ref().take(count as usize).collect();
            if corners.len() < count as usize {
                return Err("has a list of faces that ends early".into());
            }
            mesh.add_face(corners)?;
            left -= 1;
        }
        Ok(mesh)
    }

    fn add_face(&mut self, corners: Vec<u32>) -> Result<(), String> {
        if corners.len() > MAX_CORNERS {
            return Err(format!("has a face of more than {MAX_CORNERS} corners"));
        }
        let count = self.vertices.len();
        let places: Option<Vec<Vertex>> =
            corners.iter().map(|&i| self.vertices.get(i as usize).copied()).collect();
        let places = places
            .ok_or_else(|| format!("has a face with a corner that is not among its {count} vertices"))?;
        self.triangles.extend(triangles(&places).into_iter().map(|triangle| triangle.map(|i| corners[i])));
        Ok(())
    }
}

/// Twice a triangle's area in plan, which is positive if it runs anticlockwise.
pub fn doubled_area([a, b, c]: [Vertex; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Cuts a face into triangles by ear clipping in plan, so that a concave one keeps its outline. A convex
/// quadrilateral is cut from its first corner to its third. A face with no area stays, for the core to report.
pub fn triangles(corners: &[Vertex]) -> Vec<[usize; 3]> {
    let mut left: Vec<usize> = (0..corners.len()).collect();
    left.dedup_by_key(|i| corners[*i]);
    if left.len() > 1 && corners[left[0]] == corners[left[left.len() - 1]] {
        left.pop();
    }
    let area = |triangle: [usize; 3]| doubled_area(triangle.map(|i| corners[i]));
    let turn = left.windows(2).map(|pair| area([left[0], pair[0], pair[1]])).sum::<f64>().signum();
    let mut triangles = Vec::new();
    while left.len() > 3 {
        let around = |at: usize| [at + left.len() - 1, at, at + 1].map(|i| left[i % left.len()]);
        let is_ear = |&at: &usize| {
            let [a, b, c] = around(at);
            let is_inside = |&i: &usize| {
                ![a, b, c].contains(&i)
                    && [[a, b, i], [b, c, i], [c, a, i]].iter().all(|&t| turn * area(t) >= 0.0)
            };
            turn * area([a, b, c]) > 0.0 && !left.iter().any(is_inside)
        };
        let ear = (1..left.len()).chain([0]).find(is_ear).unwrap_or(1);
        triangles.push(around(ear));
        left.remove(ear);
    }
    triangles.extend(left.last().map(|&last| [0, 1, 2].map(|i| left.get(i).copied().unwrap_or(last))));
    triangles
}
