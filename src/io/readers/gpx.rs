//! Reads GPX. Its layers and fields have the names that GDAL gives them.

use super::choice::{choose_layer, role_to_fit};
use super::items::Items;
use super::whole_text::read_whole;
use super::xml::{Element, walk_xml};
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::features::Features;
use crate::io::geometry::{Shape, Vertex};
use crate::io::request::Request;
use crate::io::source::Source;
use crate::io::text::number::Numbers;
use crate::io::units::Unit;

const LAYERS: [&str; 5] = ["waypoints", "route_points", "track_points", "routes", "tracks"];
/// Extensions may add fields without end.
const MAX_FIELDS: usize = 200;

pub fn read(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let layers = LAYERS
        .into_iter()
        .zip(parse(&read_whole(path, request)?)?)
        .filter(|(_, layer)| !layer.items.is_empty());
    // GPX has no polygons.
    let role = role_to_fit(request.role, |_| false);
    let candidates = layers.map(|(name, layer)| (name.to_owned(), role.takes(&layer.items[0].shape), layer));
    let layer = choose_layer(candidates.collect(), source, request)?;
    let features = layer.read(source, Crs::parse("EPSG:4326").ok(), request, numbers)?;
    let is_elevation = features.field.as_deref().is_none_or(|field| field == "ele");
    Ok(Features { named_axes: true, height_unit: is_elevation.then_some(Unit::METRE), ..features })
}

fn kind_of(element: &Element) -> Option<usize> {
    ["wpt", "rtept", "trkpt"].iter().position(|&name| name == element.name)
}

pub fn parse(text: &str) -> Result<[Items; 5], String> {
    let mut layers = LAYERS.map(|name| {
        if name.ends_with("points") { Items::new("point", &["ele"]) } else { Items::new("feature", &[]) }
    });
    let (mut cells, mut line): (Vec<String>, Vec<Vertex>) = Default::default();
    walk_xml(text, |element, around| {
        if let Some(kind) = kind_of(element) {
            let degrees = |name| {
                let text = element.attribute(name);
                text.parse::<f64>().map_err(|_| format!("has '{text:.40}' for a point's {name}"))
            };
            let (x, y, height) =
                (degrees("lon")?, degrees("lat")?, cells.first().and_then(|cell| cell.parse().ok()));
            line.extend((kind > 0).then_some([x, y, height.unwrap_or(f64::NAN)]));
            layers[kind].push(Shape::Point([x, y, f64::NAN]), std::mem::take(&mut cells));
        } else if let Some(kind) = around.iter().find_map(kind_of).filter(|_| !element.text.trim().is_empty())
        {
            let is_extension = around.iter().any(|outer| outer.name == "extensions");
            let name = if is_extension { element.full_name.replace(':', "_") } else { element.name.clone() };
            let columns = &mut layers[kind].columns;
            if !columns.contains(&name) && columns.len() < MAX_FIELDS {
                columns.push(name.clone());
            }
            if let Some(column) = columns.iter().position(|own| *own == name) {
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = element.text.trim().into();
            }
        } else if let Some(kind) = ["rte", "trkseg"].iter().position(|&name| name == element.name) {
            let line = std::mem::take(&mut line);
            if line.len() > 1 {
                layers[3 + kind].push(Shape::Line(line), Vec::new());
            }
        }
        Ok(())
    })?;
    Ok(layers)
}
