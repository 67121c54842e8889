//! `fracdem grid`: samples to a raster.

use geo_types::Rect;
use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::layers::Layers;
use super::numbers::{counted, finite, not_negative, positive, rounded};
use super::output::{Product, RasterFlags};
use super::survey::SurveyFlags;
use crate::classic::ClassicOptions;
use crate::error::{Error, Result};
use crate::gridding::Survey;
use crate::io::{Crs, Dem, Source};
use crate::model::{Grid, Raster, bounds};
use crate::zones::Boundary;

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  fracdem grid points.shp --barriers faults.shp --cell-size 2 -o dem.tif"
)]
pub struct Flags {
    #[command(flatten)]
    output: RasterFlags,
    #[command(flatten)]
    survey: SurveyFlags,
    #[command(flatten)]
    layout: LayoutFlags,
    /// The gridding method
    #[arg(long, value_parser = ["classic"], default_value = "classic")]
    method: String,
    /// The 3 × 3 kernel, row by row [default: 1,2,1,2,4,2,1,2,1]
    #[arg(long, value_delimiter = ',', value_parser = finite, value_name = "W,…")]
    kernel: Option<Vec<f64>>,
    /// The weight of a cell's parent against its samples [default: 1]
    #[arg(long, value_parser = not_negative, value_name = "W")]
    parent_weight: Option<f64>,
    /// The weight of a cell's samples against its parent [default: 9]
    #[arg(long, value_parser = positive, value_name = "W")]
    sample_weight: Option<f64>,
    /// The share of its cell under which a piece waits for the next level [default: 0.1]
    #[arg(long, value_parser = finite, value_name = "SHARE")]
    min_piece: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Raster")]
struct LayoutFlags {
    /// The side of a cell, in the output's CRS [default: a round size that suits the samples]
    #[arg(long, value_name = "SIZE", value_parser = positive)]
    cell_size: Option<f64>,
    /// The raster's outer edges, in the output's CRS [default: the boundary's, else the samples']
    #[arg(long, num_args = 4, value_names = ["XMIN", "YMIN", "XMAX", "YMAX"], value_parser = finite, action = clap::ArgAction::Set)]
    extent: Option<Vec<f64>>,
    /// Take the cells, extent and CRS of this raster
    #[arg(long, value_name = "RASTER", conflicts_with_all = ["cell_size", "extent", "crs"])]
    like: Option<Source>,
    /// The output's CRS [default: the first input's]
    #[arg(long, value_name = "CRS")]
    crs: Option<String>,
}

impl LayoutFlags {
    fn extent(&self) -> Result<Option<Rect>> {
        match self.extent.as_deref() {
            None => Ok(None),
            Some(&[left, bottom, right, top]) if left < right && bottom < top => {
                Ok(Some(Rect::new((left, bottom), (right, top))))
            }
            _ => Err(Error::Setting(
                "--extent takes XMIN YMIN XMAX YMAX, each minimum below its maximum".into(),
            )),
        }
    }

    fn grid(&self, survey: &Survey) -> Result<Grid> {
        let extent = self.extent()?;
        let data = survey
            .boundary
            .as_ref()
            .and_then(Boundary::extent)
            .or_else(|| bounds(survey.samples.iter().map(|sample| sample.at)));
        let area = extent.or(data).ok_or_else(|| Error::Data("there is nothing to grid".into()))?;
        let cell_size = self.cell_size.unwrap_or_else(|| Grid::default_cell_size(area, survey.samples.len()));
        if extent.is_some() { Grid::covering(area, cell_size) } else { Grid::aligned_over(area, cell_size) }
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let paper = ClassicOptions::default();
    let kernel = flags.kernel.clone().map_or(Ok(paper.kernel), <[f64; 9]>::try_from);
    let options = ClassicOptions {
        kernel: kernel
            .map_err(|_| Error::Setting("--kernel takes nine weights, separated by commas".into()))?,
        parent_weight: flags.parent_weight.unwrap_or(paper.parent_weight),
        sample_weight: flags.sample_weight.unwrap_or(paper.sample_weight),
        min_piece: flags.min_piece.unwrap_or(paper.min_piece),
    };
    options.check()?;
    flags.layout.extent()?;
    let staged = flags.output.stage(flags.survey.sources().chain(&flags.layout.like), console)?;
    let (like, crs) = match &flags.layout.like {
        Some(raster) => Dem::open(raster).map(|(dem, crs)| (Some(dem.grid()), crs))?,
        None => (None, flags.layout.crs.as_deref().map(Crs::parse).transpose()?),
    };
    let mut layers = Layers::new(crs, flags.survey.source_crs.as_deref(), console)?;
    let (survey, skipped) = flags.survey.read(&mut layers, console)?;
    let grid = like.map_or_else(|| flags.layout.grid(&survey), Ok)?;
    let read = survey.samples.len();
    let parameters = json!(options);
    let surface = survey.surface(grid, options).map_err(|error| error.in_file(&flags.survey.points[0]))?;
    if surface.outside > 0 {
        console.warn(&format!("left out {} outside the boundary", counted(surface.outside, "sample")));
    }
    if let Some(first) = surface.unsampled.first() {
        console.warn(&format!(
            "barriers close off {} with no sample, left as NoData; one is at ({}, {})",
            counted(surface.unsampled.len(), "zone"),
            rounded(first.x, 9),
            rounded(first.y, 9)
        ));
    }
    let product =
        Product { raster: &*surface.raster, crs: layers.crs.as_ref(), method: &flags.method, parameters };
    let mut outcome = flags.output.write(staged, product, console)?;
    outcome.json["samples"] = json!({ "used": read - surface.outside, "skipped": skipped + surface.outside });
    Ok(outcome)
}
