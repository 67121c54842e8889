//! Parses the sections of a DXF into its layers, blocks and entities.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::rc::Rc;

use super::content::{self, Polyline};
use super::entity::{Attribute, Content, Entity, Properties};
use super::records::{Record, Records};
use super::text::Decoder;
use crate::error::Result;
use crate::io::diagnostics::damaged;
use crate::io::geometry::Vertex;
use crate::io::limits::check_vertices;
use crate::io::request::{Request, Role};

/// The keys are in capitals, since case does not count in the names of blocks and layers.
#[derive(Default)]
pub struct Document {
    pub entities: Vec<Entity>,
    pub blocks: HashMap<String, Block>,
    pub hidden_layers: HashMap<String, Hidden>,
    /// Whether a MESH is drawn smoother than its faces.
    pub has_subdivision: bool,
}

pub struct Block {
    pub base: Vertex,
    /// Whether its contents are in another file.
    pub is_external: bool,
    pub entities: Vec<Entity>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hidden {
    Off,
    /// This also hides what the blocks inserted on the layer have on other layers.
    Frozen,
}

struct Parser<R> {
    records: Records<R>,
    /// The one that is to be read next.
    record: Record,
    decoder: Decoder,
    properties: HashSet<Rc<Properties>>,
    needs_lines: bool,
    vertices: usize,
    document: Document,
}

pub fn parse(input: impl BufRead, request: &Request) -> Result<Document, String> {
    let mut parser = Parser {
        records: Records::new(input)?,
        record: Record::default(),
        decoder: Decoder::new(request.encoding),
        properties: HashSet::new(),
        needs_lines: request.role != Role::Samples,
        vertices: 0,
        document: Document::default(),
    };
    while parser.record.name != "EOF" {
        match (parser.record.name.as_str(), parser.record.text(2).trim_ascii()) {
            ("SECTION", b"ENTITIES") => parser.model_space()?,
            ("BLOCK", _) => parser.block()?,
            ("LAYER", _) => parser.layer()?,
            ("SECTION", b"HEADER") => {
                parser.decoder.read_header(&parser.record);
                parser.advance()?;
            }
            _ => parser.advance()?,
        }
    }
    Ok(parser.document)
}

impl<R: BufRead> Parser<R> {
    fn advance(&mut self) -> Result<(), String> {
        self.records.read(&mut self.record)
    }

    fn key(&self) -> String {
        self.decoder.decode(self.record.text(2)).to_uppercase()
    }

    fn layer(&mut self) -> Result<(), String> {
        const FROZEN: i64 = 1;
        // A layer that is off has the negative of its colour.
        if self.record.integer(70) & FROZEN != 0 {
            self.document.hidden_layers.insert(self.key(), Hidden::Frozen);
        } else if self.record.integer(62) < 0 {
            self.document.hidden_layers.insert(self.key(), Hidden::Off);
        }
        self.advance()
    }

    fn block(&mut self) -> Result<(), String> {
        const EXTERNAL: i64 = 4;
        let (key, base, flags) = (self.key(), self.record.point(10), self.record.integer(70));
        let mut entities = self.entities()?;
        // The definition of an attribute is not drawn where the block is inserted.
        entities.retain(|entity| entity.properties.entity_type != "ATTDEF");
        let is_external = flags & EXTERNAL != 0 && entities.is_empty();
        self.document.blocks.insert(key, Block { base, is_external, entities });
        Ok(())
    }

    fn model_space(&mut self) -> Result<(), String> {
        let mut entities = self.entities()?;
        entities.splice(..0, std::mem::take(&mut self.document.entities));
        self.document.entities = entities;
        Ok(())
    }

    /// Those between the present record and the end of its block or section.
    fn entities(&mut self) -> Result<Vec<Entity>, String> {
        let mut entities = Vec::new();
        self.advance()?;
        loop {
            match self.record.name.as_str() {
                "ENDBLK" | "BLOCK" | "ENDSEC" | "SECTION" | "EOF" => return Ok(entities),
                "SEQEND" => self.advance()?,
                _ => self.add_entity(&mut entities)?,
            }
        }
    }

    fn add_entity(&mut self, entities: &mut Vec<Entity>) -> Result<(), String> {
        let entity = self.empty_entity();
        let mut has_z = entity.has_z;
        let name = |problem: String| {
            let Properties { entity_type, layer, .. } = &*entity.properties;
            let handle = if entity.handle.is_empty() { String::new() } else { format!(" {}", entity.handle) };
            damaged(format!("the {entity_type}{handle} on layer {layer} {problem}"))
        };
        let mut unreadable = self.record.unreadable.take();
        self.document.has_subdivision |= self.record.name == "MESH" && self.subdivision_level() > 0.0;
        let mut contents;
        if self.record.name == "POLYLINE" {
            let mut polyline = Polyline::new(&self.record);
            while self.next_is("VERTEX")? {
                unreadable = unreadable.or(self.record.unreadable.take());
                has_z |= self.record.has_z();
                polyline.add_vertex(&self.record);
            }
            contents = vec![polyline.finish().map_err(name)?];
        } else {
            contents = content::of_record(&self.record, &self.decoder).map_err(name)?;
            if let [Content::Insert(insert)] = &mut contents[..] {
                while self.next_is("ATTRIB")? {
                    insert
                        .attributes
                        .push(Attribute { tag: self.key(), value: self.decoder.single_line(&self.record) });
                }
            } else {
                self.advance()?;
            }
        }
        for mut content in contents {
            match &mut content {
                Content::Line(path) if !self.needs_lines => *path = Vec::new(),
                Content::Decoration(polygons) if !self.needs_lines => *polygons = Vec::new(),
                _ => {}
            }
            let is_used = content.vertices().next().is_some();
            unreadable.take().filter(|_| is_used).map_or(Ok(()), Err)?;
            self.vertices += content.vertices().count();
            entities.push(Entity { content, has_z, ..entity.clone() });
        }
        check_vertices(self.vertices)
    }

    /// Group 91 is used again after the vertices.
    fn subdivision_level(&self) -> f64 {
        let mut head = self.record.groups.iter().take_while(|group| group.code != 92);
        head.find(|group| group.code == 91).map_or(0.0, |group| group.value)
    }

    fn next_is(&mut self, name: &str) -> Result<bool, String> {
        self.advance().map(|()| self.record.name == name)
    }

    /// With what every type of entity has.
    fn empty_entity(&mut self) -> Entity {
        let record = &self.record;
        let text = |code: u16| self.decoder.decode(record.text(code));
        let subclasses: Vec<&[u8]> = record.texts().filter(|text| text.0 == 100).map(|text| text.1).collect();
        let own = Properties {
            entity_type: record.name.clone(),
            layer: Some(text(8)).filter(|name| !name.is_empty()).unwrap_or_else(|| "0".into()),
            linetype: text(6),
            subclasses: self.decoder.decode(&subclasses.join(&b':')),
        };
        let properties = self.properties.get(&own).cloned().unwrap_or_else(|| {
            let new = Rc::new(own);
            self.properties.insert(new.clone());
            new
        });
        Entity {
            id: 0,
            properties,
            handle: text(5).into(),
            nesting: None,
            is_on_paper: record.integer(67) == 1,
            is_invisible: record.integer(60) == 1,
            has_z: record.has_z(),
            content: Content::Unread,
        }
    }
}
