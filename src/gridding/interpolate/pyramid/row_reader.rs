//! Reads one spline along the rows of a raster.
//!
//! A tensor-product spline is separable. For each row of lattice cells, its three rows of nodes are evaluated once
//! at the raster's columns, and each raster row there is a weighted sum of the three.

use std::ops::Range;

use geo_types::Coord;

use super::solver::bspline;
use super::spline::Spline;
use crate::barriers::{Locator, Piece};
use crate::types::Grid;

pub struct RowReader<'a> {
    spline: &'a Spline,
    raster: &'a Grid,
    nudge: Coord,
    /// The lattice's cell of each column, the nudged place within it, and the three splines there.
    columns: Vec<(usize, f64, [f64; 3])>,
    /// The row of lattice cells that `lines` and `cut` were computed for.
    cell_row: Option<usize>,
    lines: [Vec<f64>; 3],
    cut: Vec<CutCell<'a>>,
}

/// A cell with several pieces: the reader's columns in it, and each piece's coefficients.
struct CutCell<'a> {
    cols: Range<usize>,
    locator: &'a Locator,
    pieces: Vec<[f64; 9]>,
}

impl<'a> RowReader<'a> {
    /// The `nudge`, in the raster's cells, picks the cell and the piece. The value is read at the centre itself.
    pub fn new(spline: &'a Spline, raster: &'a Grid, cols: Range<usize>, nudge: Coord) -> Self {
        let lattice = &spline.partition.grid;
        let column = |col: usize| {
            let (cell, _, within) = lattice.cell_at(raster.place(col as f64 + 0.5 + nudge.x, 0.0));
            (cell, within.x, bspline::along(lattice.position(raster.centre(col, 0)).x - cell as f64, 0))
        };
        let lines = std::array::from_fn(|_| vec![0.0; cols.len()]);
        Self {
            spline,
            raster,
            nudge,
            columns: cols.map(column).collect(),
            cell_row: None,
            lines,
            cut: Vec::new(),
        }
    }

    /// The values in a raster's row, from the `first` of the reader's columns on.
    #[inline(always)]
    pub fn read(&mut self, row: usize, first: usize, values: &mut [f64]) {
        let (lattice, count) = (&self.spline.partition.grid, values.len());
        let (_, cell_row, within) = lattice.cell_at(self.raster.place(0.0, row as f64 + 0.5 + self.nudge.y));
        let down = bspline::along(lattice.position(self.raster.centre(0, row)).y - cell_row as f64, 0);
        if self.cell_row.replace(cell_row) != Some(cell_row) {
            self.enter(cell_row);
        }
        let [above, middle, below] = self.lines.each_ref().map(|line| &line[first..][..count]);
        for i in 0..count {
            values[i] = mix(down, [above[i], middle[i], below[i]]);
        }
        for CutCell { cols, locator, pieces } in &self.cut {
            for col in cols.start.max(first)..cols.end.min(first + count) {
                let (_, x, across) = self.columns[col];
                let piece = &pieces[locator.piece_at(Coord { x, y: within.y }) as usize];
                values[col - first] = mix(down, by_rows(across, piece));
            }
        }
    }

    fn enter(&mut self, cell_row: usize) {
        let Spline { partition, basis, .. } = self.spline;
        self.cut.clear();
        let mut start = 0;
        for run in self.columns.chunk_by(|a, b| a.0 == b.0) {
            let (cell, cols) = (run[0].0, start..start + run.len());
            start = cols.end;
            let piece = if basis.is_plain(cell, cell_row) {
                Piece::whole(cell, cell_row)
            } else if let Some(locator) = partition.locator(cell, cell_row) {
                let pieces =
                    partition.pieces.of_cell(cell, cell_row).map(|piece| self.spline.coefficients_of(piece));
                self.cut.push(CutCell { cols, locator, pieces: pieces.collect() });
                continue;
            } else {
                partition.piece_in(cell, cell_row, Coord::zero())
            };
            let coefficients = self.spline.coefficients_of(piece);
            for (col, &(_, _, across)) in cols.zip(run) {
                self.lines
                    .iter_mut()
                    .zip(by_rows(across, &coefficients))
                    .for_each(|(line, value)| line[col] = value);
            }
        }
    }
}

#[inline]
fn by_rows(across: [f64; 3], coefficients: &[f64; 9]) -> [f64; 3] {
    let rows = coefficients.as_chunks::<3>().0;
    [mix(across, rows[0]), mix(across, rows[1]), mix(across, rows[2])]
}

#[inline]
fn mix(splines: [f64; 3], values: [f64; 3]) -> f64 {
    splines[0] * values[0] + splines[1] * values[1] + splines[2] * values[2]
}
