//! Chooses a drawing's lines and outlines for each role but the samples.

use std::collections::{BTreeMap, HashSet};

use super::entity::{Content, Entity};
use super::layers::LayerChoice;
use super::selection::Selection;
use crate::io::geometry::Vertex;
use crate::io::request::{Request, Role};

/// So many heights make a layer of level lines one of contours.
const CONTOUR_LEVELS: usize = 3;

pub fn wants_polygons(role: Role) -> bool {
    matches!(role, Role::Polygons | Role::Masks | Role::Water)
}

fn is_closed(path: &[Vertex]) -> bool {
    path.len() > 3 && path[0][..2] == path[path.len() - 1][..2]
}

/// Leaves what could serve in the role.
pub fn drop_others(selection: &mut Selection, request: &Request) {
    selection.drop("point", "", |entity| matches!(entity.content, Content::Point(_)));
    let remedy = if request.role.has_values() { "; name such a layer to take their lines" } else { "" };
    selection.drop("symbol", &format!("on {{layers}}{remedy}"), |entity| entity.insert().is_some());
    if request.role == Role::Contours && request.field.is_none() {
        let slopes = |entity: &Entity| entity.level().is_none();
        selection.drop("line", "on {layers}, as not level", |entity| entity.is_line() && slopes(entity));
        selection.drop("face", "on {layers}, as not level", slopes);
    } else if wants_polygons(request.role) {
        selection.drop(
            "line",
            "on {layers}, as not closed",
            |entity| matches!(&entity.content, Content::Line(path) if !is_closed(path)),
        );
    }
}

pub fn choose(selection: &mut Selection, request: &Request, choice: &LayerChoice) {
    if !request.role.has_values() {
        return;
    }
    if request.field.is_none() {
        selection.drop_those_in_plan();
    }
    if request.role == Role::Contours && selection.has(Entity::is_raised) {
        // CAD writes no elevation for the contour at 0.
        selection.entities.iter_mut().for_each(|entity| entity.has_z = true);
    }
    if selection.has(Entity::is_line) {
        selection.drop("face", "on {layers}", Entity::has_faces);
    }
    if request.role == Role::Breaklines && !choice.is_given() {
        drop_contour_layers(selection);
    }
}

/// Layers that hold nothing but level lines at several heights are contours, which must not crease.
fn drop_contour_layers(selection: &mut Selection) {
    let mut levels: BTreeMap<String, Option<HashSet<u64>>> = BTreeMap::new();
    for entity in &selection.entities {
        let layer = levels.entry(entity.layer().into()).or_insert_with(|| Some(HashSet::new()));
        *layer = layer.take().zip(entity.level()).map(|(mut levels, level)| {
            levels.insert(level.to_bits());
            levels
        });
    }
    let is_contour = |entity: &Entity| {
        levels[entity.layer()].as_ref().is_some_and(|levels| levels.len() >= CONTOUR_LEVELS)
    };
    if !selection.entities.iter().all(is_contour) {
        selection.drop("contour", "on {layers}; name that layer to take it as breaklines", is_contour);
    }
}
