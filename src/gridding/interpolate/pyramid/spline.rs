//! A solved surface on one lattice, which can be read at any place.

use std::sync::Arc;

use geo_types::Coord;

use super::solver::{Basis, bspline};
use crate::barriers::{Partition, Piece};
use crate::error::{Failure, Result};

pub struct Spline {
    pub partition: Arc<Partition>,
    pub basis: Arc<Basis>,
    /// The B-splines' coefficients. They are NaN in zones without samples.
    pub coefficients: Vec<f64>,
}

/// The polynomial of one piece.
pub struct Polynomial {
    coefficients: [f64; 9],
    corner: Coord,
}

impl Polynomial {
    /// A derivative per cell, at a position given in the lattice's columns and rows.
    #[inline]
    pub fn at(&self, position: Coord, derivative: (usize, usize)) -> f64 {
        bspline::dot(&self.coefficients, &bspline::at(position - self.corner, derivative))
    }
}

impl Spline {
    /// Coefficients that were solved earlier on the same pieces.
    pub fn restored(partition: Partition, coefficients: &[f64]) -> Result<Self> {
        let basis = Basis::new(&partition.pieces);
        if basis.count != coefficients.len() {
            return Err(Failure::unfit_model());
        }
        Ok(Self { partition: partition.into(), basis: basis.into(), coefficients: coefficients.into() })
    }

    #[inline]
    pub fn polynomial(&self, piece: Piece) -> Polynomial {
        let corner = Coord { x: piece.col() as f64, y: piece.row() as f64 };
        Polynomial { coefficients: self.coefficients_of(piece), corner }
    }

    #[inline]
    pub fn coefficients_of(&self, piece: Piece) -> [f64; 9] {
        self.basis.of(piece).map(|unknown| self.coefficients[unknown])
    }

    /// The sum of a piece's coefficients, weighted by their columns and rows.
    #[inline(always)]
    pub fn mixed(&self, piece: Piece, across: [f64; 3], down: [f64; 3]) -> f64 {
        let unknowns = self.basis.of(piece);
        let term = |i: usize| across[i % 3] * self.coefficients[unknowns[i]];
        let row = |row: usize| down[row] * (term(3 * row) + term(3 * row + 1) + term(3 * row + 2));
        row(0) + row(1) + row(2)
    }

    #[inline]
    pub fn polynomial_at(&self, at: Coord) -> Polynomial {
        self.polynomial(self.partition.piece_at(at))
    }

    pub fn value_at(&self, at: Coord) -> f64 {
        self.polynomial_at(at).at(self.partition.grid.position(at), (0, 0))
    }
}
