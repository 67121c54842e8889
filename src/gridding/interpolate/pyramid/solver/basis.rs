//! The unknowns of one level: a B-spline for each node, and for each connected part of its support.
//!
//! A node's B-spline covers 3 × 3 cells. Where barriers cut that support apart, each part has a coefficient of its
//! own, so the two sides are uncoupled.

use ndarray::{Array2, s};

use crate::barriers::{Piece, Pieces, Side, UnionFind};

/// Marks a cell that is whole and uses only its nodes' first unknowns.
const PLAIN: u32 = u32::MAX;

/// Unknowns are numbered: a guard of zeros, one for each node in reading order, another guard, and
/// then the extra ones of split nodes. The guards let a stencil run without tests at the edges.
pub struct Basis {
    pub cols: usize,
    pub rows: usize,
    pub count: usize,
    /// For each cell, its entry in `special`, or `PLAIN`. It is empty where there are no barriers.
    entries: Vec<u32>,
    /// The nine unknowns of each part of a cut cell, in order, and then of each whole cell that uses an extra
    /// unknown.
    special: Vec<(Piece, [u32; 9])>,
    near_barriers: Vec<Unknown>,
}

#[derive(Clone, Copy)]
pub struct Unknown {
    pub index: usize,
    /// Column and row. Node n stands at the centre of cell n − 1.
    pub node: (usize, usize),
    /// A piece that its spline covers.
    pub owner: Piece,
}

impl Basis {
    pub fn new(pieces: &Pieces) -> Self {
        let (cols, rows) = (pieces.cols, pieces.rows);
        let mut basis = Self {
            cols,
            rows,
            count: 0,
            entries: Vec::new(),
            special: Vec::new(),
            near_barriers: Vec::new(),
        };
        basis.count = basis.first_extra();
        if pieces.parts().len() > 0 {
            basis.split_nodes(pieces);
        }
        basis
    }

    pub fn stride(&self) -> usize {
        self.cols + 2
    }

    pub fn first_extra(&self) -> usize {
        self.index(0, self.rows + 2) + self.guard()
    }

    fn guard(&self) -> usize {
        2 * self.stride() + 2
    }

    /// The first unknown of a node.
    #[inline]
    pub fn index(&self, col: usize, row: usize) -> usize {
        self.guard() + row * self.stride() + col
    }

    /// Whether a cell is whole and uses only its nodes' first unknowns.
    #[inline]
    pub fn is_plain(&self, col: usize, row: usize) -> bool {
        self.entries.get(row * self.cols + col).is_none_or(|&entry| entry == PLAIN)
    }

