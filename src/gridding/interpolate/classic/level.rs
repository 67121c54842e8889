//! A value for every piece in a window of one level.

use std::ops::{Index, IndexMut};

use ndarray::Array2;

use crate::barriers::{Piece, Pieces};
use crate::types::Window;

pub struct Level<'a> {
    pub pieces: &'a Pieces,
    pub window: Window,
    /// The values of the whole cells. The entry of a cell that a barrier touches is unused.
    pub cells: Array2<f64>,
    /// For each row: the number of its first part in the window, and its parts' values.
    parts: Vec<(usize, Vec<f64>)>,
}

impl<'a> Level<'a> {
    /// A field with the given whole cells, whose parts have no value yet.
    pub fn new(pieces: &'a Pieces, window: &Window, cells: Array2<f64>) -> Self {
        let numbers = window.rows.clone().map(|row| pieces.numbers_in(window.cols.clone(), row));
        let parts = numbers.map(|numbers| (numbers.start, vec![f64::NAN; numbers.len()])).collect();
        Self { pieces, window: window.clone(), cells, parts }
    }
}

impl Index<Piece> for Level<'_> {
    type Output = f64;

    fn index(&self, piece: Piece) -> &f64 {
        let row = piece.row() - self.window.rows.start;
        let (first, values) = &self.parts[row];
        piece.part().map_or_else(
            || &self.cells[(row, piece.col() - self.window.cols.start)],
            |part| &values[part - first],
        )
    }
}

impl IndexMut<Piece> for Level<'_> {
    fn index_mut(&mut self, piece: Piece) -> &mut f64 {
        let row = piece.row() - self.window.rows.start;
        let (first, values) = &mut self.parts[row];
        match piece.part() {
            Some(part) => &mut values[part - *first],
            None => &mut self.cells[(row, piece.col() - self.window.cols.start)],
        }
    }
}
