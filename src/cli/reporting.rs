//! Gathers what a run found into its HTML report.

use super::command_line;
use super::console::Console;
use super::job::Job;
use crate::error::{Failure, Result};
use crate::gridding::{Folds, Settings, Solution, Withheld};
use crate::io::{Crs, Staged};
use crate::measure::Residual;
use crate::report::{Report, Suspect};
use crate::uncertainty::Blunder;

pub const FOLDS: usize = 10;
/// A report's errors come from about so many withheld samples.
const ENOUGH: usize = 5000;

/// The residuals for the report of a grid, and the test in words. Too few samples give none.
pub fn cross_validate(job: &Job, settings: &Settings, console: &Console) -> Result<(Vec<Residual>, String)> {
    let folds = Folds { count: FOLDS, block: None, seed: 0, enough: ENOUGH, kind: settings.kind };
    let (residuals, withheld) = match job.survey.cross_validate(settings, folds, console) {
        Err(Failure::Data(_) | Failure::Remediable { .. }) => (Vec::new(), Withheld::Places),
        other => other?,
    };
    let subject = if settings.detail.is_some() { " of the surface without its fractal detail" } else { "" };
    let what = whole(withheld).unwrap_or("samples");
    Ok((residuals, format!("cross-validation{subject}, withholding a tenth of the {what} at a time")))
}

/// What is withheld whole, unless it is single samples.
pub fn whole(withheld: Withheld) -> Option<&'static str> {
    match withheld {
        Withheld::Places => None,
        Withheld::Lines => Some("survey lines"),
        Withheld::Contours => Some("contours"),
    }
}

/// `test` tells how the residuals were found.
pub fn write(
    job: &Job,
    solution: &Solution,
    (residuals, test): (&[Residual], String),
    output: &Staged,
    console: &Console,
) -> Result<()> {
    let (raster, deviations) = (solution.cells(), solution.deviations()?);
    let suspect = |&blunder: &Blunder| {
        let (file, noun, id) = job.origins.of(&blunder.sample);
        Suspect { name: format!("{file}, {noun} {id}"), blunder }
    };
    let report = Report {
        subject: job.names.clone(),
        value_name: job.origins.field.clone().unwrap_or_else(|| "height".into()),
        crs: job.crs.as_ref().map(Crs::name),
        unit: job.unit(),
        survey: &job.survey,
        skipped: job.origins.skipped,
        settings: &solution.settings,
        parameters: solution.smooth.parameters(),
        design: solution.smooth.design(),
        raster: &raster,
        deviations: deviations.as_ref().map(|raster| raster as _),
        residuals,
        test,
        suspects: solution.smooth.blunders().map(|blunders| blunders.iter().map(suspect).collect()),
        warnings: console.warnings(),
        command: command_line::as_called(),
    };
    std::fs::write(output.draft(), report.to_html(console)?).map_err(|error| output.failure(error))
}
