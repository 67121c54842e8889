//! SQL conditions on attributes, which GDAL runs.

use std::ffi::CString;

use encoding_rs::{Encoding, UTF_8};
use gdal::DriverManager;
use gdal::errors::GdalError;
use gdal::vector::{Feature, FieldDefn, Layer, LayerAccess, LayerOptions, OGRFieldType};

use super::columns::Column;
use crate::error::Result;
use crate::io::diagnostics::{cause, take_failure, take_warnings};
use crate::io::text::number;
use crate::io::text::number::Numbers;

pub fn encoded(text: &str, encoding: &'static Encoding) -> CString {
    CString::new(encoding.encode(text).0).unwrap_or_default()
}

pub fn set_filter(layer: &Layer, filter: &str, encoding: &'static Encoding) -> Result<(), String> {
    take_failure();
    // SAFETY: the layer is alive and the string ends in a zero. The gdal crate takes only UTF-8.
    let refused =
        unsafe { gdal_sys::OGR_L_SetAttributeFilter(layer.c_layer(), encoded(filter, encoding).as_ptr()) }
            != 0;
    match take_failure() {
        None if !refused => Ok(()),
        cause => Err(format!(
            "--where \"{filter}\" cannot be applied ({}); correct the condition",
            cause.unwrap_or_default().trim()
        )),
    }
}

/// A condition on rows that GDAL has not read. It keeps the cells that the condition mentions.
pub struct Condition<'a> {
    filter: &'a str,
    /// Each with its number and its name.
    columns: Vec<(usize, &'a str, Vec<String>)>,
    rows: usize,
}

impl<'a> Condition<'a> {
    pub fn new(filter: &'a str, columns: &'a [Column]) -> Self {
        let mentioned = columns
            .iter()
            .enumerate()
            .filter(|(_, column)| filter.to_lowercase().contains(&column.name.to_lowercase()));
        Self {
            filter,
            columns: mentioned.map(|(i, column)| (i, column.name.as_str(), Vec::new())).collect(),
            rows: 0,
        }
    }

    pub fn add_row<'b>(&mut self, cell: impl Fn(usize) -> &'b str) {
        self.columns.iter_mut().for_each(|(column, _, cells)| cells.push(cell(*column).into()));
        self.rows += 1;
    }

    /// Codes such as 1, 2 and TOP are text or numbers by what the condition compares them with.
    fn takes_as_text(&self, name: &str, cells: &[String]) -> bool {
        let (filter, name) = (self.filter.to_lowercase(), name.to_lowercase());
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let sides = filter.match_indices(&name).map(|(at, _)| (&filter[..at], &filter[at + name.len()..]));
        let mut uses =
            sides.filter(|(before, after)| !before.ends_with(is_word) && !after.starts_with(is_word));
        let has_text = cells.iter().any(|cell| number::parse(cell).is_none());
        let is_sign = |c: char| "\"=<>!( ".contains(c);
        uses.any(|(before, after)| {
            let operand =
                ["not ", "in", "between "].iter().fold(after.trim_start_matches(is_sign), |rest, word| {
                    rest.strip_prefix(word).unwrap_or(rest).trim_start_matches(is_sign)
                });
            let is_number = operand.starts_with(|c: char| c.is_ascii_digit() || "+-*/.%".contains(c))
                || before.trim_end_matches(is_sign).ends_with(|c: char| c.is_ascii_digit());
            let mostly_text =
                || 2 * cells.iter().filter(|cell| number::parse(cell).is_none()).count() > cells.len();
            let is_quoted = operand.starts_with('\'') || before.trim_end_matches(is_sign).ends_with('\'');
            operand.starts_with("like")
                || operand.starts_with("ilike")
                || (has_text && (is_quoted || (!is_number && mostly_text())))
        })
    }

    /// For each row, whether it meets the condition.
    pub fn verdicts(&self, numbers: &mut Numbers) -> Result<Vec<bool>, String> {
        let driver =
            DriverManager::get_driver_by_name("Memory").or_else(|_| DriverManager::get_driver_by_name("MEM"));
        let mut dataset = driver.and_then(|driver| driver.create_vector_only("")).map_err(cause)?;
        let mut layer = dataset.create_layer(LayerOptions::default()).map_err(cause)?;
        // Newer versions of GDAL warn that the driver has another name.
        take_warnings();
        let as_text: Vec<bool> =
            self.columns.iter().map(|(_, name, cells)| self.takes_as_text(name, cells)).collect();
        for ((_, name, _), &as_text) in self.columns.iter().zip(&as_text) {
            let kind = if as_text { OGRFieldType::OFTString } else { OGRFieldType::OFTReal };
            FieldDefn::new(name, kind).and_then(|field| field.add_to_layer(&layer)).map_err(cause)?;
        }
        let mut copy = |row: usize| -> Result<(), GdalError> {
            let mut feature = Feature::new(layer.defn())?;
            for (field, (column, _, cells)) in
                self.columns.iter().enumerate().filter(|(_, column)| !column.2[row].is_empty())
            {
                match (!as_text[field]).then(|| numbers.read(*column, &cells[row])) {
                    None => feature.set_field_string(field, &cells[row])?,
                    Some(Some(missing)) if missing.is_nan() => {}
                    // Unlike NULL, NaN differs from every number, as text does.
                    Some(number) => feature.set_field_double(field, number.unwrap_or(f64::NAN))?,
                }
            }
            feature.create(&layer)
        };
        (0..self.rows).try_for_each(&mut copy).map_err(cause)?;
        set_filter(&layer, self.filter, UTF_8)?;
        let mut verdicts = vec![false; self.rows];
        layer.features().filter_map(|feature| feature.fid()).for_each(|row| verdicts[row as usize] = true);
        Ok(verdicts)
    }
}
