//! The division of the raster into blocks, and the margin of points that each needs. The constants are empirical.

use std::ops::Range;

use geo_types::{Coord, Rect};

use crate::types::{Grid, Window};

/// The bounds on the side of a block, in cells.
const MIN_SIDE: usize = 32;
const MAX_SIDE: usize = 4096;
/// A block's margin is its side divided by this, or more if the next two require it.
const SIDE_OVER_MARGIN: usize = 32;
const MIN_MARGIN_CELLS: usize = 8;
const MIN_MARGIN_SPACINGS: f64 = 16.0;

#[derive(Clone, Copy)]
pub struct Blocks {
    pub grid: Grid,
    side: usize,
    margin: usize,
}

/// A block, or a part of one that was quartered for having too many points.
#[derive(Clone)]
pub struct Part {
    pub core: Window,
    margin: usize,
}

impl Blocks {
    /// `spacing` is that of the points where there are any, in map units. `points` is the number wanted in a block.
    pub fn new(grid: Grid, spacing: f64, points: usize) -> Self {
        let spacing = spacing / grid.cell_width.min(grid.cell_height);
        let side = (((points as f64).sqrt() * spacing) as usize).clamp(MIN_SIDE, MAX_SIDE);
        let margin = (side / SIDE_OVER_MARGIN)
            .max(MIN_MARGIN_CELLS)
            .max((MIN_MARGIN_SPACINGS * spacing).min(MAX_SIDE as f64 / 4.0) as usize);
        Self { grid, side, margin }
    }

    /// The width of the margin, in map units.
    pub fn margin_length(&self) -> f64 {
        self.margin as f64 * self.grid.cell_width.min(self.grid.cell_height)
    }

    /// The area whose points reach any block.
    pub fn reach(&self) -> Rect {
        Part { core: self.grid.whole(), margin: self.margin }.reach(&self.grid)
    }

    pub fn counts(&self) -> [usize; 2] {
        [self.grid.cols, self.grid.rows].map(|cells| cells.div_ceil(self.side))
    }

    pub fn count(&self) -> usize {
        self.counts().iter().product()
    }

    /// The blocks along an axis are as equal as can be, so none is a sliver.
    fn sides(&self) -> [usize; 2] {
        [self.grid.cols.div_ceil(self.counts()[0]), self.grid.rows.div_ceil(self.counts()[1])]
    }

    pub fn part(&self, block: usize) -> Part {
        let (across, [width, height]) = (self.counts()[0], self.sides());
        let range =
            |first: usize, side: usize, all: usize| (first * side).min(all)..((first + 1) * side).min(all);
        let (cols, rows) =
            (range(block % across, width, self.grid.cols), range(block / across, height, self.grid.rows));
        Part { core: Window { cols, rows }, margin: self.margin }
    }

    /// The blocks that contribute to a window.
    pub fn wanted(&self, window: &Window) -> Vec<usize> {
        (0..self.count())
            .filter(|&block| overlap(&self.part(block).cells(&self.grid), window).is_some())
            .collect()
    }

    /// A function that gives the columns and the rows of the blocks whose core or margin holds a place.
    pub fn holding(&self) -> impl Fn(Coord) -> [Range<usize>; 2] + use<> {
        let (grid, margin, counts, sides) =
            (self.grid, self.margin as f64, self.counts(), self.sides().map(|side| 1.0 / side as f64));
        move |at| {
            let position = grid.position(at);
            let along = |own: f64, axis: usize| {
                ((own - margin) * sides[axis]) as u32 as usize
                    ..(((own + margin) * sides[axis] + 1.0) as u32 as usize).min(counts[axis])
            };
            [along(position.x, 0), along(position.y, 1)]
        }
    }
}

impl Part {
    /// The rectangle of its points: the core and the margin.
    pub fn reach(&self, grid: &Grid) -> Rect {
        let (Window { cols, rows }, margin) = (&self.core, self.margin as f64);
        Rect::new(
            grid.place(cols.start as f64 - margin, rows.start as f64 - margin),
            grid.place(cols.end as f64 + margin, rows.end as f64 + margin),
        )
    }

    /// The area whose points it counts in the totals: its core, extended without end at the raster's edges.
    pub fn own_area(&self, grid: &Grid) -> Rect {
        let edges = |own: &Range<usize>, all: usize| {
            [
                if own.start == 0 { f64::NEG_INFINITY } else { own.start as f64 },
                if own.end == all { f64::INFINITY } else { own.end as f64 },
            ]
        };
        let ([left, right], [top, bottom]) =
            (edges(&self.core.cols, grid.cols), edges(&self.core.rows, grid.rows));
        Rect::new(grid.place(left, top), grid.place(right, bottom))
    }

    /// The cells that it contributes to: the core and the inner half of the margin.
    pub fn cells(&self, grid: &Grid) -> Window {
        self.core.padded(self.margin / 2, grid.cols, grid.rows)
    }

    /// Its blending weight along one axis, where its core spans `own`. It is a smoothstep across each edge of the
    /// core.
    pub fn weight(&self, own: &Range<usize>, cell: usize) -> f64 {
        let rise = |within: f64| {
            let t = (0.5 + within / (self.margin / 2 * 2) as f64).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        };
        rise(cell as f64 + 0.5 - own.start as f64) * rise(own.end as f64 - cell as f64 - 0.5)
    }

    /// Its four quarters, or none if it is already of the least size.
    pub fn quarters(&self) -> Vec<Self> {
        let (rows, cols) = self.core.shape();
        let quarter = |core: Window| Self { core, margin: (self.margin / 2).max(MIN_MARGIN_CELLS) };
        if rows.max(cols) <= MIN_SIDE {
            Vec::new()
        } else {
            self.core.tiles(cols.div_ceil(2), rows.div_ceil(2)).into_iter().map(quarter).collect()
        }
    }
}

pub fn overlap(a: &Window, b: &Window) -> Option<Window> {
    let both = |a: &Range<usize>, b: &Range<usize>| {
        Some(a.start.max(b.start)..a.end.min(b.end)).filter(|both| !both.is_empty())
    };
    Some(Window { cols: both(&a.cols, &b.cols)?, rows: both(&a.rows, &b.rows)? })
}
