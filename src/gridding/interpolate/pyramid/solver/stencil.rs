//! The couplings among the nodes' first unknowns, as a symmetric 5 × 5 stencil.
//!
//! The stencil is larger than the CPU's cache, so each sweep also computes the residual, which saves a pass over
//! memory.

use std::iter::StepBy;
use std::ops::Range;

use super::basis::Basis;
use super::bspline::{Element, PAIRS};
use super::energy::Energy;
use crate::simd::vectorised;
use crate::sums::NOTHING;

/// By symmetry, 13 of the 25 couplings are stored: the diagonal and the 12 after it.
const PLANES: usize = 13;
/// The sides of a node, in reading order.
const BEFORE: bool = false;
const AFTER: bool = true;

/// Where spline `b` of a cell lies in the 5 × 5 block around its spline `a`.
pub const fn slot(a: usize, b: usize) -> usize {
    (2 + b / 3 - a / 3) * 5 + 2 + b % 3 - a % 3
}

pub struct Stencil {
    stride: usize,
    /// The nodes' unknowns, without the guards.
    nodes: Range<usize>,
    /// The planes end to end: the diagonal, and the couplings of each node with the twelve after it
    /// in its block. Those with the twelve before it follow by symmetry.
    entries: Vec<f64>,
    /// Where each pair's entry lies, from its cell's first node.
    places: [usize; 45],
}

impl Stencil {
    /// The energy of the plain cells.
    pub fn new(basis: &Basis, energy: &Energy) -> Self {
        let (stride, len) = (basis.stride(), basis.first_extra());
        let places = PAIRS.map(|(a, b)| (slot(a, b) - 12) * len + a / 3 * stride + a % 3);
        let mut entries = vec![f64::from(NOTHING); PLANES * len];
        for row in 0..basis.rows {
            let plain: Vec<f64> = (0..basis.cols).map(|col| basis.is_plain(col, row).into()).collect();
            vectorised(
                #[inline(always)]
                || {
                    for (pair, place) in places.into_iter().enumerate() {
                        energy.add_entries(row, pair, &plain, &mut entries[basis.index(0, row) + place..]);
                    }
                },
            );
        }
        Self { stride, nodes: basis.index(0, 0)..basis.index(0, basis.rows + 2), entries, places }
    }

    /// Adds a matrix over the cell whose first node is `corner`.
    #[inline(always)]
    pub fn add(&mut self, corner: usize, element: &Element) {
        let entries = &mut self.entries[corner..];
        element.iter().zip(&self.places).for_each(|(entry, &place)| entries[place] += entry);
    }

    /// Sets the diagonal to 1 for each node without an equation, which keeps the matrix regular.
    pub fn complete(&mut self) {
        self.entries[self.nodes.clone()]
            .iter_mut()
            .filter(|entry| **entry == 0.0)
            .for_each(|entry| *entry = 1.0);
    }

    #[inline(always)]
    fn plane(&self, plane: usize) -> &[f64] {
        let len = self.entries.len() / PLANES;
        &self.entries[plane * len..][..len]
    }

    #[inline(always)]
    fn offset(&self, plane: usize) -> usize {
        (plane + 2) / 5 * self.stride + (plane + 2) % 5 - 2
    }

    fn row_starts(&self) -> StepBy<Range<usize>> {
        self.nodes.clone().step_by(self.stride)
    }

    /// The columns and entries of an unknown's row that are not zero. An extra unknown has none.
    pub fn row(&self, unknown: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let planes = if self.nodes.contains(&unknown) { PLANES } else { 0 };
        let after = (0..planes).map(move |plane| (unknown + self.offset(plane), self.plane(plane)[unknown]));
        let before = (1..planes).map(move |plane| {
            let column = unknown - self.offset(plane);
            (column, self.plane(plane)[column])
        });
        after.chain(before).filter(|entry| entry.1 != 0.0)
    }

    /// Takes the stencil times `x` from `residual`.
    pub fn subtract(&self, x: &[f64], residual: &mut [f64]) {
        for start in self.row_starts() {
            let out = &mut residual[start..][..self.stride];
            self.subtract_half::<BEFORE, true>(x, start, out);
            self.subtract_half::<AFTER, true>(x, start, out);
            let diagonal = self.plane(0)[start..].iter().zip(&x[start..]);
            out.iter_mut().zip(diagonal).for_each(|(out, (entry, x))| *out -= entry * x);
        }
    }

