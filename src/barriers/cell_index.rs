//! Finds a cell's entries in a list that is in reading order.

/// The index has at most so many buckets for each entry, so that its size follows the list and not the raster.
const SPARSEST: usize = 32;

pub struct CellIndex {
    /// A bucket holds 2 to this power of a row's cells.
    shift: u32,
    across: usize,
    starts: Vec<u32>,
}

impl CellIndex {
    /// `cells` are the entries' columns and rows.
    pub fn new(cols: usize, rows: usize, cells: impl ExactSizeIterator<Item = (usize, usize)>) -> Self {
        let mut shift = 0;
        while (cols >> shift) * rows > SPARSEST * cells.len() {
            shift += 1;
        }
        let (across, count) = ((cols >> shift) + 1, cells.len() as u32);
        let mut starts = Vec::with_capacity(rows * across + 1);
        cells.zip(0..).for_each(|((col, row), i)| starts.resize(row * across + (col >> shift) + 1, i));
        starts.resize(rows * across + 1, count);
        Self { shift, across, starts }
    }

    /// How many of the `entries` come before a cell, which may be the one just past its row's end.
    #[inline]
    pub fn before<T>(&self, entries: &[T], col_of: impl Fn(&T) -> usize, col: usize, row: usize) -> usize {
        let bucket = row * self.across + (col >> self.shift);
        let start = self.starts[bucket] as usize;
        if self.shift == 0 {
            return start;
        }
        start + entries[start..self.starts[bucket + 1] as usize].partition_point(|entry| col_of(entry) < col)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_the_earlier_entries_however_sparse_they_are() {
        for every in [1, 7, 90, 1000, 100_000] {
            let picked = (0..300 * 9).filter(|i| i % every == 5 % every);
            let cells: Vec<(usize, usize)> = picked.flat_map(|i| vec![(i % 300, i / 300); i % 3]).collect();
            let index = CellIndex::new(300, 9, cells.iter().copied());
            for (col, row) in (0..301 * 9).map(|i| (i % 301, i / 301)) {
                let earlier = cells.partition_point(|&(x, y)| (y, x) < (row, col));
                assert_eq!(index.before(&cells, |cell| cell.0, col, row), earlier);
            }
        }
    }
}
