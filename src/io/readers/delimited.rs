//! Reads a text file or a workbook's sheet as a layer.

use std::collections::HashSet;
use std::io::Read;

use encoding_rs::UTF_8;
use gdal::DriverManager;
use gdal::errors::GdalError;
use gdal::vector::{Feature, FieldDefn, FieldValue, Geometry, LayerAccess, LayerOptions, OGRFieldType};

use super::collector::{Cell, Collector, Entry};
use super::columns::Column;
use super::{columns, vector};
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{cause, damaged, take_failure};
use crate::io::features::Features;
use crate::io::geometry::{Shape, add_shapes};
use crate::io::limits::{MAX_LINE_BYTES, check_count};
use crate::io::request::Request;
use crate::io::source::Source;
use crate::io::table::Record;
use crate::io::text::number::{Numbers, undecided};
use crate::io::text::{Row, Sheet, encoding};
use crate::io::virtual_file::VirtualFile;

pub fn read_file(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let mut file = VirtualFile::open(path)
        .ok_or("cannot be opened; check that it is a file and that you may read it")?;
    take_failure();
    check_size(&mut file)?;
    let bytes = file.part(0, u64::MAX);
    take_failure().map_or(Ok(()), |cause| Err(damaged(cause)))?;
    let (text, _, _) = request.encoding.unwrap_or_else(|| encoding::of_file(&bytes)).decode(&bytes);
    let projection = VirtualFile::beside(path, "prj")
        .map(|mut file| String::from_utf8_lossy(&file.part(0, 1 << 20)).into_owned());
    let crs = projection
        .map(|text| Crs::from_wkt(&text).ok_or("has a .prj file that is not a CRS; correct or remove that"))
        .transpose()?;
    read(source, &text, crs, request, numbers)
}

/// Streams through a file, so that one past the limits is never held.
fn check_size(file: &mut VirtualFile) -> Result<(), String> {
    let (mut buffer, mut lines, mut length) = (vec![0; 1 << 20], 0, 0);
    while let Ok(count @ 1..) = file.read(&mut buffer) {
        for &byte in &buffer[..count] {
            let ends = byte == b'\n' || byte == b'\r';
            lines += u64::from(ends && length > 1);
            length = if ends { 0 } else { length + 1 };
        }
        if length > MAX_LINE_BYTES {
            return Err(format!(
                "has a line past the limit of {} MiB; give a table with a point on each line",
                MAX_LINE_BYTES >> 20
            ));
        }
        check_count(lines, "or more lines")?;
    }
    Ok(())
}

pub fn find_sheet<'a>(text: &'a str, request: &Request) -> Result<Sheet<'a>, String> {
    Sheet::new(text, |names| {
        let columns: Vec<Column> = names.iter().map(|name| Column::text(name, false)).collect();
        columns::coordinates(&columns, request.x_field, request.y_field).is_ok()
    })
}

pub fn read(
    source: &Source,
    text: &str,
    crs: Option<Crs>,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let sheet = find_sheet(text, request)?;
    let mut columns = columns::of_sheet(sheet.names.as_deref(), &sheet.numeric, request)?;
    sheet.shapes.inspect(|&column| columns[column].numeric = false);
    let kept = request.filter.map(|filter| lines_that_meet(filter, &sheet, &columns, numbers)).transpose()?;
    let mut collector = Collector::new(source, request, numbers, columns.clone(), sheet.shapes.is_some())?;
    sheet.for_each_row(|row| match &kept {
        Some(kept) if !kept.contains(&(row.line as u64)) => Ok(()),
        _ => collector.add(&Line { row, sheet: &sheet }),
    })?;
    let mut features = collector.finish(crs)?;
    if let Some(column) = sheet.shapes {
        features.table.columns.remove(column);
    }
    // Semicolons come from countries where a point sets thousands apart.
    if let Some(cell) = numbers.assumed().filter(|_| sheet.delimiter == ';') {
        features.warn(format!("points are read as decimal, but {}", undecided(cell)));
    }
    Ok(features)
}

/// Copies the table into a layer in memory, for GDAL to run the condition on.
fn lines_that_meet(
    filter: &str,
    sheet: &Sheet,
    columns: &[Column],
    numbers: &mut Numbers,
) -> Result<HashSet<u64>, String> {
    let driver =
        DriverManager::get_driver_by_name("Memory").or_else(|_| DriverManager::get_driver_by_name("MEM"));
    let mut dataset = driver.and_then(|driver| driver.create_vector_only("")).map_err(cause)?;
    let mut layer = dataset.create_layer(LayerOptions::default()).map_err(cause)?;
    let mentioned: Vec<usize> = (0..columns.len())
        .filter(|&i| filter.to_lowercase().contains(&columns[i].name.to_lowercase()))
        .collect();
    for column in mentioned.iter().map(|&i| &columns[i]) {
        let kind = if column.numeric { OGRFieldType::OFTReal } else { OGRFieldType::OFTString };
        FieldDefn::new(&column.name, kind).and_then(|field| field.add_to_layer(&layer)).map_err(cause)?;
    }
    let mut lines = Vec::new();
    let mut copy = |row: &Row| -> Result<(), GdalError> {
        let mut feature = Feature::new(layer.defn())?;
        for (field, &i) in mentioned.iter().enumerate() {
            match row.cells.get(i).filter(|cell| !cell.is_empty()) {
                Some(cell) if columns[i].numeric => numbers
                    .read(i, cell)
                    .filter(|value| !value.is_nan())
                    .map_or(Ok(()), |value| feature.set_field_double(field, value))?,
                Some(cell) => feature.set_field_string(field, cell)?,
                None => {}
            }
        }
        lines.push(row.line as u64);
        feature.create(&layer)
    };
    sheet.for_each_row(|row| copy(row).map_err(cause))?;
    vector::set_filter(&layer, filter, UTF_8)?;
    Ok(layer.features().filter_map(|feature| lines.get(feature.fid()? as usize).copied()).collect())
}

struct Line<'a> {
    row: &'a Row<'a>,
    sheet: &'a Sheet<'a>,
}

impl Line<'_> {
    fn text(&self, column: usize) -> &str {
        self.row.cells.get(column).map_or("", |cell| cell)
    }

    fn geometry(&self) -> Result<Option<Geometry>, String> {
        let text = self.sheet.shapes.map(|column| self.text(column)).filter(|text| !text.is_empty());
        text.map(Geometry::from_wkt).transpose().map_err(|_| {
            format!("the geometry on line {} is not valid well-known text; correct it", self.row.line)
        })
    }
}

impl Entry for Line<'_> {
    const NOUN: &'static str = "line";

    fn id(&self) -> i64 {
        self.row.line as i64
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::Text(self.text(column).into())
    }

    fn add_shapes(&self, shapes: &mut Vec<Shape>) -> Result<(), String> {
        self.geometry()?.inspect(|geometry| add_shapes(geometry, shapes));
        Ok(())
    }

    fn record(&self) -> Record {
        let attributes = (0..self.sheet.numeric.len()).filter(|&column| Some(column) != self.sheet.shapes);
        Record {
            shape: self.geometry().ok().flatten().and_then(|geometry| geometry.wkb().ok()),
            values: attributes
                .map(|column| Some(FieldValue::StringValue(self.text(column).into())))
                .collect(),
        }
    }
}
