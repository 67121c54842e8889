//! What a drawing is made of.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::mesh::{Mesh, triangles};
use super::transform::{Transform, length, moved};
use crate::io::geometry::Vertex;

/// What many entities share.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Properties {
    /// As DXF names it, such as POINT or 3DFACE.
    pub entity_type: String,
    pub layer: String,
    pub linetype: String,
    pub subclasses: String,
}

/// The insertion of a block that an entity came from.
pub struct Nesting {
    pub block: String,
    /// The layers of that insertion and of those around it.
    pub layers: Vec<String>,
}

#[derive(Clone)]
pub struct Entity {
    /// Its number in the drawing, from 0, once the blocks are expanded.
    pub id: u32,
    pub properties: Rc<Properties>,
    pub handle: Box<str>,
    pub nesting: Option<Rc<Nesting>>,
    /// On a sheet, such as its title block, and not on the ground.
    pub is_on_paper: bool,
    pub is_invisible: bool,
    /// Whether the file gives it a z, if only 0.
    pub has_z: bool,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    Point(Vertex),
    Insert(Box<Insert>),
    Label(Box<Label>),
    Line(Vec<Vertex>),
    Face(Vec<Vertex>),
    Mesh(Box<Mesh>),
    /// The polygons of a hatch or a solid. A dimension or a leader has none.
    Decoration(Vec<Vec<Vec<Vertex>>>),
    /// Of a type that is not read, or without the geometry of its type.
    Unread,
}

#[derive(Clone)]
pub struct Label {
    pub at: Vertex,
    pub text: String,
    pub text_height: f64,
}

#[derive(Clone)]
pub struct Attribute {
    /// In capitals.
    pub tag: String,
    pub value: String,
}

#[derive(Clone)]
pub struct Insert {
    pub block: String,
    /// Of the block's contents, measured from its base point. Its origin is the insertion point.
    pub placement: Transform,
    /// How many columns and rows an array has, and the step from one to the next.
    pub counts: [u16; 2],
    pub steps: [Vertex; 2],
    pub attributes: Vec<Attribute>,
    /// How many faces its block has, if it stays a symbol.
    pub faces: usize,
}

impl Insert {
    /// One for each cell of its array.
    pub fn placements(&self) -> impl Iterator<Item = Transform> {
        let [columns, rows] = self.counts;
        (0..rows).flat_map(move |row| (0..columns).map(move |column| self.placement_at([column, row])))
    }

    pub fn placement_at(&self, [column, row]: [u16; 2]) -> Transform {
        let in_row = moved(self.placement.origin, self.steps[0], column.into());
        Transform { origin: moved(in_row, self.steps[1], row.into()), ..self.placement }
    }
}

impl Content {
    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> + Clone {
        let (path, polygons): (&[Vertex], &[_]) = match self {
            Self::Point(at) => (std::slice::from_ref(at), &[]),
            Self::Insert(insert) => (std::slice::from_ref(&insert.placement.origin), &[]),
            Self::Label(label) => (std::slice::from_ref(&label.at), &[]),
            Self::Line(path) | Self::Face(path) => (path, &[]),
            Self::Mesh(mesh) => (&mesh.vertices, &[]),
            Self::Decoration(polygons) => (&[], polygons),
            Self::Unread => (&[], &[]),
        };
        path.iter().chain(polygons.iter().flatten().flatten())
    }

    pub fn transformed(mut self, transform: &Transform) -> Self {
        let apply = |vertex: &mut Vertex| *vertex = transform.point(*vertex);
        match &mut self {
            Self::Point(at) => apply(at),
            Self::Insert(insert) => {
                insert.placement = transform.after(&insert.placement);
                insert.steps = insert.steps.map(|step| transform.vector(step));
            }
            Self::Label(label) => {
                apply(&mut label.at);
                label.text_height *= length(transform.axes[1]);
            }
            Self::Line(path) | Self::Face(path) => path.iter_mut().for_each(apply),
            Self::Mesh(mesh) => mesh.vertices.iter_mut().for_each(apply),
            Self::Decoration(polygons) => polygons.iter_mut().flatten().flatten().for_each(apply),
            Self::Unread => {}
        }
        self
    }
}

impl Entity {
    pub fn layer(&self) -> &str {
        &self.properties.layer
    }

    /// The layers of the insertions that it lies within.
    pub fn outer_layers(&self) -> impl Iterator<Item = &str> {
        self.nesting.iter().flat_map(|nesting| &nesting.layers).map(String::as_str)
    }

    pub fn insert(&self) -> Option<&Insert> {
        if let Content::Insert(insert) = &self.content { Some(insert) } else { None }
    }

    pub fn label(&self) -> Option<&Label> {
        if let Content::Label(label) = &self.content { Some(label) } else { None }
    }

    /// The place of a point or of an insertion.
    pub fn point(&self) -> Option<Vertex> {
        match &self.content {
            Content::Point(at) => Some(*at),
            Content::Insert(insert) => Some(insert.placement.origin),
            _ => None,
        }
    }

    pub fn attributes(&self) -> &[Attribute] {
        self.insert().map_or(&[], |insert| &insert.attributes)
    }

    pub fn attribute(&self, tag: &str) -> Option<&str> {
        self.attributes().iter().find(|attribute| attribute.tag == tag).map(|attribute| &*attribute.value)
    }

    pub fn is_line(&self) -> bool {
        matches!(self.content, Content::Line(_))
    }

    pub fn has_faces(&self) -> bool {
        matches!(self.content, Content::Face(_) | Content::Mesh(_))
    }

    /// How many it counts as in a message, where a mesh counts as its triangles.
    pub fn count(&self) -> usize {
        if let Content::Mesh(mesh) = &self.content { mesh.triangles.len() } else { 1 }
    }

    pub fn for_each_triangle(&self, mut visit: impl FnMut([Vertex; 3])) {
        match &self.content {
            Content::Face(corners) => {
                triangles(corners).iter().for_each(|triangle| visit(triangle.map(|i| corners[i])))
            }
            Content::Mesh(mesh) => {
                mesh.triangles.iter().for_each(|triangle| visit(triangle.map(|i| mesh.vertices[i as usize])))
            }
            _ => {}
        }
    }

    /// Its one height, unless it slopes.
    pub fn level(&self) -> Option<f64> {
        let mut heights = self.content.vertices().map(|vertex| vertex[2]);
        heights.next().filter(|&first| heights.all(|height| (height - first).abs() < 1e-6))
    }

    /// Whether it is anywhere off height 0.
    pub fn is_raised(&self) -> bool {
        self.content.vertices().any(|vertex| vertex[2].abs() > 1e-9)
    }
}

/// The first few of some names, in order and each once.
pub fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let mut distinct = BTreeSet::new();
    distinct.extend(names);
    let others = if distinct.len() > SHOWN { " and others" } else { "" };
    distinct.into_iter().take(SHOWN).collect::<Vec<_>>().join(", ") + others
}
