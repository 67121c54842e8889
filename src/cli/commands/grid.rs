//! `fracdem grid`: samples to a raster.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::barriers::Barriers;
use crate::cli::clouds::Clouds;
use crate::cli::console::{Console, Outcome};
use crate::cli::effects::{EffectsFlag, write_effects};
use crate::cli::findings::{UNCONVERGED, warn_of_overshoot};
use crate::cli::flags::{ContourFlags, FractalFlags, GradeFlags, WindowFlag, describe, positive};
use crate::cli::job::{JobFlags, Others};
use crate::cli::output::{Product, RasterFlags, commit, stage};
use crate::cli::reporting;
use crate::error::{Failure, Result};
use crate::gridding::{DetailOptions, Method, SavedModel, Settings, Sorted};
use crate::io::{Crs, Messages, NO_DATA, Spill, Staged};
use crate::stored::model_file;
use crate::types::{Grid, Raster};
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

/// The files that a run has claimed.
struct Outputs {
    raster: Staged,
    deviations: Option<Staged>,
    lines: Option<Staged>,
    grades: Option<Staged>,
    model: Option<Staged>,
    effects: Option<Staged>,
    report: Option<Staged>,
}

/// A solved surface, and what its files need to know.
struct Made<'a> {
    cells: Product<'a>,
    deviations: Option<&'a dyn Raster>,
    /// The whole grid, of which the cells may be a window.
    grid: Grid,
    barriers: &'a Barriers,
    model: Option<(SavedModel, Option<WindowCache>)>,
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let (settings, inputs) = (flags.settings()?, || flags.job.inputs());
    let claim =
        |path: &Option<PathBuf>| path.as_deref().map(|path| stage(path, inputs(), console)).transpose();
    let outputs = Outputs {
        raster: flags.output.stage(inputs(), console)?,
        deviations: claim(&flags.uncertainty)?,
        report: claim(&flags.report)?,
        model: claim(&flags.save_model)?,
        lines: flags.lines.stage(inputs(), console)?,
        grades: flags.grades.stage(inputs(), console)?,
        effects: flags.effects.stage(inputs(), console)?,
    };
    let outcome = match Clouds::open(&flags.job, &settings, console)?.filter(|_| outputs.effects.is_none()) {
        Some(clouds) => in_blocks(flags, &clouds, &settings, &outputs, console)?,
        None => at_once(flags, settings, &outputs, console)?,
    };
    let Outputs { raster, deviations, lines, grades, model, effects, report } = outputs;
    commit([Some(raster), lines, grades, effects, deviations, report, model])?;
    Ok(outcome)
}

fn at_once(flags: &Flags, mut settings: Settings, outputs: &Outputs, console: &Console) -> Result<Outcome> {
    let job = match flags.window.is_set() {
        true => flags.job.read_for_window(&flags.window, &settings, outputs.deviations.is_some(), console)?,
        false => flags.job.read(&settings, Others::NONE, console)?,
    };
    if outputs.lines.is_some() && !settings.trend.log {
        flags.lines.interval(job.survey.value_range())?;
    }
    settings.blunders |= !flags.window.is_set() && job.survey.samples.len() <= ALWAYS_SCREENED;
    let (solution, parameters) = job.solve(&settings, console)?;
    let factors = outputs.effects.as_ref().map(|staged| write_effects(&solution, staged)).transpose()?;
    let deviations = outputs.deviations.as_ref().map(|_| solution.deviations()).transpose()?.flatten();
    let (crs, method) = (job.crs.as_ref(), job.method(&flags.job.method));
    let made = Made {
        cells: Product { raster: &solution.cells(), crs, unit: job.height_unit, method, parameters },
        deviations: deviations.as_ref().map(|raster| raster as _),
        grid: job.survey.grid,
        barriers: &job.survey.barriers,
        model: outputs
            .model
            .as_ref()
            .and(solution.saved())
            .map(|saved| (saved, WindowCache::new(&solution, job.origins.total))),
    };
    let mut outcome = write(flags, made, outputs, console)?;
    // With a cache, only the values near the window are known.
    if let Some(range) = range_in(&outcome).filter(|_| job.cache.is_none() && solution.effects.is_none()) {
        warn_of_overshoot(&solution, range, console);
    }
    outcome.text.extend(factors);
    if let Some(staged) = &outputs.report {
        reporting::write_cross_validated(&job, &solution, staged, console)?;
        outcome.text += &format!("\nWrote {}", staged.target().display());
    }
    (outcome.json["samples"], outcome.json["blunders"]) =
        (job.samples(), job.blunders(&solution.smooth, &settings));
    outcome.json["field"] = json!(job.origins.field);
    Ok(outcome)
}

