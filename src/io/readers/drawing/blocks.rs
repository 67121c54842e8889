//! Replaces the insertions of blocks by their contents, unless they are symbols.

use std::collections::HashMap;
use std::rc::Rc;

use super::document::Block;
use super::entity::{Content, Entity, Insert, Nesting, Properties};
use super::extent::{Extent, is_symbol_sized, spread};
use super::layers::LayerChoice;
use super::transform::{Transform, difference, scaled};
use crate::error::Result;
use crate::io::diagnostics::damaged;
use crate::io::geometry::Vertex;
use crate::io::limits::check_vertices;
use crate::io::request::Role;

const MAX_DEPTH: usize = 64;
/// So many insertions of a block, or so many points in one, are no accident.
const SEVERAL: usize = 3;

/// The points and faces of a block and of those nested in it.
#[derive(Clone, Copy, Default)]
struct Summary {
    faces: usize,
    points: usize,
    has_attributes: bool,
    /// Measured from the base point.
    extent: Extent,
}

impl Summary {
    /// The dots of a symbol are level, and have no attributes.
    fn could_be_survey(&self) -> bool {
        self.faces > 0 || (self.points >= SEVERAL && (self.has_attributes || self.extent.has_relief()))
    }

    fn add_corners(&self, insert: &Insert, extent: &mut Extent) {
        let [column, row] = insert.counts.map(|count| count - 1);
        for cell in [[0, 0], [column, 0], [0, row], [column, row]] {
            self.extent.corners().for_each(|corner| extent.add(insert.placement_at(cell).point(corner)));
        }
    }

    /// Of one cell of an array.
    fn span(&self, insert: &Insert) -> f64 {
        let mut extent = Extent::default();
        self.extent.corners().for_each(|corner| extent.add(insert.placement.point(corner)));
        extent.span()
    }
}

/// Where the entities of a block land.
struct Frame {
    transform: Transform,
    nesting: Option<Rc<Nesting>>,
}

impl Frame {
    /// In a block, layer 0 stands for the layer of the insertion.
    fn layer<'a>(&'a self, entity: &'a Entity) -> &'a str {
        let outer = self.nesting.as_ref().and_then(|nesting| nesting.layers.last());
        outer.filter(|_| entity.layer() == "0").map_or(entity.layer(), String::as_str)
    }
}

/// Takes each entity where it lands. An array of symbols comes once for each of its cells.
type Visit<'a> = dyn FnMut(&Entity, &Frame) -> Result<(), String> + 'a;

struct Expander<'a> {
    blocks: &'a HashMap<String, Block>,
    role: Role,
    choice: &'a LayerChoice,
    summaries: HashMap<String, Summary>,
    insertions: HashMap<String, usize>,
}

fn key(insert: &Insert) -> String {
    insert.block.to_uppercase()
}

pub fn expand(
    entities: Vec<Entity>,
    blocks: &HashMap<String, Block>,
    role: Role,
    choice: &LayerChoice,
) -> Result<Vec<Entity>, String> {
    let mut expander =
        Expander { blocks, role, choice, summaries: HashMap::new(), insertions: HashMap::new() };
    let everywhere = entities.iter().chain(blocks.values().flat_map(|block| &block.entities));
    for insert in everywhere.filter_map(Entity::insert) {
        *expander.insertions.entry(key(insert)).or_default() += 1;
    }
    for insert in entities.iter().filter_map(Entity::insert) {
        expander.summarise(insert, 0)?;
    }
    let world = Frame { transform: Transform::IDENTITY, nesting: None };
    let opened = expander.opened(&entities, &world);

    // A small file can nest blocks into more than any memory holds, so they are counted first.
    let (mut vertices, mut visits) = (0, 0);
    for (entity, &is_opened) in entities.iter().zip(&opened) {
        expander.walk(entity, is_opened, &world, &mut visits, &mut |entity, _| {
            vertices += entity.content.vertices().count();
            check_vertices(vertices)
        })?;
    }
    let mut placed = Vec::new();
    let mut inherited: Option<Rc<Properties>> = None;
    for (entity, is_opened) in entities.into_iter().zip(opened) {
        if entity.insert().is_none() {
            placed.push(entity);
            continue;
        }
        expander.walk(&entity, is_opened, &world, &mut 0, &mut |entity, frame| {
            placed.push(expander.placed(entity, frame, &mut inherited));
            Ok(())
        })?;
    }
    placed.iter_mut().zip(0..).for_each(|(entity, id)| entity.id = id);
    Ok(placed)
}

