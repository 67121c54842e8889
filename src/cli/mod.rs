//! The program: flags, messages and exit codes. Each command has a file.

mod area;
mod barriers;
mod command_line;
mod console;
mod contours;
mod fit_ifs;
mod fractal;
mod grid;
mod ifs;
mod job;
mod layers;
mod layout;
mod method;
mod numbers;
mod output;
mod placement;
mod points;
mod refine;
mod reporting;
mod roughness;
mod survey;
mod validate;
mod window;
mod zones;

use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Error;
use crate::io;
use console::{Console, ProgressStyle};

/// Grid sample points into a GeoTIFF whose values do not cross faults, cliffs or rivers.
#[derive(Parser)]
#[command(name = "fracdem", version = version(), max_term_width = 100)]
struct Program {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Turn sample points into a raster
    Grid(Box<grid::Flags>),
    /// Measure the errors at withheld samples or check points
    Validate(Box<validate::Flags>),
    /// Measure a DEM's roughness in each direction
    Roughness(roughness::Flags),
    /// Add fractal detail between a DEM's cells
    Refine(refine::Flags),
    /// Fit a fractal interpolation surface's scaling factors to points or a DEM
    FitIfs(fit_ifs::Flags),
    /// Measure a DEM's true surface area
    Area(area::Flags),
    /// Find a raster's mean, extremes and total in each parcel
    Zones(zones::Flags),
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  fracdem completions bash > ~/.local/share/bash-completion/completions/fracdem"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
#[command(next_help_heading = "General")]
struct Common {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print only results, warnings and errors
    #[arg(long, global = true)]
    quiet: bool,
    /// Replace outputs that exist
    #[arg(long, global = true)]
    overwrite: bool,
    /// How to show progress on standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "STYLE")]
    progress: ProgressStyle,
}

/// What a command found or made, for scripts and for people.
struct Outcome {
    json: serde_json::Value,
    text: String,
}

fn version() -> &'static str {
    format!("{} (GDAL {})", env!("CARGO_PKG_VERSION"), io::gdal_version()).leak()
}

/// The program's entry point. It is public only because the binary is a crate of its own.
pub fn run_program() -> ExitCode {
    let Program { command, common } = Program::parse();
    let console = Console::new(&common);
    match run(&command, &common, &console).and_then(|outcome| console.finish(outcome)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.error(&format!("{error:#}"));
            ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Setting(_))) { 2 } else { 1 })
        }
    }
}

fn run(command: &Command, common: &Common, console: &Console) -> anyhow::Result<Outcome> {
    io::start_gdal();
    ctrlc::set_handler(|| io::discard_staged_files(|| std::process::exit(1)))
        .context("cannot watch for Ctrl-C")?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    pool.build_global().context("cannot start the threads; ask for fewer with --threads")?;
    Ok(match command {
        Command::Grid(flags) => grid::run(flags, console)?,
        Command::Roughness(flags) => roughness::run(flags, console)?,
        Command::Refine(flags) => refine::run(flags, console)?,
        Command::FitIfs(flags) => fit_ifs::run(flags, console)?,
        Command::Area(flags) => area::run(flags, console)?,
        Command::Validate(flags) => validate::run(flags, console)?,
        Command::Zones(flags) => zones::run(flags, console)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Program::command(), "fracdem", &mut script);
            let text = String::from_utf8(script)?;
            Outcome { json: serde_json::json!({ "script": text }), text }
        }
    })
}
