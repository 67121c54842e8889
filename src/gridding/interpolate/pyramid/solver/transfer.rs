//! Multigrid restriction and prolongation.
//!
//! By knot insertion, a fine coefficient is ¾ of the nearest coarse one and ¼ of the next, along each axis
//! (Chaikin, 1974, *An Algorithm for High-Speed Curve Generation*).

use super::basis::{Basis, Unknown};
use crate::barriers::Piece;

const NEAR: f64 = 0.75;
const FAR: f64 = 0.25;
const SHARES: [f64; 4] = [NEAR * NEAR, NEAR * FAR, FAR * NEAR, FAR * FAR];
/// The bending energy in a level's own cells scales with their width squared, so the coarser equations are 4 times
/// the restricted ones. The correction makes up for that.
const STIFFENING: f64 = 4.0;

pub struct Transfer {
    /// For the finer and the coarser level: the first node's unknown, and the nodes in a row.
    fine: (usize, usize),
    coarse: (usize, usize),
    /// Two rows of finer nodes lie between each coarser row and the next.
    row_pairs: usize,
    /// The fine unknowns that are extra or have an extra parent, each with its four coarse parents.
    exceptions: Vec<(usize, [u32; 4])>,
}

impl Transfer {
    pub fn new(fine: &Basis, coarse: &Basis, parent_of: impl Fn(Piece) -> Piece) -> Self {
        let exception = |Unknown { index, node, owner }: Unknown| {
            if index < fine.first_extra() && coarse.is_plain(owner.col() / 2, owner.row() / 2) {
                return None;
            }
            let parent = parent_of(owner);
            let pair =
                |node: usize, cell: usize| [node / 2 + node % 2 - cell, node / 2 + 1 - node % 2 - cell];
            let (x, y, unknowns) =
                (pair(node.0, parent.col()), pair(node.1, parent.row()), coarse.of(parent));
            let parents = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| unknowns[3 * y[j] + x[i]] as u32);
            let has_extra = parents.iter().any(|&parent| parent as usize >= coarse.first_extra());
            (has_extra || index >= fine.first_extra()).then_some(parents)
        };
        let is_cut = coarse.special_pieces().next().is_some();
        let parents = if is_cut { fine.map(None, exception) } else { Vec::new() };
        Self {
            fine: (fine.index(0, 0), fine.stride()),
            coarse: (coarse.index(0, 0), coarse.stride()),
            row_pairs: coarse.rows + 1,
            exceptions: (0..).zip(parents).filter_map(|(index, parents)| Some((index, parents?))).collect(),
        }
    }

    /// For each row of finer nodes: where it starts, and where its nearest and next coarser rows do.
    fn rows(&self) -> impl Iterator<Item = [usize; 3]> + '_ {
        let start = |(first, stride): (usize, usize), row: usize| first + row * stride;
        (0..2 * self.row_pairs).map(move |row| {
            [
                start(self.fine, row),
                start(self.coarse, row / 2 + row % 2),
                start(self.coarse, row / 2 + 1 - row % 2),
            ]
        })
    }

    /// Restricts `residual` to the `coarse` level, and overwrites it on the way.
    pub fn restrict(&self, residual: &mut [f64], coarse: &mut [f64]) {
        coarse.fill(0.0);
        for (unknown, parents) in &self.exceptions {
            let rest = std::mem::take(&mut residual[*unknown]);
            parents.iter().zip(SHARES).for_each(|(&parent, share)| coarse[parent as usize] += share * rest);
        }
        let mut line = vec![0.0; self.coarse.1];
        for [start, near, far] in self.rows() {
            let pairs = residual[start..][..self.fine.1].as_chunks::<2>().0;
            line[pairs.len()] = 0.0;
            line.iter_mut().zip(pairs).for_each(|(sum, [a, b])| *sum = NEAR * a + FAR * b);
            line[1..].iter_mut().zip(pairs).for_each(|(sum, [a, b])| *sum += FAR * a + NEAR * b);
            for (start, share) in [(near, NEAR), (far, FAR)] {
                coarse[start..].iter_mut().zip(&line).for_each(|(sum, value)| *sum += share * value);
            }
        }
    }

    pub fn correct(&self, coarse: &[f64], x: &mut [f64]) {
        let corrected = |(unknown, parents): &(usize, [u32; 4])| {
            let mix = parents.iter().zip(SHARES).map(|(&parent, share)| share * coarse[parent as usize]);
            x[*unknown] + STIFFENING * mix.sum::<f64>()
        };
        let exceptions: Vec<f64> = self.exceptions.iter().map(corrected).collect();
        let mut line = vec![0.0; self.coarse.1];
        for [start, near, far] in self.rows() {
            for ((value, near), far) in line.iter_mut().zip(&coarse[near..]).zip(&coarse[far..]) {
                *value = STIFFENING * (NEAR * near + FAR * far);
            }
            for ((pair, a), b) in x[start..].as_chunks_mut::<2>().0.iter_mut().zip(&line).zip(&line[1..]) {
                *pair = [pair[0] + (NEAR * a + FAR * b), pair[1] + (FAR * a + NEAR * b)];
            }
        }
        self.exceptions.iter().zip(exceptions).for_each(|((unknown, _), value)| x[*unknown] = value);
    }
}
