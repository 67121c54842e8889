//! The program: flags, messages and exit codes.

mod clouds;
mod command_line;
mod commands;
mod console;
mod description;
mod diagnostics;
mod effects;
mod filtering;
mod flags;
mod handover;
mod job;
mod output;
mod provenance;
mod remarks;
mod reporting;
mod sales;
mod short_help;
mod statement;
mod stop;

use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::io::{discard_staged_files, gdal_version, start_gdal};
use commands::Command;
use console::{Console, GeneralFlags};
use stop::Stop;

/// Grid sample points into a GeoTIFF whose values do not cross faults, cliffs or rivers.
#[derive(Parser)]
#[command(name = "fracdem", version = version(), max_term_width = 100)]
struct Program {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    general: GeneralFlags,
}

fn version() -> &'static str {
    format!("{} (GDAL {})", env!("CARGO_PKG_VERSION"), gdal_version()).leak()
}

/// The program's entry point. It is public only because the binary is a crate of its own.
pub fn run_program() -> ExitCode {
    let Program { command, general } = parse();
    let console = Console::new(&general);
    let outcome =
        start(&general).and_then(|()| Ok(command.run(Program::command, &console).map_err(Stop::from)?));
    match outcome.and_then(|outcome| console.finish(outcome)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.error(&format!("{error:#}"));
            ExitCode::from(if matches!(error.downcast_ref(), Some(Stop::WrongCall(_))) { 2 } else { 1 })
        }
    }
}

fn parse() -> Program {
    let mut program = Program::command();
    if std::env::args_os().any(|word| word == "-h") {
        program = short_help::shortened(program);
    }
    Program::from_arg_matches(&program.get_matches_mut())
        .unwrap_or_else(|error| error.format(&mut program).exit())
}

fn start(general: &GeneralFlags) -> anyhow::Result<()> {
    start_gdal();
    ctrlc::set_handler(|| discard_staged_files(|| std::process::exit(1)))
        .context("cannot watch for Ctrl-C")?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(general.threads.map_or(0, usize::from));
    pool.build_global().context("cannot start the threads; ask for fewer with --threads")
}
