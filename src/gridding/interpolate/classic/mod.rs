//! The zone-aware convolution pyramid, in one pass: Yan Tailai, Han Tietao, Zhu Dehai and Tu Zhen, *Imitating
//! Camber Based on Fractal Theory and Digital Filtering*. With the paper's constants:
//!
//! ```text
//! child = (parent + 9 × mean of its samples) / 10, or parent if it has none
//! level = children convolved with [1 2 1; 2 4 2; 1 2 1], normalised over the neighbours in its zone
//! ```
//!
//! From one cell that holds everything, each level splits the cells 3 × 3, mixes in their samples'
//! means and convolves once. A window of a level needs only a slightly larger window of the level
//! above, so no level is ever held whole.

mod convolve;
mod level;
mod options;

use geo_types::coord;
use ndarray::Array2;
use rayon::prelude::*;

use crate::barriers::{Barriers, NUDGE, Partition, Piece, Zones};
use crate::error::Result;
use crate::types::{Grid, Raster, Sample, Window};
use level::Level;
pub use options::ClassicOptions;

/// Each cell splits into this many along each axis, as in the paper.
const SPLIT: usize = 3;

/// The sum and number of the samples in a piece.
#[derive(Clone, Copy)]
struct Tally {
    piece: Piece,
    sum: f64,
    count: f64,
}

pub struct Classic {
    grid: Grid,
    /// Where the raster lies in the area, which also holds the samples outside it.
    inset: Window,
    zones: Zones,
    /// For each level from the finest, the pieces with samples, in reading order.
    tallies: Vec<Vec<Tally>>,
    options: ClassicOptions,
}

impl Classic {
    /// `area` is the raster's grid grown to hold the samples, and `inset` the raster's cells in it.
    pub fn new(
        samples: &[Sample],
        barriers: &Barriers,
        grid: Grid,
        (area, inset): (Grid, Window),
        options: ClassicOptions,
    ) -> Self {
        let zones = Zones::new(Partition::new(area, barriers), SPLIT);
        let tally = |sample: &Sample| Tally {
            piece: zones.partition.piece_at(sample.at),
            sum: sample.value,
            count: 1.0,
        };
        let mut tallies = vec![pooled(samples.par_iter().map(tally).collect())];
        for level in 0..zones.top() {
            let raised = tallies[level]
                .par_iter()
                .map(|tally| Tally { piece: zones.parent(level, tally.piece), ..*tally });
            tallies.push(pooled(raised.collect()));
        }
        Self { grid, inset, zones, tallies, options }
    }

    pub fn zones(&self) -> &Zones {
        &self.zones
    }

    /// The pieces with samples in a window of a level, each with its samples' mean.
    fn means<'a>(&'a self, level: usize, window: &'a Window) -> impl Iterator<Item = (Piece, f64)> + 'a {
        let tallies = &self.tallies[level];
        let before = |col: usize, row: usize| {
            tallies.partition_point(|tally| (tally.piece.row(), tally.piece.col()) < (row, col))
        };
        (window.rows.clone())
            .flat_map(move |row| &tallies[before(window.cols.start, row)..before(window.cols.end, row)])
            .map(|tally| (tally.piece, tally.sum / tally.count))
    }

    /// A window of a level, after its convolution.
    fn level(&self, level: usize, window: &Window) -> Level<'_> {
        let pieces = self.zones.pieces(level);
        if level == self.zones.top() {
            let mut root = Level::new(pieces, window, Array2::from_elem((1, 1), f64::NAN));
            self.means(level, window).for_each(|(piece, mean)| root[piece] = mean);
            return root;
        }
        let padded = window.padded(1, pieces.cols, pieces.rows);
        let mut mixed = self.inherited(level, &padded);
        let ClassicOptions { parent_weight, sample_weight, .. } = self.options;
        for (piece, mean) in self.means(level, &padded) {
            if !convolve::waits(pieces, piece, self.options.min_piece) {
                mixed[piece] =
                    (parent_weight * mixed[piece] + sample_weight * mean) / (parent_weight + sample_weight);
            }
        }
        convolve::convolve(&mixed, window, &self.options)
    }

    /// A window of a level in which every piece has its parent's value.
    fn inherited(&self, level: usize, window: &Window) -> Level<'_> {
        let Window { cols, rows } = window;
        let above = Window {
            cols: cols.start / SPLIT..cols.end.div_ceil(SPLIT),
            rows: rows.start / SPLIT..rows.end.div_ceil(SPLIT),
        };
        let parents = self.level(level + 1, &above);
        let cells = Array2::from_shape_fn(window.shape(), |(row, col)| {
            parents.cells[(
                (rows.start + row) / SPLIT - above.rows.start,
                (cols.start + col) / SPLIT - above.cols.start,
            )]
        });
        let mut field = Level::new(self.zones.pieces(level), window, cells);
        for row in rows.clone() {
            for parent in parents.pieces.parts_in(above.cols.clone(), row / SPLIT) {
                for col in (parent.col() * SPLIT..(parent.col() + 1) * SPLIT).filter(|col| cols.contains(col))
                {
                    for child in field.pieces.of_cell(col, row) {
                        field[child] = parents[self.zones.parent(level, child)];
                    }
                }
            }
        }
        field
    }
}

impl Raster for Classic {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let window = window.shifted(self.inset.cols.start, self.inset.rows.start);
        let mut field = self.level(0, &window);
        self.means(0, &window).for_each(|(piece, mean)| field[piece] = mean);
        for row in window.rows.clone() {
            for part in field.pieces.parts_in(window.cols.clone(), row) {
                let central =
                    self.zones.partition.piece_in(part.col(), row, NUDGE + coord! { x: 0.5, y: 0.5 });
                field[Piece::whole(part.col(), row)] = field[central];
            }
        }
        Ok(field.cells)
    }
}

/// One tally for each piece, in reading order.
fn pooled(mut tallies: Vec<Tally>) -> Vec<Tally> {
    tallies.par_sort_by_key(|tally| tally.piece);
    tallies.dedup_by(|next, kept| {
        let same = next.piece == kept.piece;
        if same {
            (kept.sum, kept.count) = (kept.sum + next.sum, kept.count + next.count);
        }
        same
    });
    tallies
}
