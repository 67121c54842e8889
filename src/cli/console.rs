//! Everything that the program prints: results on standard output, the rest on standard error.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::ProgressBar;
use serde_json::json;

use crate::error::Result;
use crate::io::Messages;
use crate::types::Progress;

/// Work that ends sooner than this shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum ProgressStyle {
    /// A bar, if standard error is a terminal
    #[default]
    Auto,
    /// One JSON object a line, for progress and messages alike
    Json,
    /// No progress
    None,
}

#[derive(clap::Args)]
#[command(next_help_heading = "General")]
pub struct GeneralFlags {
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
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
pub struct Outcome {
    pub json: serde_json::Value,
    pub text: String,
}

pub struct Console {
    /// Whether the user allows outputs to be replaced.
    pub overwrite: bool,
    json: bool,
    quiet: bool,
    style: ProgressStyle,
    started: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    warnings: Vec<String>,
    bar: Option<ProgressBar>,
    shown: (String, u64),
}

impl Console {
    pub fn new(general: &GeneralFlags) -> Self {
        let GeneralFlags { json, quiet, overwrite, progress: style, .. } = *general;
        Self { overwrite, json, quiet, style, started: Instant::now(), state: Mutex::default() }
    }

    /// For work that is about to be done again.
    pub fn forget_warnings(&self) {
        self.state().warnings.clear();
    }

    pub fn warnings(&self) -> Vec<String> {
        self.state().warnings.clone()
    }

    pub fn error(&self, text: &str) {
        self.clear_bar();
        self.say("error", text);
    }

    /// Prints a command's result. Its JSON gains the run's warnings.
    pub fn finish(&self, Outcome { mut json, text }: Outcome) -> anyhow::Result<()> {
        self.clear_bar();
        json["warnings"] = json!(self.state().warnings);
        match writeln!(std::io::stdout(), "{}", if self.json { format!("{json:#}") } else { text }) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            other => other.context("cannot print the result"),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clear_bar(&self) {
        self.state().bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn say(&self, kind: &str, text: &str) {
        let line = if self.style == ProgressStyle::Json {
            json!({ kind: text }).to_string()
        } else {
            format!("{kind}: {text}")
        };
        match &self.state().bar {
            Some(bar) => bar.suspend(|| to_stderr(&line)),
            None => to_stderr(&line),
        }
    }
}

impl Messages for Console {
    fn note(&self, text: &str) {
        if !self.quiet {
            self.say("note", text);
        }
    }

    fn warn(&self, text: &str) {
        self.say("warning", text);
        self.state().warnings.push(text.into());
    }
}

impl Progress for Console {
    fn advance(&self, stage: &str, fraction: f64) -> Result<()> {
        let mut state = self.state();
        let percent = (100.0 * fraction) as u64;
        if state.shown.0 == stage && state.shown.1 >= percent {
            return Ok(());
        }
        state.shown = (stage.into(), percent);
        match self.style {
            ProgressStyle::Json => {
                to_stderr(&json!({ "stage": stage, "fraction": percent as f64 / 100.0 }).to_string())
            }
            ProgressStyle::Auto if !self.quiet && self.started.elapsed() > BAR_DELAY => {
                let bar = state.bar.get_or_insert_with(|| {
                    let style = indicatif::ProgressStyle::with_template("{msg:20} {wide_bar} {pos:>3}%");
                    ProgressBar::new(100)
                        .with_style(style.unwrap_or_else(|_| indicatif::ProgressStyle::default_bar()))
                });
                bar.set_message(stage.to_owned());
                bar.set_position(percent);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Unlike `eprintln!`, this does not panic when nobody listens.
fn to_stderr(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
