//! A reader for each format. Each turns a source into `Features`, most by way of the `collector`.

mod choice;
pub mod code_table;
mod collector;
mod columns;
mod condition;
mod delimited;
mod drawing;
mod geo_keys;
mod gpx;
mod gsi;
mod items;
mod labelling;
mod landxml;
mod las_records;
mod las_version;
mod lidar;
mod rings;
mod shapefile;
mod shapefile_points;
mod surfer;
#[cfg(test)]
mod tests;
mod vector;
mod whole_text;
mod workbook;
mod xml;

use std::path::Path;

pub use columns::field_named;
pub use las_records::{Batch, Cloud, Record};
pub use lidar::take_crs;

use super::diagnostics::{damaged, take_warnings};
use super::features::Features;
use super::heights::Heights;
use super::placement;
use super::request::{Request, Role};
use super::source::{Source, extension, open_vector};
use super::text::encoding;
use super::text::number::Numbers;
use super::virtual_file::VirtualFile;
use crate::error::{Failure, Result};

const TEXT: [&str; 10] = ["csv", "tsv", "psv", "txt", "xyz", "dat", "pts", "pnt", "prn", "asc"];
const ARCHIVED: [&str; 5] = ["shp", "gpkg", "geojson", "json", "dxf"];
const SURVEYS: [&str; 4] = ["gpx", "gsi", "bln", "xml"];

pub fn read_features(source: &Source, request: &Request, heights: &Heights) -> Result<Features> {
    let mut numbers = Numbers::new(request.decimal);
    take_warnings();
    let first = by_format(source, request, &mut numbers);
    let read = numbers
        .settle()
        .and_then(|misread| if misread { by_format(source, request, &mut numbers) } else { first });
    let mut features = read.map_err(|problem| Failure::file(source, problem))?;
    if features.crs_is_assumed && !placement::is_in_degrees(&features, request.source_crs) {
        features.crs = None;
    }
    features.crs = features.crs.or_else(|| request.source_crs.cloned());
    features.warnings.extend(take_warnings());
    placement::bring_into_crs_unit(&mut features);
    features.table.crs = features.crs.clone();
    if request.swap_xy && !features.named_axes {
        features.paths_mut().flatten().for_each(|vertex| vertex.swap(0, 1));
    }
    if request.role.has_values() && !request.is_targets && !features.parts.is_empty() {
        features.take_values(heights)?;
    } else if request.role == Role::Water {
        features.paths_mut().flatten().for_each(|vertex| vertex[2] = heights.of(vertex[2]));
    }
    Ok(features)
}

/// Hands the file to the reader of its format.
fn by_format(source: &Source, request: &Request, numbers: &mut Numbers) -> Result<Features, String> {
    source.check_exists()?;
    let paths = match extension(&source.path).as_str() {
        "las" | "laz" => return lidar::read(source, request),
        "xlsx" | "xlsm" | "xlsb" | "xls" | "ods" => return workbook::read(source, request, numbers),
        "zip" if !source.path.to_lowercase().ends_with(".gdb.zip") => archived(&source.path)?,
        "dbf" | "shx" if Path::new(&source.path).with_extension("shp").exists() => {
            vec![Path::new(&source.path).with_extension("shp").display().to_string()]
        }
        _ => vec![source.path.clone()],
    };
    let stem =
        |path: &String| Path::new(path).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    // In an archive, a drawing goes by its file's name.
    let drawing = paths.iter().find(|path| {
        extension(path) == "dxf"
            && paths.len() > 1
            && source.layer.as_ref().is_some_and(|name| name.to_lowercase() == stem(path))
    });
    if let Some(path) = drawing {
        return drawing::read(&Source { layer: None, ..source.clone() }, path, request, numbers);
    }
    let [path] = &paths[..] else { return vector::read(source, &paths, request, numbers) };
    let start = VirtualFile::open(path).map(|mut file| file.part(0, 4096)).unwrap_or_default();
    let start = encoding::of_file(&start).decode(&start).0;
    let has_root = |name: &str| {
        start.trim_start().starts_with('<')
            && ["<", ":"].iter().any(|before| start.contains(&format!("{before}{name}")))
    };
    let read = match extension(path).as_str() {
        "dxf" => drawing::read,
        "bln" => surfer::read,
        "gpx" => gpx::read,
        kind if kind == "gsi" || gsi::begins(&start) => gsi::read,
        _ if has_root("LandXML") => landxml::read,
        _ if is_text(path) => delimited::read_file,
        _ => return vector::read(source, &paths, request, numbers),
    };
    read(source, path, request, numbers)
}

/// By its extension, or because it has none that GDAL knows and begins like text.
fn is_text(path: &str) -> bool {
    let extension = extension(path);
    let looks_like_text = || {
        let start = VirtualFile::open(path).map(|mut file| file.part(0, 512)).unwrap_or_default();
        !start.is_empty() && !start.contains(&0) && !start.starts_with(b"<")
    };
    TEXT.contains(&extension.as_str())
        || (!ARCHIVED.contains(&extension.as_str()) && looks_like_text() && open_vector(path, &[]).is_err())
}

/// The layers' files in a zip, at any depth.
fn archived(path: &str) -> Result<Vec<String>, String> {
    let folder = format!("/vsizip/{{{}}}", path.trim_start_matches("/vsizip/"));
    let entries = gdal::vsi::read_dir(&folder, true).map_err(|_| damaged("it is not a whole zip file"))?;
    // A Mac adds a hidden twin of each file.
    let visible = entries
        .iter()
        .filter(|entry| !entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with("._")));
    let with = |extensions: &[&str]| -> Vec<String> {
        visible
            .clone()
            .map(|entry| format!("{folder}/{}", entry.display()))
            .filter(|path| extensions.contains(&extension(path).as_str()))
            .collect()
    };
    match (
        with(&ARCHIVED),
        Some(with(&TEXT)).filter(|tables| !tables.is_empty()).unwrap_or_else(|| with(&SURVEYS)),
    ) {
        (layers, _) if !layers.is_empty() => Ok(layers),
        (_, tables) if tables.len() == 1 => Ok(tables),
        _ => Err("holds neither a layer nor a single table; unpack it, and name the file to read".into()),
    }
}
