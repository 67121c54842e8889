//! `--window`: which cells to write.

use crate::error::Result;
use crate::types::{Grid, Window};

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
        let range = |first: u32, count: u32| first as usize..first as usize + count as usize;
        grid.window(range(col, width), range(row, height))
    }
}
