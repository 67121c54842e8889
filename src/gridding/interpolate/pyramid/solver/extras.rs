//! The matrix rows of the extra unknowns, which nodes have where a barrier splits their B-spline.
//!
//! They come last in the order, so their rows up to the diagonal hold every coupling that the stencil lacks.

use std::sync::LazyLock;

use super::basis::Basis;
use super::bspline::{Element, PAIRS};
use super::sparse_rows::SparseRows;
use super::stencil::slot;

pub struct Extras {
    first: usize,
    diagonal: Vec<f64>,
    /// The entries before the diagonal.
    lower: SparseRows,
}

/// [`Extras`] during assembly.
pub struct Draft {
    first: usize,
    /// For each row and each slot of its 5 × 5 block, a column and its entry. Column 0 is a guard's.
    slots: Vec<[(u32, f64); 25]>,
    /// The (row, column, entry) whose slot was taken by another unknown of the same node.
    overflow: Vec<(usize, usize, f64)>,
}

impl Draft {
    pub fn new(basis: &Basis) -> Self {
        let first = basis.first_extra();
        Self { first, slots: vec![[(0, 0.0); 25]; basis.count - first], overflow: Vec::new() }
    }

    /// Takes out of a piece's matrix the entries of its extra unknowns.
    pub fn take(&mut self, unknowns: [usize; 9], element: &mut Element) {
        static SLOTS: LazyLock<[[usize; 2]; 45]> =
            LazyLock::new(|| PAIRS.map(|(a, b)| [slot(a, b), slot(b, a)]));
        if unknowns.iter().all(|&unknown| unknown < self.first) {
            return;
        }
        for ((&(a, b), slots), entry) in PAIRS.iter().zip(&*SLOTS).zip(element) {
            let (a, b) = (unknowns[a], unknowns[b]);
            if a.max(b) >= self.first {
                self.add(a.max(b), slots[usize::from(a <= b)], a.min(b), std::mem::take(entry));
            }
        }
    }

    #[inline]
    fn add(&mut self, unknown: usize, slot: usize, column: usize, entry: f64) {
        let held = &mut self.slots[unknown - self.first][slot];
        if held.0 == 0 || held.0 as usize == column {
            *held = (column as u32, held.1 + entry);
        } else {
            self.overflow.push((unknown, column, entry));
        }
    }

    pub fn finish(mut self) -> Extras {
        self.overflow.sort_by_key(|entry| entry.0);
        let (mut lower, mut overflow) = (SparseRows::new(), self.overflow.into_iter().peekable());
        for (unknown, slots) in (self.first..).zip(&self.slots) {
            let held = slots.iter().map(|&(column, entry)| (column as usize, entry));
            let more = std::iter::from_fn(|| overflow.next_if(|entry| entry.0 == unknown));
            lower.push(
                held.filter(|entry| (1..unknown).contains(&entry.0))
                    .chain(more.map(|(_, column, entry)| (column, entry))),
            );
        }
        // An unknown without an equation gets a diagonal of 1, which keeps the matrix regular.
        let diagonal = self.slots.iter().map(|slots| if slots[12].1 == 0.0 { 1.0 } else { slots[12].1 });
        Extras { first: self.first, diagonal: diagonal.collect(), lower }
    }
}

impl Extras {
    pub fn end(&self) -> usize {
        self.first + self.diagonal.len()
    }

    /// The rows, columns and entries on both sides of the diagonal.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (self.first..self.end()).flat_map(move |i| {
            let both =
                self.lower.row(i - self.first).flat_map(move |(j, entry)| [(i, j, entry), (j, i, entry)]);
            both.chain([(i, i, self.diagonal[i - self.first])])
        })
    }

    /// Continues the stencil's forward Gauss-Seidel sweep from zero, and updates its residual.
    pub fn sweep_forward(&self, x: &mut [f64], rhs: &[f64], residual: &mut [f64]) {
        for (row, diagonal) in self.diagonal.iter().enumerate() {
            let value = (rhs[self.first + row] - self.lower.times(row, x)) / diagonal;
            (x[self.first + row], residual[self.first + row]) = (value, 0.0);
            self.lower.subtract(row, value, residual);
        }
    }

    /// Begins a backward sweep. These unknowns' contributions are subtracted from the others' `rhs`, and their own
    /// `rhs` becomes what [`Self::finish_residual`] needs.
    pub fn sweep_back(&self, x: &mut [f64], rhs: &mut [f64]) {
        for (row, diagonal) in self.diagonal.iter().enumerate().rev() {
            let before = self.lower.times(row, x);
            let value = (rhs[self.first + row] - before) / diagonal;
            (x[self.first + row], rhs[self.first + row]) = (value, before);
            self.lower.subtract(row, value, rhs);
        }
    }

    pub fn finish_residual(&self, x: &[f64], residual: &mut [f64]) {
        residual[self.first..]
            .iter_mut()
            .enumerate()
            .for_each(|(row, rest)| *rest -= self.lower.times(row, x));
    }
}