fn check_depth(depth: usize, insert: &Insert) -> Result<(), String> {
    if depth > MAX_DEPTH {
        return Err(damaged(format!(
            "block {} holds itself, or lies over {MAX_DEPTH} blocks deep",
            insert.block
        )));
    }
    Ok(())
}

impl Expander<'_> {
    fn summarise(&mut self, insert: &Insert, depth: usize) -> Result<Summary, String> {
        let (key, mut summary) = (key(insert), Summary::default());
        let Some(block) = self.blocks.get(&key) else { return Ok(summary) };
        if let Some(&known) = self.summaries.get(&key) {
            return Ok(known);
        }
        check_depth(depth, insert)?;
        let mut extent = Extent::default();
        for entity in block.entities.iter().filter(|entity| !entity.is_invisible) {
            summary.faces = summary.faces.saturating_add(if entity.has_faces() { entity.count() } else { 0 });
            summary.points = summary.points.saturating_add(entity.point().is_some().into());
            let inner = entity.insert().map(|inner| self.summarise(inner, depth + 1)).transpose()?;
            summary.has_attributes |= !entity.attributes().is_empty();
            if let Some((inner, insert)) = inner.filter(Summary::could_be_survey).zip(entity.insert()) {
                summary.faces = summary.faces.saturating_add(inner.faces);
                summary.points = summary.points.saturating_add(inner.points);
                summary.has_attributes |= inner.has_attributes;
                inner.add_corners(insert, &mut extent);
            } else if entity.has_faces() || entity.point().is_some() {
                entity.content.vertices().for_each(|&at| extent.add(at));
            }
        }
        extent.corners().for_each(|corner| summary.extent.add(difference(corner, block.base)));
        self.summaries.insert(key, summary);
        Ok(summary)
    }

    fn summary(&self, insert: &Insert) -> Summary {
        self.summaries.get(&key(insert)).copied().unwrap_or_default()
    }

    /// For each of the entities of one block, or of model space, whether it gives way to its block's contents.
    fn opened(&self, entities: &[Entity], frame: &Frame) -> Vec<bool> {
        let is_wanted = self.role == Role::Samples && entities.iter().any(|entity| entity.insert().is_some());
        let survey = is_wanted.then(|| self.survey_size(entities, frame));
        let is_opened = |entity: &Entity| {
            let Some(insert) = entity.insert().filter(|_| !entity.is_on_paper && !entity.is_invisible) else {
                return false;
            };
            let key = key(insert);
            if self.blocks.get(&key).is_none_or(|block| block.entities.is_empty()) {
                return false;
            }
            let (insertions, is_tagged) = (self.insertions[&key], !insert.attributes.is_empty());
            let Some(survey) = &survey else {
                // The outline of a symbol is no contour and no breakline.
                return !self.role.has_values()
                    || self.choice.is_given()
                    || (insertions < SEVERAL && !is_tagged);
            };
            // A drawing that is bound or pasted into another keeps its coordinates.
            let is_in_place = insert.placement.origin == [0.0; 3] && insertions == 1 && !is_tagged;
            let around = survey.span.max(survey.spreads.get(&key).copied().unwrap_or(0.0));
            let summary = self.summary(insert);
            is_in_place || (summary.could_be_survey() && !is_symbol_sized(summary.span(insert), around))
        };
        entities.iter().map(is_opened).collect()
    }

    fn survey_size(&self, entities: &[Entity], frame: &Frame) -> SurveySize {
        let (mut points, mut faces, mut largest_block) = (Vec::new(), Extent::default(), 0.0_f64);
        let mut places: HashMap<String, Vec<Vertex>> = HashMap::new();
        let is_wanted = |entity: &&Entity| !entity.is_on_paper && self.choice.takes(frame.layer(entity));
        for entity in entities.iter().filter(is_wanted) {
            let block = entity.insert().map(|insert| (insert, self.summary(insert)));
            if let Some((insert, summary)) = block.filter(|(_, summary)| summary.could_be_survey()) {
                let at = insert.placement.origin;
                places.entry(key(insert)).or_default().push(at);
                points.extend((entity.is_raised() && at[..2] != [0.0; 2]).then_some(at));
                if summary.extent.has_relief() {
                    largest_block = largest_block.max(summary.span(insert));
                }
            } else if entity.has_faces() && entity.is_raised() {
                entity.content.vertices().for_each(|&at| faces.add(at));
            } else if entity.is_raised() || !entity.attributes().is_empty() {
                points.extend(entity.point());
            }
        }
        SurveySize {
            span: spread(&points).max(faces.span()).max(largest_block),
            spreads: places.into_iter().map(|(block, places)| (block, spread(&places))).collect(),
        }
    }

    fn walk(
        &self,
        entity: &Entity,
        is_opened: bool,
        frame: &Frame,
        visits: &mut usize,
        visit: &mut Visit,
    ) -> Result<(), String> {
        *visits += 1;
        check_vertices(*visits)?;
        let Some(insert) = entity.insert() else { return visit(entity, frame) };
        let Some(block) = self.blocks.get(&key(insert)).filter(|_| is_opened) else {
            return insert.placements().try_for_each(|cell| {
                let origin = difference(cell.origin, insert.placement.origin);
                let transform = frame.transform.after(&Transform { origin, ..Transform::IDENTITY });
                visit(entity, &Frame { transform, nesting: frame.nesting.clone() })
            });
        };
        let mut layers = frame.nesting.as_ref().map(|nesting| nesting.layers.clone()).unwrap_or_default();
        layers.push(frame.layer(entity).into());
        check_depth(layers.len(), insert)?;
        let nesting = Some(Rc::new(Nesting { block: insert.block.clone(), layers }));
        let mut inner = Frame { transform: Transform::IDENTITY, nesting };
        let opened = self.opened(&block.entities, &inner);
        let from_base = Transform { origin: scaled(block.base, -1.0), ..Transform::IDENTITY };
        for cell in insert.placements() {
            inner.transform = frame.transform.after(&cell).after(&from_base);
            for (entity, &is_opened) in block.entities.iter().zip(&opened) {
                self.walk(entity, is_opened, &inner, visits, visit)?;
            }
        }
        Ok(())
    }

    /// `inherited` holds the last properties that took an insertion's layer, for the next to share.
    fn placed(&self, entity: &Entity, frame: &Frame, inherited: &mut Option<Rc<Properties>>) -> Entity {
        let mut placed = Entity { nesting: frame.nesting.clone(), ..entity.clone() };
        placed.content = placed.content.transformed(&frame.transform);
        let with = |own: Properties, last: &mut Option<Rc<Properties>>| {
            last.take_if(|last| **last != own);
            last.get_or_insert_with(|| Rc::new(own)).clone()
        };
        if frame.layer(entity) != entity.layer() {
            let layer = frame.layer(entity).into();
            placed.properties = with(Properties { layer, ..(*entity.properties).clone() }, inherited);
        }
        if let Content::Insert(insert) = &mut placed.content {
            (insert.counts, insert.faces) = ([1, 1], self.summary(insert).faces);
            if self.blocks.get(&key(insert)).is_some_and(|block| block.is_external) {
                placed.properties = with(
                    Properties { entity_type: "XREF".into(), ..(*placed.properties).clone() },
                    inherited,
                );
                placed.content = Content::Unread;
            }
        }
        placed
    }
}

/// What an insertion is measured against.
struct SurveySize {
    /// Of the points, of the faces, or of the largest block of either.
    span: f64,
    /// How far apart each block's insertions stand.
    spreads: HashMap<String, f64>,
}
