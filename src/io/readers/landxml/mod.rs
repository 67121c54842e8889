//! Reads LandXML: its points, and each surface as its faces or else as the data that it is to be built from.

mod document;
mod roles;

use std::collections::HashSet;

use super::choice::choose_layer;
use super::items::Items;
use super::whole_text::read_whole;
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::features::Features;
use crate::io::geometry::Shape;
use crate::io::request::{Request, Role};
use crate::io::source::Source;
use crate::io::text::number::Numbers;
use crate::phrases::counted;
pub(super) use document::parse;
use document::{Document, XmlSurface};

/// The layer of the points that belong to no surface.
const LOOSE_POINTS: &str = "CgPoints";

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
        Some(surface) if request.role == Role::Samples => {
            if surface.faces.is_empty() && surface.has_hidden_faces {
                return Err(
                    "has a surface whose every face is hidden; check its boundaries, and export it again"
                        .into(),
                );
            }
            let points;
            (points, layer.faces) = surface.points();
            points.into_iter().for_each(|at| layer.push(Shape::Point(at), Vec::new()));
        }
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
    let companions = surface.filter(|_| request.role == Role::Samples).map(companions_of).unwrap_or_default();
    let mut features = match layer.items.is_empty() {
        false => layer.read(source, crs, request, numbers)?,
        true if companions.iter().any(|role| role.has_values()) => Features { crs, ..Features::new(source) },
        true => return Err(format!("has no {} of that kind; leave it out there", request.role.needs())),
    };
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
        note_omissions(&document, surface, layer.items.len(), &mut features);
        features.companions = companions;
    }
    Ok(features)
}

/// The roles in which a surface's source data count. Faces already show all that those could.
fn companions_of(surface: &XmlSurface) -> Vec<Role> {
    let roles = [Role::Breaklines, Role::Contours, Role::Polygons, Role::Masks];
    // A triangulation has a node at each vertex of its contours.
    let is_needed = |role: &Role| {
        (*role != Role::Contours || surface.nodes.is_empty()) && !surface.shapes(*role).is_empty()
    };
    roles.into_iter().filter(|_| surface.faces.is_empty()).filter(is_needed).collect()
}

/// `taken` is how many of the surface's points were read.
fn note_omissions(document: &Document, surface: &XmlSurface, taken: usize, features: &mut Features) {
    let place = |at: &[f64; 3]| at.map(f64::to_bits);
    let own: HashSet<_> = surface.nodes.iter().filter(|_| !document.points.is_empty()).map(place).collect();
    let loose = document.points.iter().filter(|point| !own.contains(&place(&point.0))).count();
    features.leave_out(
        loose,
        "point",
        &format!("of the layer {LOOSE_POINTS}, which is no part of the surface"),
    );
    features.leave_out(surface.nodes.len().saturating_sub(taken), "point", "in no visible face");
    if surface.faces.is_empty() {
        let drawn = surface.source.breaklines.len() + surface.source.proximity_lines.len();
        features.leave_out(drawn - surface.shapes(Role::Breaklines).len(), "breakline", "with no heights");
    }
    if let Some(id) = surface.missing_ids.first() {
        let count = counted(surface.missing_ids.len(), "point");
        features.warn(format!(
            "its surface names {count} that the file lacks, the first with the id '{id:.40}'; export it again"
        ));
    }
}
