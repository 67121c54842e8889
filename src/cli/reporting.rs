//! Gathers what a run found into its HTML report.

use serde_json::{Value, json};

use super::command_line;
use super::console::Console;
use super::job::Job;
use crate::effects::{Attributes, Column, Kind};
use crate::error::{Failure, Result};
use crate::gridding::{Folds, PreparedSurvey, Settings, Solution, SurveyKind, Withheld};
use crate::io::{Crs, Staged};
use crate::measure::{Residual, Stratum, Trial, strata};
use crate::report::{Report, Suspect};
use crate::uncertainty::Blunder;

pub const FOLDS: usize = 10;
/// A report's errors come from about so many withheld samples.
const ENOUGH: usize = 5000;

/// The errors at withheld points, and how they were found.
pub struct Tested<'a> {
    pub residuals: &'a [Residual],
    pub words: String,
    /// Of those points.
    pub attributes: Option<&'a Attributes>,
    /// The same test of another survey.
    pub retest: &'a dyn Fn(PreparedSurvey, &Settings) -> Result<Vec<Residual>>,
}

/// The report of a run that withheld nothing itself. Too few samples give no errors.
pub fn write_cross_validated(
    job: &Job,
    solution: &Solution,
    output: &Staged,
    console: &Console,
) -> Result<()> {
    let test = |survey: &PreparedSurvey, settings: &Settings| {
        let folds = Folds { count: FOLDS, block: None, seed: 0, enough: ENOUGH, kind: settings.kind };
        match survey.cross_validate(settings, folds, console) {
            Err(Failure::Data(_) | Failure::Remediable { .. }) => Ok((Vec::new(), Withheld::Places)),
            other => other,
        }
    };
    let (residuals, withheld) = test(&job.survey, &solution.settings)?;
    let subject = if solution.detail.is_some() { " of the surface without its fractal detail" } else { "" };
    let what = whole(withheld).unwrap_or("samples");
    let tested = Tested {
        residuals: &residuals,
        words: format!("cross-validation{subject}, withholding a tenth of the {what} at a time"),
        attributes: job.survey.attributes.as_deref(),
        retest: &|survey, settings| Ok(test(&survey, settings)?.0),
    };
    write(job, solution, tested, output, console).map(drop)
}

/// Whether the attributes helped, and for prices whether the barriers did.
fn trials(job: &Job, settings: &Settings, tested: &Tested) -> Result<Vec<Trial>> {
    let (survey, mut trials) = (&*job.survey, Vec::new());
    let kind = survey.attributes.as_ref().and(settings.fixed()).map(|_| SurveyKind::Scattered);
    let same = Settings { kind: settings.kind.or(kind), ..settings.clone() };
    if survey.attributes.is_some() {
        let mut plain = survey.clone();
        plain.attributes = None;
        let without = (tested.retest)(plain, &Settings { saved: None, effects: None, ..same.clone() })?;
        trials.extend(Trial::of("attributes", tested.residuals, &without));
    }
    if job.has_barriers && (settings.trend.log || survey.attributes.is_some()) {
        trials.extend(Trial::of(
            "barriers",
            tested.residuals,
            &(tested.retest)(survey.without_barriers(), &same)?,
        ));
    }
    Ok(trials)
}

/// A ratio study suits prices, which are in logarithms or have dates or levels.
fn ratio_study(settings: &Settings, Tested { residuals, attributes, .. }: &Tested) -> Vec<Stratum> {
    let columns = || attributes.iter().flat_map(|own| &own.0);
    if !settings.trend.log && !columns().any(|column| matches!(column.kind, Kind::Date | Kind::Category)) {
        return Vec::new();
    }
    let pair =
        |own: &Residual| (settings.trend.restore(own.predicted), settings.trend.restore(own.sample.value));
    let levels = |column: &Column| {
        residuals.iter().map(|own| column.of(own.sample.number).in_words(column.kind)).collect()
    };
    let categories =
        columns().filter(|column| column.kind == Kind::Category).map(|own| (own.name.as_str(), levels(own)));
    strata(&residuals.iter().map(pair).collect::<Vec<_>>(), &categories.collect::<Vec<_>>())
}

/// What is withheld whole, unless it is single samples.
pub fn whole(withheld: Withheld) -> Option<&'static str> {
    match withheld {
        Withheld::Places => None,
        Withheld::Lines => Some("survey lines"),
        Withheld::Contours => Some("contours"),
    }
}

/// Returns what helped.
pub fn write(
    job: &Job,
    solution: &Solution,
    tested: Tested,
    output: &Staged,
    console: &Console,
) -> Result<Value> {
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
        curves: solution.curves(),
        standard: solution.effects.as_ref().and_then(|effects| effects.standard_in_words()),
        trials: trials(job, &solution.settings, &tested)?,
        strata: ratio_study(&solution.settings, &tested),
        residuals: tested.residuals,
        test: tested.words,
        suspects: solution.smooth.blunders().map(|blunders| blunders.iter().map(suspect).collect()),
        warnings: console.warnings(),
        command: command_line::as_called(),
    };
    std::fs::write(output.draft(), report.to_html(console)?).map_err(|error| output.failure(error))?;
    Ok(json!(report.trials))
}