fn in_blocks(
    flags: &Flags,
    clouds: &Clouds,
    settings: &Settings,
    outputs: &Outputs,
    console: &Console,
) -> Result<Outcome> {
    let (grid, spill, crs) =
        (clouds.blocks.grid, Spill::beside(&outputs.raster)?, clouds.layers.output_crs());
    let mut sorted = Sorted::new(clouds.blocks, flags.window.cells(&grid)?, &spill);
    let used = clouds.deal(&flags.job, &mut sorted, console)?;
    let solved = sorted.solve((&clouds.lines, settings, outputs.deviations.is_some()), console);
    let solved = solved.map_err(|error| error.in_file(flags.job.survey.names()))?;
    if !solved.converged {
        console.warn(UNCONVERGED);
    }
    let parameters = describe(settings, solved.model.as_ref(), &Crs::ground_unit(crs.as_ref()), console);
    let (unit, method) = (clouds.layers.output_unit(), flags.job.method.name());
    let made = Made {
        cells: Product { raster: &solved.cells, crs: crs.as_ref(), unit, method, parameters },
        deviations: Some(&solved.deviations),
        grid,
        barriers: &Barriers::new(&clouds.lines.barriers, grid.extent()),
        model: solved.model.map(|saved| (saved, None)),
    };
    let mut outcome = write(flags, made, outputs, console)?;
    if range_in(&outcome).is_none() && !flags.window.is_set() {
        return Err(Failure::file(
            flags.job.survey.names(),
            "has no point within the raster and its boundary; check the CRS of both",
        ));
    }
    outcome.json["samples"] = json!({ "used": used, "skipped": 0 });
    (outcome.json["blunders"], outcome.json["field"]) = (Value::Null, Value::Null);
    Ok(outcome)
}

/// The lowest and the highest cell that was written.
fn range_in(outcome: &Outcome) -> Option<(f64, f64)> {
    outcome.json["min"].as_f64().zip(outcome.json["max"].as_f64())
}

/// The raster, and all that is made from it.
fn write(
    flags: &Flags,
    Made { cells, deviations, grid, barriers, model }: Made,
    outputs: &Outputs,
    console: &Console,
) -> Result<Outcome> {
    if let Some(staged) = &outputs.model {
        let (saved, cache) = model.ok_or_else(|| {
            Failure::Data(
                "no points lie near the window, so there is no model to save; choose another".into(),
            )
        })?;
        model_file::write(staged.draft(), saved, cache.as_ref()).map_err(|error| staged.failure(error))?;
    }
    let (crs, unit, parameters) = (cells.crs, cells.unit, cells.parameters.clone());
    let mut outcome = flags.output.creation.write(&outputs.raster, cells, console)?;
    let range = range_in(&outcome);
    let mut add = |key: Option<&str>, written: Outcome| {
        outcome.text += &format!("\n{}", written.text);
        key.inspect(|&key| outcome.json[key] = written.json);
    };
    if let Some(staged) = &outputs.lines {
        add(Some("contours"), flags.lines.write((&outputs.raster, range), barriers, crs, staged, console)?);
    }
    if let Some(staged) = &outputs.grades {
        add(Some("grades"), flags.grades.write(&outputs.raster, barriers, crs, staged, console)?);
    }
    if let Some((staged, raster)) = outputs.deviations.as_ref().zip(deviations) {
        let unit = unit.filter(|_| parameters["log"] == false);
        add(
            None,
            flags.output.creation.write(
                staged,
                Product { raster, crs, unit, method: "uncertainty", parameters },
                console,
            )?,
        );
    }
    if flags.window.is_set() {
        let transform = [grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height];
        let (crs, nodata) = (crs.map(Crs::wkt), f64::from(NO_DATA));
        outcome.json["full_grid"] = json!({ "width": grid.cols, "height": grid.rows, "transform": transform, "crs": crs, "nodata": nodata });
    }
    Ok(outcome)
}
