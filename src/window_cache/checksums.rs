//! Checksums of a survey by place, which tell whether a part of it is still the same.

use geo_types::Rect;
use serde::{Deserialize, Serialize};

use crate::types::{Grid, Sample, Window, grown};

/// Evenly spread, so many samples would share a square.
const IN_SQUARE: usize = 64;

#[derive(Serialize, Deserialize)]
pub struct Checksums {
    squares: Grid,
    /// By rows. An empty square has 0.
    sums: Vec<u32>,
}

impl Checksums {
    pub fn new(samples: &[Sample], data: Rect) -> Option<Self> {
        let count = (samples.len() / IN_SQUARE).max(1) as f64;
        let side = (data.width() * data.height() / count).sqrt().max(data.width().max(data.height()) / count);
        let squares = Grid::covering(data, side).ok().filter(|_| side > 0.0)?;
        Some(Self { sums: sums(&squares, samples), squares })
    }

    /// The squares over an area, and as many around them as it takes to hold a sample to compare.
    pub fn squares_for(&self, area: Rect) -> Window {
        let mut window = self.squares.cells_over(area);
        while window != self.squares.whole() && self.indices(&window).all(|i| self.sums[i] == 0) {
            window = window.padded(1, self.squares.cols, self.squares.rows);
        }
        window
    }

    /// What to read for some squares. A sample on a barrier takes its side from those around it.
    pub fn around(&self, window: &Window) -> Rect {
        grown(self.squares.part(window).extent(), self.squares.cell_width / 2.0)
    }

    pub fn agrees(&self, samples: &[Sample], window: &Window) -> bool {
        let now = sums(&self.squares, samples);
        self.indices(window).all(|i| now[i] == self.sums[i])
    }

    fn indices(&self, window: &Window) -> impl Iterator<Item = usize> {
        (window.rows.clone())
            .flat_map(|row| window.cols.clone().map(move |col| (row, col)))
            .map(|(row, col)| row * self.squares.cols + col)
    }
}

fn sums(squares: &Grid, samples: &[Sample]) -> Vec<u32> {
    let mut sums = vec![0u32; squares.cols * squares.rows];
    for sample in samples {
        let (col, row, _) = squares.cell_at(sample.at);
        let sum = &mut sums[row * squares.cols + col];
        *sum = sum.wrapping_add(sample.checksum() as u32);
    }
    sums
}
