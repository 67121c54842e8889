//! A solved surface on one lattice, which can be read at any place.

use std::sync::Arc;

use geo_types::Coord;

use super::solver::{Basis, bspline};
use crate::barriers::{Partition, Piece};
use crate::error::{Failure, Result};

pub struct Spline {
    pub partition: Arc<Partition>,
    pub basis: Arc<Basis>,
    /// They are NaN in zones without samples.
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

    /// The coefficient that reproduces it for a node at `position`, on cells `size` times as wide.
    #[inline]
    pub fn coefficient(&self, position: Coord, size: f64) -> f64 {
        let weights = |t: f64| {
            let (value, curvature) = (bspline::along(t, 0), bspline::along(t, 2));
            [0, 1, 2].map(|i| value[i] - size * size / 8.0 * curvature[i])
        };
        let (x, y) = (weights(position.x - self.corner.x), weights(position.y - self.corner.y));
        bspline::dot(&self.coefficients, &std::array::from_fn(|i| x[i % 3] * y[i / 3]))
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

    #[inline]
    pub fn polynomial_at(&self, at: Coord) -> Polynomial {
        self.polynomial(self.partition.piece_at(at))
    }

    pub fn value_at(&self, at: Coord) -> f64 {
        self.polynomial_at(at).at(self.partition.grid.position(at), (0, 0))
    }
}
