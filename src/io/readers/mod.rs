//! A reader for each format. Each turns a source into `Features`, most by way of the `collector`.

mod choice;
mod collector;
mod columns;
mod delimited;
mod lidar;
mod shapefile;
mod shapefile_points;
mod vector;
mod workbook;

use std::path::Path;

use super::diagnostics::damaged;
use super::features::Features;
use super::heights::Heights;
use super::request::Request;
use super::source::{Source, extension, open_vector};
use super::text::number::Numbers;
use super::virtual_file::VirtualFile;
use crate::error::{Failure, Result};

const TEXT: [&str; 10] = ["csv", "tsv", "psv", "txt", "xyz", "dat", "pts", "pnt", "prn", "asc"];
const ARCHIVED: [&str; 5] = ["shp", "gpkg", "geojson", "json", "dxf"];

pub fn read_features(source: &Source, request: &Request, heights: &Heights) -> Result<Features> {
    let mut numbers = Numbers::new(request.decimal);
    let first = by_format(source, request, &mut numbers);
    let read = numbers
        .settle()
        .and_then(|misread| if misread { by_format(source, request, &mut numbers) } else { first });
    let mut features = read.map_err(|problem| Failure::file(source, problem))?;
    features.crs = features.crs.or_else(|| request.source_crs.cloned());
    features.table.crs = features.crs.clone();
    if request.swap_xy && !features.named_axes {
        features.paths_mut().flatten().for_each(|vertex| vertex.swap(0, 1));
    }
    if request.role.has_values() && !features.parts.is_empty() {
        features.take_values(heights)?;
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
    match &paths[..] {
        [path] if is_text(path) => delimited::read_file(source, path, request, numbers),
        _ => vector::read(source, &paths, request, numbers),
    }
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
    match (with(&ARCHIVED), with(&TEXT)) {
        (layers, _) if !layers.is_empty() => Ok(layers),
        (_, tables) if tables.len() == 1 => Ok(tables),
        _ => Err("holds neither a layer nor a single table; unpack it, and name the file to read".into()),
    }
}
