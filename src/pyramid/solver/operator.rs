//! One level's matrix: a vectorised 5 × 5 stencil in the open, and a table of rows near barriers.

use super::basis::Basis;
use super::bspline::{self, Element};
use super::energy::Energy;
use super::ties::Tie;

pub struct Operator {
    stride: usize,
    /// The first unknown of each row of nodes.
    row_starts: std::iter::StepBy<std::ops::Range<usize>>,
    /// The diagonal, and the couplings of each node with the twelve after it in its 5 × 5 block.
    /// Those with the twelve before it follow by symmetry.
    stencil: [Vec<f64>; 13],
    /// One over the diagonal. It is 0 for the unknowns in `rows`, which the stencil leaves alone.
    inverse: Vec<f64>,
    rows: Vec<Row>,
    blocks: Vec<Block>,
}

/// The whole row of an unknown that a special piece uses.
struct Row {
    unknown: usize,
    /// Columns and entries. The first 25 follow the 5 × 5 block, with the diagonal in the middle.
    /// More follow where a node of the block has several unknowns that this one meets.
    entries: Vec<(u32, f64)>,
}

impl Row {
    fn add(&mut self, slot: usize, column: usize, entry: f64) {
        let column = column as u32;
        let fits = |i: &usize| self.entries[*i].0 == column || self.entries[*i].0 == 0;
        match std::iter::once(slot).chain(25..self.entries.len()).find(fits) {
            Some(i) => self.entries[i] = (column, self.entries[i].1 + entry),
            None => self.entries.push((column, entry)),
        }
    }

    #[inline]
    fn times(&self, x: &[f64]) -> f64 {
        let (groups, rest) = self.entries.as_chunks::<5>();
        let mut sums = [0.0; 5];
        for group in groups {
            for (sum, &(column, entry)) in sums.iter_mut().zip(group) {
                *sum += entry * x[column as usize];
            }
        }
        for &(column, entry) in rest {
            sums[0] += entry * x[column as usize];
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3]) + sums[4]
    }
}

/// The nine unknowns of a tied piece at a barrier, which are relaxed together. One at a time they
/// could hardly move, as each alone would pull the surface off the tie.
struct Block {
    rows: [u32; 9],
    inverse: Element,
}

impl Block {
    fn new(numbers: [u32; 9], rows: &[Row]) -> Self {
        let entry = |a: usize, b: usize| {
            let (entries, column) =
                (&rows[numbers[a] as usize].entries, rows[numbers[b] as usize].unknown as u32);
            std::iter::once(&entries[slot(a, b)])
                .chain(&entries[25..])
                .find(|entry| entry.0 == column)
                .map_or(0.0, |entry| entry.1)
        };
        // The shift keeps the block of an isolated piece, which can tilt freely, invertible.
        let mut matrix: Element = std::array::from_fn(|a| {
            std::array::from_fn(|b| entry(a, b) * if a == b { 1.0 + 1e-6 } else { 1.0 })
        });
        for k in 0..9 {
            let pivot = 1.0 / std::mem::replace(&mut matrix[k][k], 1.0);
            matrix[k] = matrix[k].map(|entry| entry * pivot);
            for i in (0..9).filter(|&i| i != k) {
                let factor = std::mem::take(&mut matrix[i][k]);
                matrix[i] = std::array::from_fn(|j| matrix[i][j] - factor * matrix[k][j]);
            }
        }
        Self { rows: numbers, inverse: matrix }
    }

    fn relax(&self, rows: &[Row], x: &mut [f64], rhs: &[f64]) {
        let rows = self.rows.map(|number| &rows[number as usize]);
        let residuals = rows.map(|row| rhs[row.unknown] - row.times(x));
        rows.iter()
            .zip(&self.inverse)
            .for_each(|(row, inverse)| x[row.unknown] += bspline::dot(inverse, &residuals));
    }
}

/// Where spline `b` of a cell lies in the 5 × 5 block around its spline `a`.
const fn slot(a: usize, b: usize) -> usize {
    (2 + b / 3 - a / 3) * 5 + 2 + b % 3 - a % 3
}

impl Operator {
    pub fn new(basis: &Basis, energy: &Energy, ties: &[Tie]) -> Self {
        let mut operator = Self {
            stride: basis.stride(),
            row_starts: (basis.index(0, 0)..basis.index(0, basis.rows + 2)).step_by(basis.stride()),
            stencil: std::array::from_fn(|_| vec![0.0; basis.count]),
            inverse: Vec::new(),
            rows: Vec::new(),
            blocks: Vec::new(),
        };
        operator.add_plain_cells(basis, energy);
        let mut row_of = vec![u32::MAX; basis.count];
        for piece in basis.special_pieces() {
            // A piece bends as its whole cell would, so the unknowns of a sliver are well determined.
            operator.add_to_rows(basis.of(piece), &energy.element(piece.col(), piece.row()), &mut row_of);
        }
        for tie in ties {
            let (unknowns, splines) = (basis.of(tie.piece), bspline::at(tie.within, (0, 0)));
            if basis.is_plain(tie.piece.col(), tie.piece.row()) {
                for a in 0..9 {
                    (a..9).for_each(|b| {
                        operator.stencil[slot(a, b) - 12][unknowns[a]] += tie.weight * splines[a] * splines[b]
                    });
                }
            } else {
                operator.add_to_rows(
                    unknowns,
                    &splines.map(|a| splines.map(|b| tie.weight * a * b)),
                    &mut row_of,
                );
            }
        }
        operator.complete_rows();
        let mut tied: Vec<_> =
            ties.iter().map(|tie| tie.piece).filter(|piece| piece.part().is_some()).collect();
        tied.dedup();
        operator.blocks = tied
            .into_iter()
            .map(|piece| Block::new(basis.of(piece).map(|unknown| row_of[unknown]), &operator.rows))
            .collect();
        operator
    }

