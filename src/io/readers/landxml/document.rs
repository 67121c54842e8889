//! What a LandXML file holds of the ground.

use std::collections::HashMap;

use crate::error::Result;
use crate::io::geometry::Vertex;
use crate::io::readers::xml::{Element, walk_xml};
use crate::io::units::Unit;

/// A point that is named but never placed.
const NOWHERE: Vertex = [f64::NAN; 3];

#[derive(Default)]
pub struct Document {
    pub unit: Option<Unit>,
    pub height_unit: Option<Unit>,
    /// Its WKT, its EPSG code and its name, any of which may be empty.
    pub system: [String; 3],
    /// The `CgPoints`, each with its name, code and description.
    pub points: Vec<(Vertex, Vec<String>)>,
    pub surfaces: Vec<XmlSurface>,
}

#[derive(Default)]
pub struct XmlSurface {
    pub name: String,
    /// The triangulation's points. One that only a face names is NaN.
    pub nodes: Vec<Vertex>,
    /// The visible faces, as indices into the nodes.
    pub faces: Vec<[u32; 3]>,
    pub has_hidden_faces: bool,
    /// The ids that faces name and no point has.
    pub missing_ids: Vec<String>,
    pub source: SourceData,
    indices: HashMap<Box<str>, u32>,
    /// The nodes that stand for a `CgPoint`, with its name.
    references: Vec<(u32, String)>,
}

/// What a surface was built from.
#[derive(Default)]
pub struct SourceData {
    pub points: Vec<Vertex>,
    pub breaklines: Vec<Vec<Vertex>>,
    /// Breaklines whose every vertex stands for the nearest point.
    pub proximity_lines: Vec<Vec<Vertex>>,
    pub contours: Vec<Vec<Vertex>>,
    pub outer: Vec<Vec<Vertex>>,
    pub voids: Vec<Vec<Vertex>>,
    pub islands: Vec<Vec<Vertex>>,
}

impl XmlSurface {
    fn index_of(&mut self, id: &str) -> u32 {
        if let Some(&index) = self.indices.get(id) {
            return index;
        }
        self.indices.insert(id.into(), self.nodes.len() as u32);
        self.nodes.push(NOWHERE);
        self.nodes.len() as u32 - 1
    }

    fn add_node(&mut self, element: &Element) -> Result<(), String> {
        let (id, at) = (element.attribute("id"), places(element)?.pop());
        let mut index = self.index_of(id);
        if !self.nodes[index as usize][0].is_nan() {
            // Without faces nothing depends on the ids, and the first of an id keeps it.
            index = self.nodes.len() as u32;
            self.nodes.push(NOWHERE);
        }
        match at {
            Some(at) => self.nodes[index as usize] = at,
            None => self.references.push((index, element.attribute("pntRef").into())),
        }
        Ok(())
    }

    /// A surface of the type "grid" has four corners to a face.
    fn add_face(&mut self, element: &Element) -> Result<(), String> {
        if matches!(element.attribute("i"), "1" | "true") {
            self.has_hidden_faces = true;
            return Ok(());
        }
        let corners: Vec<u32> = element.text.split_whitespace().map(|id| self.index_of(id)).collect();
        match corners[..] {
            [a, b, c] => self.faces.push([a, b, c]),
            [a, b, c, d] => self.faces.extend([[a, b, c], [a, c, d]]),
            _ => return Err(format!("has a face with {} corners instead of 3 or 4", corners.len())),
        }
        Ok(())
    }

    fn resolve_references(&mut self, named: &HashMap<&str, Vertex>) {
        for (index, name) in std::mem::take(&mut self.references) {
            self.nodes[index as usize] = named.get(name.as_str()).copied().unwrap_or(NOWHERE);
        }
        let mut missing: Vec<_> = std::mem::take(&mut self.indices)
            .into_iter()
            .filter(|(_, index)| self.nodes[*index as usize][0].is_nan())
            .collect();
        missing.sort_by_key(|(_, index)| *index);
        self.missing_ids = missing.into_iter().map(|(id, _)| id.into()).collect();
    }
}

impl SourceData {
    fn add(&mut self, mut line: Vec<Vertex>, parent: &Element) {
        match (parent.name.as_str(), parent.attribute("bndType")) {
            ("DataPoints", _) => self.points.extend(line),
            _ if line.len() < 2 => {}
            ("Breakline", _) if parent.attribute("brkType") == "proximity" => self.proximity_lines.push(line),
            ("Breakline", _) => self.breaklines.push(line),
            ("Contour", _) => {
                let level = parent.attribute("elev").parse::<f64>();
                line.iter_mut().for_each(|vertex| vertex[2] = *level.as_ref().unwrap_or(&vertex[2]));
                self.contours.push(line);
            }
            ("Boundary", "void" | "hide") => self.voids.push(line),
            ("Boundary", "island" | "show") => self.islands.push(line),
            // Any other kind, such as Carlson's "texture", only marks an area.
            ("Boundary", "outer" | "") => self.outer.push(line),
            _ => {}
        }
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
            ("P", "Pnts") if in_surface => surface.add_node(element)?,
            ("F", "Faces") if in_surface => surface.add_face(element)?,
            ("PntList2D" | "PntList3D", _) if in_surface => surface.source.add(places(element)?, parent),
            _ => {}
        }
        Ok(())
    })?;
    let named = document.points.iter().map(|(at, cells)| (cells[0].as_str(), *at)).collect();
    document.surfaces.iter_mut().for_each(|surface| surface.resolve_references(&named));
    Ok(document)
}