    /// The pieces of all cells that are not plain.
    pub fn special_pieces(&self) -> impl Iterator<Item = Piece> + '_ {
        self.special.iter().map(|entry| entry.0)
    }

    /// The nine unknowns whose splines cover a piece.
    #[inline(always)]
    pub fn of(&self, piece: Piece) -> [usize; 9] {
        let (col, row) = (piece.col(), piece.row());
        match piece
            .part()
            .or_else(|| (!self.is_plain(col, row)).then(|| self.entries[row * self.cols + col] as usize))
        {
            Some(entry) => self.special[entry].1.map(|index| index as usize),
            None => std::array::from_fn(|slot| self.index(col + slot % 3, row + slot / 3)),
        }
    }

    /// The cell that a node stands in, or the nearest.
    #[inline]
    pub fn cell_of(&self, (col, row): (usize, usize)) -> Piece {
        Piece::whole(col.max(1).min(self.cols) - 1, row.max(1).min(self.rows) - 1)
    }

    /// A value for each unknown, and `guard` in the guards.
    pub fn map<T: Clone>(&self, guard: T, value: impl Fn(Unknown) -> T) -> Vec<T> {
        let mut values = vec![guard; self.count];
        for row in 0..self.rows + 2 {
            for col in 0..self.cols + 2 {
                let (index, owner) = (self.index(col, row), self.cell_of((col, row)));
                if self.is_plain(owner.col(), owner.row()) {
                    values[index] = value(Unknown { index, node: (col, row), owner });
                }
            }
        }
        self.near_barriers.iter().for_each(|&unknown| values[unknown.index] = value(unknown));
        values
    }

    fn split_nodes(&mut self, pieces: &Pieces) {
        // The members are the pieces within two cells of a cut cell. They include the whole support of every node
        // that may be split.
        let mut touched_nodes = Array2::from_elem((self.rows + 2, self.cols + 2), false);
        let mut near = Array2::from_elem((self.rows, self.cols), false);
        for part in pieces.parts() {
            let (col, row) = (part.col(), part.row());
            touched_nodes.slice_mut(s![row..row + 3, col..col + 3]).fill(true);
            near.slice_mut(s![
                row.saturating_sub(2)..(row + 3).min(self.rows),
                col.saturating_sub(2)..(col + 3).min(self.cols)
            ])
            .fill(true);
        }
        let mut members: Vec<Piece> = pieces.parts().collect();
        self.entries = vec![PLAIN; self.cols * self.rows];
        members
            .iter()
            .enumerate()
            .for_each(|(number, part)| self.entries[part.row() * self.cols + part.col()] = number as u32);
        for ((row, col), _) in near.indexed_iter().filter(|(_, near)| **near) {
            if self.is_plain(col, row) {
                self.entries[row * self.cols + col] = members.len() as u32;
                members.push(Piece::whole(col, row));
            }
        }
        let (labels, count) = self.joined_slots(pieces, &members).into_labels();

        // A B-spline's owner is the largest piece near its centre. Of a split node's B-splines, the one with the
        // best owner gets the first unknown. That keeps most cells plain on one side of a barrier.
        let mut splines = vec![(-1.0, Unknown { index: 0, node: (0, 0), owner: members[0] }); count];
        for (slot, &label) in labels.iter().enumerate() {
            let (owner, across, down) = (members[slot / 9], slot % 3, slot % 9 / 3);
            let claim = pieces.area(owner) * [1.0, 4.0, 1.0][across] * [1.0, 4.0, 1.0][down];
            let node = (owner.col() + across, owner.row() + down);
            if claim > splines[label as usize].0 {
                splines[label as usize] = (claim, Unknown { index: self.index(node.0, node.1), node, owner });
            }
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| {
            splines[a].1.index.cmp(&splines[b].1.index).then(splines[b].0.total_cmp(&splines[a].0))
        });
        let mut previous = None;
        for label in order {
            let unknown = &mut splines[label].1;
            if previous.replace(unknown.node) == Some(unknown.node)
                && touched_nodes[(unknown.node.1, unknown.node.0)]
            {
                unknown.index = self.count;
                self.count += 1;
            }
            self.near_barriers.push(*unknown);
        }

        let first_extra = self.first_extra() as u32;
        for (piece, labels) in members.into_iter().zip(labels.chunks(9)) {
            let unknowns = std::array::from_fn(|slot| splines[labels[slot] as usize].1.index as u32);
            let is_special = piece.part().is_some() || unknowns.iter().any(|&index| index >= first_extra);
            self.entries[piece.row() * self.cols + piece.col()] =
                if is_special { self.special.len() as u32 } else { PLAIN };
            if is_special {
                self.special.push((piece, unknowns));
            }
        }
    }

    /// Joins the nine slots of each member with those of its neighbours that are the same spline.
    fn joined_slots(&self, pieces: &Pieces, members: &[Piece]) -> UnionFind {
        let mut sets = UnionFind::new(9 * members.len());
        for (member, &piece) in members.iter().enumerate() {
            for (side, shift, shared) in
                [(Side::Right, 1, [1, 2, 4, 5, 7, 8]), (Side::Down, 3, [3, 4, 5, 6, 7, 8])]
            {
                pieces.for_each_neighbour(piece, side, |other| {
                    let other =
                        other.part().unwrap_or(self.entries[other.row() * self.cols + other.col()] as usize);
                    if other != PLAIN as usize {
                        shared.iter().for_each(|slot| sets.join(9 * member + slot, 9 * other + slot - shift));
                    }
                });
            }
        }
        sets
    }
}
