//! What each type of entity draws, in world coordinates.

use std::f64::consts::TAU;

use super::curves::{Ellipse, PolylineVertex, Spline, polyline};
use super::entity::{Content, Insert, Label};
use super::hatch;
use super::mesh::Mesh;
use super::records::{Record, point, points, runs, value, values};
use super::text::Decoder;
use super::transform::{Transform, cross, moved, scaled};
use crate::error::Result;
use crate::io::geometry::{Vertex, closed};

// The flags of a polyline, in its group 70.
const CLOSED: i64 = 1;
const SMOOTHED: i64 = 4;
const POLYLINE_3D: i64 = 8;
const POLYGON_MESH: i64 = 16;
const CLOSED_IN_N: i64 = 32;
const POLYFACE_MESH: i64 = 64;

// The flags of a vertex, in its group 70.
const SPLINE_FRAME: i64 = 16;
const MESH_VERTEX: i64 = 64;
const POLYFACE_PART: i64 = 128;

fn ocs(record: &Record) -> Transform {
    let part = |code: u16, default: f64| record.number(code).unwrap_or(default);
    Transform::of_extrusion([part(210, 0.0), part(220, 0.0), part(230, 1.0)])
}

fn line(path: Vec<Vertex>) -> Content {
    if path.len() < 2 { Content::Unread } else { Content::Line(path) }
}

/// Of an entity that is one record. Only an MLINE has more than one.
pub fn of_record(record: &Record, decoder: &Decoder) -> Result<Vec<Content>, String> {
    let (groups, first) = (&record.groups[..], record.point(10));
    let number = |code: u16| record.number(code).unwrap_or(0.0);
    let label = |text| Content::Label(Box::new(Label { at: first, text, text_height: number(40) }));
    let in_ocs = |content: Content| content.transformed(&ocs(record));
    let corner = |code: u16| record.number(code).map(|_| record.point(code));
    let content = match record.name.as_str() {
        "POINT" => Content::Point(first),
        "INSERT" => in_ocs(Content::Insert(Box::new(insert(record, decoder)))),
        "TEXT" | "ATTRIB" | "ATTDEF" => in_ocs(label(decoder.single_line(record))),
        "MTEXT" => label(decoder.paragraphs(record)),
        "LINE" | "3DLINE" => line(vec![first, record.point(11)]),
        "LWPOLYLINE" => {
            let mut vertices = PolylineVertex::listed(groups);
            if number(38) != 0.0 {
                vertices.iter_mut().for_each(|vertex| vertex.at[2] = number(38));
            }
            in_ocs(line(polyline(&vertices, record.integer(70) & CLOSED != 0)))
        }
        "CIRCLE" | "ARC" => in_ocs(line(
            Ellipse::circle(first, number(40)).arc(number(50).to_radians(), number(51).to_radians()),
        )),
        "ELLIPSE" => {
            let major = point(groups, 11).unwrap_or_default();
            let minor = scaled(cross(ocs(record).axes[2], major), number(40));
            line(Ellipse { centre: first, major, minor }.arc(number(41), record.number(42).unwrap_or(TAU)))
        }
        "SPLINE" => line(spline(record).path().unwrap_or_default()),
        "MLINE" => return Ok(multiline(record)),
        "3DFACE" => {
            let mut corners: Vec<Vertex> = (10..=13).filter_map(corner).collect();
            corners.dedup();
            if corners.is_empty() { Content::Unread } else { Content::Face(corners) }
        }
        "MESH" => mesh(Mesh::listed(groups)?),
        "SOLID" | "TRACE" => {
            // Its corners come in a zigzag.
            let mut ring: Vec<Vertex> = [10, 11, 13, 12].into_iter().filter_map(corner).collect();
            ring.dedup();
            in_ocs(Content::Decoration(if ring.len() < 3 { Vec::new() } else { vec![vec![closed(ring)]] }))
        }
        "HATCH" => {
            let elevation = Transform { origin: [0.0, 0.0, first[2]], ..Transform::IDENTITY };
            in_ocs(Content::Decoration(hatch::polygons(groups)).transformed(&elevation))
        }
        "DIMENSION"
        | "ARC_DIMENSION"
        | "LARGE_RADIAL_DIMENSION"
        | "LEADER"
        | "MLEADER"
        | "MULTILEADER"
        | "TOLERANCE"
        | "WIPEOUT"
        | "ACAD_TABLE"
        | "VIEWPORT"
        | "RAY"
        | "XLINE" => Content::Decoration(Vec::new()),
        _ => Content::Unread,
    };
    Ok(vec![content])
}

fn mesh(mesh: Mesh) -> Content {
    if mesh.triangles.is_empty() { Content::Unread } else { Content::Mesh(Box::new(mesh)) }
}

