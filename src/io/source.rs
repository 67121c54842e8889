//! The name of an input: a path that GDAL opens, and perhaps a layer in it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::Role;
use super::diagnostics::{cause, damaged, take_failure};
use super::text::number::Numbers;
use super::{Features, Request, delimited, lidar, vector, workbook};

const TEXT: [&str; 10] = ["csv", "tsv", "psv", "txt", "xyz", "dat", "pts", "pnt", "prn", "asc"];
const ARCHIVED: [&str; 5] = ["shp", "gpkg", "geojson", "json", "dxf"];

#[derive(Clone, Debug)]
pub struct Source {
    pub path: String,
    pub layer: Option<String>,
}

impl FromStr for Source {
    type Err = String;

    /// Reads `path` or `path|layername=NAME`, as QGIS writes it.
    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once("|layername=") {
            Some((path, layer)) => Ok(Self { path: path.into(), layer: Some(layer.into()) }),
            None => Ok(Self { path: text.into(), layer: None }),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.path)?;
        self.layer.iter().try_for_each(|layer| write!(out, "|layername={layer}"))
    }
}

impl AsRef<Path> for Source {
    fn as_ref(&self) -> &Path {
        self.path.as_ref()
    }
}

impl Source {
    /// GDAL also takes a table of x, y and z for a raster, if it is regular enough.
    pub fn is_raster(&self) -> bool {
        self.open_raster()
            .is_ok_and(|raster| raster.raster_count() > 0 && raster.driver().short_name() != "XYZ")
    }

    pub(super) fn open_raster(&self) -> Result<Dataset, String> {
        let path = match &self.layer {
            Some(layer) => format!("GPKG:{}:{layer}", self.path),
            None => self.path.clone(),
        };
        self.check_exists()?;
        open(&path, GdalOpenFlags::GDAL_OF_RASTER, &[])
            .map_err(|cause| unreadable("a raster", &cause, "a GeoTIFF"))
    }

    /// A name with a colon may be a connection or a subdataset, which only GDAL can look for.
    fn check_exists(&self) -> Result<(), String> {
        let is_gdals = self.path.starts_with("/vsi") || self.path.find(':').is_some_and(|at| at > 1);
        if is_gdals || Path::new(&self.path).exists() {
            Ok(())
        } else {
            Err("no such file; check the path and its spelling".into())
        }
    }

    /// Hands the file to the reader of its format.
    pub(super) fn read(&self, request: &Request, numbers: &mut Numbers) -> Result<Features, String> {
        self.check_exists()?;
        let paths = match extension(&self.path).as_str() {
            "las" | "laz" => return lidar::read(self, request),
            "xlsx" | "xlsm" | "xlsb" | "xls" | "ods" => return workbook::read(self, request, numbers),
            "zip" if !self.path.to_lowercase().ends_with(".gdb.zip") => archived(&self.path)?,
            "dbf" | "shx" if Path::new(&self.path).with_extension("shp").exists() => {
                vec![Path::new(&self.path).with_extension("shp").display().to_string()]
            }
            _ => vec![self.path.clone()],
        };
        match &paths[..] {
            [path] if is_text(path) => delimited::read_file(self, path, request, numbers),
            _ => vector::read(self, &paths, request, numbers),
        }
    }
}

/// By its extension, or because it has none that GDAL knows and begins like text.
fn is_text(path: &str) -> bool {
    let extension = extension(path);
    let looks_like_text = || {
        let start = super::virtual_file::VirtualFile::open(path)
            .map(|mut file| file.part(0, 512))
            .unwrap_or_default();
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

pub(super) fn extension(path: &str) -> String {
    Path::new(path)
        .extension()
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .unwrap_or_default()
}

pub(super) fn open_vector(path: &str, options: &[&str]) -> Result<Dataset, String> {
    open(path, GdalOpenFlags::GDAL_OF_VECTOR, options)
        .map_err(|cause| unreadable("a vector layer", &cause, "a shapefile, GeoPackage or CSV file"))
}

fn open(path: &str, flags: GdalOpenFlags, options: &[&str]) -> Result<Dataset, String> {
    take_failure();
    let open_flags = flags | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR;
    Dataset::open_ex(
        path,
        DatasetOptions { open_flags, open_options: Some(options), ..DatasetOptions::default() },
    )
    .map_err(cause)
}

fn unreadable(kind: &str, cause: &str, formats: &str) -> String {
    let lacking = if cfg!(feature = "bundled") {
        "; this self-contained build lacks every format but GeoTIFF, VRT, shapefile, GeoPackage, GeoJSON, DXF, text, workbooks and LAS"
    } else {
        ""
    };
    format!(
        "cannot be read as {kind} ({cause}){lacking}; if it is damaged, export it again, or else convert it to {formats}"
    )
}

/// Of some layers, each with its name and whether it fits the role: the one that was named, else
/// the only one, else the only one that fits.
pub(super) fn choose_layer<T>(
    mut layers: Vec<(String, bool, T)>,
    name: Option<&str>,
    role: Role,
) -> Result<T, String> {
    let names = |layers: &[(String, bool, T)]| {
        layers.iter().map(|layer| layer.0.as_str()).collect::<Vec<_>>().join(", ")
    };
    let all = names(&layers);
    match name {
        Some(name) => layers.retain(|layer| layer.0.to_lowercase() == name.to_lowercase()),
        None if layers.len() > 1 => layers.retain(|layer| layer.1),
        None => {}
    }
    match (layers.len(), name) {
        (1, _) => Ok(layers.remove(0).2),
        (0, Some(name)) => Err(format!("has no layer '{name}'; name one of: {all}")),
        (0, None) => {
            Err(format!("has no layer of {} (its layers: {all}); give a file that does", role.needs()))
        }
        _ => Err(format!(
            "has several layers that fit; add |layername=NAME to the path, with one of: {}",
            names(&layers)
        )),
    }
}
