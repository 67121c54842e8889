//! `fracdem predict`: a value for each target, from its place and its own attributes.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::console::{Console, Outcome};
use crate::cli::effects::{EffectsFlag, write_effects};
use crate::cli::job::{Job, JobFlags, Others};
use crate::cli::output::{commit, stage, stage_table};
use crate::cli::reporting;
use crate::effects::Effects;
use crate::error::{Failure, Result};
use crate::gridding::{Appraisal, Comparable, Settings, Solution};
use crate::io::{Messages, Source, Table};
use crate::phrases::{counted, rounded};
use crate::stored::model_file;

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  fracdem predict sales.csv --log --covariate area --date-field sold --at parcels.shp -o values.gpkg"
)]
pub struct Flags {
    /// The points or parcels to value, with the same attributes as the samples
    #[arg(long, value_name = "TARGETS")]
    at: Source,
    /// Write the values, with the targets' own attributes (to a GeoPackage or CSV file)
    #[arg(short, long, value_name = "TABLE")]
    output: PathBuf,
    /// Also write a report with maps and cross-validated errors, as one HTML file
    #[arg(long, value_name = "REPORT.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    job: JobFlags,
    #[command(flatten)]
    effects: EffectsFlag,
    /// Write the fitted parameters and effects to a file, to use them again (for --model)
    #[arg(long, value_name = "M.json", help_heading = "Model")]
    save_model: Option<PathBuf>,
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let settings = Settings { blunders: flags.report.is_some(), ..flags.job.settings()? };
    if flags.save_model.is_some() && settings.fixed().is_none() {
        return Err(Failure::Setting(format!(
            "--method {} fits no model; leave out --save-model",
            flags.job.method.name()
        )));
    }
    let inputs = || flags.job.inputs().chain([flags.at.as_ref()]);
    let claim =
        |path: &Option<PathBuf>| path.as_deref().map(|path| stage(path, inputs(), console)).transpose();
    let (output, effects) =
        (stage_table(Some(&flags.output), inputs(), console)?, flags.effects.stage(inputs(), console)?);
    let (report, model) = (claim(&flags.report)?, claim(&flags.save_model)?);
    let mut job = flags.job.read(&settings, Others::Targets(&flags.at), console)?;
    let (solution, parameters) = job.solve(&settings, console)?;
    let appraisals = solution.appraise(&job.checks.0, &job.check_attributes)?;

    let listing = job.checks.1.listings.pop().ok_or_else(|| Failure::file(&flags.at, "holds no targets"))?;
    let (mut table, mut rows) = (listing.table, Vec::new());
    rows.resize(table.records.len(), None);
    // Of a feature with several points, the first counts.
    listing
        .rows
        .iter()
        .zip(&appraisals)
        .rev()
        .for_each(|(row, appraisal)| rows[row.0 as usize] = Some(appraisal));
    rows.iter_mut().for_each(|row| *row = row.filter(|appraisal| !appraisal.value.is_nan()));
    add_columns(&mut table, &rows, &solution, &job);

    let valued = rows.iter().flatten().count();
    let outside = rows.iter().flatten().filter(|own| !own.adjustment.unknown.is_empty()).count();
    if valued < rows.len() {
        let cause = "they have no place, or lie outside the boundary or where barriers leave no sample";
        console.warn(&format!(
            "{}: no value for {}; {cause}",
            flags.at,
            counted(rows.len() - valued, "target")
        ));
    }
    if outside > 0 {
        let fate = "a number is held at the end of their range, and a missing one or an unseen level counts as usual";
        let count = counted(outside, "target");
        console.warn(&format!("{}: {count} with attributes that the samples do not cover, named in the column 'outside'; {fate}", flags.at));
    }
    let mut text = format!("Wrote {}: {}", flags.output.display(), counted(valued, "value"));
    output.as_ref().map(|staged| table.write("values", staged)).transpose()?;
    if let Some(staged) = &effects {
        text += &write_effects(&solution, staged)?;
    }
    if let Some((staged, saved)) = model.as_ref().zip(solution.saved()) {
        model_file::write(staged.draft(), saved, None).map_err(|error| staged.failure(error))?;
    }
    if let Some(staged) = &report {
        reporting::write_cross_validated(&job, &solution, staged, console)?;
        text += &format!("\nWrote {}", staged.target().display());
    }
    commit([output, effects, report, model])?;
    let json = json!({
        "output": flags.output.display().to_string(),
        "count": rows.len(),
        "valued": valued,
        "outside": outside,
        "method": job.method(&flags.job.method),
        "parameters": parameters,
        "field": job.origins.field,
        "samples": job.samples(),
    });
    Ok(Outcome { json, text })
}

fn add_columns(table: &mut Table, rows: &[Option<&Appraisal>], solution: &Solution, job: &Job) {
    let (trend, names) =
        (solution.settings.trend, solution.effects.as_deref().into_iter().flat_map(Effects::names));
    let names: Vec<&str> = names.map(|name| name.0).collect();
    let numbers =
        |of: &dyn Fn(&Appraisal) -> f64| rows.iter().map(|row| row.map_or(f64::NAN, of)).collect::<Vec<_>>();
    let texts = |of: &dyn Fn(&Appraisal) -> String| {
        rows.iter().map(|row| row.map(of).unwrap_or_default()).collect::<Vec<_>>()
    };
    table.add_numbers("predicted", numbers(&|own| own.value));
    table.add_numbers("deviation", numbers(&|own| own.deviation));
    table.add_numbers("low", numbers(&|own| own.band[0]));
    table.add_numbers("high", numbers(&|own| own.band[1]));
    let outside =
        texts(&|own| own.adjustment.unknown.iter().map(|&i| names[i]).collect::<Vec<_>>().join("; "));
    table.add_texts("outside", outside.iter().map(String::as_str));
    if !names.is_empty() {
        let word = if trend.log { "factor" } else { "difference" };
        table.add_numbers("standard", numbers(&|own| own.standard));
        for (i, name) in names.iter().enumerate() {
            table.add_numbers(
                &format!("{word}_{name}"),
                numbers(&|own| trend.restore(own.adjustment.parts[i])),
            );
        }
        let rest =
            |own: &Appraisal| trend.restore(own.adjustment.total - own.adjustment.parts.iter().sum::<f64>());
        table.add_numbers(&format!("{word}_combined"), numbers(&rest));
    }
    for i in 0..rows.iter().flatten().map(|own| own.adjustment.comparables.len()).max().unwrap_or(0) {
        let name = format!("comparable{}", i + 1);
        let ids = texts(&|own| {
            own.adjustment
                .comparables
                .get(i)
                .map(|other| job.origins.name_of(&other.sample))
                .unwrap_or_default()
        });
        table.add_texts(&name, ids.iter().map(String::as_str));
        for (k, figure) in ["distance", "value", "adjusted"].into_iter().enumerate() {
            let of = |other: &Comparable| {
                let figures =
                    [other.distance, trend.restore(other.sample.value), trend.restore(other.adjusted)];
                // A price comes back from its logarithm with a stray last digit.
                rounded(figures[k], 12).parse().unwrap_or(figures[k])
            };
            table.add_numbers(
                &format!("{name}_{figure}"),
                numbers(&|own| own.adjustment.comparables.get(i).map_or(f64::NAN, of)),
            );
        }
    }
}
