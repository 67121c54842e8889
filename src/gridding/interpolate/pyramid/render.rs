//! Reads the patches at a raster's cell centres.

use std::ops::Range;

use geo_types::Coord;
use ndarray::Array2;

use super::patch::Patch;
use super::row_reader::RowReader;
use super::tile::FADE;
use crate::barriers::NUDGE;
use crate::simd::vectorised;
use crate::types::{Grid, Window};

/// A remaining weight below this counts as 0, so that coarser levels are skipped.
const COVERED: f64 = 1e-12;

/// A patch over the part of a window that it has weight in.
struct Layer<'a> {
    reader: RowReader<'a>,
    part: Window,
    across: Vec<f64>,
    down: Vec<f64>,
    /// Whether it has all the weight in each of the window's columns.
    is_full_across: bool,
}

/// The surface over a window of `raster`. Levels are blended from the finest, each taking the weight that remains.
pub fn render(root: &Patch, raster: &Grid, window: &Window) -> Array2<f64> {
    let mut levels = layers(root, raster, window);
    let (rows, cols) = window.shape();
    let mut cells = Array2::zeros((rows, cols));
    let mut work = Row { values: vec![0.0; cols], open: vec![0.0; cols], left: vec![0.0; cols] };
    vectorised(
        #[inline(always)]
        || {
            let outs = cells.as_slice_mut().unwrap_or_default().chunks_mut(cols.max(1));
            for (row, out) in window.rows.clone().zip(outs) {
                work.blend(&mut levels, (window.cols.start, row), out);
            }
        },
    );
    cells
}

/// Working memory for one row of a window.
struct Row {
    values: Vec<f64>,
    /// The weight that remains in each cell: before the current level, and after its patches so far.
    open: Vec<f64>,
    left: Vec<f64>,
}

impl Row {
    #[inline(always)]
    fn blend(&mut self, levels: &mut [Vec<Layer>], (first_col, row): (usize, usize), out: &mut [f64]) {
        if let [level] = levels
            && let [only] = &mut level[..]
            && only.is_full_across
            && only.down.get(row.wrapping_sub(only.part.rows.start)) == Some(&1.0)
        {
            return only.reader.read(row, 0, out);
        }
        self.open.fill(1.0);
        self.left.fill(1.0);
        for level in levels.iter_mut().rev() {
            for Layer { reader, part, across, down, .. } in
                level.iter_mut().filter(|layer| layer.part.rows.contains(&row))
            {
                let span = part.cols.start - first_col..part.cols.end - first_col;
                let Some(wanted) = open_span(&self.open[span.clone()]) else { continue };
                let (first, count) = (span.start + wanted.start, wanted.len());
                let (across, down) = (&across[wanted.start..][..count], down[row - part.rows.start]);
                let (values, open) = (&mut self.values[..count], &self.open[first..][..count]);
                let (out, left) = (&mut out[first..][..count], &mut self.left[first..][..count]);
                reader.read(row, wanted.start, values);
                for i in 0..count {
                    let share = open[i] * down * across[i];
                    out[i] += if share > 0.0 { share * values[i] } else { 0.0 };
                    left[i] -= share;
                }
            }
            // Without an early exit, this vectorises.
            let mut any = 0;
            for (open, left) in self.open.iter_mut().zip(&mut self.left) {
                *left = if *left > COVERED { *left } else { 0.0 };
                (*open, any) = (*left, any | left.to_bits());
            }
            if any == 0 {
                break;
            }
        }
    }
}

fn open_span(open: &[f64]) -> Option<Range<usize>> {
    Some(open.iter().position(|&share| share > 0.0)?..open.iter().rposition(|&share| share > 0.0)? + 1)
}

/// The patches that reach a window, by level from the coarsest.
fn layers<'a>(root: &'a Patch, raster: &'a Grid, window: &Window) -> Vec<Vec<Layer<'a>>> {
    // The nudge must outweigh rounding in the widest cells, or levels could disagree on a side.
    let nudge: Coord = NUDGE * (root.spline.partition.grid.cell_width / raster.cell_width).max(1.0);
    let (rows, cols) = window.shape();
    let mut reached = vec![(root, (window.clone(), vec![1.0; cols], vec![1.0; rows]))];
    let mut levels = Vec::new();
    while !reached.is_empty() {
        let children = reached.iter().flat_map(|(patch, _)| patch.children());
        let finer = children.filter_map(|patch| Some((patch, reach(patch, raster, window)?))).collect();
        let layer = |(patch, (part, across, down)): (&'a Patch, (Window, Vec<f64>, _))| Layer {
            is_full_across: across.len() == cols && across.iter().all(|&weight| weight == 1.0),
            reader: RowReader::new(&patch.spline, raster, part.cols.clone(), nudge),
            part,
            across,
            down,
        };
        levels.push(std::mem::replace(&mut reached, finer).into_iter().map(layer).collect());
    }
    levels
}

/// The part of a window that a patch has weight in, and that weight by column and by row.
/// The weights of neighbouring patches add up to 1.
fn reach(patch: &Patch, raster: &Grid, window: &Window) -> Option<(Window, Vec<f64>, Vec<f64>)> {
    let grid = &patch.spline.partition.grid;
    let axis = |cells: &Range<usize>, core: &Range<usize>, position: &dyn Fn(usize) -> f64| {
        let rise = |beyond: f64| {
            let t = (0.5 + beyond / (2.0 * FADE)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        };
        let weight =
            |cell: usize| rise(position(cell) - core.start as f64) * rise(core.end as f64 - position(cell));
        let (first, last) = (
            cells.clone().find(|&cell| weight(cell) > 0.0)?,
            cells.clone().rfind(|&cell| weight(cell) > 0.0)?,
        );
        Some((first..last + 1, (first..=last).map(weight).collect::<Vec<_>>()))
    };
    let (rows, down) = axis(&window.rows, &patch.core.rows, &|row| grid.position(raster.centre(0, row)).y)?;
    let (cols, across) = axis(&window.cols, &patch.core.cols, &|col| grid.position(raster.centre(col, 0)).x)?;
    Some((Window { cols, rows }, across, down))
}
