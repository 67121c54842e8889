//! Chooses a drawing's samples: its points, its labels or its surface.

use std::collections::{HashMap, HashSet};

use super::entity::{Entity, some_of};
use super::fields::{Fields, TEXT};
use super::layers::LayerChoice;
use super::selection::Selection;
use super::surface::{Surface, corner_key};
use super::{attributes, labels};
use crate::io::geometry::Vertex;
use crate::io::text::number::Numbers;

pub struct Samples {
    /// The column of the values, unless they are Z.
    pub column: Option<usize>,
    /// If there is one, its corners are the samples.
    pub surface: Option<Surface>,
}

/// Leaves what could be a sample, given the column that `--field` names.
pub fn drop_others(selection: &mut Selection, fields: &Fields, column: Option<usize>) {
    selection.drop("line", "on {layers}, which --contours or --breaklines can take", Entity::is_line);
    if column == Some(TEXT) {
        let tags = some_of((0..fields.columns.len()).filter_map(|column| fields.tag(column)));
        let hint =
            if tags.is_empty() { tags } else { format!(" (--field also takes the attributes {tags})") };
        selection.drop("object", &format!("other than numbers written as labels{hint}"), |entity| {
            entity.label().and_then(|label| labels::number_in(&label.text)).is_none()
        });
    } else if let Some(tag) = column.and_then(|column| fields.tag(column)) {
        selection.drop("object", &format!("on {{layers}} without the attribute {tag}"), |entity| {
            entity.attribute(tag).is_none()
        });
    }
}

pub fn choose(
    selection: &mut Selection,
    fields: &Fields,
    column: Option<usize>,
    choice: &LayerChoice,
    numbers: &mut Numbers,
) -> Samples {
    let symbols = || selection.entities.iter().filter_map(Entity::insert).filter(|insert| insert.faces > 0);
    let faces = symbols().map(|insert| insert.faces).fold(0, usize::saturating_add);
    let blocks = some_of(symbols().map(|insert| &*insert.block));
    selection.log.leave_out(faces, "face", &format!("of blocks taken as symbols ({blocks})"));
    if column.is_some() {
        if column == Some(TEXT) {
            labels::drop_point_numbers(selection);
        }
        return Samples { column, surface: surface(selection, choice) };
    }
    let lifted = attributes::lift(selection, fields, numbers);
    selection.drop_those_in_plan();
    drop_repeats(selection);
    let surface = surface(selection, choice);
    let tag = attributes::common_tag(selection, &lifted);
    Samples { column: tag.and_then(|tag| fields.column(&tag)), surface }
}

/// A survey package may draw one shot as a point, a symbol and a block of attributes. The one that says
/// most is kept.
fn drop_repeats(selection: &mut Selection) {
    let mut best: HashMap<[i64; 3], (usize, u32)> = HashMap::new();
    for entity in &selection.entities {
        let Some(insert) = entity.insert() else { continue };
        let own = (insert.attributes.len(), entity.id);
        let kept = best.entry(corner_key(insert.placement.origin)).or_insert(own);
        *kept = own.max(*kept);
    }
    let is_repeat = |entity: &Entity| {
        entity.point().and_then(|at| best.get(&corner_key(at))).is_some_and(|&(_, id)| id != entity.id)
    };
    selection.drop("duplicate", "on {layers}, where a block marks the same point", is_repeat);
}

/// Keeps either the faces or the points.
fn surface(selection: &mut Selection, choice: &LayerChoice) -> Option<Surface> {
    if !selection.has(Entity::has_faces) {
        return None;
    }
    let surface = Surface::of(&selection.entities);
    let points: Vec<Vertex> = selection.entities.iter().filter_map(Entity::point).collect();
    let layers = |selection: &Selection, of_faces: bool| -> HashSet<String> {
        let own = selection.entities.iter().filter(|entity| entity.has_faces() == of_faces);
        own.map(|entity| entity.layer().into()).collect()
    };
    let remedy = |condition: &str| match layers(selection, true).is_disjoint(&layers(selection, false)) {
        true => "name their layers to use them instead".into(),
        false => format!("--where \"EntityType {condition} ('POINT','INSERT')\" takes them instead"),
    };
    if !surface.outweighs(&points) {
        let why = format!("on {{layers}}, as covering little of the points' ground; {}", remedy("NOT IN"));
        selection.drop("face", &why, Entity::has_faces);
        return None;
    }
    let why = format!("on {{layers}}, as the faces are a finished surface; {}", remedy("IN"));
    let objects = if choice.is_given() { Vec::new() } else { surface.layers_of_objects(&selection.entities) };
    let count = selection.entities.len();
    selection.drop("point", &why, |entity| !entity.has_faces());
    let why = "on {layers}, as objects that stand on the surface; name the layers to use them";
    selection.drop("face", why, |entity| objects.iter().any(|layer| layer == entity.layer()));
    // The corners refer to the entities by index.
    let surface = Some(surface).filter(|_| selection.entities.len() == count);
    let surface = surface.unwrap_or_else(|| Surface::of(&selection.entities));
    let layers = layers(selection, true);
    if layers.len() > 1 && surface.is_stacked() {
        selection.log.warn(format!(
            "the faces on {} lie over one another; if they are several surfaces, name the layer of one",
            some_of(layers.iter().map(String::as_str))
        ));
    }
    Some(surface)
}
