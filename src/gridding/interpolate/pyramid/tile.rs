//! Where a patch lies: its own cells, and the margin that is solved with them.

use std::ops::Range;

use geo_types::Rect;

use crate::kriging::LEAST_MARGIN;
use crate::types::{Grid, Window};

/// The side of a tile, in its own cells. This and the margin are empirical.
const SIDE: usize = 128;
/// The width of its margin, in its own cells.
const MARGIN: usize = 16;
/// Neighbouring tiles fade into each other over this many cells on each side of their edge. The
/// margin is wider, so a tile's lattice holds every place that it has weight in.
pub const FADE: f64 = 2.0 * LEAST_MARGIN;

pub struct Tile {
    pub lattice: Grid,
    /// The cells of the lattice that it is responsible for.
    pub core: Window,
}

impl Tile {
    pub const MOST_CELLS: usize = (SIDE + 2 * MARGIN).pow(2);

    pub fn whole(lattice: Grid) -> Self {
        Self { lattice, core: lattice.whole() }
    }

    /// How many samples a tile of full size would hold at the density of `count` in this one's share
    /// of `area`. By that measure a sliver at the edge is like its neighbours.
    pub fn load(&self, count: usize, area: Rect) -> f64 {
        let (rows, cols) = self.lattice.cells_over(area).shape();
        count as f64 * Self::MOST_CELLS as f64 / (rows * cols) as f64
    }

    /// The groups of its cells that may each be refined.
    pub fn parts(&self) -> Vec<Window> {
        self.core.tiles(SIDE / 2, SIDE / 2)
    }

    /// One of the [parts](Self::parts), with its margin.
    pub fn around(coarser: &Grid, cells: &Window) -> Window {
        cells.padded(MARGIN / 2, coarser.cols, coarser.rows)
    }

    /// The smallest window within `cells` that holds the `spots` (column, row) with room to fade around them. It is
    /// made of whole squares of `MARGIN` cells, which are wider than the fades on both their sides.
    pub fn just_around(cells: &Window, spots: &[(usize, usize)]) -> Option<Window> {
        let (room, square) = (MARGIN / 2, MARGIN);
        let is_near = |own: &Range<usize>, at: usize| at + room >= own.start && at < own.end + room;
        let near =
            || spots.iter().filter(|&&(col, row)| is_near(&cells.cols, col) && is_near(&cells.rows, row));
        let span = |own: &Range<usize>, low: usize, high: usize| {
            let squares = |at: usize| at.saturating_sub(own.start) / square * square;
            own.start + squares(low.saturating_sub(room))
                ..(own.start + squares(high + room) + square).min(own.end)
        };
        let (cols, rows) = (|| near().map(|spot| spot.0), || near().map(|spot| spot.1));
        Some(Window {
            cols: span(&cells.cols, cols().min()?, cols().max()?),
            rows: span(&cells.rows, rows().min()?, rows().max()?),
        })
    }

    /// The tile that refines some `cells` of a coarser lattice, on cells half as wide.
    pub fn below(coarser: &Grid, cells: &Window) -> Self {
        let padded = Self::around(coarser, cells);
        let part = coarser.part(&padded);
        let doubled = |inner: &Range<usize>, start: usize| 2 * (inner.start - start)..2 * (inner.end - start);
        Self {
            lattice: Grid {
                cell_width: part.cell_width / 2.0,
                cell_height: part.cell_height / 2.0,
                cols: 2 * part.cols,
                rows: 2 * part.rows,
                ..part
            },
            core: Window {
                cols: doubled(&cells.cols, padded.cols.start),
                rows: doubled(&cells.rows, padded.rows.start),
            },
        }
    }
}
