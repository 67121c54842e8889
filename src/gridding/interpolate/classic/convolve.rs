//! One level's convolution: vectorised in the open, piece by piece at barriers and edges.

use ndarray::Array2;

use super::level::Level;
use super::options::ClassicOptions;
use crate::barriers::{Piece, Pieces, Side};
use crate::types::Window;

/// Whether a piece is too small a share of its cell to be convolved. It then keeps its parent's value.
pub fn waits(pieces: &Pieces, piece: Piece, min_piece: f64) -> bool {
    let cell_area = || pieces.of_cell(piece.col(), piece.row()).map(|part| pieces.area(part)).sum::<f64>();
    piece.part().is_some() && pieces.area(piece) < min_piece * cell_area()
}

/// Convolves a `window` of `source`, which must reach one cell beyond it or to the area's edge.
pub fn convolve<'a>(source: &Level<'a>, window: &Window, options: &ClassicOptions) -> Level<'a> {
    let pieces = source.pieces;
    let mut result = Level::new(pieces, window, open_ground(source, window, &options.kernel));
    let (mut cols, mut found) = (Vec::new(), Vec::new());
    for row in window.rows.clone() {
        cols.clear();
        if row == 0 || row + 1 == pieces.rows {
            cols.extend(window.cols.clone());
        }
        cols.extend([0, pieces.cols - 1]);
        for near in row.saturating_sub(1)..(row + 2).min(pieces.rows) {
            let touched = pieces.parts_in(source.window.cols.clone(), near);
            cols.extend(touched.flat_map(|part| part.col().saturating_sub(1)..part.col() + 2));
        }
        cols.sort_unstable();
        cols.dedup();
        for &col in cols.iter().filter(|col| window.cols.contains(col)) {
            for piece in pieces.of_cell(col, row) {
                result[piece] = among_neighbours(source, piece, options, &mut found);
            }
        }
    }
    result
}

/// The plain convolution, for the cells that have all eight neighbours.
fn open_ground(source: &Level, window: &Window, kernel: &[f64; 9]) -> Array2<f64> {
    let total: f64 = kernel.iter().sum();
    let from = &source.window;
    let count = from.cols.len().saturating_sub(2);
    let mut result = Array2::zeros(window.shape());
    let (Some(cells), true) = (source.cells.as_slice(), count > 0) else { return result };
    for row in from.rows.start + 1..from.rows.end - 1 {
        let Some(out) = result.row_mut(row - window.rows.start).into_slice() else { continue };
        let out = &mut out[from.cols.start + 1 - window.cols.start..][..count];
        let corner = (row - 1 - from.rows.start) * from.cols.len();
        let taps: [&[f64]; 9] =
            std::array::from_fn(|tap| &cells[corner + tap / 3 * from.cols.len() + tap % 3..][..count]);
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for (col, out) in out.iter_mut().enumerate() {
                    *out = (0..9).map(|tap| kernel[tap] * taps[tap][col]).sum::<f64>() / total;
                }
            },
        );
    }
    result
}

/// The convolution at one piece, over the pieces that it reaches without crossing a barrier.
fn among_neighbours(source: &Level, piece: Piece, options: &ClassicOptions, found: &mut Vec<Piece>) -> f64 {
    let pieces = source.pieces;
    if waits(pieces, piece, options.min_piece) {
        return source[piece];
    }
    found.clear();
    found.push(piece);
    for side in Side::ALL {
        let turns = if matches!(side, Side::Left | Side::Right) {
            [Side::Up, Side::Down]
        } else {
            [Side::Left, Side::Right]
        };
        pieces.for_each_neighbour(piece, side, |next| {
            found.push(next);
            for turn in turns {
                pieces.for_each_neighbour(next, turn, |diagonal| found.push(diagonal));
            }
        });
    }
    found.sort_unstable();
    found.dedup();
    found.retain(|&other| !waits(pieces, other, options.min_piece));

    let (mut sum, mut total) = (0.0, 0.0);
    // Several pieces of one cell share that cell's weight by area.
    for cell in found.chunk_by(|a, b| (a.col(), a.row()) == (b.col(), b.row())) {
        let weight = options.kernel[(cell[0].row() + 1 - piece.row()) * 3 + cell[0].col() + 1 - piece.col()];
        let share = |other: Piece| pieces.area(other).max(f64::MIN_POSITIVE);
        let area: f64 = cell.iter().map(|&other| share(other)).sum();
        sum += weight * cell.iter().map(|&other| share(other) / area * source[other]).sum::<f64>();
        total += weight;
    }
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::barriers::{Barriers, Partition};
    use crate::types::Grid;

    #[test]
    fn the_papers_patch_gives_10_375_and_its_corner_divides_by_9() {
        let grid = Grid::covering(geo_types::Rect::new((0.0, 0.0), (3.0, 3.0)), 1.0).unwrap();
        let partition = Partition::new(grid, &Barriers::new([], grid.extent()));
        let patch = ndarray::array![[10.0, 10.0, 11.0], [10.0, 10.0, 11.0], [10.0, 11.0, 11.0]];
        let result = convolve(
            &Level::new(&partition.pieces, &grid.whole(), patch),
            &grid.whole(),
            &ClassicOptions::default(),
        );
        assert_eq!(result.cells[(1, 1)], 10.375);
        assert_eq!(result.cells[(0, 2)], 96.0 / 9.0);
    }
}
