//! A layer that a reader has parsed whole, on its way to the collector.

use gdal::vector::{FieldValue, Geometry};
use geo_types::MultiPolygon;

use super::collector::{Cell, Collector, Entry};
use super::columns::Column;
use super::condition::Condition;
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::features::Features;
use crate::io::geometry::Shape;
use crate::io::request::Request;
use crate::io::source::Source;
use crate::io::table::Record;
use crate::io::text::number::Numbers;

pub struct Item {
    pub id: i64,
    pub shape: Shape,
    /// One for each column, or fewer.
    pub cells: Vec<String>,
}

pub struct Items {
    /// What an id counts.
    pub noun: &'static str,
    pub columns: Vec<String>,
    pub items: Vec<Item>,
    /// If the items are the points of a triangulated surface, the indices of each visible face's corners.
    pub faces: Vec<[u32; 3]>,
}

impl Items {
    pub fn new(noun: &'static str, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&name| name.into()).collect();
        Self { noun, columns, items: Vec::new(), faces: Vec::new() }
    }

    /// Its id is its number, from 1.
    pub fn push(&mut self, shape: Shape, cells: Vec<String>) {
        self.items.push(Item { id: self.items.len() as i64 + 1, shape, cells });
    }

    pub fn read(
        &self,
        source: &Source,
        crs: Option<Crs>,
        request: &Request,
        numbers: &mut Numbers,
    ) -> Result<Features, String> {
        let columns: Vec<Column> = self.columns.iter().map(|name| Column::text(name, false)).collect();
        let verdicts = request.filter.map(|filter| {
            let mut condition = Condition::new(filter, &columns);
            self.items.iter().for_each(|item| condition.add_row(|column| item.text(column)));
            condition.verdicts(numbers)
        });
        let verdicts = verdicts.transpose()?.unwrap_or_else(|| vec![true; self.items.len()]);
        let mut collector = Collector::new(source, request, numbers, columns, true)?;
        for (item, _) in self.items.iter().zip(&verdicts).filter(|(_, meets)| **meets) {
            collector.add(&Parsed { item, layer: self })?;
        }
        let mut features = collector.finish(crs)?;
        features.filtered_out(self.items.len());
        let mut kept = 0..;
        let rows: Vec<Option<u32>> = verdicts.iter().map(|meets| meets.then(|| kept.next())?).collect();
        let in_rows = |face: &[u32; 3]| {
            let [a, b, c] = face.map(|corner| rows[corner as usize]);
            Some([a?, b?, c?])
        };
        features.faces = self.faces.iter().filter_map(in_rows).collect();
        Ok(features)
    }
}

impl Item {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

struct Parsed<'a> {
    item: &'a Item,
    layer: &'a Items,
}

impl Entry for Parsed<'_> {
    fn noun(&self) -> &'static str {
        self.layer.noun
    }

    fn id(&self) -> i64 {
        self.item.id
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::Text(self.item.text(column).into())
    }

    fn add_shapes(&self, shapes: &mut Vec<Shape>) -> Result<(), String> {
        shapes.push(self.item.shape.clone());
        Ok(())
    }

    fn record(&self) -> Record {
        let shape: Option<Geometry> =
            gdal::vector::ToGdal::to_gdal(&MultiPolygon(self.item.shape.polygons())).ok();
        let text = |column| Some(FieldValue::StringValue(self.item.text(column).into()));
        Record {
            shape: shape.and_then(|shape| shape.wkb().ok()),
            values: (0..self.layer.columns.len()).map(text).collect(),
        }
    }
}
