//! Reads a DXF drawing through GDAL, and tells the survey in it from what is only drawn.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::CStr;

use gdal::vector::{Feature, LayerAccess};

use super::items::{Item, Items};
use super::whole_text::crs_beside;
use crate::error::Result;
use crate::io::diagnostics::{cause, damaged, take_failure};
use crate::io::features::Features;
use crate::io::geometry::{Shape, Vertex, add_shapes};
use crate::io::heights::lies_apart;
use crate::io::limits::check_vertices;
use crate::io::request::{Request, Role};
use crate::io::source::{Source, open_vector};
use crate::io::text::number;
use crate::io::text::number::Numbers;
use crate::io::virtual_file::VirtualFile;
use crate::phrases::counted;

/// GDAL's fields that say something of an entity.
const COLUMNS: [&str; 6] = ["Layer", "Text", "BlockName", "SubClasses", "Linetype", "EntityHandle"];
/// GDAL's name for all the drawing's layers together.
const ALL_LAYERS: &str = "entities";
/// So many heights make a layer of level lines one of contours.
const CONTOUR_LEVELS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// On a sheet, such as its title block, and not on the ground.
    Paper,
    Label,
    /// A hatch, a solid, a dimension or a leader.
    Decoration,
    Point,
    Line,
    Face,
}

struct Entity {
    kind: Kind,
    item: Item,
}

impl Entity {
    fn layer(&self) -> &str {
        self.item.text(0)
    }

    /// Its one height, unless it slopes. A line in plan lies at 0.
    fn level(&self) -> Option<f64> {
        let mut heights =
            self.item.shape.vertices().map(|vertex| if vertex[2].is_nan() { 0.0 } else { vertex[2] });
        heights.next().filter(|&first| heights.all(|height| (height - first).abs() < 1e-6))
    }
}

/// The entities that are still wanted, and why the others are not.
struct Selection {
    entities: Vec<Entity>,
    left_out: Vec<(usize, &'static str, String)>,
}

impl Selection {
    /// `why` may hold `{layers}`, for theirs.
    fn drop(&mut self, noun: &'static str, why: &str, unwanted: impl Fn(&Entity) -> bool) {
        let dropped: Vec<Entity> = self.entities.extract_if(.., |entity| unwanted(entity)).collect();
        self.left_out.push((dropped.len(), noun, why.replace("{layers}", &some_of(&layers_of(&dropped)))));
    }

    fn has(&self, kind: Kind) -> bool {
        self.entities.iter().any(|entity| entity.kind == kind)
    }

    fn keep_samples(&mut self, labels_are_values: bool) {
        self.drop("line", "on {layers}, which --contours or --breaklines can take", |entity| {
            entity.kind == Kind::Line
        });
        if labels_are_values {
            return self.drop("object", "other than numbers written as labels", |entity| {
                entity.kind != Kind::Label || number::parse(entity.item.text(1)).is_none()
            });
        }
        if self.has(Kind::Point) {
            return self.drop("face", "on {layers}", |entity| entity.kind == Kind::Face);
        }
        // A triangulation alone stands for its corners.
        let mut seen = HashSet::new();
        let corners = |Entity { item, .. }: &Entity| {
            let corner =
                |&at: &Vertex| Item { id: item.id, shape: Shape::Point(at), cells: item.cells.clone() };
            let new = item.shape.vertices().filter(|at| seen.insert(at.map(f64::to_bits)));
            new.map(|at| Entity { kind: Kind::Point, item: corner(at) }).collect::<Vec<_>>()
        };
        self.entities = self.entities.iter().flat_map(corners).collect();
    }

    /// Layers that hold nothing but level lines at several heights are contours, which must not crease.
    fn drop_contour_layers(&mut self) {
        let mut levels: BTreeMap<String, Option<HashSet<u64>>> = BTreeMap::new();
        for entity in &self.entities {
            let layer = levels.entry(entity.layer().into()).or_insert_with(|| Some(HashSet::new()));
            *layer = layer.take().zip(entity.level()).map(|(mut levels, level)| {
                levels.insert(level.to_bits());
                levels
            });
        }
        let is_contour = |entity: &Entity| {
            levels[entity.layer()].as_ref().is_some_and(|levels| levels.len() >= CONTOUR_LEVELS)
        };
        if !self.entities.iter().all(is_contour) {
            self.drop("contour", "on {layers}; name that layer to take it as breaklines", is_contour);
        }
    }

