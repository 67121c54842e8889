//! The name of an input: a path that GDAL opens, and perhaps a layer in it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::diagnostics::{cause, take_failure};
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Source {
    pub path: String,
    pub layer: Option<String>,
    /// An SQL condition on its attributes.
    pub subset: Option<String>,
}

impl FromStr for Source {
    type Err = String;

    /// Reads `path`, perhaps followed by `|layername=NAME` and `|subset=SQL`, as QGIS writes them.
    fn from_str(text: &str) -> Result<Self, String> {
        let split = |text: &'_ str, key| {
            text.split_once(key)
                .map_or((text.to_owned(), None), |(rest, value)| (rest.into(), Some(value.into())))
        };
        let (rest, subset) = split(text, "|subset=");
        let (path, layer) = split(&rest, "|layername=");
        Ok(Self { path, layer, subset })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.path)?;
        self.layer.iter().try_for_each(|layer| write!(out, "|layername={layer}"))?;
        self.subset.iter().try_for_each(|subset| write!(out, "|subset={subset}"))
    }
}

impl AsRef<Path> for Source {
    fn as_ref(&self) -> &Path {
        self.path.as_ref()
    }
}

impl Source {
    pub fn of_path(path: impl Into<String>) -> Self {
        Self { path: path.into(), layer: None, subset: None }
    }

    pub fn is_cloud(&self) -> bool {
        matches!(extension(&self.path).as_str(), "las" | "laz")
    }

    /// GDAL also takes a table of x, y and z for a raster, if it is regular enough.
    pub fn is_raster(&self) -> bool {
        self.open_raster()
            .is_ok_and(|raster| raster.raster_count() > 0 && raster.driver().short_name() != "XYZ")
    }

    pub fn open_raster(&self) -> Result<Dataset, String> {
        let path = match &self.layer {
            Some(layer) => format!("GPKG:{}:{layer}", self.path),
            None => self.path.clone(),
        };
        self.check_exists()?;
        open(&path, GdalOpenFlags::GDAL_OF_RASTER, &[])
            .map_err(|cause| unreadable("a raster", &cause, "a GeoTIFF"))
    }

    /// A name with a colon may be a connection or a subdataset, which only GDAL can look for.
    pub fn check_exists(&self) -> Result<(), String> {
        let is_gdals = self.path.starts_with("/vsi") || self.path.find(':').is_some_and(|at| at > 1);
        if is_gdals || Path::new(&self.path).exists() {
            Ok(())
        } else {
            Err("no such file; check the path and its spelling".into())
        }
    }
}

pub fn extension(path: &str) -> String {
    Path::new(path)
        .extension()
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .unwrap_or_default()
}

pub fn open_vector(path: &str, options: &[&str]) -> Result<Dataset, String> {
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
        "; this self-contained build lacks every format but GeoTIFF, VRT, shapefile, GeoPackage, GeoJSON, DXF, text, workbooks, LAS and the survey formats"
    } else {
        ""
    };
    format!(
        "cannot be read as {kind} ({cause}){lacking}; if it is damaged, export it again, or else convert it to {formats}"
    )
}
