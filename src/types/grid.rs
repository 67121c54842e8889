//! The geometry of a north-up raster, and rectangles of its cells.

use std::ops::Range;

use geo_types::{Coord, Rect, coord};
use serde::{Deserialize, Serialize};

use super::ground::Ground;
use crate::error::{Failure, Remedy, Result};

/// The most cells a raster may have along one side, and in all.
const MAX_SIDE: f64 = 1e6;
const MAX_CELLS: f64 = 2e10;

/// Where a raster's cells lie. Rows count down from the top, and values stand at cell centres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub left: f64,
    pub top: f64,
    pub cell_width: f64,
    pub cell_height: f64,
    pub cols: usize,
    pub rows: usize,
}

impl Grid {
    /// Square cells over `extent`, which grows to the right and down to a whole number of them.
    pub fn covering(extent: Rect, cell_size: f64) -> Result<Self> {
        // Rounding must not add a cell to an extent that the size divides.
        let count = |length: f64| (length / cell_size - 1e-6).ceil().max(1.0);
        let (cols, rows) = (count(extent.width()), count(extent.height()));
        if !Self::within_limits(cols, rows) {
            let fitting = round_size(extent.width().max(extent.height()) / 1e4);
            return Err(Failure::Setting(format!(
                "cells of {cell_size} give a raster of {cols:.0} × {rows:.0}, past the limit of \
                 {MAX_SIDE:.0} a side and {MAX_CELLS:.0} in all; use a larger cell size, such as \
                 {fitting}, or a smaller extent"
            )));
        }
        Ok(Self {
            left: extent.min().x,
            top: extent.max().y,
            cell_width: cell_size,
            cell_height: cell_size,
            cols: cols as usize,
            rows: rows as usize,
        })
    }

    /// Square cells over `data`, with edges at multiples of the cell size so that grids line up.
    pub fn aligned_over(data: Rect, cell_size: f64) -> Result<Self> {
        let down = |v: f64| (v / cell_size).floor() * cell_size;
        let up = |v: f64| (v / cell_size).ceil() * cell_size;
        let (min, max) = (data.min(), data.max());
        Self::covering(Rect::new((down(min.x), down(min.y)), (up(max.x), up(max.y))), cell_size)
    }

    /// A round cell size for samples `spacing` apart in `extent`: about three cells between neighbours,
    /// and at least 500 along the longer side so that few samples still make a smooth picture.
    pub fn default_cell_size(extent: Rect, spacing: f64) -> f64 {
        let side = extent.width().max(extent.height());
        if side == 0.0 {
            return 1.0;
        }
        round_size((spacing / 3.0).clamp(side / 5000.0, side / 500.0))
    }

    pub fn within_limits(cols: f64, rows: f64) -> bool {
        cols <= MAX_SIDE && rows <= MAX_SIDE && cols * rows <= MAX_CELLS
    }

    /// The ground distance between cell centres along x and y, in the middle of the raster.
    pub fn spacing(&self, ground: Ground) -> Coord {
        let scale = ground.scale_at(self.extent().center().y);
        coord! { x: scale.x * self.cell_width, y: scale.y * self.cell_height }
    }

    pub fn extent(&self) -> Rect {
        Rect::new(self.place(0.0, 0.0), self.place(self.cols as f64, self.rows as f64))
    }

    /// The place that lies `col` cells right of the top-left corner and `row` cells below it.
    pub fn place(&self, col: f64, row: f64) -> Coord {
        coord! { x: self.left + col * self.cell_width, y: self.top - row * self.cell_height }
    }

    pub fn centre(&self, col: usize, row: usize) -> Coord {
        self.place(col as f64 + 0.5, row as f64 + 0.5)
    }

    /// The inverse of [`Self::place`]: x counts columns and y counts rows.
    pub fn position(&self, at: Coord) -> Coord {
        coord! { x: (at.x - self.left) / self.cell_width, y: (self.top - at.y) / self.cell_height }
    }

    /// The cell nearest to `at`, and the place within it, from 0 to 1 on each axis.
    pub fn cell_at(&self, at: Coord) -> (usize, usize, Coord) {
        let position = self.position(at);
        let col = (position.x as usize).min(self.cols - 1);
        let row = (position.y as usize).min(self.rows - 1);
        let within = coord! {
            x: (position.x - col as f64).clamp(0.0, 1.0),
            y: (position.y - row as f64).clamp(0.0, 1.0),
        };
        (col, row, within)
    }

    /// The cells that meet `area`, or the nearest ones if it lies outside.
    pub fn cells_over(&self, area: Rect) -> Window {
        let ((left, bottom, _), (right, top, _)) = (self.cell_at(area.min()), self.cell_at(area.max()));
        Window { cols: left..right + 1, rows: top..bottom + 1 }
    }

