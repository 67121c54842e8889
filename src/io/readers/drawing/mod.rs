//! Reads a DXF drawing, and tells the survey in it from what is only drawn.
//!
//! `records` streams the file, `document` parses it, and `blocks` places what is inserted. Then `samples`
//! or `lines` narrows the `selection` to what the role takes. GDAL's driver is not used, as it drops
//! meshes, elevations and the state of layers, and older versions read no binary file.

mod attributes;
mod blocks;
mod content;
mod curves;
mod document;
mod entity;
mod extent;
mod fields;
mod hatch;
mod labels;
mod layers;
mod lines;
mod mesh;
mod records;
mod samples;
mod selection;
mod surface;
#[cfg(test)]
mod tests;
mod text;
mod transform;

use std::io::{BufRead, BufReader};

use super::collector::Collector;
use super::columns;
use super::whole_text::{crs_beside, open_text};
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{damaged, take_failure};
use crate::io::features::Features;
use crate::io::geometry::{Shape, closed};
use crate::io::request::{Request, Role};
use crate::io::source::Source;
use crate::io::text::number::Numbers;
use document::Document;
use entity::{Content, Entity};
use fields::{Fields, Row, TEXT};
use layers::LayerChoice;
use samples::Samples;
use selection::Selection;

pub fn read(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let input = BufReader::with_capacity(1 << 16, open_text(path)?);
    let crs = crs_beside(path)?;
    read_from(input, source, crs, request, numbers)
}

fn read_from(
    input: impl BufRead,
    source: &Source,
    crs: Option<Crs>,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    take_failure();
    let parsed = document::parse(input, request);
    take_failure().map_or(Ok(()), |cause| Err(damaged(cause)))?;
    let Document { entities, blocks, hidden_layers, has_subdivision } = parsed?;
    let (role, choice) = (request.role, LayerChoice::new(source.layer.as_deref()));
    let entities = blocks::expand(entities, &blocks, role, &choice)?;
    drop(blocks);

    let mut selection = Selection { entities, log: Features::new(source) };
    selection.drop("object", "in paper space", |entity| entity.is_on_paper);
    let layers = selection.layers();
    request.tell_layers(&layers);
    choice.check(&layers)?;
    selection.keep_layers(&choice);
    let fields = Fields::of(if role == Role::Samples { &selection.entities } else { &[] });
    let named = request.field.zip(role.field_flag()).filter(|_| !request.is_targets);
    let column = named.map(|(name, flag)| columns::named(&fields.columns, name, flag)).transpose()?;
    drop_other_kinds(&mut selection, request, &fields, column);
    if let Some(filter) = request.filter.filter(|_| !selection.entities.is_empty()) {
        let mut verdicts = fields.verdicts(&selection.entities, filter, numbers)?.into_iter();
        selection.drop("feature", "by the condition", |_| verdicts.next() == Some(false));
        if selection.entities.is_empty() {
            return Err(format!("no feature meets --where \"{filter}\"; loosen the condition"));
        }
    }
    let needs_height = role.has_values() && column.is_none() && !request.is_targets;
    selection
        .drop_hidden(&hidden_layers, &choice, |entity| !needs_height || attributes::may_have_height(entity));
    let samples = if role == Role::Samples {
        samples::choose(&mut selection, &fields, column, &choice, numbers)
    } else {
        lines::choose(&mut selection, request, &choice);
        Samples { column, surface: None }
    };
    if has_subdivision && selection.has(|entity| entity.properties.entity_type == "MESH") {
        selection.log.warn("a MESH is read without its smoothing; refine it in CAD to keep that".into());
    }
    if selection.entities.is_empty() {
        let others: Vec<&str> = selection.log.left_out.iter().map(|left| &*left.what).collect();
        let has = if others.is_empty() { String::new() } else { format!(", only {}", others.join(", and ")) };
        return Err(format!("holds no {}{has}; give a layer that does", role.needs()));
    }
    Ok(Features { crs, ..collect(selection, &fields, samples, request, numbers)? })
}

fn drop_other_kinds(selection: &mut Selection, request: &Request, fields: &Fields, column: Option<usize>) {
    let role = request.role;
    selection.drop("invisible object", "", |entity| entity.is_invisible);
    selection.drop_unread();
    let labels_are_values = role == Role::Samples && column == Some(TEXT);
    selection.drop("label", "", |entity| entity.label().is_some() && !labels_are_values);
    selection.drop("decoration", "such as hatches and dimensions", |entity| {
        matches!(&entity.content, Content::Decoration(outline) if role.has_values() || outline.is_empty())
    });
    if role == Role::Samples {
        samples::drop_others(selection, fields, column);
    } else {
        lines::drop_others(selection, request);
    }
}

fn collect(
    Selection { entities, log }: Selection,
    fields: &Fields,
    Samples { column, surface }: Samples,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let request = Request { field: column.map(|column| &*fields.columns[column].name), ..*request };
    let mut collector = Collector::new(&log.source, &request, numbers, fields.columns.clone(), true)?;
    let mut add = |entity: &Entity, shape: Shape| {
        let value =
            column.map(|column| (column, fields.text(entity, column))).map(|(column, text)| match column {
                TEXT => (column, labels::number_in(text).unwrap_or(text)),
                _ => (column, attributes::bare_number(text)),
            });
        collector.add(&Row { fields, entity, shape, value })
    };
    let mut faces = Vec::new();
    if let Some(surface) = surface {
        for corner in surface.corners {
            add(&entities[corner.entity as usize], Shape::Point(corner.at))?;
        }
        faces = surface.faces;
    } else {
        for entity in entities {
            add(&entity, shape(&entity, request.role))?;
        }
    }
    let mut features = collector.finish(None)?;
    features.warnings.extend(log.warnings);
    Ok(Features { faces, left_out: log.left_out, ..features })
}

fn shape(entity: &Entity, role: Role) -> Shape {
    let mut shape = match &entity.content {
        Content::Point(at) => Shape::Point(*at),
        Content::Insert(insert) => Shape::Point(insert.placement.origin),
        Content::Label(label) => Shape::Point(label.at),
        // A drawing has closed lines where a map has polygons.
        Content::Line(path) if lines::wants_polygons(role) => Shape::Area(vec![vec![path.clone()]]),
        Content::Line(path) => Shape::Line(path.clone()),
        Content::Face(corners) => Shape::Area(vec![vec![closed(corners.clone())]]),
        Content::Decoration(polygons) => Shape::Area(polygons.clone()),
        Content::Mesh(_) | Content::Unread => {
            let mut polygons = Vec::new();
            entity.for_each_triangle(|[a, b, c]| polygons.push(vec![vec![a, b, c, a]]));
            Shape::Area(polygons)
        }
    };
    if !entity.has_z && !entity.is_raised() {
        shape.paths_mut().flatten().for_each(|vertex| vertex[2] = f64::NAN);
    }
    shape
}
