//! Streams the groups of an ASCII or a binary DXF, gathered into records.

use std::io::{BufRead, Read};
use std::ops::Range;

use crate::error::Result;
use crate::io::diagnostics::damaged;
use crate::io::geometry::Vertex;
use crate::io::limits::MAX_LINE_BYTES;

const BINARY_SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// The groups after this one describe an embedded object, under the codes of its owner.
const EMBEDDED_OBJECT: u16 = 101;

/// A group whose value is a number.
#[derive(Clone, Copy)]
pub struct Group {
    pub code: u16,
    pub value: f64,
}

/// The first value under a code.
pub fn value(groups: &[Group], code: u16) -> Option<f64> {
    groups.iter().find(|group| group.code == code).map(|group| group.value)
}

pub fn values(groups: &[Group], code: u16) -> impl Iterator<Item = f64> {
    groups.iter().filter(move |group| group.code == code).map(|group| group.value)
}

/// The point whose x has this code. Its y and z have the codes 10 and 20 higher.
pub fn point(groups: &[Group], code: u16) -> Option<Vertex> {
    let x = value(groups, code)?;
    Some([x, value(groups, code + 10).unwrap_or(0.0), value(groups, code + 20).unwrap_or(0.0)])
}

/// Each run of groups that begins with a code.
pub fn runs(groups: &[Group], code: u16) -> impl Iterator<Item = &[Group]> {
    groups.chunk_by(move |_, next| next.code != code).filter(move |run| run[0].code == code)
}

pub fn points(groups: &[Group], code: u16) -> Vec<Vertex> {
    runs(groups, code).filter_map(|run| point(run, code)).collect()
}

/// A group 0 and those up to the next: an entity, a table's entry, or the start of a section.
#[derive(Default)]
pub struct Record {
    pub name: String,
    pub groups: Vec<Group>,
    /// Where a coordinate is not a number. It matters only if the record is used.
    pub unreadable: Option<String>,
    texts: Vec<(u16, Range<usize>)>,
    bytes: Vec<u8>,
}

impl Record {
    pub fn number(&self, code: u16) -> Option<f64> {
        value(&self.groups, code)
    }

    /// It is 0 if it is absent, which is the default of flags and counts.
    pub fn integer(&self, code: u16) -> i64 {
        self.number(code).unwrap_or(0.0) as i64
    }

    /// The point under a code, or the origin. Before Release 11 its z was the entity's elevation.
    pub fn point(&self, code: u16) -> Vertex {
        let [x, y, _] = point(&self.groups, code).unwrap_or_default();
        [x, y, self.number(code + 20).or_else(|| self.number(38)).unwrap_or(0.0)]
    }

    pub fn has_z(&self) -> bool {
        self.groups.iter().any(|group| matches!(group.code, 30..=33 | 38))
    }

    pub fn texts(&self) -> impl Iterator<Item = (u16, &[u8])> {
        self.texts.iter().map(|(code, range)| (*code, &self.bytes[range.clone()]))
    }

