//! Block Gauss-Seidel for the nine unknowns of a piece that lies at a cut and holds observations. Relaxed one at a
//! time they would hardly move, since the heavily weighted observations couple them.

use super::bspline;
use super::sparse_rows::SparseRows;

type Matrix = [[f64; 9]; 9];

pub struct Blocks {
    /// The full matrix rows of the unknowns in any block.
    rows: SparseRows,
    blocks: Vec<Block>,
}

struct Block {
    /// Each unknown, with the index of its row in `rows`.
    members: [(usize, usize); 9],
    inverse: Matrix,
}

impl Blocks {
    /// `rows_of` gives the whole rows of some unknowns, which are in order.
    pub fn new(groups: &[[usize; 9]], rows_of: impl FnOnce(&[usize]) -> SparseRows) -> Self {
        let mut unknowns = groups.concat();
        unknowns.sort_unstable();
        unknowns.dedup();
        let rows = rows_of(&unknowns);
        let block = |group: &[usize; 9]| {
            let members = group.map(|unknown| (unknown, unknowns.partition_point(|&other| other < unknown)));
            let matrix = members.map(|(_, row)| {
                let mut entries = [0.0; 9];
                for (column, entry) in rows.row(row) {
                    if let Some(b) = group.iter().position(|&unknown| unknown == column) {
                        entries[b] += entry;
                    }
                }
                entries
            });
            Block { members, inverse: inverted(matrix) }
        };
        Self { blocks: groups.iter().map(block).collect(), rows }
    }

    /// Keeps `residual` up to date.
    pub fn relax_forward(&self, x: &mut [f64], residual: &mut [f64]) {
        for Block { members, inverse } in &self.blocks {
            let residuals = members.map(|(unknown, _)| residual[unknown]);
            for (&(unknown, row), inverse) in members.iter().zip(inverse) {
                let change = bspline::dot(inverse, &residuals);
                x[unknown] += change;
                self.rows.subtract(row, change, residual);
            }
        }
    }

    pub fn relax_back(&self, x: &mut [f64], rhs: &[f64]) {
        for Block { members, inverse } in self.blocks.iter().rev() {
            let residuals = members.map(|(unknown, row)| rhs[unknown] - self.rows.times(row, x));
            for (&(unknown, _), inverse) in members.iter().zip(inverse) {
                x[unknown] += bspline::dot(inverse, &residuals);
            }
        }
    }
}

fn inverted(mut matrix: Matrix) -> Matrix {
    // A small diagonal shift keeps the block invertible for an isolated piece, whose slope is undetermined.
    (0..9).for_each(|k| matrix[k][k] *= 1.0 + 1e-6);
    for k in 0..9 {
        let pivot = 1.0 / std::mem::replace(&mut matrix[k][k], 1.0);
        matrix[k] = matrix[k].map(|entry| entry * pivot);
        for i in (0..9).filter(|&i| i != k) {
            let factor = std::mem::take(&mut matrix[i][k]);
            matrix[i] = std::array::from_fn(|j| matrix[i][j] - factor * matrix[k][j]);
        }
    }
    matrix
}
