//! A correction over part of a lattice: worked out a tile at a time, and read at any place.

use std::ops::Range;

use geo_types::{Coord, Rect};
use ndarray::Array2;
use rayon::prelude::*;

use crate::error::Result;
use crate::types::{Grid, Window, grown};

/// A tile with its margin is at most so many cells wide.
const SIDE: usize = 288;
/// Tiles fade into each other over so many cells on each side of their edge.
const FADE: usize = 8;

/// The division of a lattice into tiles. It depends on nothing else, so windows of a raster join exactly.
#[derive(Clone, Copy)]
pub struct Tiles {
    pub lattice: Grid,
    /// The cells around a tile that the network sees too.
    pub margin: usize,
}

impl Tiles {
    /// Cells farther off change the output by very little, but an exact surface must meet the samples on a tile's edge too.
    pub const MARGIN: usize = 20;
    pub const EXACT_MARGIN: usize = 48;

    /// The smallest window of whole tiles that holds the coefficients for a region, and those tiles.
    fn over(&self, region: Rect) -> (Window, Vec<Window>) {
        let Grid { cols, rows, cell_width, cell_height, .. } = self.lattice;
        let cells = self.lattice.cells_over(grown(region, (FADE + 2) as f64 * cell_width.max(cell_height)));
        let [(width, cols), (height, rows)] = [(cells.cols, cols), (cells.rows, rows)].map(|(cells, all)| {
            let side = all.div_ceil(all.div_ceil(SIDE - 2 * self.margin));
            (side, cells.start / side * side..cells.end.next_multiple_of(side).min(all))
        });
        let window = Window { cols, rows };
        (window.clone(), window.tiles(width, height))
    }

    fn around(&self, cells: &Window) -> Window {
        cells.padded(self.margin, self.lattice.cols, self.lattice.rows)
    }

    /// The area whose surface and data the correction within a region depends on.
    pub fn needs(&self, region: Rect) -> Rect {
        self.lattice.part(&self.around(&self.over(region).0)).extent()
    }
}

/// Quadratic B-splines on a lattice. It is 0 beyond the cells that were worked out.
pub struct Correction {
    lattice: Grid,
    window: Window,
    coefficients: Array2<f32>,
}

impl Correction {
    /// `coefficients` gives those of a window of the lattice, or `None` where they are all 0.
    pub fn new(
        tiles: Tiles,
        region: Rect,
        coefficients: impl Fn(&Window) -> Result<Option<Array2<f32>>> + Sync,
    ) -> Result<Self> {
        let (window, cores) = tiles.over(region);
        let each =
            cores.par_iter().map(|core| coefficients(&tiles.around(core))).collect::<Result<Vec<_>>>()?;
        let mut all = Array2::zeros(window.shape());
        for (core, own) in cores.iter().zip(each) {
            let (Some(own), seen) = (own, tiles.around(core)) else { continue };
            let across: Vec<_> = faded(&core.cols, &window.cols, tiles.lattice.cols).collect();
            for (row, down) in faded(&core.rows, &window.rows, tiles.lattice.rows) {
                for &(col, across) in &across {
                    all[(row - window.rows.start, col - window.cols.start)] +=
                        down * across * own[(row - seen.rows.start, col - seen.cols.start)];
                }
            }
        }
        Ok(Self { lattice: tiles.lattice, window, coefficients: all })
    }

    /// The first of the three columns at a place, and their weights.
    fn across(&self, at: Coord) -> Option<(usize, [f64; 3])> {
        splines(self.lattice.position(at).x - self.window.cols.start as f64, self.window.cols.len())
    }

    fn down(&self, at: Coord) -> Option<(usize, [f64; 3])> {
        splines(self.lattice.position(at).y - self.window.rows.start as f64, self.window.rows.len())
    }

    fn in_column(&self, col: usize, (row, down): (usize, [f64; 3])) -> f64 {
        mixed(down, [0, 1, 2].map(|i| self.coefficients[(row + i, col)].into()))
    }

    pub fn value_at(&self, at: Coord) -> f64 {
        let value = |((col, across), down)| mixed(across, [0, 1, 2].map(|i| self.in_column(col + i, down)));
        self.across(at).zip(self.down(at)).map_or(0.0, value)
    }

    /// Adds it to the cells of a window of a raster.
    pub fn add_to(&self, raster: &Grid, window: &Window, cells: &mut Array2<f64>) {
        let columns: Vec<_> = window.cols.clone().map(|col| self.across(raster.centre(col, 0))).collect();
        let mut known = columns.iter().flatten().map(|own| own.0);
        let Some(first) = known.next() else { return };
        let mut line = vec![0.0; known.next_back().unwrap_or(first) + 3 - first];
        for (mut cells, row) in cells.rows_mut().into_iter().zip(window.rows.clone()) {
            let Some(down) = self.down(raster.centre(0, row)) else { continue };
            line.iter_mut().zip(first..).for_each(|(value, col)| *value = self.in_column(col, down));
            for (cell, column) in cells.as_slice_mut().unwrap_or_default().iter_mut().zip(&columns) {
                if let Some((col, across)) = column
                    && let Some(&three) = line[col - first..].first_chunk()
                {
                    *cell += mixed(*across, three);
                }
            }
        }
    }
}

/// Along one axis of `count` cells, those `within` a range that a tile has weight in, each with that weight.
fn faded(core: &Range<usize>, within: &Range<usize>, count: usize) -> impl Iterator<Item = (usize, f32)> {
    let rise = |inside: f32, is_edge: bool| {
        let t = if is_edge { 1.0 } else { (0.5 + inside / (2 * FADE) as f32).clamp(0.0, 1.0) };
        t * t * (3.0 - 2.0 * t)
    };
    (core.start.saturating_sub(FADE).max(within.start)..(core.end + FADE).min(within.end)).map(move |cell| {
        let (after, before) = (cell as f32 + 0.5 - core.start as f32, core.end as f32 - cell as f32 - 0.5);
        (cell, rise(after, core.start == 0) * rise(before, core.end == count))
    })
}

/// The first of the three B-splines at a position among `count` cells, and their values.
pub fn splines(position: f64, count: usize) -> Option<(usize, [f64; 3])> {
    let (cell, t) = (position as usize, position - position as usize as f64);
    (cell >= 1 && cell < count - 1)
        .then(|| (cell - 1, [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t]))
}

#[inline(always)]
fn mixed(weights: [f64; 3], values: [f64; 3]) -> f64 {
    weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
}
