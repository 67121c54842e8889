//! What every command that writes a raster shares.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::command_line;
use super::console::{Console, Outcome};
use crate::error::{Failure, Result};
use crate::io::{Crs, GeoTiff, Messages, Staged, TableFormat, Unit, extension, take_warnings};
use crate::phrases::rounded;
use crate::types::Raster;

/// The version of the metadata items that a raster carries.
const METADATA_FORMAT: u32 = 1;

#[derive(clap::Args)]
pub struct RasterFlags {
    /// The GeoTIFF to write
    #[arg(short, long, value_name = "OUT.tif")]
    pub output: PathBuf,
    #[command(flatten)]
    pub creation: CreationFlags,
}

#[derive(clap::Args)]
pub struct CreationFlags {
    /// A GDAL creation option, such as COMPRESS=LZW (repeatable)
    #[arg(long = "co", value_name = "KEY=VALUE", value_parser = key_value, help_heading = "General")]
    options: Vec<(String, String)>,
    /// Add overviews, so that a large raster opens at once
    #[arg(long, help_heading = "General")]
    overviews: bool,
    /// Write a Cloud Optimized GeoTIFF, which has overviews (--co then sets the options of GDAL's COG driver)
    #[arg(long, help_heading = "General")]
    cog: bool,
}

fn key_value(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.into(), value.into()))
        .ok_or_else(|| "write it as KEY=VALUE".into())
}

/// Claims an output, which must be none of the inputs.
pub fn stage<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
    console: &Console,
) -> Result<Staged> {
    Staged::new(path, console.overwrite, inputs)
}

pub fn stage_table<'a>(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
    console: &Console,
) -> Result<Option<Staged>> {
    path.map(|path| TableFormat::of(path).and_then(|_| stage(path, inputs, console))).transpose()
}

/// `what` needs its geometry, which CSV would lose.
pub fn stage_shapes<'a>(
    path: Option<&Path>,
    what: &str,
    inputs: impl IntoIterator<Item = &'a Path>,
    console: &Console,
) -> Result<Option<Staged>> {
    match path.filter(|path| TableFormat::of(path).ok() != Some(TableFormat::GeoPackage)) {
        Some(path) => Err(Failure::Setting(format!(
            "{}: {what} are written as a GeoPackage; end the name in .gpkg",
            path.display()
        ))),
        None => stage_table(path, inputs, console),
    }
}

/// Puts a run's outputs in place, once all of them are written.
pub fn commit(outputs: impl IntoIterator<Item = Option<Staged>>) -> Result<()> {
    outputs.into_iter().flatten().try_for_each(Staged::commit)
}

/// A raster and how it was made.
pub struct Product<'a> {
    pub raster: &'a dyn Raster,
    pub crs: Option<&'a Crs>,
    /// Of its values.
    pub unit: Option<Unit>,
    pub method: &'a str,
    pub parameters: Value,
}

impl RasterFlags {
    pub fn stage<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>, console: &Console) -> Result<Staged> {
        stage(&self.output, inputs, console)
    }
}

impl CreationFlags {
    /// Writes the product, with the record of how it was made.
    pub fn write(&self, staged: &Staged, product: Product, console: &Console) -> Result<Outcome> {
        let Product { raster, crs, unit, method, parameters } = product;
        take_warnings();
        let metadata = vec![
            ("FRACDEM_FORMAT", METADATA_FORMAT.to_string()),
            ("FRACDEM_VERSION", env!("CARGO_PKG_VERSION").into()),
            ("FRACDEM_COMMAND", command_line::portable()),
            ("FRACDEM_METHOD", method.into()),
            ("FRACDEM_PARAMETERS", parameters.to_string()),
        ];
        let range = GeoTiff {
            crs,
            unit,
            metadata,
            options: &self.options,
            overviews: self.overviews,
            is_cog: self.cog,
        }
        .write(raster, staged, console)?;
        let (grid, path) = (raster.grid(), staged.target().display().to_string());
        take_warnings().iter().for_each(|warning| console.warn(&format!("{path}: {warning}")));
        if !["tif", "tiff"].contains(&extension(&path).as_str()) {
            console.warn(&format!("{path}: is a GeoTIFF, whatever its name; end that in .tif, and convert it with gdal_translate"));
        }

        Ok(Outcome {
            text: format!(
                "Wrote {path}: {} × {} cells of {}",
                grid.cols,
                grid.rows,
                rounded(grid.cell_width, 8)
            ),
            json: json!({
                "output": path,
                "width": grid.cols,
                "height": grid.rows,
                "cell_size": grid.cell_width,
                "min": range.map(|range| range.0),
                "max": range.map(|range| range.1),
                "method": method,
                "parameters": parameters,
            }),
        })
    }
}
