//! Sparse rows of a matrix, stored end to end.

pub struct SparseRows {
    starts: Vec<usize>,
    columns: Vec<u32>,
    entries: Vec<f64>,
}

impl SparseRows {
    pub fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), entries: Vec::new() }
    }

    /// Entries that share a column add up.
    pub fn push(&mut self, row: impl Iterator<Item = (usize, f64)>) {
        for (column, entry) in row {
            self.columns.push(column as u32);
            self.entries.push(entry);
        }
        self.starts.push(self.entries.len());
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()]
            .iter()
            .zip(&self.entries[range])
            .map(|(&column, &entry)| (column as usize, entry))
    }

    #[inline]
    pub fn times(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row).map(|(column, entry)| entry * x[column]).sum()
    }

    /// Subtracts `factor` times a row from `residual`. The matrix is symmetric, so the row is also a column.
    #[inline]
    pub fn subtract(&self, row: usize, factor: f64, residual: &mut [f64]) {
        self.row(row).for_each(|(column, entry)| residual[column] -= entry * factor);
    }
}
