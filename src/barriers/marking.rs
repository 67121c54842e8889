//! Marks the cells near segments and places.

use geo_types::{Coord, Line};
use ndarray::{Array2, s};

use super::segments::clip;
use crate::types::{Grid, Window, grown, length};

/// Which cells of a window are marked. No mark depends on the window.
pub struct Marks<'a> {
    grid: &'a Grid,
    window: &'a Window,
    pub cells: Array2<bool>,
}

impl<'a> Marks<'a> {
    pub fn new(grid: &'a Grid, window: &'a Window) -> Self {
        Self { grid, window, cells: Array2::from_elem(window.shape(), false) }
    }

    /// The area of all that can mark the window, with a reach of up to one cell.
    pub fn area(&self) -> geo_types::Rect {
        grown(self.grid.part(self.window).extent(), 2.0 * self.grid.cell_width.max(self.grid.cell_height))
    }

    /// Marks each cell that comes within `reach` cells of a place, on both axes.
    pub fn around(&mut self, at: Coord, reach: f64) {
        let Coord { x, y } = self.grid.position(at);
        let [cols, rows] = [(x, &self.window.cols), (y, &self.window.rows)].map(|(middle, own)| {
            let [first, end] =
                [middle - reach, middle + reach + 1.0].map(|at| (at as usize).clamp(own.start, own.end));
            first - own.start..end - own.start
        });
        self.cells.slice_mut(s![rows, cols]).fill(true);
    }

    /// The same for a segment, and a few cells more.
    pub fn along(&mut self, segment: Line, reach: f64) {
        let Some(near) = clip(segment, self.area()) else { return };
        let steps = |to: Coord| 2.0 * length(self.grid.position(to) - self.grid.position(segment.start));
        let count = steps(segment.end).ceil().max(1.0);
        let (from, to) = (steps(near.start), steps(near.end));
        // Squares around places half a cell apart cover the segment.
        for step in from.min(to) as usize..=(from.max(to) + 2.0).min(count) as usize {
            self.around(segment.start + segment.delta() * (step as f64 / count), reach + 0.26);
        }
    }
}
