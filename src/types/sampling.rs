//! A raster's values at places.

use geo::Intersects;
use geo_types::Coord;

use super::raster::{Raster, bilinear};
use super::rectangles::bounds;
use crate::error::Result;

/// The raster is read in squares of so many cells.
const SIDE: usize = 256;

/// Bilinear, or beside NoData that of the place's own cell. They are NaN outside the raster.
pub fn sampled(raster: &dyn Raster, places: &[Coord]) -> Result<Vec<f64>> {
    let (grid, mut values) = (raster.grid(), vec![f64::NAN; places.len()]);
    let inside = places.iter().zip(0..).filter(|(at, _)| grid.extent().intersects(*at));
    let mut squares: Vec<([usize; 2], usize)> = inside
        .map(|(&at, i)| (grid.cell_at(at), i))
        .map(|((col, row, _), i)| ([col / SIDE, row / SIDE], i))
        .collect();
    squares.sort_unstable();
    for square in squares.chunk_by(|a, b| a.0 == b.0) {
        let Some(area) = bounds(square.iter().map(|&(_, i)| places[i])) else { continue };
        let window = grid.cells_over(area).padded(1, grid.cols, grid.rows);
        let cells = raster.read(&window)?;
        let cell = |row: usize, col: usize| cells[(row - window.rows.start, col - window.cols.start)];
        for &(_, i) in square {
            let (between, (col, row, _)) = (bilinear(&grid, places[i], cell), grid.cell_at(places[i]));
            values[i] = if between.is_nan() { cell(row, col) } else { between };
        }
    }
    Ok(values)
}