fn insert(record: &Record, decoder: &Decoder) -> Insert {
    let [x, y, z] = Transform::rotation(record.number(50).unwrap_or(0.0)).axes;
    let times = |axis: Vertex, code: u16, default: f64| scaled(axis, record.number(code).unwrap_or(default));
    // CAD takes a scale of 0, which 2D programs write for z, as 1.
    let stretched = |axis: Vertex, code: u16| {
        if record.number(code) == Some(0.0) { axis } else { times(axis, code, 1.0) }
    };
    let count = |code: u16, spacing: u16| match record.number(spacing) {
        None | Some(0.0) => 1,
        Some(_) => record.integer(code).clamp(1, u16::MAX.into()) as u16,
    };
    Insert {
        block: decoder.decode(record.text(2)),
        placement: Transform {
            axes: [stretched(x, 41), stretched(y, 42), stretched(z, 43)],
            origin: record.point(10),
        },
        counts: [count(70, 44), count(71, 45)],
        steps: [times(x, 44, 0.0), times(y, 45, 0.0)],
        attributes: Vec::new(),
        faces: 0,
    }
}

fn spline(record: &Record) -> Spline {
    let groups = &record.groups;
    Spline {
        degree: record.integer(71) as usize,
        knots: values(groups, 40).collect(),
        control_points: points(groups, 10),
        weights: values(groups, 41).collect(),
        fit_points: points(groups, 11),
        tangents: [12, 13].map(|code| point(groups, code)),
        is_closed: record.integer(70) & CLOSED != 0,
    }
}

/// Each of its parallel lines lies at a distance along the mitre of each vertex.
fn multiline(record: &Record) -> Vec<Content> {
    const IS_CLOSED: i64 = 2;
    let mut paths: Vec<Vec<Vertex>> = Vec::new();
    for vertex in runs(&record.groups, 11) {
        let [at, mitre] = [11, 13].map(|code| point(vertex, code).unwrap_or_default());
        for (i, element) in runs(vertex, 74).enumerate() {
            paths.resize(paths.len().max(i + 1), Vec::new());
            paths[i].push(moved(at, mitre, value(element, 41).unwrap_or(0.0)));
        }
    }
    let finish = |path| line(if record.integer(71) & IS_CLOSED != 0 { closed(path) } else { path });
    if paths.is_empty() { vec![Content::Unread] } else { paths.into_iter().map(finish).collect() }
}

/// A POLYLINE, whose vertices follow it as records of their own. It is a line or a mesh.
pub struct Polyline {
    flags: i64,
    elevation: f64,
    ocs: Transform,
    /// Of a polygon mesh: M by N vertices as it was drawn, and as it is smoothed.
    sizes: [[usize; 2]; 2],
    vertices: Vec<PolylineVertex>,
    /// The control points of a smoothed one, which are not on it.
    frame: Vec<PolylineVertex>,
    faces: Vec<[i32; 4]>,
}

impl Polyline {
    pub fn new(record: &Record) -> Self {
        Self {
            flags: record.integer(70),
            elevation: record.point(10)[2],
            ocs: ocs(record),
            sizes: [[71, 72], [73, 74]].map(|codes| codes.map(|code| record.integer(code) as usize)),
            vertices: Vec::new(),
            frame: Vec::new(),
            faces: Vec::new(),
        }
    }

    pub fn add_vertex(&mut self, record: &Record) {
        let flags = record.integer(70);
        let vertex = PolylineVertex { at: record.point(10), bulge: record.number(42).unwrap_or(0.0) };
        if flags & (POLYFACE_PART | MESH_VERTEX) == POLYFACE_PART && record.integer(71) != 0 {
            self.faces.push([71, 72, 73, 74].map(|code| record.integer(code) as i32));
        } else if flags & SPLINE_FRAME != 0 {
            self.frame.push(vertex);
        } else {
            self.vertices.push(vertex);
        }
    }

    pub fn finish(self) -> Result<Content, String> {
        let has = |flag: i64| self.flags & flag != 0;
        let is_smoothed = has(SMOOTHED) && !self.frame.is_empty() && !self.vertices.is_empty();
        let mut vertices = if self.vertices.is_empty() { self.frame } else { self.vertices };
        let places = || vertices.iter().map(|vertex| vertex.at).collect();
        if has(POLYFACE_MESH) {
            Mesh::polyface(places(), &self.faces).map(mesh)
        } else if has(POLYGON_MESH) {
            Mesh::of_rows(places(), self.sizes[usize::from(is_smoothed)], [has(CLOSED), has(CLOSED_IN_N)])
                .map(mesh)
        } else if has(POLYLINE_3D) {
            Ok(line(polyline(&vertices, has(CLOSED))))
        } else {
            // Some programs leave the elevation at 0, and give the vertices heights.
            if self.elevation != 0.0 {
                vertices.iter_mut().for_each(|vertex| vertex.at[2] = self.elevation);
            }
            Ok(line(polyline(&vertices, has(CLOSED))).transformed(&self.ocs))
        }
    }
}
