//! The smoothness energy of each cell, as a weighted sum of fixed element matrices.
//!
//! ```text
//! E = ∫ stiffness × (trace(T H T H) + tension ∇uᵀ T ∇u + reversion u²)
//! ```
//!
//! H is the Hessian of u, and T the stretch's tensor. With T = 1 the first term is the thin plate's
//! u_xx² + 2 u_xy² + u_yy². Lengths are in cells, so halving a lattice multiplies the tension by 4 and
//! the reversion by 16, and leaves the bending.

use std::sync::LazyLock;

use ndarray::Array2;
use rayon::prelude::*;

use super::bspline::{Element, product};
use crate::kriging::{Pull, Stretch};

/// The products of derivatives that the energy is made of: six of bending, three of tension and
/// one of reversion.
static PRODUCTS: LazyLock<[Element; 10]> = LazyLock::new(|| {
    let (xx, xy, yy, x, y, value) = ((2, 0), (1, 1), (0, 2), (1, 0), (0, 1), (0, 0));
    [(xx, xx), (yy, yy), (xx, yy), (xy, xy), (xx, xy), (yy, xy), (x, x), (y, y), (x, y), (value, value)]
        .map(|(a, b)| product(a, b))
});

/// The stiffness and the anisotropy of the plate at a place.
#[derive(Clone, Copy)]
pub struct Material {
    pub stiffness: f64,
    pub stretch: Stretch,
}

/// For each cell, the weights of the products.
#[derive(Clone)]
pub enum Energy {
    /// The same weights in every cell, and the element matrix that they give.
    Uniform([f64; 10], Box<Element>),
    Varying(Box<[Array2<f64>; 10]>),
}

impl Energy {
    pub fn uniform(material: Material, pull: Pull) -> Self {
        Self::everywhere(weights(material, pull))
    }

    fn everywhere(weights: [f64; 10]) -> Self {
        Self::Uniform(weights, element(weights).into())
    }

    /// `material` takes a row and a column.
    pub fn varying(
        shape: (usize, usize),
        material: impl Fn((usize, usize)) -> Material + Sync,
        pull: Pull,
    ) -> Self {
        let mut planes: [Array2<f64>; 10] = std::array::from_fn(|_| Array2::zeros(shape));
        let mut rows =
            planes.each_mut().map(|plane| plane.as_slice_mut().unwrap_or_default().chunks_mut(shape.1));
        let rows: Vec<_> =
            (0..shape.0).map(|_| rows.each_mut().map(|own| own.next().unwrap_or_default())).collect();
        rows.into_par_iter().enumerate().with_min_len(16).for_each(|(row, mut terms)| {
            for col in 0..shape.1 {
                terms
                    .iter_mut()
                    .zip(weights(material((row, col)), pull))
                    .for_each(|(term, weight)| term[col] = weight);
            }
        });
        Self::Varying(Box::new(planes))
    }

    /// The energy on cells twice as wide, in their own unit of length.
    pub fn coarser(&self) -> Self {
        let scale = |term: usize| [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 4.0, 4.0, 4.0, 16.0][term];
        match self {
            Self::Uniform(weights, _) => {
                Self::everywhere(std::array::from_fn(|term| weights[term] * scale(term)))
            }
            Self::Varying(planes) => Self::Varying(Box::new(std::array::from_fn(|term| {
                let (plane, (rows, cols)) = (planes[term].as_slice().unwrap_or_default(), planes[term].dim());
                let (mut means, factor) =
                    (Array2::zeros((rows.div_ceil(2), cols.div_ceil(2))), scale(term) / 4.0);
                let out = means.as_slice_mut().unwrap_or_default().chunks_mut(cols.div_ceil(2));
                for (out, both) in out.zip(plane.chunks(2 * cols)) {
                    // An odd last row or column counts twice.
                    let (above, below) = (&both[..cols], &both[both.len() - cols..]);
                    out[out.len() - 1] = (2.0 * above[cols - 1] + below[cols - 1] + below[cols - 1]) * factor;
                    for (out, ([a, b], [c, d])) in
                        out.iter_mut().zip(above.as_chunks().0.iter().zip(below.as_chunks().0))
                    {
                        *out = (a + b + c + d) * factor;
                    }
                }
                means
            }))),
        }
    }

    #[inline(always)]
    pub fn element(&self, col: usize, row: usize) -> Element {
        match self {
            Self::Uniform(_, element) => **element,
            Self::Varying(planes) => element(planes.each_ref().map(|plane| plane[(row, col)])),
        }
    }

    /// Adds one `pair`'s entry of each cell's matrix in a row, times the cell's `share`, to `sums`.
    #[inline(always)]
    pub fn add_entries(&self, row: usize, pair: usize, share: &[f64], sums: &mut [f64]) {
        let sums = &mut sums[..share.len()];
        match self {
            Self::Uniform(_, element) => {
                let entry = element[pair];
                sums.iter_mut().zip(share).for_each(|(sum, share)| *sum += share * entry);
            }
            Self::Varying(planes) => {
                let entries = PRODUCTS.each_ref().map(|product| product[pair]);
                let count = share.len();
                let rows = planes
                    .each_ref()
                    .map(|plane| &plane.as_slice().unwrap_or_default()[row * count..][..count]);
                for col in 0..count {
                    let mut entry = 0.0;
                    for term in 0..entries.len() {
                        entry += rows[term][col] * entries[term];
                    }
                    sums[col] += share[col] * entry;
                }
            }
        }
    }
}

#[inline(always)]
fn element(weights: [f64; 10]) -> Element {
    let mut element = [0.0; 45];
    for (weight, product) in weights.into_iter().zip(&*PRODUCTS) {
        element.iter_mut().zip(product).for_each(|(sum, entry)| *sum += weight * entry);
    }
    element
}

/// The energy multiplied out, in the order of `PRODUCTS`.
fn weights(Material { stiffness, stretch }: Material, Pull { tension, reversion }: Pull) -> [f64; 10] {
    let [xx, yy, xy] = stretch.tensor();
    [
        xx * xx,
        yy * yy,
        2.0 * xy * xy,
        2.0 * (xx * yy + xy * xy),
        4.0 * xx * xy,
        4.0 * yy * xy,
        tension * xx,
        tension * yy,
        2.0 * tension * xy,
        reversion,
    ]
    .map(|weight| weight * stiffness)
}
