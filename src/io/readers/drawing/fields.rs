//! The entities as the rows of a table, whose fields are their properties and their blocks' attributes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use gdal::vector::{FieldValue, ToGdal};
use geo_types::MultiPolygon;

use super::entity::Entity;
use crate::error::Result;
use crate::io::geometry::Shape;
use crate::io::readers::collector::{Cell, Entry};
use crate::io::readers::columns::Column;
use crate::io::readers::condition::Condition;
use crate::io::table::Record;
use crate::io::text::number::Numbers;

/// All but the last have the names that GDAL gives them, and so QGIS too.
const PROPERTIES: [&str; 7] =
    ["Layer", "Text", "BlockName", "SubClasses", "Linetype", "EntityHandle", "EntityType"];
pub const TEXT: usize = 1;

pub struct Fields {
    pub columns: Vec<Column>,
    tags: Vec<String>,
}

impl Fields {
    pub fn of(entities: &[Entity]) -> Self {
        let mut tags = BTreeSet::new();
        tags.extend(entities.iter().flat_map(Entity::attributes).map(|attribute| &attribute.tag));
        let tags: Vec<String> = tags.into_iter().filter(|tag| !tag.is_empty()).cloned().collect();
        let column = |tag: &String| match PROPERTIES.iter().any(|name| name.eq_ignore_ascii_case(tag)) {
            true => Column::text(&format!("{tag}_ATTRIBUTE"), false),
            false => Column::text(tag, false),
        };
        let properties = PROPERTIES.iter().map(|name| Column::text(name, false));
        Self { columns: properties.chain(tags.iter().map(column)).collect(), tags }
    }

    /// The attribute that a column holds, if it holds one.
    pub fn tag(&self, column: usize) -> Option<&str> {
        self.tags.get(column.checked_sub(PROPERTIES.len())?).map(String::as_str)
    }

    pub fn column(&self, tag: &str) -> Option<usize> {
        self.tags.binary_search_by(|own| own.as_str().cmp(tag)).ok().map(|i| i + PROPERTIES.len())
    }

    pub fn text<'a>(&self, entity: &'a Entity, column: usize) -> &'a str {
        let block = || {
            entity
                .insert()
                .map(|insert| &insert.block)
                .or(entity.nesting.as_ref().map(|nesting| &nesting.block))
        };
        match column {
            0 => entity.layer(),
            TEXT => entity.label().map_or("", |label| &label.text),
            2 => block().map_or("", String::as_str),
            3 => &entity.properties.subclasses,
            4 => &entity.properties.linetype,
            5 => &entity.handle,
            6 => &entity.properties.entity_type,
            _ => self.tag(column).and_then(|tag| entity.attribute(tag)).unwrap_or(""),
        }
    }

    /// For each entity, whether it meets a condition. The many faces of a surface are asked about as one.
    pub fn verdicts(
        &self,
        entities: &[Entity],
        filter: &str,
        numbers: &mut Numbers,
    ) -> Result<Vec<bool>, String> {
        let is_mentioned = |&i: &usize| filter.to_lowercase().contains(&self.columns[i].name.to_lowercase());
        let mentioned: Vec<usize> = (0..self.columns.len()).filter(is_mentioned).collect();
        let runs = entities.chunk_by(|a, b| {
            a.has_faces() && b.has_faces() && mentioned.iter().all(|&i| self.text(a, i) == self.text(b, i))
        });
        let mut condition = Condition::new(filter, &self.columns);
        runs.clone().for_each(|run| condition.add_row(|column| self.text(&run[0], column)));
        let verdicts = condition.verdicts(numbers)?;
        Ok(runs.zip(verdicts).flat_map(|(run, meets)| std::iter::repeat_n(meets, run.len())).collect())
    }
}

pub struct Row<'a> {
    pub fields: &'a Fields,
    pub entity: &'a Entity,
    pub shape: Shape,
    /// The column of the value, and the number in its text.
    pub value: Option<(usize, &'a str)>,
}

impl Entry for Row<'_> {
    fn noun(&self) -> &'static str {
        "feature"
    }

    fn id(&self) -> i64 {
        self.entity.id.into()
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::Text(Cow::Borrowed(match self.value {
            Some((own, number)) if own == column => number,
            _ => self.fields.text(self.entity, column),
        }))
    }

    fn add_shapes(&self, shapes: &mut Vec<Shape>) -> Result<(), String> {
        shapes.push(self.shape.clone());
        Ok(())
    }

    fn record(&self) -> Record {
        let text = |column| Some(FieldValue::StringValue(self.fields.text(self.entity, column).into()));
        Record {
            shape: MultiPolygon(self.shape.polygons()).to_gdal().and_then(|shape| shape.wkb()).ok(),
            values: (0..self.fields.columns.len()).map(text).collect(),
        }
    }
}
