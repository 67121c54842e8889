//! One level's matrix, and the relaxation that smooths its errors.

use super::basis::Basis;
use super::blocks::Blocks;
use super::energy::Energy;
use super::extras::{Draft, Extras};
use super::observation::{Observation, normal_matrix};
use super::sparse_rows::SparseRows;
use super::stencil::Stencil;
use crate::barriers::Piece;
use crate::simd::vectorised;

/// How the unknowns of a piece that lies at a cut and holds observations are relaxed. It affects only the speed.
#[derive(Clone, Copy, PartialEq)]
pub enum Relaxation {
    Singly,
    /// Block Gauss-Seidel, which pays where observations are exact or run along the cuts, as those of breaklines
    /// do.
    InBlocks,
}

pub struct Operator {
    stencil: Stencil,
    extras: Extras,
    blocks: Option<Blocks>,
}

impl Operator {
    /// The observations of a piece must be consecutive. The equations of the `closed` pieces' zones are left
    /// incomplete, so their unknowns must be 0.
    pub fn new(
        basis: &Basis,
        energy: &Energy,
        observations: &[Observation],
        relaxation: Relaxation,
        closed: impl Fn(Piece) -> bool,
    ) -> Self {
        let (mut stencil, mut extras) = (Stencil::new(basis, energy), Draft::new(basis));
        let mut groups = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                // A piece gets the stiffness of its whole cell, so that the unknowns of a sliver are well
                // conditioned.
                for piece in basis.special_pieces().filter(|&piece| !closed(piece)) {
                    let mut element = energy.element(piece.col(), piece.row());
                    extras.take(basis.of(piece), &mut element);
                    stencil.add(basis.index(piece.col(), piece.row()), &element);
                }
                for observations in observations.chunk_by(|a, b| a.piece == b.piece) {
                    let (piece, mut element) = (observations[0].piece, normal_matrix(observations));
                    if !basis.is_plain(piece.col(), piece.row()) {
                        extras.take(basis.of(piece), &mut element);
                        if piece.part().is_some() && relaxation == Relaxation::InBlocks {
                            groups.push(basis.of(piece));
                        }
                    }
                    stencil.add(basis.index(piece.col(), piece.row()), &element);
                }
            },
        );
        stencil.complete();
        let mut operator = Self { stencil, extras: extras.finish(), blocks: None };
        operator.blocks =
            (!groups.is_empty()).then(|| Blocks::new(&groups, |unknowns| operator.rows(unknowns)));
        operator
    }

    pub fn len(&self) -> usize {
        self.extras.end()
    }

    /// Every row, column and entry. Entries that share a place add up.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let of_nodes = (0..self.len()).flat_map(|i| self.stencil.row(i).map(move |(j, entry)| (i, j, entry)));
        of_nodes.chain(self.extras.entries())
    }

    fn rows(&self, unknowns: &[usize]) -> SparseRows {
        let mut extras: Vec<Option<Vec<(usize, f64)>>> = vec![None; self.len()];
        unknowns.iter().for_each(|&unknown| extras[unknown] = Some(Vec::new()));
        self.extras
            .entries()
            .for_each(|(i, j, entry)| extras[i].iter_mut().for_each(|row| row.push((j, entry))));
        let mut rows = SparseRows::new();
        for &unknown in unknowns {
            rows.push(self.stencil.row(unknown).chain(extras[unknown].take().into_iter().flatten()));
        }
        rows
    }

    pub fn residual(&self, x: &[f64], rhs: &[f64]) -> Vec<f64> {
        let mut residual = rhs.to_vec();
        self.stencil.subtract(x, &mut residual);
        self.extras.entries().for_each(|(i, j, entry)| residual[i] -= entry * x[j]);
        residual
    }

    /// A Gauss-Seidel sweep from zero, whatever `x` holds, and its residual.
    pub fn relax_forward(&self, x: &mut [f64], rhs: &[f64], residual: &mut [f64]) {
        self.stencil.sweep_forward(x, rhs, residual);
        self.extras.sweep_forward(x, rhs, residual);
        self.blocks.iter().for_each(|blocks| blocks.relax_forward(x, residual));
    }

    /// A sweep in the reverse order, so that the two make a symmetric preconditioner. It overwrites `rhs`, with the
    /// residual if `RESIDUAL`.
    pub fn relax_back<const RESIDUAL: bool>(&self, x: &mut [f64], rhs: &mut [f64]) {
        self.blocks.iter().for_each(|blocks| blocks.relax_back(x, rhs));
        self.extras.sweep_back(x, rhs);
        self.stencil.sweep_back::<RESIDUAL>(x, rhs);
        if RESIDUAL {
            self.extras.finish_residual(x, rhs);
        }
    }
}
