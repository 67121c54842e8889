//! `fracdem grid`: samples to a raster.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::console::{Console, Outcome};
use crate::cli::effects::{EffectsFlag, write_effects};
use crate::cli::findings::warn_of_overshoot;
use crate::cli::flags::{ContourFlags, FractalFlags, GradeFlags, WindowFlag, positive};
use crate::cli::job::{JobFlags, Others};
use crate::cli::output::{Product, RasterFlags, commit, stage};
use crate::cli::reporting;
use crate::error::{Failure, Result};
use crate::gridding::{DetailOptions, Method, Settings};
use crate::io::{Crs, NO_DATA};
use crate::stored::model_file;
use crate::window_cache::WindowCache;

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
    #[command(flatten)]
    grades: GradeFlags,
    #[command(flatten)]
    effects: EffectsFlag,
    /// Write the fitted parameters to a file, to use them again (for --model, with what a --window needs of a large survey)
    #[arg(long, value_name = "M.json", help_heading = "Model")]
    save_model: Option<PathBuf>,
    /// Add detail as rough as the samples around it. It is plausible, not surveyed, and raises the error at any one place
    #[arg(long, help_heading = "Fractal detail")]
    fractal: bool,
    #[command(flatten)]
    detail: FractalFlags,
}

impl Flags {
    fn settings(&self) -> Result<Settings> {
        let settings = self.job.settings()?;
        let has_model = matches!(settings.method, Method::Pyramid(_));
        if !has_model && (self.save_model.is_some() || self.uncertainty.is_some() || self.blunders) {
            return Err(Failure::Setting(format!(
                "--method {} fits no model; leave out --save-model, --uncertainty and --blunders",
                self.job.method.name()
            )));
        }
        if !self.fractal && (self.detail.sets_roughness() || self.detail.detail.is_some()) {
            return Err(Failure::Setting(
                "--detail, --hurst and --sigma describe fractal detail; add --fractal".into(),
            ));
        }
        let FractalFlags { seed, detail, hurst, sigma } = self.detail;
        Ok(Settings {
            detail: self.fractal.then_some(DetailOptions {
                seed,
                hurst,
                sigma,
                strength: detail.unwrap_or(1.0),
            }),
            max_distance: self.max_distance,
            hull: self.hull,
            blunders: self.blunders || self.report.is_some(),
            for_cache: self.save_model.is_some(),
            ..settings
        })
    }
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let mut settings = flags.settings()?;
    let claim = |path: &Option<PathBuf>| {
        path.as_deref().map(|path| stage(path, flags.job.inputs(), console)).transpose()
    };
    let output = flags.output.stage(flags.job.inputs(), console)?;
    let (deviations, report, model) =
        (claim(&flags.uncertainty)?, claim(&flags.report)?, claim(&flags.save_model)?);
    let lines = flags.lines.stage(flags.job.inputs(), console)?;
    let (grades, effects) =
        (flags.grades.stage(flags.job.inputs(), console)?, flags.effects.stage(flags.job.inputs(), console)?);
    let job = match flags.window.is_set() {
        true => flags.job.read_for_window(&flags.window, &settings, deviations.is_some(), console)?,
        false => flags.job.read(&settings, Others::NONE, console)?,
    };
    if lines.is_some() && !settings.trend.log {
        flags.lines.interval(job.survey.value_range())?;
    }
    settings.blunders |= !flags.window.is_set() && job.survey.samples.len() <= ALWAYS_SCREENED;
    let (solution, parameters) = job.solve(&settings, console)?;
    let factors = effects.as_ref().map(|staged| write_effects(&solution, staged)).transpose()?;
    if let Some((staged, saved)) = model.as_ref().zip(solution.saved()) {
        let cache = WindowCache::new(&solution, job.origins.total);
        model_file::write(staged.draft(), saved, cache.as_ref()).map_err(|error| staged.failure(error))?;
    }

    let (crs, method) = (job.crs.as_ref(), flags.job.method.name());
    let product = Product {
        raster: &solution.cells(),
        crs,
        unit: job.height_unit,
        method,
        parameters: parameters.clone(),
    };
    let mut outcome = flags.output.creation.write(&output, product, console)?;
    let range = outcome.json["min"].as_f64().zip(outcome.json["max"].as_f64());
    // With a cache, only the values near the window are known.
    range
        .filter(|_| job.cache.is_none() && solution.effects.is_none())
        .inspect(|&range| warn_of_overshoot(&solution, range, console));
    if let Some(staged) = &lines {
        let written =
            flags.lines.write((&output, range), &job.survey.barriers, job.crs.as_ref(), staged, console)?;
        outcome.text += &format!("\n{}", written.text);
        outcome.json["contours"] = written.json;
    }
    if let Some(staged) = &grades {
        let written = flags.grades.write(&output, &job.survey.barriers, crs, staged, console)?;
        outcome.text += &format!("\n{}", written.text);
        outcome.json["grades"] = written.json;
    }
    outcome.text.extend(factors);
    if let Some(staged) = &deviations
        && let Some(raster) = &solution.deviations()?
    {
        let product = Product {
            raster,
            crs,
            unit: job.height_unit.filter(|_| !settings.trend.log),
            method: "uncertainty",
            parameters,
        };
        outcome.text =
            format!("{}\n{}", outcome.text, flags.output.creation.write(staged, product, console)?.text);
    }
    if let Some(staged) = &report {
        reporting::write_cross_validated(&job, &solution, staged, console)?;
        outcome.text += &format!("\nWrote {}", staged.target().display());
    }
    if flags.window.is_set() {
        let grid = job.survey.grid;
        let transform = [grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height];
        let (crs, nodata) = (job.crs.as_ref().map(Crs::wkt), f64::from(NO_DATA));
        outcome.json["full_grid"] = json!({ "width": grid.cols, "height": grid.rows, "transform": transform, "crs": crs, "nodata": nodata });
    }
    commit([Some(output), lines, grades, effects, deviations, report, model])?;
    (outcome.json["samples"], outcome.json["blunders"]) =
        (job.samples(), job.blunders(&solution.smooth, &settings));
    outcome.json["field"] = json!(job.origins.field);
    Ok(outcome)
}
