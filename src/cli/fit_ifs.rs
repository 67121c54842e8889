//! `fracdem fit-ifs`: a fractal interpolation surface fitted to points or a DEM.

use std::path::PathBuf;

use geo_types::Rect;
use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::ifs::SeamsName;
use super::layers::{BandFlag, Layers, ReadFlags};
use super::output::{CreationFlags, Product, commit, stage};
use super::points::PointFlags;
use crate::error::{Error, Result};
use crate::fractal::ifs::{self, Factors, Ifs, Points};
use crate::fractal::refined_grid;
use crate::gridding::nodes_through;
use crate::io::factor_file::{FactorFile, rows_upwards};
use crate::io::{Crs, Source};
use crate::model::{Cells, Grid, Raster, Sample, bounds};
use crate::phrases::rounded;
use crate::zones::NodeBarriers;

/// A DEM is held whole, and one with more cells than this gains nothing from them.
const MAX_DEM_CELLS: usize = 50_000_000;
/// Without `--levels`, the surface has at least so many cells along its longer side.
const DEFAULT_SIDE: f64 = 250.0;

#[derive(clap::Args)]
#[group(skip)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  fracdem fit-ifs dem.tif --cells 8 8 -o fitted.tif --json > factors.json"
)]
pub struct Flags {
    /// Sample points, or a raster of heights
    #[arg(value_name = "POINTS|DEM")]
    input: Source,
    /// How many cells the surface has along x and along y
    #[arg(long, required = true, num_args = 2, value_names = ["M", "N"], value_parser = clap::value_parser!(u16).range(2..=512), action = clap::ArgAction::Set)]
    cells: Vec<u16>,
    /// The GeoTIFF to write the fitted surface to
    #[arg(short, long, value_name = "OUT.tif")]
    output: Option<PathBuf>,
    /// A file to write the scaling factors to, for refining a DEM with them (as --json prints them)
    #[arg(long, value_name = "F.json")]
    factors: Option<PathBuf>,
    /// How many times to map the surface into its cells [default: enough for 250 cells a side]
    #[arg(long, value_name = "N", requires = "output", value_parser = clap::value_parser!(u32).range(1..))]
    levels: Option<u32>,
    /// Whether the cells join without a tear, or are averaged along their edges as published
    #[arg(long, value_enum, default_value = "continuous")]
    seams: SeamsName,
    #[command(flatten)]
    raster: CreationFlags,
    #[command(flatten)]
    points: PointFlags,
    #[command(flatten)]
    band: BandFlag,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Flags {
    /// The points, and the DEM that they are the cells of.
    fn read(&self, console: &Console) -> Result<(Vec<Sample>, Option<Cells>, Option<Crs>)> {
        if !self.input.is_raster() {
            let mut layers = Layers::new(None, &self.reading, console)?;
            return Ok((
                self.points.read(std::slice::from_ref(&self.input), &mut layers, console)?.0,
                None,
                layers.output_crs(),
            ));
        }
        let (dem, layers) = Layers::with_dem(&self.input, &self.band, &self.reading, console)?;
        let grid = dem.grid();
        if grid.cols * grid.rows > MAX_DEM_CELLS {
            return Err(Error::file(
                &self.input,
                format!(
                    "has more than {MAX_DEM_CELLS} cells to fit; thin it first, for instance with gdal_translate -outsize"
                ),
            ));
        }
        let values = dem.read(&grid.whole())?;
        let valid = values.indexed_iter().filter(|(_, value)| !value.is_nan());
        let samples = valid.map(|((row, col), &value)| Sample::new(grid.centre(col, row), value)).collect();
        Ok((samples, Some(Cells { grid, values }), layers.output_crs()))
    }
}

/// The raster whose cell centres are the nodes of so many cells over `extent`.
fn node_grid(extent: Rect, cols: usize, rows: usize) -> Grid {
    let (cell_width, cell_height) = (extent.width() / cols as f64, extent.height() / rows as f64);
    Grid {
        left: extent.min().x - cell_width / 2.0,
        top: extent.max().y + cell_height / 2.0,
        cell_width,
        cell_height,
        cols: cols + 1,
        rows: rows + 1,
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let (cols, rows, seams) = (usize::from(flags.cells[0]), usize::from(flags.cells[1]), flags.seams.into());
    let claim = |path: &Option<PathBuf>| {
        path.as_deref().map(|path| stage(path, [flags.input.as_ref()], console)).transpose()
    };
    let (raster_file, factor_file) = (claim(&flags.output)?, claim(&flags.factors)?);
    let (samples, dem, crs) = flags.read(console)?;
    let extent = bounds(samples.iter().map(|sample| sample.at))
        .filter(|extent| extent.width().min(extent.height()) > 0.0);
    let extent = extent.ok_or_else(|| {
        Error::file(&flags.input, "its values cover no area; give some that spread in both x and y")
    })?;
    let grid = node_grid(extent, cols, rows);
    let enough = (DEFAULT_SIDE.ln() / (cols.max(rows) as f64).ln()).ceil() - 1.0;
    let levels = flags.levels.unwrap_or(enough.max(1.0) as u32);
    refined_grid(grid, (cols as f64).powf(levels.into()), (rows as f64).powf(levels.into()))?;

    let nodes = nodes_through(&samples, dem.as_ref(), grid, Crs::ground(crs.as_ref()), console)
        .map_err(|error| error.in_file(&flags.input))?;
    let fit = ifs::fit(Points { samples: &samples, nodes: &nodes.values, extent }, seams, console);
    let (low, high) = (extent.min(), extent.max());
    let file = FactorFile {
        factors: rows_upwards(&fit.factors),
        extent: Some([low.x, low.y, high.x, high.y]),
        seams: Some(seams),
    };
    let mut json = file.to_json();
    json["symmetric_differences"] = json!(rows_upwards(&fit.differences));
    json["nodes"] = json!(rows_upwards(&nodes.values));
    (json["rmse"], json["bilinear_rmse"]) = (json!(fit.rmse), json!(fit.bilinear_rmse));
    let lines = fit
        .factors
        .rows()
        .into_iter()
        .map(|row| row.iter().map(|factor| format!("{factor:8.4}")).collect::<String>());
    let mut text = format!(
        "Scaling factors, north up:\n{}\nRMSE at the points: {} fractal, {} bilinear",
        lines.collect::<Vec<_>>().join("\n"),
        rounded(fit.rmse, 4),
        rounded(fit.bilinear_rmse, 4)
    );
    if let Some(staged) = &raster_file {
        let surface = Ifs::new(
            nodes,
            NodeBarriers::new(&[], &grid),
            (rows, cols),
            Factors(fit.factors),
            seams,
            levels,
        )?;
        let parameters =
            json!({ "levels": levels, "block": [cols, rows], "seams": seams, "factors": file.factors });
        let written = flags.raster.write(
            staged,
            Product { raster: &surface, crs: crs.as_ref(), method: "ifs", parameters },
            console,
        )?;
        ["output", "width", "height", "min", "max"]
            .into_iter()
            .for_each(|key| json[key] = written.json[key].clone());
        text = format!("{text}\n{}", written.text);
    }
    if let Some(staged) = &factor_file {
        std::fs::write(staged.draft(), format!("{json:#}\n")).map_err(|error| staged.failure(error))?;
    }
    commit([raster_file, factor_file])?;
    Ok(Outcome { json, text })
}
