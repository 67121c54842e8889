//! Reads LandXML: its points, and each surface with its breaklines, contours and boundaries.

use std::collections::{HashMap, HashSet};

use geo::Contains;

use super::choice::choose_layer;
use super::items::Items;
use super::whole_text::read_whole;
use super::xml::{Element, walk_xml};
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::features::Features;
use crate::io::geometry::{Shape, Vertex, closed, flat};
use crate::io::request::{Request, Role};
use crate::io::source::Source;
use crate::io::text::number::Numbers;
use crate::io::units::Unit;

/// The layer of the points that belong to no surface.
const LOOSE_POINTS: &str = "CgPoints";

#[derive(Default)]
pub struct Document {
    unit: Option<Unit>,
    height_unit: Option<Unit>,
    /// Its WKT, its EPSG code and its name, any of which may be empty.
    system: [String; 3],
    points: Vec<(Vertex, Vec<String>)>,
    surfaces: Vec<XmlSurface>,
}

#[derive(Default)]
struct XmlSurface {
    name: String,
    /// The triangulation's, each with its id.
    nodes: Vec<(Vertex, String)>,
    /// The ids of the corners of the faces that are shown, and of those that are not.
    corners: [HashSet<String>; 2],
    source_points: Vec<Vertex>,
    breaklines: Vec<Vec<Vertex>>,
    contours: Vec<Vec<Vertex>>,
    outer: Vec<Vec<Vertex>>,
    voids: Vec<Vec<Vertex>>,
    islands: Vec<Vec<Vertex>>,
}

pub fn read(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let document = parse(&read_whole(path, request)?)?;
    let surfaces = document.surfaces.iter().map(|surface| (surface.name.clone(), true, Some(surface)));
    let loose =
        (!document.points.is_empty()).then(|| (LOOSE_POINTS.into(), document.surfaces.is_empty(), None));
    let surface = choose_layer(surfaces.chain(loose).collect(), source, request)?;
    let mut layer = Items::new(if request.role == Role::Samples { "point" } else { "feature" }, &[]);
    match surface {
        Some(surface) => {
            surface.shapes(request.role).into_iter().for_each(|shape| layer.push(shape, Vec::new()))
        }
        None => {
            layer.columns = ["name", "code", "desc"].map(String::from).into();
            document.points.iter().for_each(|(at, cells)| layer.push(Shape::Point(*at), cells.clone()));
        }
    }
    let [wkt, code, name] = &document.system;
    let by_code =
        || Crs::parse(&format!("EPSG:{}", code.trim_start_matches("EPSG:").parse::<u32>().ok()?)).ok();
    let crs = by_code().or_else(|| Crs::from_wkt(wkt));
    if layer.items.is_empty() {
        return Err(format!("has no {} of that kind; leave it out there", request.role.needs()));
    }
    let mut features = layer.read(source, crs, request, numbers)?;
    (features.named_axes, features.unit, features.height_unit) =
        (true, document.unit, document.height_unit.or(document.unit));
    if features.crs.is_none()
        && request.source_crs.is_none()
        && document.system.iter().any(|text| !text.is_empty())
    {
        features.warn(format!(
            "its coordinate system '{name}' has no known EPSG code; name it with --source-crs"
        ));
    }
    if let Some(surface) = surface.filter(|_| request.role == Role::Samples) {
        let roles = [Role::Breaklines, Role::Contours, Role::Polygons, Role::Masks];
        // A triangulation already has a node at each vertex of its contours.
        let is_needed = |role: &Role| {
            !surface.shapes(*role).is_empty() && (*role != Role::Contours || surface.nodes.is_empty())
        };
        features.companions = roles.into_iter().filter(is_needed).collect();
        features.leave_out(
            document.points.len(),
            "point",
            &format!("of the layer {LOOSE_POINTS}, which is no part of the surface"),
        );
        let hidden = surface.nodes.iter().filter(|node| surface.is_hidden(&node.1)).count();
        features.leave_out(hidden, "point", "of faces that are hidden");
        let flat = surface.breaklines.len() - surface.shapes(Role::Breaklines).len();
        features.leave_out(flat, "breakline", "with no heights");
    }
    Ok(features)
}

impl XmlSurface {
    fn is_hidden(&self, id: &str) -> bool {
        self.corners[1].contains(id) && !self.corners[0].contains(id)
    }