    /// What a drawing has in plan only, such as frames, fences and symbols, lies at 0.
    fn drop_those_in_plan(&mut self) {
        let raised = self.entities.iter().filter(|entity| entity.level() != Some(0.0));
        let is_apart =
            lies_apart(0.0, raised.flat_map(|entity| entity.item.shape.vertices()).map(|vertex| vertex[2]));
        let raised_layers: HashSet<String> = self
            .entities
            .iter()
            .filter(|entity| entity.level() != Some(0.0))
            .map(|entity| entity.layer().into())
            .collect();
        // Near sea level, 0 is a height on a layer that has others.
        let is_in_plan = |entity: &Entity| {
            entity.level() == Some(0.0) && (is_apart || !raised_layers.contains(entity.layer()))
        };
        if !raised_layers.is_empty() {
            self.drop(
                "object",
                "at height 0 on {layers}, as having no height; name such a layer alone to use it",
                is_in_plan,
            );
        }
    }
}

pub fn read(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let role = request.role;
    let mut selection = Selection { entities: entities(path, role)?, left_out: Vec::new() };
    selection.drop("object", "in paper space", |entity| entity.kind == Kind::Paper);
    let names = layers_of(&selection.entities);
    request.tell_layers(&names);
    let named = source.layer.as_deref().filter(|name| !name.eq_ignore_ascii_case(ALL_LAYERS));
    if let Some(list) = named {
        let patterns: Vec<String> = list.split(',').map(|name| name.trim().to_lowercase()).collect();
        if let Some(absent) =
            patterns.iter().find(|pattern| !names.iter().any(|name| is_matched(name, pattern)))
        {
            return Err(format!("has no layer '{absent}'; name one or more of: {}", names.join(", ")));
        }
        selection
            .entities
            .retain(|entity| patterns.iter().any(|pattern| is_matched(entity.layer(), pattern)));
    }
    let labels_are_values =
        role == Role::Samples && request.field.is_some_and(|field| field.eq_ignore_ascii_case(COLUMNS[1]));
    selection.drop("label", "", |entity| entity.kind == Kind::Label && !labels_are_values);
    let is_outline = |entity: &Entity| !role.has_values() && matches!(entity.item.shape, Shape::Area(_));
    selection.drop("decoration", "such as hatches and dimensions", |entity| {
        entity.kind == Kind::Decoration && !is_outline(entity)
    });
    selection.drop("point", "", |entity| entity.kind == Kind::Point && role != Role::Samples);
    match role {
        Role::Samples => selection.keep_samples(labels_are_values),
        Role::Contours => selection.drop("line", "on {layers}, as not level", |entity| {
            entity.level().is_none() && request.field.is_none()
        }),
        Role::Breaklines if selection.has(Kind::Line) => {
            selection.drop("face", "on {layers}", |entity| entity.kind == Kind::Face)
        }
        Role::Polygons | Role::Masks | Role::Water => {
            selection.entities.iter_mut().for_each(|entity| enclose(&mut entity.item.shape));
            selection.drop("line", "on {layers}, as not closed", |entity| !role.takes(&entity.item.shape));
        }
        _ => {}
    }
    if role.has_values() && request.field.is_none() {
        selection.drop_those_in_plan();
    }
    if role == Role::Breaklines && named.is_none() {
        selection.drop_contour_layers();
    }

    let Selection { entities, left_out } = selection;
    if entities.is_empty() {
        let others = left_out
            .iter()
            .filter(|left| left.0 > 0)
            .map(|(count, noun, why)| format!("{} {why}", counted(*count, noun)));
        let others: Vec<String> = others.map(|phrase| phrase.trim_end().into()).collect();
        let has = if others.is_empty() { String::new() } else { format!(", only {}", others.join(", and ")) };
        return Err(format!("holds no {}{has}; give a layer that does", role.needs()));
    }
    let layer = Items {
        items: entities.into_iter().map(|entity| entity.item).collect(),
        ..Items::new("feature", &COLUMNS)
    };
    let mut features = layer.read(source, crs_beside(path)?, request, numbers)?;
    left_out.iter().for_each(|(count, noun, why)| features.leave_out(*count, noun, why));
    Ok(features)
}

fn layers_of(entities: &[Entity]) -> Vec<String> {
    entities.iter().map(Entity::layer).collect::<BTreeSet<_>>().into_iter().map(String::from).collect()
}

fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 6;
    names[..names.len().min(SHOWN)].join(", ") + if names.len() > SHOWN { " and others" } else { "" }
}

