//! One fractal interpolation surface, after Xie and Sun: a grid of nodes mapped onto each of its cells.
//!
//! The surface satisfies f(L(p)) = h(L(p)) + s · (f(p) − b(p)), where L maps the whole domain onto
//! a cell, h is that cell's bilinear patch, s its scaling factor and b the domain's base surface.

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

/// A place this close to a cell's edge, in cells, is on it. Each mapping magnifies rounding.
const ON_EDGE: f64 = 1e-7;
/// The detail of this many mappings is summed at a place that never lands on a node.
const MAX_DEPTH: u32 = 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Seams {
    /// The base is the Coons patch of the border, so the detail is 0 on every cell's edge.
    #[default]
    Continuous,
    /// The paper's: the base is the corners' bilinear patch, and the two sides of a tear are averaged.
    Average,
}

/// Places in a domain run from 0 to 1 along its columns (x) and along its rows (y).
pub struct Domain {
    /// The nodes' heights above the base.
    relief: Array2<f64>,
    factors: Array2<f64>,
}

impl Domain {
    /// `factors` has one row and one column fewer than `nodes`.
    pub fn new(nodes: ArrayView2<f64>, factors: Array2<f64>, seams: Seams) -> Self {
        let (rows, cols) = factors.dim();
        let corners = [nodes[(0, 0)], nodes[(0, cols)], nodes[(rows, 0)], nodes[(rows, cols)]];
        let relief = Array2::from_shape_fn(nodes.dim(), |(row, col)| {
            let (x, y) = (col as f64 / cols as f64, row as f64 / rows as f64);
            let flat = bilinear(corners, x, y);
            match seams {
                Seams::Average => nodes[(row, col)] - flat,
                Seams::Continuous if row % rows == 0 || col % cols == 0 => 0.0,
                Seams::Continuous => {
                    let across = (1.0 - x) * nodes[(row, 0)] + x * nodes[(row, cols)];
                    let down = (1.0 - y) * nodes[(0, col)] + y * nodes[(rows, col)];
                    nodes[(row, col)] - (across + down - flat)
                }
            }
        });
        Self { relief, factors }
    }

    /// The bilinear surface through the nodes, less the base.
    pub fn relief_at(&self, x: f64, y: f64) -> f64 {
        patches_at(self.relief.view(), x, y)
    }

    /// The fractal surface less the base: what a cell's factor scales.
    pub fn detail_at(&self, x: f64, y: f64) -> f64 {
        self.detail(x, y, MAX_DEPTH)
    }

    fn detail(&self, x: f64, y: f64, depth: u32) -> f64 {
        let (rows, cols) = self.factors.dim();
        let (across, down) = (Span::at(x * cols as f64, cols), Span::at(y * rows as f64, rows));
        let plain = bilinear(corners(self.relief.view(), across.cell, down.cell), across.share, down.share);
        if depth == 0 || (across.is_node() && down.is_node()) {
            return plain;
        }
        plain + mean_over_sides(across, down, |cell, x, y| self.factors[cell] * self.detail(x, y, depth - 1))
    }
}

/// A place along one axis: its cell, and how far into that it lies.
#[derive(Clone, Copy)]
pub struct Span {
    pub cell: usize,
    pub share: f64,
}

impl Span {
    pub fn at(position: f64, cells: usize) -> Self {
        let cell = ((position + ON_EDGE) as usize).min(cells - 1);
        let share = position - cell as f64;
        Self {
            cell,
            share: if share < ON_EDGE {
                0.0
            } else if share > 1.0 - ON_EDGE {
                1.0
            } else {
                share
            },
        }
    }

    pub fn is_node(self) -> bool {
        self.share == 0.0 || self.share == 1.0
    }

    /// The same place as the cell before has it, if it is on their common edge.
    pub fn before(self) -> Option<Self> {
        (self.share == 0.0 && self.cell > 0).then(|| Self { cell: self.cell - 1, share: 1.0 })
    }
}

/// The value that a cell (row, column) gives a place in it, or the mean of both at their edge.
#[inline]
pub fn mean_over_sides(across: Span, down: Span, value: impl Fn((usize, usize), f64, f64) -> f64) -> f64 {
    let side = |across: Span, down: Span| value((down.cell, across.cell), across.share, down.share);
    match (across.before(), down.before()) {
        (Some(left), _) => (side(left, down) + side(across, down)) / 2.0,
        (_, Some(above)) => (side(across, above) + side(across, down)) / 2.0,
        _ => side(across, down),
    }
}

/// A cell's corners in reading order.
#[inline]
pub fn corners(nodes: ArrayView2<f64>, col: usize, row: usize) -> [f64; 4] {
    [nodes[(row, col)], nodes[(row, col + 1)], nodes[(row + 1, col)], nodes[(row + 1, col + 1)]]
}

#[inline]
pub fn bilinear([a, b, c, d]: [f64; 4], x: f64, y: f64) -> f64 {
    (1.0 - y) * ((1.0 - x) * a + x * b) + y * ((1.0 - x) * c + x * d)
}

/// The bilinear patches through `nodes`, at a place from 0 to 1 on each axis.
pub fn patches_at(nodes: ArrayView2<f64>, x: f64, y: f64) -> f64 {
    let (rows, cols) = (nodes.nrows() - 1, nodes.ncols() - 1);
    let (across, down) = (Span::at(x * cols as f64, cols), Span::at(y * rows as f64, rows));
    bilinear(corners(nodes, across.cell, down.cell), across.share, down.share)
}