    fn add_plain_cells(&mut self, basis: &Basis, energy: &Energy) {
        for row in 0..basis.rows {
            let plain: Vec<f64> = (0..basis.cols).map(|col| basis.is_plain(col, row).into()).collect();
            crate::simd::vectorised(
                #[inline(always)]
                || {
                    for a in 0..9 {
                        for b in a..9 {
                            let sums = &mut self.stencil[slot(a, b) - 12][basis.index(a % 3, row + a / 3)..];
                            energy.add_entries(row, (a, b), &plain, sums);
                        }
                    }
                },
            );
        }
    }

    fn add_to_rows(&mut self, unknowns: [usize; 9], element: &Element, row_of: &mut [u32]) {
        for (a, &unknown) in unknowns.iter().enumerate() {
            if row_of[unknown] == u32::MAX {
                row_of[unknown] = self.rows.len() as u32;
                self.rows.push(Row { unknown, entries: vec![(0, 0.0); 25] });
            }
            let row = &mut self.rows[row_of[unknown] as usize];
            (0..9).for_each(|b| row.add(slot(a, b), unknowns[b], element[a][b]));
        }
    }

    /// Adds the plain cells' entries to the table, and takes its rows from the stencil's care.
    fn complete_rows(&mut self) {
        self.inverse = self.stencil[0]
            .iter()
            .map(|&diagonal| if diagonal > 0.0 { 1.0 / diagonal } else { 0.0 })
            .collect();
        let mut rows = std::mem::take(&mut self.rows);
        for row in &mut rows {
            if std::mem::take(&mut self.inverse[row.unknown]) > 0.0 {
                self.stencil_row(row.unknown).for_each(|(slot, column, entry)| row.add(slot, column, entry));
            }
        }
        self.rows = rows;
    }

    fn offset(&self, plane: usize) -> usize {
        (plane + 2) / 5 * self.stride + (plane + 2) % 5 - 2
    }

