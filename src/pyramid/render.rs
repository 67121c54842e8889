//! Reads the patches at a raster's cell centres.

use geo_types::Coord;
use ndarray::{Array2, Zip};

use super::patch::Patch;
use super::solver::bspline;
use super::spline::Spline;
use super::tile::FADE;
use crate::model::{Grid, Window};
use crate::zones::NUDGE;

/// The surface over a window of `raster`: the coarsest patch, and over it each finer level in turn.
pub fn render(root: &Patch, raster: &Grid, window: &Window) -> Array2<f64> {
    // The nudge must outweigh rounding in the widest cells, or levels could disagree on a side.
    let nudge = NUDGE * (root.spline.partition.grid.cell_width / raster.cell_width).max(1.0);
    let mut cells = read(&root.spline, raster, window, nudge);
    let mut level = vec![root];
    loop {
        let reached: Vec<_> = level
            .iter()
            .flat_map(|patch| patch.children())
            .filter_map(|patch| Some((patch, reach(patch, raster, window)?)))
            .collect();
        if reached.is_empty() {
            return cells;
        }
        let coarser = cells.clone();
        for (patch, (part, across, down)) in &reached {
            let finer = read(&patch.spline, raster, part, nudge);
            let slice = window.slice_of(part);
            Zip::indexed(cells.slice_mut(slice)).and(coarser.slice(slice)).and(&finer).for_each(
                |(row, col), cell, coarser, finer| {
                    *cell += down[row] * across[col] * (finer - coarser);
                },
            );
        }
        level = reached.into_iter().map(|(patch, _)| patch).collect();
    }
}

/// The part of a window that a patch has weight in, and that weight by column and by row.
/// The weights of neighbouring patches add up to 1.
fn reach(patch: &Patch, raster: &Grid, window: &Window) -> Option<(Window, Vec<f64>, Vec<f64>)> {
    let grid = &patch.spline.partition.grid;
    let axis = |cells: &std::ops::Range<usize>,
                core: &std::ops::Range<usize>,
                position: &dyn Fn(usize) -> f64| {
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

/// One spline at the cell centres of a window. In the open it separates into rows and columns.
fn read(spline: &Spline, raster: &Grid, window: &Window, nudge: Coord) -> Array2<f64> {
    let Spline { partition, basis, coefficients } = spline;
    let centre =
        |col: usize, row: usize| raster.place(col as f64 + 0.5 + nudge.x, row as f64 + 0.5 + nudge.y);
    // The nudge picks the cell and the piece. The value is read at the centre itself.
    let columns: Vec<(usize, [f64; 3])> = (window.cols.clone())
        .map(|col| {
            let cell = partition.grid.cell_at(centre(col, 0)).0;
            (cell, bspline::along(partition.grid.position(raster.centre(col, 0)).x - cell as f64, 0))
        })
        .collect();
    let (first, end) = (columns[0].0, columns[columns.len() - 1].0 + 3);
    let mut line = vec![0.0; end - first];
    let mut cells = Array2::zeros(window.shape());
    for (row, mut out) in window.rows.clone().zip(cells.rows_mut()) {
        let cell_row = partition.grid.cell_at(centre(0, row)).1;
        let down = bspline::along(partition.grid.position(raster.centre(0, row)).y - cell_row as f64, 0);
        let nodes = [0, 1, 2].map(|k| &coefficients[basis.index(first, cell_row + k)..][..line.len()]);
        for (i, value) in line.iter_mut().enumerate() {
            *value = down[0] * nodes[0][i] + down[1] * nodes[1][i] + down[2] * nodes[2][i];
        }
        for ((out, &(cell, across)), col) in out.iter_mut().zip(&columns).zip(window.cols.clone()) {
            *out = if basis.is_plain(cell, cell_row) {
                let values = &line[cell - first..][..3];
                across[0] * values[0] + across[1] * values[1] + across[2] * values[2]
            } else {
                spline
                    .polynomial_at(centre(col, row))
                    .at(partition.grid.position(raster.centre(col, row)), (0, 0))
            };
        }
    }
    cells
}
