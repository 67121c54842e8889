//! `fracdem grid`: samples to a raster.

use std::path::PathBuf;

use geo_types::Rect;
use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::fractal::FractalFlags;
use super::layers::Layers;
use super::method::{self, MethodFlags};
use super::numbers::{counted, finite, place, positive, rounded};
use super::output::{Product, RasterFlags, stage};
use super::survey::SurveyFlags;
use crate::error::{Error, Result};
use crate::gridding::{DetailOptions, Method, Recipe, Site, Supported, Surface, Survey};
use crate::io::model_file::{self, Model};
use crate::io::{Crs, Dem, Source, Staged};
use crate::model::{Grid, Ground};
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
    /// Leave NoData in cells farther than this from any sample, in ground units
    #[arg(long, value_name = "D", value_parser = positive)]
    max_distance: Option<f64>,
    /// Leave NoData outside the samples' convex hull
    #[arg(long)]
    hull: bool,
    /// Add detail as rough as the samples are. It is plausible, not surveyed, and raises the error at any one place
    #[arg(long, help_heading = "Fractal detail")]
    fractal: bool,
    #[command(flatten)]
    detail: FractalFlags,
    /// Write the fitted parameters to a file, for --model
    #[arg(long, value_name = "M.json", help_heading = "Model")]
    save_model: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Raster")]
struct LayoutFlags {
    /// The side of a cell, in the output's CRS [default: a round size that suits the samples]
    #[arg(long, value_name = "SIZE", value_parser = positive)]
    cell_size: Option<f64>,
    /// The raster's outer edges, in the output's CRS [default: the boundary's, else the samples']
    #[arg(long, num_args = 4, value_names = ["XMIN", "YMIN", "XMAX", "YMAX"], value_parser = finite, allow_hyphen_values = true, action = clap::ArgAction::Set)]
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

    fn grid(&self, survey: &Survey, console: &Console) -> Result<Grid> {
        let extent = self.extent()?;
        let data = survey.boundary.as_ref().and_then(Boundary::extent).or_else(|| survey.extent());
        let area = extent.or(data).ok_or_else(|| Error::Data("there is nothing to grid".into()))?;
        let cell_size =
            self.cell_size.unwrap_or_else(|| Grid::default_cell_size(area, survey.values().count()));
        if survey.ground != Ground::Plane && self.cell_size.is_some() && cell_size >= 0.1 {
            let (across, metres) =
                (area.width().max(area.height()) / cell_size, survey.ground.scale_at(area.center().y).y);
            let problem = format!(
                "the CRS is in degrees, so --cell-size {cell_size} is about {:.0} km; for metres give --cell-size {}, or a projected --crs",
                cell_size * metres / 1000.0,
                rounded(cell_size / metres, 2)
            );
            if across < 3.0 {
                return Err(Error::Setting(problem));
            } else if across < 20.0 {
                console.warn(&problem);
            }
        }
        if extent.is_some() { Grid::covering(area, cell_size) } else { Grid::aligned_over(area, cell_size) }
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    if !flags.fractal && flags.detail.sets_roughness() {
        return Err(Error::Setting("--hurst and --sigma describe fractal detail; add --fractal".into()));
    }
    let FractalFlags { seed, hurst, sigma } = flags.detail;
    let recipe = Recipe {
        detail: flags.fractal.then_some(DetailOptions { seed, hurst, sigma }),
        ..flags.method.recipe()?
    };
    if flags.save_model.is_some() && matches!(recipe.method, Method::Classic(_)) {
        return Err(Error::Setting("--method classic fits no model; leave out --save-model".into()));
    }
    flags.layout.extent()?;
    let inputs = || {
        flags.survey.sources().chain(&flags.layout.like).map(AsRef::as_ref).chain(flags.method.model_path())
    };
    let staged = flags.output.stage(inputs(), console)?;
    let staged_model = flags.save_model.as_deref().map(|path| stage(path, inputs(), console)).transpose()?;
    let (like, crs) = match &flags.layout.like {
        Some(raster) => Dem::layout(raster).map(|(grid, crs)| (Some(grid), crs))?,
        None => (None, flags.layout.crs.as_deref().map(Crs::parse).transpose()?),
    };
    let mut layers = Layers::new(crs, &flags.survey.reading, console)?;
    layers.meridian =
        like.map(|grid| grid.extent()).or(flags.layout.extent()?).map(|extent| extent.center().x);
    let (mut survey, origins) = flags.survey.read(&mut layers, console)?;
    let grid = like.map_or_else(|| flags.layout.grid(&survey, console), Ok)?;
    flags.survey.barriers.close_gaps(
        &mut survey.barriers,
        survey.boundary.as_ref().map_or(&[], Boundary::outline),
        &grid,
        console,
    );

    let in_files = |error: Error| error.in_file(flags.survey.names());
    let read = survey.samples.len();
    let site = Site::new(survey, grid, &recipe).map_err(in_files)?;
    if site.samples.len() < read {
        console
            .warn(&format!("left out {} outside the boundary", counted(read - site.samples.len(), "sample")));
    }
    let surface = site.surface(&recipe, console).map_err(in_files)?;
    warn_of(&surface, console);
    let unit = Crs::ground_unit(layers.crs.as_ref());
    let mut parameters = method::describe(&recipe, surface.parameters(), &unit, console);
    if let Some(law) = surface.roughness() {
        console.note(&format!("fractal detail with H {:.3} and sigma {}", law.hurst, rounded(law.sigma, 3)));
        if law.is_clamped() {
            console.warn(&format!("the samples' H of {:.3} was clamped into (0, 1); smooth ground measures 1 or more, and noise 0 or less", law.measured_hurst));
        }
        parameters["fractal"] = json!({ "seed": seed, "hurst": law.hurst, "sigma": law.sigma });
    }
    if let (Some(staged), Some(parameters)) = (&staged_model, surface.parameters()) {
        model_file::write(&Model { log: recipe.log, parameters }, staged)?;
    }

    let crs = layers.output_crs();
    let raster = Supported::new(&surface, &site, flags.max_distance, flags.hull);
    let product = Product { raster: &raster, crs: crs.as_ref(), method: flags.method.name(), parameters };
    let mut outcome = flags.output.write(staged, product, console)?;
    staged_model.map(Staged::commit).transpose()?;
    outcome.json["samples"] =
        json!({ "used": site.samples.len(), "skipped": origins.skipped + read - site.samples.len() });
    Ok(outcome)
}

fn warn_of(surface: &Surface, console: &Console) {
    if let Some(first) = surface.unsampled.first() {
        console.warn(&format!(
            "barriers close off {} with no sample, left as NoData; one is at {}",
            counted(surface.unsampled.len(), "zone"),
            place(*first)
        ));
    }
    if !surface.converged() {
        console.warn("the solver did not converge, so the surface may be off between samples; set fewer parameters by hand");
    }
    if let Some((at, miss)) = surface.worst_miss {
        console.warn(&format!(
            "--exact misses the sample at {} by {}, because a very close one disagrees; use a smaller cell size",
            place(at),
            rounded(miss, 3)
        ));
    }
}
