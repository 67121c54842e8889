//! Joins a drawing's faces into one triangulated surface.

use std::collections::{BTreeMap, HashMap};

use geo::{Area, ConvexHull};
use geo_types::LineString;

use super::entity::Entity;
use super::extent::{Extent, is_symbol_sized, spread};
use super::mesh::doubled_area;
use crate::io::geometry::Vertex;

/// Corners that round to the same millionth of a unit are one, since placing a block rounds them.
const STEPS_PER_UNIT: f64 = 1e6;

pub fn corner_key(at: Vertex) -> [i64; 3] {
    at.map(|part| (part * STEPS_PER_UNIT).round() as i64)
}

pub struct Corner {
    pub at: Vertex,
    /// The index of the first entity that has it.
    pub entity: u32,
}

#[derive(Default)]
pub struct Surface {
    pub corners: Vec<Corner>,
    pub faces: Vec<[u32; 3]>,
}

/// Faces that hang together by their corners.
#[derive(Clone, Copy, Default)]
struct Component {
    corners: usize,
    extent: Extent,
}

impl Surface {
    pub fn of(entities: &[Entity]) -> Self {
        let (mut surface, mut indices) = (Self::default(), HashMap::new());
        for (own, entity) in entities.iter().zip(0..) {
            own.for_each_triangle(|triangle| {
                let face = triangle.map(|at| {
                    *indices.entry(corner_key(at)).or_insert_with(|| {
                        surface.corners.push(Corner { at, entity });
                        surface.corners.len() as u32 - 1
                    })
                });
                surface.faces.push(face);
            });
        }
        surface
    }

    fn area(&self) -> f64 {
        let area = |face: &[u32; 3]| doubled_area(face.map(|i| self.corners[i as usize].at)).abs() / 2.0;
        self.faces.iter().map(area).sum()
    }

    /// The components, and the index of each corner's, by union-find.
    fn components(&self) -> (Vec<Component>, Vec<u32>) {
        let mut parents: Vec<u32> = (0..self.corners.len() as u32).collect();
        for face in &self.faces {
            let roots = face.map(|mut i| {
                while parents[i as usize] != i {
                    parents[i as usize] = parents[parents[i as usize] as usize];
                    i = parents[i as usize];
                }
                i
            });
            roots.iter().for_each(|&root| parents[root as usize] = roots[0].min(roots[1]).min(roots[2]));
        }
        // A parent comes before its children, so its component is known by then.
        let (mut components, mut members) = (Vec::<Component>::new(), Vec::<u32>::new());
        for (corner, parent) in self.corners.iter().zip(parents) {
            let index = members.get(parent as usize).copied().unwrap_or_else(|| {
                components.push(Component::default());
                components.len() as u32 - 1
            });
            members.push(index);
            components[index as usize].corners += 1;
            components[index as usize].extent.add(corner.at);
        }
        (components, members)
    }

    /// Whether the faces are the ground, and not an object that stands among these points. They are if
    /// they cover half the points' area, or are about as wide and as detailed as the points.
    pub fn outweighs(&self, points: &[Vertex]) -> bool {
        let span = spread(points);
        let is_ground = |component: &Component| {
            2 * component.corners >= points.len() && !is_symbol_sized(component.extent.span(), span)
        };
        let hull = hull_area(points.iter().copied());
        points.len() < 3
            || (hull > 0.0 && 2.0 * self.area() >= hull)
            || self.components().0.iter().any(is_ground)
    }

    /// The layers that hold only small, separate objects within the main surface, such as trees.
    pub fn layers_of_objects(&self, entities: &[Entity]) -> Vec<String> {
        let (components, members) = self.components();
        let extents = components.iter().map(|component| component.extent);
        let main = extents.max_by(|a, b| a.span().total_cmp(&b.span())).unwrap_or_default();
        let mut layers: BTreeMap<&str, bool> = BTreeMap::new();
        for (corner, member) in self.corners.iter().zip(members) {
            let span = components[member as usize].extent.span();
            *layers.entry(entities[corner.entity as usize].layer()).or_insert(true) &=
                is_symbol_sized(span, main.span()) && main.covers(corner.at);
        }
        layers.into_iter().filter(|layer| layer.1).map(|layer| layer.0.into()).collect()
    }

    /// Whether the faces have more area than there is room for, so that some lie over others.
    pub fn is_stacked(&self) -> bool {
        self.area() > 1.001 * hull_area(self.corners.iter().map(|corner| corner.at))
    }
}

fn hull_area(points: impl Iterator<Item = Vertex>) -> f64 {
    let places = points.filter(|at| at[0].abs() < 1e100 && at[1].abs() < 1e100).map(|[x, y, _]| (x, y));
    places.collect::<LineString>().convex_hull().unsigned_area()
}
