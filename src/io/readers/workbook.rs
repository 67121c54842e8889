//! Reads a spreadsheet workbook, by way of the text reader, so that both follow the same rules.

use calamine::{Data, Range, Reader};

use super::choice::choose_layer;
use super::delimited;
use crate::error::Result;
use crate::io::diagnostics::{damaged, without_panics};
use crate::io::features::Features;
use crate::io::request::Request;
use crate::io::source::Source;
use crate::io::text::number::Numbers;

pub fn read(source: &Source, request: &Request, numbers: &mut Numbers) -> Result<Features, String> {
    let sheets = without_panics(|| {
        let mut workbook = calamine::open_workbook_auto(&source.path).map_err(damaged)?;
        let names = workbook.sheet_names();
        let text = |name: String| Ok((as_text(&workbook.worksheet_range(&name).map_err(damaged)?), name));
        names.into_iter().map(text).collect::<Result<Vec<_>, String>>()
    })?;
    let candidates =
        sheets.into_iter().map(|(text, name)| (name, delimited::find_sheet(&text, request).is_ok(), text));
    let text = choose_layer(candidates.collect(), source.layer.as_deref(), request.role)?;
    delimited::read(source, &text, None, request, numbers)
}

/// Tab-separated text whose line numbers are the sheet's row numbers.
fn as_text(cells: &Range<Data>) -> String {
    let cell = |data: &Data| match data {
        // With an exponent it cannot be taken for thousands.
        Data::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
        Data::String(text) => format!("\"{}\"", text.replace(['\n', '\r'], " ").replace('"', "\"\"")),
        Data::DateTime(_) => "(a date)".into(),
        other => other.to_string(),
    };
    let above = "\n".repeat(cells.start().map_or(0, |(row, _)| row as usize));
    cells.rows().fold(above, |text, row| text + &row.iter().map(cell).collect::<Vec<_>>().join("\t") + "\n")
}