    /// The first text under a code that is not empty.
    pub fn text(&self, code: u16) -> &[u8] {
        self.texts().find(|&(own, text)| own == code && !text.is_empty()).map_or(&[], |(_, text)| text)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Ascii {
        line_end: u8,
    },
    /// Up to Release 12 a code takes one byte, and later two.
    Binary {
        has_short_codes: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum ValueType {
    Text,
    Chunk,
    Double,
    Integer { bytes: usize },
}

impl ValueType {
    fn of(code: u16) -> Self {
        match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => Self::Double,
            290..=299 => Self::Integer { bytes: 1 },
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Self::Integer { bytes: 2 }
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Self::Integer { bytes: 4 },
            160..=169 => Self::Integer { bytes: 8 },
            310..=319 | 1004 => Self::Chunk,
            _ => Self::Text,
        }
    }
}

pub struct Records<R> {
    input: R,
    format: Format,
    line_number: u64,
    /// The last line or text that was read.
    text: Vec<u8>,
    next_name: String,
}

impl<R: BufRead> Records<R> {
    pub fn new(mut input: R) -> Result<Self, String> {
        let start = input.fill_buf().map_err(damaged)?;
        if start.starts_with(b"AC10") {
            return Err("is a DWG drawing under the name of a DXF; save it as DXF".into());
        }
        let (format, skipped) = match start.strip_prefix(BINARY_SENTINEL) {
            // The first code is 0, or 999 for a comment.
            Some(rest) => {
                let has_short_codes = !matches!(rest, [0, 0, ..] | [0xe7, 3, ..]);
                (Format::Binary { has_short_codes }, BINARY_SENTINEL.len())
            }
            None => {
                let line_end = if start.contains(&b'\n') { b'\n' } else { b'\r' };
                (Format::Ascii { line_end }, if start.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 })
            }
        };
        input.consume(skipped);
        Ok(Self { input, format, line_number: 0, text: Vec::new(), next_name: String::new() })
    }

    /// Fills the record with the next one. The last is named EOF.
    pub fn read(&mut self, record: &mut Record) -> Result<(), String> {
        std::mem::swap(&mut record.name, &mut self.next_name);
        if record.name == "EOF" {
            self.next_name.clone_from(&record.name);
            return Ok(());
        }
        record.groups.clear();
        record.texts.clear();
        record.bytes.clear();
        record.unreadable = None;
        let mut is_embedded = false;
        loop {
            let code = self.code()?;
            is_embedded |= code == EMBEDDED_OBJECT;
            match (code, self.value(code)?) {
                (0, _) => break,
                (_, Some(value)) if !is_embedded && code < 1000 => record.groups.push(Group { code, value }),
                (1..=9 | 100, _) => {
                    let start = record.bytes.len();
                    record.bytes.extend(&self.text);
                    record.texts.push((code, start..record.bytes.len()));
                }
                (10..=59, None) => record.unreadable = Some(self.misplaced("a number")),
                _ => {}
            }
        }
        let name = String::from_utf8_lossy(&self.text);
        self.next_name.clear();
        // DOS ended a text with Ctrl-Z.
        self.next_name.push_str(name.trim_matches(|c: char| c.is_whitespace() || c.is_control()));
        self.next_name.make_ascii_uppercase();
        Ok(())
    }

    fn code(&mut self) -> Result<u16, String> {
        match self.format {
            Format::Ascii { line_end } => loop {
                self.read_text(line_end)?;
                let digits = self.text.trim_ascii();
                if !digits.is_empty() {
                    let code = str::from_utf8(digits).ok().and_then(|text| text.parse::<i16>().ok());
                    // A negative code is an application's own, and so is passed over.
                    return code.map(i16::cast_unsigned).ok_or_else(|| self.misplaced("a group code"));
                }
            },
            Format::Binary { has_short_codes: true } => match self.bytes()? {
                [255] => self.bytes().map(u16::from_le_bytes),
                [code] => Ok(code.into()),
            },
            Format::Binary { has_short_codes: false } => self.bytes().map(u16::from_le_bytes),
        }
    }

    /// A number. Any other value is left in `text`.
    fn value(&mut self, code: u16) -> Result<Option<f64>, String> {
        Ok(match (self.format, ValueType::of(code)) {
            (Format::Ascii { line_end }, ValueType::Text | ValueType::Chunk) => {
                self.read_text(line_end)?;
                None
            }
            (Format::Ascii { line_end }, _) => {
                self.read_text(line_end)?;
                // Some exports follow the computer's decimal comma.
                let parse = |text: &str| text.parse().or_else(|_| text.replace(',', ".").parse()).ok();
                str::from_utf8(self.text.trim_ascii()).ok().and_then(parse)
            }
            (_, ValueType::Text) => {
                self.read_text(0)?;
                None
            }
            (_, ValueType::Chunk) => {
                let [length] = self.bytes()?;
                self.text.resize(length.into(), 0);
                self.input.read_exact(&mut self.text).map_err(|_| cut_short())?;
                None
            }
            (_, ValueType::Double) => Some(f64::from_le_bytes(self.bytes()?)),
            (_, ValueType::Integer { bytes: 1 }) => Some(u8::from_le_bytes(self.bytes()?).into()),
            (_, ValueType::Integer { bytes: 2 }) => Some(i16::from_le_bytes(self.bytes()?).into()),
            (_, ValueType::Integer { bytes: 4 }) => Some(i32::from_le_bytes(self.bytes()?).into()),
            (_, ValueType::Integer { .. }) => Some(i64::from_le_bytes(self.bytes()?) as f64),
        })
    }

    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], String> {
        let mut bytes = [0; COUNT];
        self.input.read_exact(&mut bytes).map_err(|_| cut_short())?;
        Ok(bytes)
    }

    fn read_text(&mut self, end: u8) -> Result<(), String> {
        self.text.clear();
        self.line_number += 1;
        match (&mut self.input).take(MAX_LINE_BYTES as u64).read_until(end, &mut self.text) {
            Ok(0) | Err(_) => return Err(cut_short()),
            Ok(MAX_LINE_BYTES) => return Err(damaged("one of its values has no end")),
            Ok(_) => {}
        }
        while self.text.pop_if(|last| *last == end || *last == b'\r').is_some() {}
        Ok(())
    }

    fn misplaced(&self, wanted: &str) -> String {
        let text = String::from_utf8_lossy(&self.text).replace(char::is_control, "");
        damaged(format!("line {} has '{:.40}' in place of {wanted}", self.line_number, text.trim()))
    }
}

fn cut_short() -> String {
    damaged("it does not end in EOF")
}