    /// The slots, columns and entries that the stencil has for an unknown.
    fn stencil_row(&self, unknown: usize) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let after = (0..13)
            .map(move |plane| (12 + plane, unknown + self.offset(plane), self.stencil[plane][unknown]));
        let before = (1..13).map(move |plane| {
            (12 - plane, unknown - self.offset(plane), self.stencil[plane][unknown - self.offset(plane)])
        });
        after.chain(before).filter(|entry| entry.2 != 0.0)
    }

    pub fn len(&self) -> usize {
        self.inverse.len()
    }

    /// Every entry that is not zero, as row, column and value.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let plain = (0..self.len())
            .filter(|&i| self.inverse[i] > 0.0)
            .flat_map(|i| self.stencil_row(i).map(move |(_, j, entry)| (i, j, entry)));
        let special = self
            .rows
            .iter()
            .flat_map(|row| row.entries.iter().map(|&(j, entry)| (row.unknown, j as usize, entry)));
        plain.chain(special.filter(|entry| entry.2 != 0.0))
    }

    /// The stencil times `x`, for the row of nodes that begins at `start`.
    fn stencil_times(&self, x: &[f64], start: usize, out: &mut [f64]) {
        let count = out.len();
        crate::simd::vectorised(
            #[inline(always)]
            || {
                let (diagonal, own) = (&self.stencil[0][start..][..count], &x[start..][..count]);
                for i in 0..count {
                    out[i] = diagonal[i] * own[i];
                }
                for first in [1, 4, 7, 10] {
                    let (a, b, c) = (
                        self.couplings(first, x, start),
                        self.couplings(first + 1, x, start),
                        self.couplings(first + 2, x, start),
                    );
                    add_couplings(out, a, b, c);
                }
            },
        );
    }

    /// The same for only the rows above, or only the nodes after each.
    fn half_times<const ABOVE: bool>(&self, x: &[f64], start: usize, out: &mut [f64]) {
        let (count, side) = (out.len(), if ABOVE { 2 } else { 0 });
        out.fill(0.0);
        crate::simd::vectorised(
            #[inline(always)]
            || {
                for first in [3, 8] {
                    let plane = |k: usize| cut(self.couplings(first + k, x, start), count);
                    let (a, b, c, d, e) = (plane(0), plane(1), plane(2), plane(3), plane(4));
                    for i in 0..count {
                        out[i] += (a[side][i] * a[side + 1][i] + b[side][i] * b[side + 1][i])
                            + (c[side][i] * c[side + 1][i] + d[side][i] * d[side + 1][i])
                            + e[side][i] * e[side + 1][i];
                    }
                }
                if !ABOVE {
                    let (a, b) =
                        (cut(self.couplings(1, x, start), count), cut(self.couplings(2, x, start), count));
                    for i in 0..count {
                        out[i] += a[0][i] * a[1][i] + b[0][i] * b[1][i];
                    }
                }
            },
        );
    }

    /// A forward sweep from zero, and the matrix times its result. Without barriers, half of each
    /// product is known to be zero or to match the right-hand side.
    pub fn start(&self, x: &mut [f64], rhs: &[f64], product: &mut [f64]) {
        if !self.rows.is_empty() {
            self.relax(x, rhs, true);
            return self.times(x, product);
        }
        for start in self.row_starts.clone() {
            let products = &mut product[start..start + self.stride];
            self.half_times::<true>(x, start, products);
            self.sweep::<true>(x, rhs, start, products);
        }
        for start in self.row_starts.clone() {
            let products = &mut product[start..start + self.stride];
            self.half_times::<false>(x, start, products);
            products.iter_mut().zip(&rhs[start..]).for_each(|(product, rhs)| *product += rhs);
        }
    }

    /// From a row's start on: a plane's entries and unknowns for the nodes after, and those before.
    #[inline(always)]
    fn couplings<'a>(&'a self, plane: usize, x: &'a [f64], start: usize) -> [&'a [f64]; 4] {
        let (entries, offset) = (&self.stencil[plane], self.offset(plane));
        [&entries[start..], &x[start + offset..], &entries[start - offset..], &x[start - offset..]]
    }

    pub fn times(&self, x: &[f64], out: &mut [f64]) {
        self.row_starts
            .clone()
            .for_each(|start| self.stencil_times(x, start, &mut out[start..start + self.stride]));
        self.rows.iter().for_each(|row| out[row.unknown] = row.times(x));
    }

    /// A Gauss-Seidel sweep. The backward one undoes the order of the forward one, so that the two
    /// make a symmetric preconditioner.
    pub fn relax(&self, x: &mut [f64], rhs: &[f64], forward: bool) {
        let mut products = vec![0.0; self.stride];
        let relax_row = |row: &Row, x: &mut [f64]| {
            x[row.unknown] += (rhs[row.unknown] - row.times(x)) / row.entries[12].1
        };
        if forward {
            self.row_starts.clone().for_each(|start| self.relax_nodes::<true>(x, rhs, start, &mut products));
            self.rows.iter().for_each(|row| relax_row(row, x));
            self.blocks.iter().for_each(|block| block.relax(&self.rows, x, rhs));
        } else {
            self.blocks.iter().rev().for_each(|block| block.relax(&self.rows, x, rhs));
            self.rows.iter().rev().for_each(|row| relax_row(row, x));
            self.row_starts
                .clone()
                .rev()
                .for_each(|start| self.relax_nodes::<false>(x, rhs, start, &mut products));
        }
    }

    /// The residuals of a row of nodes vectorise. Only the two nodes just changed do not.
    fn relax_nodes<const FORWARD: bool>(
        &self,
        x: &mut [f64],
        rhs: &[f64],
        start: usize,
        products: &mut [f64],
    ) {
        self.stencil_times(x, start, products);
        self.sweep::<FORWARD>(x, rhs, start, products);
    }

    fn sweep<const FORWARD: bool>(&self, x: &mut [f64], rhs: &[f64], start: usize, products: &[f64]) {
        let count = products.len();
        let coupling =
            |steps: usize| &self.stencil[steps][if FORWARD { start - steps } else { start }..][..count];
        let (near, far) = (coupling(1), coupling(2));
        let (x, rhs, inverse) =
            (&mut x[start..][..count], &rhs[start..][..count], &self.inverse[start..][..count]);
        let (mut last, mut before_last) = (0.0, 0.0);
        for step in 0..count {
            let i = if FORWARD { step } else { count - 1 - step };
            let change =
                (rhs[i] - products[i] - far[i] * before_last) * inverse[i] - near[i] * inverse[i] * last;
            x[i] += change;
            (last, before_last) = (change, last);
        }
    }
}

#[inline(always)]
fn add_couplings(out: &mut [f64], a: [&[f64]; 4], b: [&[f64]; 4], c: [&[f64]; 4]) {
    let count = out.len();
    // Slices of one known length let the compiler drop the bounds checks and vectorise.
    let (a, b, c) = (cut(a, count), cut(b, count), cut(c, count));
    for i in 0..count {
        out[i] += (a[0][i] * a[1][i] + a[2][i] * a[3][i])
            + (b[0][i] * b[1][i] + b[2][i] * b[3][i])
            + (c[0][i] * c[1][i] + c[2][i] * c[3][i]);
    }
}

#[inline(always)]
fn cut([a, b, c, d]: [&[f64]; 4], count: usize) -> [&[f64]; 4] {
    [&a[..count], &b[..count], &c[..count], &d[..count]]
}
