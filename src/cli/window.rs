//! `--window`: which cells to write, and reading only the samples that they depend on.

use std::sync::Arc;

use super::console::Console;
use super::job::{Job, JobFlags};
use crate::error::{Error, Result};
use crate::gridding::{Mismatch, Recipe};
use crate::io::model_file;
use crate::model::{Grid, Window};

#[derive(clap::Args)]
pub struct WindowFlag {
    /// Write only these cells of the full grid, counted from 0 at its top left. With --model, read only the samples that they need
    #[arg(long, num_args = 4, value_names = ["COL", "ROW", "WIDTH", "HEIGHT"], conflicts_with = "report", action = clap::ArgAction::Set, help_heading = "Raster")]
    window: Option<Vec<u32>>,
}

impl WindowFlag {
    pub fn is_set(&self) -> bool {
        self.window.is_some()
    }

    /// The cells to write. A window that overhangs the grid is cut to it.
    pub fn cells(&self, grid: &Grid) -> Result<Window> {
        let Some(&[col, row, width, height]) = self.window.as_deref() else { return Ok(grid.whole()) };
        let axis = |first: u32, count: u32, limit: usize| {
            first as usize..(first as usize + count as usize).min(limit)
        };
        let window = Window { cols: axis(col, width, grid.cols), rows: axis(row, height, grid.rows) };
        if window.cols.is_empty() || window.rows.is_empty() {
            return Err(Error::Setting(format!(
                "--window holds none of the grid's {} × {} cells; move or widen it",
                grid.cols, grid.rows
            )));
        }
        Ok(window)
    }

    /// The job with only the samples near the window, if the model can stand in for the rest. Either
    /// way the cells are the same. Every sample within the ground distance `reach` is read.
    pub fn read_nearby(
        &self,
        flags: &JobFlags,
        recipe: &Recipe,
        reach: f64,
        console: &Console,
    ) -> Option<Job> {
        let path = flags.method.model_path().filter(|_| self.is_set() && !recipe.digest)?;
        let decline = |why: &str| {
            console.forget_warnings();
            console.note(&format!("{}: {why}, so this window reads every sample", path.display()));
        };
        let digest = Arc::new(model_file::read_digest(path)?.map_err(decline).ok()?);
        let attempt = || {
            let window = self.cells(&digest.grid).map_err(|_| Mismatch::Cells)?;
            let near = digest.neighbourhood(recipe, &window, reach)?;
            // Reading everything reports a real fault again.
            let job = flags.read_part(recipe, &digest, near.area, console).map_err(|_| Mismatch::Samples)?;
            digest.check(&job.site, &near, job.origins.total).map(|()| job)
        };
        let reason = |mismatch| match mismatch {
            Mismatch::Errors => "it has no part in --uncertainty, --blunders or --back-transform mean",
            Mismatch::Settings => "it was saved with other method or --fractal flags",
            Mismatch::Cells => "it was saved for other cells",
            Mismatch::Lines => "it was saved with other barriers, boundaries or lines",
            Mismatch::Samples => "it was saved from other samples",
        };
        attempt().map_err(reason).map_err(decline).ok()
    }
}