    fn shapes(&self, role: Role) -> Vec<Shape> {
        let area = |ring: &Vec<Vertex>, islands: &[Vec<Vertex>]| {
            let outline = geo_types::Polygon::new(flat(ring), Vec::new());
            let holes = islands.iter().filter(|island| flat(island).points().any(|at| outline.contains(&at)));
            Shape::Area(vec![[ring].into_iter().chain(holes).cloned().map(closed).collect()])
        };
        match role {
            Role::Samples if self.nodes.is_empty() => {
                self.source_points.iter().copied().map(Shape::Point).collect()
            }
            Role::Samples => self
                .nodes
                .iter()
                .filter(|node| !self.is_hidden(&node.1))
                .map(|node| Shape::Point(node.0))
                .collect(),
            Role::Streams | Role::Water => Vec::new(),
            Role::Barriers => self.breaklines.iter().cloned().map(Shape::Line).collect(),
            Role::Breaklines => self.draped_breaklines(),
            Role::Contours => self.contours.iter().cloned().map(Shape::Line).collect(),
            Role::Polygons => self.outer.iter().map(|ring| area(ring, &[])).collect(),
            Role::Masks => self.voids.iter().map(|ring| area(ring, &self.islands)).collect(),
        }
    }

    /// A breakline in plan takes its heights from the points that it joins.
    fn draped_breaklines(&self) -> Vec<Shape> {
        let place = |&[x, y, _]: &Vertex| [x, y].map(f64::to_bits);
        let is_needed = self.breaklines.iter().flatten().any(|vertex| vertex[2].is_nan());
        let points = self.nodes.iter().map(|node| &node.0).chain(&self.source_points).filter(|_| is_needed);
        let known: HashMap<_, Vertex> = points.map(|at| (place(at), *at)).collect();
        let drape = |vertex: &Vertex| {
            if vertex[2].is_nan() { known.get(&place(vertex)).copied() } else { Some(*vertex) }
        };
        self.breaklines
            .iter()
            .filter_map(|line| line.iter().map(drape).collect::<Option<_>>().map(Shape::Line))
            .collect()
    }
}

/// The places in a list, each written as northing, easting and perhaps height.
fn places(element: &Element) -> Result<Vec<Vertex>, String> {
    let number =
        |word: &str| word.parse().map_err(|_| format!("has '{word:.40}' for a number in <{}>", element.name));
    let numbers: Vec<f64> = element.text.split_whitespace().map(number).collect::<Result<_, _>>()?;
    let each = match element.name.as_str() {
        "PntList2D" => 2,
        "PntList3D" => 3,
        _ => numbers.len().clamp(2, 3),
    };
    if !numbers.len().is_multiple_of(each) {
        return Err(format!("has a place cut short in <{}>", element.name));
    }
    Ok(numbers.chunks(each).map(|at| [at[1], at[0], at.get(2).copied().unwrap_or(f64::NAN)]).collect())
}

pub fn parse(text: &str) -> Result<Document, String> {
    let (mut document, mut surface) = (Document::default(), XmlSurface::default());
    walk_xml(text, |element, around| {
        let parent = around.last().unwrap_or(element);
        let in_surface = around.iter().any(|outer| outer.name == "Surface");
        match (element.name.as_str(), parent.name.as_str()) {
            ("Metric" | "Imperial", "Units") => {
                [document.unit, document.height_unit] =
                    ["linearUnit", "elevationUnit"].map(|name| Unit::named(element.attribute(name)));
            }
            ("CoordinateSystem", _) => {
                document.system =
                    ["ogcWktCode", "epsgCode", "name"].map(|name| element.attribute(name).into())
            }
            ("CgPoint", _) => {
                let cells = ["name", "code", "desc"].map(|name| element.attribute(name).to_owned());
                document.points.extend(places(element)?.into_iter().map(|at| (at, cells.to_vec())));
            }
            ("Surface", _) => document
                .surfaces
                .push(XmlSurface { name: element.attribute("name").into(), ..std::mem::take(&mut surface) }),
            ("P", "Pnts") if in_surface => surface
                .nodes
                .extend(places(element)?.into_iter().map(|at| (at, element.attribute("id").into()))),
            ("F", "Faces") if in_surface => {
                surface.corners[usize::from(element.attribute("i") == "1")]
                    .extend(element.text.split_whitespace().map(String::from));
            }
            ("PntList2D" | "PntList3D", kind) if in_surface => {
                let mut line = places(element)?;
                match (kind, parent.attribute("bndType")) {
                    ("DataPoints", _) => surface.source_points.extend(line),
                    (_, _) if line.len() < 2 => {}
                    ("Breakline", _) => surface.breaklines.push(line),
                    ("Contour", _) => {
                        let level = parent.attribute("elev").parse::<f64>();
                        line.iter_mut().for_each(|vertex| vertex[2] = *level.as_ref().unwrap_or(&vertex[2]));
                        surface.contours.push(line);
                    }
                    ("Boundary", "void" | "hide") => surface.voids.push(line),
                    ("Boundary", "island" | "show") => surface.islands.push(line),
                    ("Boundary", _) => surface.outer.push(line),
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(document)
}
