//! Walks through an XML document without holding its tree.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::Result;
use crate::io::diagnostics::damaged;

const MAX_DEPTH: usize = 64;

pub struct Element {
    /// Without its prefix.
    pub name: String,
    /// With it.
    pub full_name: String,
    attributes: Vec<(String, String)>,
    /// What stands directly in it.
    pub text: String,
}

impl Element {
    fn new(start: &BytesStart) -> Result<Self, quick_xml::Error> {
        let attribute = |attribute: Result<quick_xml::events::attributes::Attribute, _>| {
            let attribute = attribute.map_err(quick_xml::Error::InvalidAttr)?;
            Ok((
                attribute.key.local_name().as_ref().into(),
                attribute.normalized_value(XmlVersion::Implicit1_0)?.into(),
            ))
        };
        Ok(Self {
            name: start.local_name().as_ref().into(),
            full_name: start.name().as_ref().into(),
            attributes: start.attributes().map(attribute).collect::<Result<_, quick_xml::Error>>()?,
            text: String::new(),
        })
    }

    /// It is empty if there is none.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes
            .iter()
            .find(|attribute| attribute.0 == name)
            .map_or("", |attribute| attribute.1.trim())
    }
}

/// Calls `visit` with each element as it closes, and those around it, the outermost first.
pub fn walk_xml(
    text: &str,
    mut visit: impl FnMut(&Element, &[Element]) -> Result<(), String>,
) -> Result<(), String> {
    let (mut reader, mut open) = (Reader::from_str(text), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    let line = |at: u64| text.bytes().take(at as usize).filter(|&byte| byte == b'\n').count() + 1;
    loop {
        let event = reader.read_event();
        let at = reader.buffer_position();
        let broken = |error: quick_xml::Error| damaged(format!("line {}: {error}", line(at)));
        let mut add = |text: &str| open.last_mut().map(|element: &mut Element| element.text += text);
        match event.map_err(broken)? {
            Event::Text(text) => _ = add(&text),
            Event::CData(text) => _ = add(&text),
            Event::GeneralRef(name) => {
                let character = name.resolve_char_ref().map_err(broken)?.map(String::from);
                add(character
                    .as_deref()
                    .or(quick_xml::escape::resolve_predefined_entity(&name))
                    .unwrap_or_default());
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(format!("nests its elements past the limit of {MAX_DEPTH}; export it again"));
            }
            Event::Start(start) => open.push(Element::new(&start).map_err(broken)?),
            Event::End(_) => {
                let visited = open.pop().map_or(Ok(()), |element| visit(&element, &open));
                visited.map_err(|problem| format!("{problem} on line {}; correct it", line(at)))?;
            }
            Event::Eof => {
                return open
                    .last()
                    .map_or(Ok(()), |element| Err(damaged(format!("<{}> is never closed", element.name))));
            }
            _ => {}
        }
    }
}