/// As in CAD, case does not count and `*` stands for any text.
fn is_matched(name: &str, pattern: &str) -> bool {
    let name = name.to_lowercase();
    let parts: Vec<&str> = pattern.split('*').collect();
    let [first, middle @ .., last] = &parts[..] else { return name == pattern };
    let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle
        .iter()
        .try_fold(inner, |rest, part| rest?.split_once(part).map(|(_, rest)| Some(rest)))
        .flatten()
        .is_some()
}

/// A drawing has closed lines where a map has polygons.
fn enclose(shape: &mut Shape) {
    if let Shape::Line(ring) = shape
        && ring.len() > 3
        && ring[0][..2] == ring[ring.len() - 1][..2]
    {
        *shape = Shape::Area(vec![vec![std::mem::take(ring)]]);
    }
}

fn entities(path: &str, role: Role) -> Result<Vec<Entity>, String> {
    let tail = VirtualFile::open(path)
        .map(|mut file| (file.size(), file))
        .map(|(size, mut file)| file.part(size.saturating_sub(256), 256));
    if tail.is_some_and(|tail| !tail.windows(3).any(|word| word == b"EOF")) {
        return Err(damaged("it does not end in EOF"));
    }
    // A symbol's insertion point is the survey point, while its outline is only a picture.
    let _ = gdal::config::set_config_option(
        "DXF_INLINE_BLOCKS",
        if role == Role::Samples { "NO" } else { "YES" },
    );
    let dataset = open_vector(path, &[])?;
    let (mut layer, mut entities, mut vertices) =
        (dataset.layer_by_name(ALL_LAYERS).map_err(cause)?, Vec::new(), 0);
    for (feature, id) in layer.features().zip(0..) {
        let text = |name: &str| {
            feature
                .field_index(name)
                .and_then(|index| feature.field_as_string(index))
                .ok()
                .flatten()
                .unwrap_or_default()
        };
        let (cells, mut shapes) = (COLUMNS.map(text), Vec::new());
        feature.geometry().inspect(|geometry| add_shapes(geometry, &mut shapes));
        // Release 12 names no classes, but GDAL's style tells text and fills apart.
        let (style, is_of) =
            (style(&feature), |classes: &[&str]| classes.iter().any(|class| cells[3].contains(class)));
        for shape in shapes {
            let kind = match shape {
                _ if text("PaperSpace") == "1" => Kind::Paper,
                _ if style.starts_with("LABEL") || is_of(&["Text", "Attribute"]) => Kind::Label,
                _ if style.starts_with("BRUSH")
                    || is_of(&["Hatch", "Trace", "Dimension", "Leader", "Wipeout"]) =>
                {
                    Kind::Decoration
                }
                Shape::Point(_) => Kind::Point,
                Shape::Line(_) => Kind::Line,
                Shape::Area(_) => Kind::Face,
            };
            vertices += shape.vertices().count();
            entities.push(Entity { kind, item: Item { id, shape, cells: cells.to_vec() } });
        }
        check_vertices(vertices)?;
    }
    take_failure().map_or(Ok(entities), |cause| Err(damaged(cause)))
}

fn style(feature: &Feature) -> String {
    // SAFETY: the feature is alive, and its text, if it has any, is copied at once.
    unsafe {
        let text = gdal_sys::OGR_F_GetStyleString(feature.c_feature());
        if text.is_null() { String::new() } else { CStr::from_ptr(text).to_string_lossy().into() }
    }
}
