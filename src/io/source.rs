//! The name of an input: a path that GDAL opens, and perhaps a layer in it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::diagnostics::{cause, take_failure};
use crate::error::{Error, Result};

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

    pub(super) fn open_vector(&self) -> Result<Dataset> {
        self.open(GdalOpenFlags::GDAL_OF_VECTOR, "a vector layer", "a shapefile, GeoPackage or CSV file")
    }

    pub(super) fn open_raster(&self) -> Result<Dataset> {
        self.open(GdalOpenFlags::GDAL_OF_RASTER, "a raster", "a GeoTIFF or another raster that GDAL reads")
    }

    fn open(&self, flags: GdalOpenFlags, kind: &str, formats: &str) -> Result<Dataset> {
        take_failure();
        let options = DatasetOptions {
            open_flags: flags | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
            ..DatasetOptions::default()
        };
        Dataset::open_ex(&self.path, options).map_err(|error| {
            let cause = cause(error);
            if Path::new(&self.path).exists() || self.path.starts_with("/vsi") {
                Error::file(self, format!("cannot be read as {kind} ({cause}); give {formats}"))
            } else {
                Error::file(self, "no such file; check the path and its spelling")
            }
        })
    }
}
