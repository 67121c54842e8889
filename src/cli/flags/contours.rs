//! `--contour-output`: contour lines of the raster that a run wrote.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::json;

use super::numbers::positive;
use crate::api::rasters::{Barriers, uncut_parts};
use crate::cli::console::{Console, Outcome};
use crate::cli::output::stage_shapes;
use crate::error::{Failure, Result};
use crate::io::{Crs, Dem, Staged, Table, trace_contours};
use crate::phrases::{counted, rounded};
use crate::types::{Contour, Raster, round_size};

/// The default interval gives between this many levels and two and a half times as many.
const USUAL_LEVELS: f64 = 15.0;
const MAX_LEVELS: f64 = 10_000.0;
/// Maps draw every fifth line bold.
const MAJOR_EVERY: i64 = 5;

#[derive(clap::Args)]
#[command(next_help_heading = "Contour lines")]
pub struct ContourFlags {
    /// Also write contour lines of the surface, which stop at barriers (a GeoPackage)
    #[arg(long, value_name = "LINES.gpkg", conflicts_with = "window")]
    contour_output: Option<PathBuf>,
    /// The step in value from one line of --contour-output to the next [default: a round one that suits the range]
    #[arg(long, value_name = "STEP", value_parser = positive, requires = "contour_output")]
    contour_interval: Option<f64>,
}

impl ContourFlags {
    pub fn stage<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        console: &Console,
    ) -> Result<Option<Staged>> {
        stage_shapes(self.contour_output.as_deref(), "contour lines", inputs, console)
    }

    /// The interval for values that lie `span` apart.
    pub fn interval(&self, span: f64) -> Result<f64> {
        let usual = if span > 0.0 { round_size(span / USUAL_LEVELS) } else { 1.0 };
        match self.contour_interval {
            Some(interval) if span / interval > MAX_LEVELS => Err(Failure::Setting(format!(
                "--contour-interval {interval} gives over {MAX_LEVELS} levels; use a larger one, such as {usual}"
            ))),
            chosen => Ok(chosen.unwrap_or(usual)),
        }
    }

    /// Traces the draft of a raster, whose values lie within `range`.
    pub fn write(
        &self,
        (raster, range): (&Staged, Option<(f64, f64)>),
        barriers: &Barriers,
        crs: Option<&Crs>,
        output: &Staged,
        console: &Console,
    ) -> Result<Outcome> {
        let ((low, high), dem) = (range.unwrap_or_default(), Dem::draft(raster)?);
        let (interval, grid) = (self.interval(high - low)?, dem.grid());
        let traced = trace_contours(&dem, (low / interval).floor() * interval, interval, console)?;
        let cut = |Contour { level, line }: &Contour| {
            // Sums of intervals miss the decimal that a label should show.
            let level = rounded((level / interval).round() * interval + 0.0, 12).parse().unwrap_or(*level);
            uncut_parts(line, &grid, barriers).into_iter().map(move |line| Contour { level, line })
        };
        let contours: Vec<Contour> = traced.par_iter().flat_map_iter(cut).collect();
        let mut table = Table::contours(&contours, crs.cloned());
        let is_major = |contour: &Contour| (contour.level / interval).round() as i64 % MAJOR_EVERY == 0;
        table.add_numbers("level", contours.iter().map(|contour| contour.level));
        table.add_integers("major", contours.iter().map(|contour| is_major(contour).into()));
        table.write("contours", output)?;
        let path = output.target().display().to_string();
        Ok(Outcome {
            text: format!("Wrote {path}: {}, {interval} apart", counted(contours.len(), "contour line")),
            json: json!({ "output": path, "interval": interval, "count": contours.len() }),
        })
    }
}
