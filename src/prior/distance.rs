//! The distance from each cell to the data, by vector propagation (Danielsson, 1980, *Euclidean Distance Mapping*).

use ndarray::Array2;

/// A place with a known height, in cells from the top-left corner.
#[derive(Clone, Copy)]
pub struct Datum {
    pub at: [f32; 2],
    pub is_on_line: bool,
}

/// The datum nearest to a cell's centre.
#[derive(Clone, Copy)]
pub struct Nearest {
    square: f32,
    pub datum: Datum,
}

impl Nearest {
    const NONE: Self = Self { square: f32::MAX, datum: Datum { at: [f32::MAX; 2], is_on_line: false } };

    /// For each of so many rows and columns.
    pub fn of(data: &[Datum], (rows, cols): (usize, usize)) -> Array2<Self> {
        // A border saves testing for the edge.
        let (width, mut cells) = (cols + 2, Array2::from_elem((rows + 2, cols + 2), Self::NONE));
        let all = cells.as_slice_mut().unwrap_or_default();
        for &datum in data {
            let [col, row] =
                [(0, cols), (1, rows)].map(|(axis, count)| (datum.at[axis] as usize).min(count - 1));
            for (row, col) in (row..row + 3).flat_map(|row| (col..col + 3).map(move |col| (row, col))) {
                all[row * width + col].consider(datum, col, row);
            }
        }
        let downwards = (1..=rows).map(|row| (row, row - 1));
        for (row, last) in downwards.chain((1..=rows).rev().map(|row| (row, row + 1))) {
            for col in 1..=cols {
                let mut own = all[row * width + col];
                for from in [last * width + col - 1, last * width + col, last * width + col + 1] {
                    own.consider(all[from].datum, col, row);
                }
                own.consider(all[row * width + col - 1].datum, col, row);
                all[row * width + col] = own;
            }
            for col in (1..=cols).rev() {
                let datum = all[row * width + col + 1].datum;
                all[row * width + col].consider(datum, col, row);
            }
        }
        cells.slice_move(ndarray::s![1..=rows, 1..=cols])
    }

    /// The column and the row count the border.
    #[inline(always)]
    fn consider(&mut self, datum: Datum, col: usize, row: usize) {
        let [x, y] = [datum.at[0] + 0.5 - col as i32 as f32, datum.at[1] + 0.5 - row as i32 as f32];
        let square = x * x + y * y;
        *self = std::hint::select_unpredictable(square < self.square, Self { square, datum }, *self);
    }

    pub fn distance(&self) -> f32 {
        self.square.sqrt()
    }
}