    /// A forward Gauss-Seidel sweep from zero, whatever `x` holds, and its residual.
    pub fn sweep_forward(&self, x: &mut [f64], rhs: &[f64], residual: &mut [f64]) {
        let (stride, mut known) = (self.stride, vec![0.0; self.stride]);
        // Just after its sweep a row's residual is 0. So its final residual comes only from the nodes after it.
        let mut finish = |start: usize, x: &[f64]| {
            residual[start..][..stride].fill(0.0);
            self.subtract_half::<AFTER, true>(x, start, &mut residual[start..][..stride]);
        };
        let mut behind = self.row_starts();
        for (row, start) in self.row_starts().enumerate() {
            known.copy_from_slice(&rhs[start..][..stride]);
            self.subtract_half::<BEFORE, false>(x, start, &mut known);
            self.substitute::<BEFORE>(x, start, &known);
            behind.by_ref().take(usize::from(row >= 2)).for_each(|start| finish(start, x));
        }
        behind.for_each(|start| finish(start, x));
    }

    /// A backward sweep from `x`. It overwrites `rhs`, with the residual if `RESIDUAL`.
    pub fn sweep_back<const RESIDUAL: bool>(&self, x: &mut [f64], rhs: &mut [f64]) {
        let (stride, mut known) = (self.stride, vec![0.0; self.stride]);
        let finish = |start: usize, x: &[f64], rhs: &mut [f64]| {
            if RESIDUAL {
                self.subtract_half::<BEFORE, true>(x, start, &mut rhs[start..][..stride]);
            }
        };
        let mut behind = self.row_starts().rev();
        for (row, start) in self.row_starts().rev().enumerate() {
            known.copy_from_slice(&rhs[start..][..stride]);
            self.subtract_half::<BEFORE, true>(x, start, &mut known);
            // The final residual is the earlier nodes' contribution now, less their contribution once they are
            // updated.
            rhs[start..].iter_mut().zip(&known).for_each(|(rhs, known)| *rhs -= known);
            self.subtract_half::<AFTER, false>(x, start, &mut known);
            self.substitute::<AFTER>(x, start, &known);
            behind.by_ref().take(usize::from(row >= 2)).for_each(|start| finish(start, x, rhs));
        }
        behind.for_each(|start| finish(start, x, rhs));
    }

    /// For the row of nodes from `start`, subtracts from `out` the couplings with the two rows on one `SIDE`. With
    /// `OWN_ROW` it also subtracts those with the two nodes on that side within the row.
    fn subtract_half<const SIDE: bool, const OWN_ROW: bool>(&self, x: &[f64], start: usize, out: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                self.subtract_planes::<SIDE, 5>(3, x, start, out);
                self.subtract_planes::<SIDE, 5>(8, x, start, out);
                if OWN_ROW {
                    self.subtract_planes::<SIDE, 2>(1, x, start, out);
                }
            },
        );
    }

    #[inline(always)]
    fn subtract_planes<const SIDE: bool, const N: usize>(
        &self,
        first: usize,
        x: &[f64],
        start: usize,
        out: &mut [f64],
    ) {
        // Slices of one known length let the compiler drop the bounds checks and vectorise.
        let count = out.len();
        let mut terms: [(&[f64], &[f64]); N] = [(&[], &[]); N];
        for (plane, term) in (first..).zip(&mut terms) {
            let offset = self.offset(plane);
            let (own, other) =
                if SIDE == AFTER { (start, start + offset) } else { (start - offset, start - offset) };
            *term = (&self.plane(plane)[own..][..count], &x[other..][..count]);
        }
        for (i, out) in out.iter_mut().enumerate() {
            let mut rest = *out;
            for (entries, x) in terms {
                rest -= entries[i] * x[i];
            }
            *out = rest;
        }
    }

    /// Solves a row of nodes in turn, each from the two just solved on one side. This cannot vectorise.
    fn substitute<const SIDE: bool>(&self, x: &mut [f64], start: usize, known: &[f64]) {
        let count = known.len();
        let coupling =
            |steps: usize| &self.plane(steps)[if SIDE == AFTER { start } else { start - steps }..][..count];
        let (diagonal, near, far, x) = (coupling(0), coupling(1), coupling(2), &mut x[start..][..count]);
        let (mut last, mut before_last) = (0.0, 0.0);
        for step in 0..count {
            let i = if SIDE == AFTER { count - 1 - step } else { step };
            let inverse = 1.0 / diagonal[i];
            x[i] = (known[i] - far[i] * before_last) * inverse - near[i] * inverse * last;
            (last, before_last) = (x[i], last);
        }
    }
}
