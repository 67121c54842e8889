//! Gathers what a run found into its HTML report.

use super::command_line;
use super::console::Console;
use super::job::Job;
use crate::error::{Error, Result};
use crate::gridding::{Folds, Recipe, Surface};
use crate::io::{Crs, Staged};
use crate::measure::Residual;
use crate::model::Raster;
use crate::pyramid::Blunder;
use crate::report::{Report, Suspect};

pub const FOLDS: usize = 10;
/// A report's errors come from about so many withheld samples.
const ENOUGH: usize = 5000;

pub struct Findings<'a> {
    pub job: &'a Job,
    pub recipe: &'a Recipe,
    pub surface: &'a Surface,
    /// The surface and its uncertainty as they are written.
    pub raster: &'a dyn Raster,
    pub spread: Option<&'a dyn Raster>,
    pub residuals: &'a [Residual],
    /// How the residuals were found, in words.
    pub test: String,
}

/// The residuals for the report of a grid, and the test in words. Too few samples give none.
pub fn cross_validate(job: &Job, recipe: &Recipe, console: &Console) -> Result<(Vec<Residual>, String)> {
    let residuals = match job.site.cross_validate(
        recipe,
        Folds { count: FOLDS, block: None, seed: 0, enough: ENOUGH },
        console,
    ) {
        Err(Error::Data(_)) => Vec::new(),
        other => other?,
    };
    let subject = if recipe.detail.is_some() { " of the surface without its fractal detail" } else { "" };
    Ok((residuals, format!("cross-validation{subject}, withholding a tenth of the samples at a time")))
}

pub fn write(
    Findings { job, recipe, surface, raster, spread, residuals, test }: Findings,
    output: &Staged,
    console: &Console,
) -> Result<()> {
    let suspect = |&blunder: &Blunder| {
        let (file, noun, id) = job.origins.of(&blunder.sample);
        Suspect { name: format!("{file}, {noun} {id}"), blunder }
    };
    let report = Report {
        subject: job.names.clone(),
        value_name: job.origins.field.clone().unwrap_or_else(|| "height".into()),
        crs: job.crs.as_ref().map(Crs::name),
        unit: job.unit(),
        site: &job.site,
        skipped: job.origins.skipped,
        recipe,
        parameters: surface.parameters(),
        raster,
        spread,
        residuals,
        test,
        suspects: surface.blunders.as_ref().map(|blunders| blunders.iter().map(suspect).collect()),
        warnings: console.warnings(),
        command: command_line::as_called(),
    };
    std::fs::write(output.draft(), report.to_html(console)?).map_err(|error| output.failure(error))
}
