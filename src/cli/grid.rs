//! `fracdem grid`: samples to a raster.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::fractal::FractalFlags;
use super::job::JobFlags;
use super::numbers::positive;
use super::output::{Product, RasterFlags, commit, stage};
use super::reporting::{self, Findings};
use crate::error::{Error, Result};
use crate::gridding::{DetailOptions, Method, Recipe, Supported};
use crate::io::model_file::{self, Model};
use crate::io::{Crs, NO_DATA};
use crate::model::{Grid, Part, Window};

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
    /// Also write the standard deviation of a new observation's error, in the fitted scale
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
    /// Write only these cells of the full grid, counted from 0 at its top left
    #[arg(long, num_args = 4, value_names = ["COL", "ROW", "WIDTH", "HEIGHT"], conflicts_with = "report", action = clap::ArgAction::Set, help_heading = "Raster")]
    window: Option<Vec<u32>>,
    /// Write the fitted parameters to a file, for --model
    #[arg(long, value_name = "M.json", help_heading = "Model")]
    save_model: Option<PathBuf>,
    /// Add detail as rough as the samples are. It is plausible, not surveyed, and raises the error at any one place
    #[arg(long, help_heading = "Fractal detail")]
    fractal: bool,
    #[command(flatten)]
    detail: FractalFlags,
}

impl Flags {
    /// The cells to write. A window that overhangs the grid is cut to it.
    fn window(&self, grid: &Grid) -> Result<Window> {
        let Some(&[col, row, width, height]) = self.window.as_deref() else { return Ok(grid.whole()) };
        let axis = |first: u32, count: u32, limit: usize| {
            first as usize..(first as usize + count as usize).min(limit)
        };
        let window = Window { cols: axis(col, width, grid.cols), rows: axis(row, height, grid.rows) };
        if window.cols.is_empty() || window.rows.is_empty() {
            return Err(Error::Setting(format!(
                "--window holds none of the grid's {} × {} cells; move or widen it",
                grid.cols, grid.rows
            )));
        }
        Ok(window)
    }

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
    let mut job = flags.job.read(&recipe, (&[], None), console)?;
    let (grid, window) = (job.site.grid, flags.window(&job.site.grid)?);
    job.site.window = Some(window.clone());
    recipe.blunders = flags.blunders
        || report.is_some()
        || (flags.window.is_none() && job.site.samples.len() <= ALWAYS_SCREENED);
    let (surface, parameters) = job.surface(&recipe, console)?;
    if let Some((staged, parameters)) = model.as_ref().zip(surface.parameters()) {
        model_file::write(&Model { log: recipe.log, parameters }, staged)?;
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
    if flags.window.is_some() {
        let transform = [grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height];
        let (crs, nodata) = (job.crs.as_ref().map(Crs::wkt), f64::from(NO_DATA));
        outcome.json["full_grid"] = json!({ "width": grid.cols, "height": grid.rows, "transform": transform, "crs": crs, "nodata": nodata });
    }
    commit([Some(output), deviations, report, model])?;
    (outcome.json["samples"], outcome.json["blunders"]) = (job.samples(), job.blunders(&surface, &recipe));
    Ok(outcome)
}
