//! The pieces of one level of cells, and which of them adjoin.
//!
//! Only cells that a barrier touches are stored, so memory follows the barriers, not the raster.

use std::ops::Range;

use super::cell_index::CellIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    Left,
    Right,
    Up,
    Down,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Up, Self::Down];

    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }
}

/// A whole cell, or a connected part of one that a barrier touches. Pieces sort in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Piece {
    row: u32,
    col: u32,
    part: u32,
}

impl Piece {
    const WHOLE: u32 = u32::MAX;

    pub fn whole(col: usize, row: usize) -> Self {
        Self { row: row as u32, col: col as u32, part: Self::WHOLE }
    }

    pub(super) fn part_of(col: usize, row: usize, part: usize) -> Self {
        Self { row: row as u32, col: col as u32, part: part as u32 }
    }

    pub fn col(self) -> usize {
        self.col as usize
    }

    pub fn row(self) -> usize {
        self.row as usize
    }

    /// Its number among the level's parts, unless it is a whole cell.
    pub fn part(self) -> Option<usize> {
        (self.part != Self::WHOLE).then_some(self.part as usize)
    }
}

pub(super) struct Part {
    pub piece: Piece,
    /// Its share of a cell.
    pub area: f64,
}

/// A way from a part, given by its number, to a piece on one side.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub from: u32,
    pub side: Side,
    pub to: Piece,
}

pub struct Pieces {
    pub cols: usize,
    pub rows: usize,
    /// In reading order of their cells.
    pub(super) parts: Vec<Part>,
    index: CellIndex,
    links: Vec<Link>,
    /// For each part, and one more.
    first_links: Vec<u32>,
}

impl Pieces {
    pub(super) fn new(cols: usize, rows: usize, parts: Vec<Part>) -> Self {
        let index = CellIndex::new(cols, rows, parts.iter().map(|part| (part.piece.col(), part.piece.row())));
        Self { cols, rows, parts, index, links: Vec::new(), first_links: Vec::new() }
    }

    /// The `links` must be in the order of their parts.
    pub(super) fn linked(mut self, mut links: Vec<Link>) -> Self {
        let mut firsts = Vec::with_capacity(self.parts.len() + 1);
        links.iter().zip(0..).for_each(|(link, i)| firsts.resize(link.from as usize + 1, i));
        firsts.resize(self.parts.len() + 1, links.len() as u32);
        links.shrink_to_fit();
        self.parts.shrink_to_fit();
        Self { links, first_links: firsts, ..self }
    }

    #[inline]
    fn links_of(&self, part: usize, side: Side) -> impl Iterator<Item = Piece> + '_ {
        let own = &self.links[self.first_links[part] as usize..self.first_links[part + 1] as usize];
        own.iter().filter(move |link| link.side == side).map(|link| link.to)
    }

    /// The pieces of all touched cells, in the order of their numbers.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Piece> + '_ {
        self.parts.iter().map(|part| part.piece)
    }

    /// The pieces of the touched cells in some columns of a row.
    pub fn parts_in(&self, cols: Range<usize>, row: usize) -> impl Iterator<Item = Piece> + '_ {
        self.parts[self.numbers_in(cols, row)].iter().map(|part| part.piece)
    }

    /// The numbers of those pieces, which are consecutive.
    #[inline]
    pub fn numbers_in(&self, cols: Range<usize>, row: usize) -> Range<usize> {
        if self.parts.is_empty() {
            return 0..0;
        }
        let before =
            |col: usize| self.index.before(&self.parts, |part| part.piece.col(), col.min(self.cols), row);
        before(cols.start)..before(cols.end)
    }

    /// Every piece of a cell: its parts, or itself.
    pub fn of_cell(&self, col: usize, row: usize) -> impl Iterator<Item = Piece> + '_ {
        let numbers = self.numbers_in(col..col + 1, row);
        let whole = numbers.is_empty().then(|| Piece::whole(col, row));
        whole.into_iter().chain(numbers.map(move |part| Piece::part_of(col, row, part)))
    }

    /// The length of an array that has a [`Self::slot`] for every piece.
    pub fn slots(&self) -> usize {
        self.cols * self.rows + self.parts.len()
    }

    /// A piece's place in such an array: the cells in reading order, then the parts.
    pub fn slot(&self, piece: Piece) -> usize {
        piece.part().map_or(piece.row() * self.cols + piece.col(), |part| self.cols * self.rows + part)
    }

    /// What each slot stands for. A touched cell has one too.
    pub fn in_slots(&self) -> impl Iterator<Item = Piece> + '_ {
        let cells = (0..self.rows).flat_map(|row| (0..self.cols).map(move |col| Piece::whole(col, row)));
        cells.chain(self.parts())
    }

    /// The share of a cell that a piece covers.
    pub fn area(&self, piece: Piece) -> f64 {
        piece.part().map_or(1.0, |part| self.parts[part].area)
    }

    /// The column and row of the cell on one side of a piece's own.
    pub fn beside(&self, piece: Piece, side: Side) -> Option<(usize, usize)> {
        let (col, row) = (piece.col(), piece.row());
        match side {
            Side::Left => (col > 0).then(|| (col - 1, row)),
            Side::Right => (col + 1 < self.cols).then_some((col + 1, row)),
            Side::Up => (row > 0).then(|| (col, row - 1)),
            Side::Down => (row + 1 < self.rows).then_some((col, row + 1)),
        }
    }

    /// Visits the pieces that adjoin `piece` on one side, with no barrier between.
    pub fn for_each_neighbour(&self, piece: Piece, side: Side, mut visit: impl FnMut(Piece)) {
        if let Some(part) = piece.part() {
            self.links_of(part, side).for_each(&mut visit);
        } else if let Some((col, row)) = self.beside(piece, side) {
            let leads_back = |part: usize| self.links_of(part, side.opposite()).any(|to| to == piece);
            self.of_cell(col, row).filter(|other| other.part().is_none_or(leads_back)).for_each(visit);
        }
    }
}
