//! `fracdem grid`: samples to a raster.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::contours::ContourFlags;
use super::fractal::FractalFlags;
use super::job::JobFlags;
use super::numbers::positive;
use super::output::{Product, RasterFlags, commit, stage};
use super::reporting::{self, Findings};
use super::window::WindowFlag;
use crate::error::{Error, Result};
use crate::gridding::{DetailOptions, Digest, Method, Recipe, Supported};
use crate::io::model_file::{self, Model};
use crate::io::{Crs, NO_DATA};
use crate::model::Part;

/// Up to so many samples, looking for blunders takes no time to speak of and is always done.
const ALWAYS_SCREENED: usize = 20_000;

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  fracdem grid points.shp --barriers faults.shp --cell-size 2 -o dem.tif"
)]
pub struct Flags {
    #[command(flatten)]
    output: RasterFlags,
    /// Also write the standard deviation of a new observation's error at each cell. With --log it is a share of the value
    #[arg(long, value_name = "SD.tif")]
    uncertainty: Option<PathBuf>,
    /// Also write a report with maps and cross-validated errors, as one HTML file
    #[arg(long, value_name = "REPORT.html")]
    report: Option<PathBuf>,
    /// List suspected blunders however many samples there are [default: up to 20,000]
    #[arg(long)]
    blunders: bool,
    #[command(flatten)]
    job: JobFlags,
    /// Leave NoData in cells farther than this from any sample, in ground units
    #[arg(long, value_name = "D", value_parser = positive, help_heading = "Raster")]
    max_distance: Option<f64>,
    /// Leave NoData outside the samples' convex hull
    #[arg(long, help_heading = "Raster")]
    hull: bool,
    #[command(flatten)]
    window: WindowFlag,
    #[command(flatten)]
    lines: ContourFlags,
    /// Write the fitted parameters to a file, to use them again (for --model, with what a --window needs of a large survey)
    #[arg(long, value_name = "M.json", help_heading = "Model")]
    save_model: Option<PathBuf>,
    /// Add detail as rough as the samples are. It is plausible, not surveyed, and raises the error at any one place
    #[arg(long, help_heading = "Fractal detail")]
    fractal: bool,
    #[command(flatten)]
    detail: FractalFlags,
}

impl Flags {
    fn recipe(&self) -> Result<Recipe> {
        let recipe = self.job.recipe()?;
        let has_model = matches!(recipe.method, Method::Pyramid(_));
        if !has_model && (self.save_model.is_some() || self.uncertainty.is_some() || self.blunders) {
            return Err(Error::Setting(
                "--method classic fits no model; leave out --save-model, --uncertainty and --blunders".into(),
            ));
        }
        if !self.fractal && self.detail.sets_roughness() {
            return Err(Error::Setting("--hurst and --sigma describe fractal detail; add --fractal".into()));
        }
        let FractalFlags { seed, hurst, sigma } = self.detail;
        Ok(Recipe {
            detail: self.fractal.then_some(DetailOptions { seed, hurst, sigma }),
            uncertainty: self.uncertainty.is_some() || self.report.is_some(),
            blunders: self.blunders || self.report.is_some(),
            digest: self.save_model.is_some(),
            ..recipe
        })
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let mut recipe = flags.recipe()?;
    let claim = |path: &Option<PathBuf>| {
        path.as_deref().map(|path| stage(path, flags.job.inputs(), console)).transpose()
    };
    let output = flags.output.stage(flags.job.inputs(), console)?;
    let (deviations, report, model) =
        (claim(&flags.uncertainty)?, claim(&flags.report)?, claim(&flags.save_model)?);
    let lines = flags.lines.stage(flags.job.inputs(), console)?;
    let nearby = flags.window.read_nearby(&flags.job, &recipe, flags.max_distance.unwrap_or(0.0), console);
    let mut job = nearby.map_or_else(|| flags.job.read(&recipe, (&[], None), console), Ok)?;
    let (grid, window) = (job.site.grid, flags.window.cells(&job.site.grid)?);
    if lines.is_some() && !recipe.log {
        flags.lines.interval(job.site.value_range())?;
    }
    job.site.window = Some(window.clone());
    recipe.blunders |= !flags.window.is_set() && job.site.samples.len() <= ALWAYS_SCREENED;
    let (surface, parameters) = job.surface(&recipe, console)?;
    if let Some((staged, parameters)) = model.as_ref().zip(surface.parameters()) {
        let digest = Digest::new(&job.site, &surface, job.origins.total);
        model_file::write(Model { log: recipe.log, parameters }, digest.as_ref(), staged)?;
    }

    let supported = |raster| Part {
        whole: Supported::new(raster, &job.site, flags.max_distance, flags.hull),
        window: window.clone(),
    };
    let (raster, spread) = (supported(&surface), surface.deviations());
    let spread = spread.as_ref().map(|spread| supported(spread));
    let product = Product {
        raster: &raster,
        crs: job.crs.as_ref(),
        method: flags.job.method.name(),
        parameters: parameters.clone(),
    };
    let mut outcome = flags.output.creation.write(&output, product, console)?;
    if let Some(staged) = &lines {
        let range = outcome.json["min"].as_f64().zip(outcome.json["max"].as_f64());
        let written =
            flags.lines.write((&output, range), &job.site.barriers, job.crs.as_ref(), staged, console)?;
        outcome.text += &format!("\n{}", written.text);
        outcome.json["contours"] = written.json;
    }
    if let Some((staged, raster)) = deviations.as_ref().zip(spread.as_ref()) {
        let product = Product { raster, crs: job.crs.as_ref(), method: "uncertainty", parameters };
        outcome.text =
            format!("{}\n{}", outcome.text, flags.output.creation.write(staged, product, console)?.text);
    }
    if let Some(staged) = &report {
        let (residuals, test) = reporting::cross_validate(&job, &recipe, console)?;
        let spread = spread.as_ref().map(|spread| spread as _);
        reporting::write(
            Findings {
                job: &job,
                recipe: &recipe,
                surface: &surface,
                raster: &raster,
                spread,
                residuals: &residuals,
                test,
            },
            staged,
            console,
        )?;
        outcome.text += &format!("\nWrote {}", staged.target().display());
    }
    if flags.window.is_set() {
        let transform = [grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height];
        let (crs, nodata) = (job.crs.as_ref().map(Crs::wkt), f64::from(NO_DATA));
        outcome.json["full_grid"] = json!({ "width": grid.cols, "height": grid.rows, "transform": transform, "crs": crs, "nodata": nodata });
    }
    commit([Some(output), lines, deviations, report, model])?;
    (outcome.json["samples"], outcome.json["blunders"]) = (job.samples(), job.blunders(&surface, &recipe));
    outcome.json["field"] = json!(job.origins.field);
    Ok(outcome)
}
