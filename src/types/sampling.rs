//! A raster's values at places.

use geo::Intersects;
use geo_types::Coord;

use super::grid::Window;
use super::raster::{Cells, Raster};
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
        let [cols, rows] = square[0].0.map(|first| first * SIDE..(first + 1) * SIDE);
        let window = Window { cols, rows }.padded(1, grid.cols, grid.rows);
        let cells = Cells { grid: grid.part(&window), values: raster.read(&window)? };
        for &(_, i) in square {
            let (between, (col, row, _)) = (cells.value_at(places[i]), cells.grid.cell_at(places[i]));
            values[i] = if between.is_nan() { cells.values[(row, col)] } else { between };
        }
    }
    Ok(values)
}
