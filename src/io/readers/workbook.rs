//! Reads a spreadsheet workbook, by way of the text reader, so that both follow the same rules.

use std::io::{Read, Seek};

use calamine::{Data, Reader, Sheets};

use super::choice::choose_layer;
use super::delimited;
use crate::error::Result;
use crate::io::diagnostics::{damaged, without_panics};
use crate::io::features::Features;
use crate::io::limits::check_count;
use crate::io::request::Request;
use crate::io::source::Source;
use crate::io::text::number::Numbers;

/// Whatever stands farther to the right is a stray, and is not read.
const MAX_COLUMNS: u32 = 1024;

/// Each cell that is not empty, by row and column.
type Filled = Vec<((u32, u32), String)>;

pub fn read(source: &Source, request: &Request, numbers: &mut Numbers) -> Result<Features, String> {
    let candidates = without_panics(|| {
        let mut workbook = calamine::open_workbook_auto(&source.path).map_err(damaged)?;
        let names = workbook.sheet_names();
        let candidate = |name: String| {
            let is_wanted =
                source.layer.as_ref().is_none_or(|wanted| wanted.to_lowercase() == name.to_lowercase());
            let text = if is_wanted { as_text(filled(&mut workbook, &name)?) } else { String::new() };
            Ok((name, delimited::find_sheet(&text, request).is_ok(), text))
        };
        names.into_iter().map(candidate).collect::<Result<Vec<_>, String>>()
    })?;
    delimited::read(source, &choose_layer(candidates, source, request)?, None, request, numbers)
}

/// The newer formats are read cell by cell, because one far cell would make a table of billions.
fn filled<File: Read + Seek>(workbook: &mut Sheets<File>, name: &str) -> Result<Filled, String> {
    let mut cells = Filled::new();
    let mut add = |place: (u32, u32), data: Data| {
        cells.extend((data != Data::Empty && place.1 < MAX_COLUMNS).then(|| (place, written(&data))));
        check_count(place.0.into(), "or more rows")
    };
    match workbook {
        Sheets::Xlsx(book) => {
            // A sheet that is a chart has no cells.
            let mut reader = match book.worksheet_cells_reader(name) {
                Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(cells),
                reader => reader.map_err(damaged)?,
            };
            while let Some(cell) = reader.next_cell().map_err(damaged)? {
                add(cell.get_position(), cell.get_value().clone().into())?;
            }
        }
        Sheets::Xlsb(book) => {
            let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell().map_err(damaged)? {
                add(cell.get_position(), cell.get_value().clone().into())?;
            }
        }
        _ => {
            let range = workbook.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range
                .used_cells()
                .try_for_each(|(row, col, data)| add((top + row as u32, left + col as u32), data.clone()))?;
        }
    }
    Ok(cells)
}

fn written(data: &Data) -> String {
    match data {
        // With an exponent it cannot be taken for thousands.
        Data::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
        Data::String(text) => format!("\"{}\"", text.replace(['\n', '\r'], " ").replace('"', "\"\"")),
        // From 1900 to 9999. Anything else is a time of day or a duration.
        Data::DateTime(date) if !(1.0..2_958_466.0).contains(&date.as_f64()) => "(a time)".into(),
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    }
}

/// Tab-separated text whose line numbers are the sheet's row numbers.
fn as_text(mut cells: Filled) -> String {
    cells.sort_by_key(|cell| cell.0);
    let columns = || cells.iter().map(|cell| cell.0.1);
    let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let (mut text, mut lines) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let mut line = vec![""; (right - left + 1) as usize];
        row.iter().for_each(|((_, col), cell)| line[(col - left) as usize] = cell);
        text += &("\n".repeat((row[0].0.0 - lines) as usize) + &line.join("\t") + "\n");
        lines = row[0].0.0 + 1;
    }
    text
}