    /// This grid grown by whole cells to hold `area`, and where its own cells lie in the result.
    pub fn grown_to_hold(&self, area: Rect) -> Result<(Self, Window)> {
        let cells = |length: f64| (length - 1e-6).ceil().max(0.0);
        let (low, high) = (self.position(area.min()), self.position(area.max()));
        let (before, above) = (cells(-low.x), cells(-high.y));
        let cols = before + cells(high.x).max(self.cols as f64);
        let rows = above + cells(low.y).max(self.rows as f64);
        if !Self::within_limits(cols, rows) {
            return Err(Failure::Data(format!(
                "the raster and the samples together span {cols:.0} × {rows:.0} cells; \
                 use a larger cell size, or leave out the far samples"
            )));
        }
        let corner = self.place(-before, -above);
        let grown = Self { left: corner.x, top: corner.y, cols: cols as usize, rows: rows as usize, ..*self };
        Ok((grown, self.whole().shifted(before as usize, above as usize)))
    }

    /// Some of the cells. An overhang is cut off.
    pub fn window(&self, cols: Range<usize>, rows: Range<usize>) -> Result<Window> {
        let window =
            Window { cols: cols.start..cols.end.min(self.cols), rows: rows.start..rows.end.min(self.rows) };
        if window.cols.is_empty() || window.rows.is_empty() {
            return Err(Remedy::MoveWindow
                .after(format!("the window holds none of the grid's {} × {} cells", self.cols, self.rows)));
        }
        Ok(window)
    }

    /// The grid of a window's cells.
    pub fn part(&self, window: &Window) -> Self {
        let corner = self.place(window.cols.start as f64, window.rows.start as f64);
        Self { left: corner.x, top: corner.y, cols: window.cols.len(), rows: window.rows.len(), ..*self }
    }

    pub fn whole(&self) -> Window {
        Window { cols: 0..self.cols, rows: 0..self.rows }
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `size`.
pub fn round_size(size: f64) -> f64 {
    let exponent = size.log10().floor();
    // Parsing gives the float nearest to the decimal, which a product may miss.
    let decimal = |digit: u8| format!("{digit}e{exponent}").parse().unwrap_or(size);
    [5, 2].map(decimal).into_iter().find(|&round| round <= size).unwrap_or_else(|| decimal(1))
}

/// A rectangle of cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub cols: Range<usize>,
    pub rows: Range<usize>,
}

impl Window {
    /// Rows and columns, in the order that arrays are indexed.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.cols.len())
    }

    pub fn shifted(&self, cols: usize, rows: usize) -> Self {
        Self {
            cols: self.cols.start + cols..self.cols.end + cols,
            rows: self.rows.start + rows..self.rows.end + rows,
        }
    }

    /// This window with `margin` more cells on each side, inside a raster of `cols` × `rows`.
    pub fn padded(&self, margin: usize, cols: usize, rows: usize) -> Self {
        let pad = |range: &Range<usize>, limit: usize| {
            range.start.saturating_sub(margin)..(range.end + margin).min(limit)
        };
        Self { cols: pad(&self.cols, cols), rows: pad(&self.rows, rows) }
    }

    /// The slice of an array over this window that holds `inner`.
    pub fn slice_of(
        &self,
        inner: &Self,
    ) -> ndarray::SliceInfo<[ndarray::SliceInfoElem; 2], ndarray::Ix2, ndarray::Ix2> {
        let (col, row) = (self.cols.start, self.rows.start);
        ndarray::s![
            inner.rows.start - row..inner.rows.end - row,
            inner.cols.start - col..inner.cols.end - col
        ]
    }

    /// Windows of at most `cols` × `rows` that cover this one, in reading order.
    pub fn tiles(&self, cols: usize, rows: usize) -> Vec<Self> {
        let split = |range: &Range<usize>, step: usize| {
            let end = range.end;
            range.clone().step_by(step).map(move |start| start..(start + step).min(end))
        };
        split(&self.rows, rows)
            .flat_map(|rows| split(&self.cols, cols).map(move |cols| Self { cols, rows: rows.clone() }))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extent_grows_right_and_down_only_when_the_size_does_not_divide_it() {
        let exact = Grid::covering(Rect::new((178_590.3, 0.0), (181_407.8, 4.9)), 4.9).unwrap();
        assert_eq!((exact.cols, exact.rows), (575, 1));
        let grown = Grid::covering(Rect::new((0.0, 0.0), (10.0, 10.0)), 3.0).unwrap();
        assert_eq!(grown.extent(), Rect::new((0.0, -2.0), (12.0, 10.0)));
    }

    #[test]
    fn sizes_round_down_to_one_two_or_five() {
        assert_eq!([0.00037, 0.9, 1.0, 19.9, 73.0].map(round_size), [0.0002, 0.5, 1.0, 10.0, 50.0]);
    }
}
