//! Coarser levels of pieces, merged from finer ones so that the levels always agree.

use rayon::prelude::*;

use super::cell_index::CellIndex;
use super::pieces::{Link, Part, Piece, Pieces, Side};
use super::union_find::UnionFind;

/// Which piece of the coarser level holds each piece of the finer one.
pub struct Parents {
    factor: usize,
    /// The coarse part of each fine part.
    of_parts: Vec<u32>,
    /// The whole fine cells inside touched coarse cells, in reading order, with their coarse parts.
    of_wholes: Vec<(Piece, u32)>,
    index: CellIndex,
}

impl Parents {
    #[inline]
    pub fn of(&self, child: Piece) -> Piece {
        let (col, row) = (self.coarser(child.col()), self.coarser(child.row()));
        let part = match child.part() {
            Some(part) => Some(self.of_parts[part]),
            None => {
                let place =
                    self.index.before(&self.of_wholes, |entry| entry.0.col(), child.col(), child.row());
                self.of_wholes.get(place).filter(|entry| entry.0 == child).map(|entry| entry.1)
            }
        };
        part.map_or(Piece::whole(col, row), |part| Piece::part_of(col, row, part as usize))
    }

    /// The solver halves, and a division would take longer than all the rest.
    #[inline]
    fn coarser(&self, index: usize) -> usize {
        if self.factor == 2 { index >> 1 } else { index / self.factor }
    }
}

impl Pieces {
    /// The level whose cells are `factor` × `factor` of these. Children that adjoin inside a
    /// coarse cell make one piece of it.
    pub fn merged(&self, factor: usize) -> (Self, Parents) {
        let mut touched: Vec<Piece> =
            self.parts().map(|part| Piece::whole(part.col() / factor, part.row() / factor)).collect();
        touched.par_sort_unstable();
        touched.dedup();
        let families: Vec<_> = touched.par_iter().map(|&cell| self.family(cell, factor)).collect();

        let (mut of_parts, mut of_wholes) = (vec![0; self.parts.len()], Vec::new());
        let mut parts: Vec<Part> = Vec::new();
        for (cell, family) in touched.iter().zip(&families) {
            let first = parts.len();
            for &(child, label) in family {
                let number = first + label as usize;
                if number == parts.len() {
                    parts.push(Part { piece: Piece::part_of(cell.col(), cell.row(), number), area: 0.0 });
                }
                parts[number].area += self.area(child) / (factor * factor) as f64;
                match child.part() {
                    Some(part) => of_parts[part] = number as u32,
                    None => of_wholes.push((child, number as u32)),
                }
            }
        }
        of_wholes.par_sort_unstable();
        let index =
            CellIndex::new(self.cols, self.rows, of_wholes.iter().map(|(own, _)| (own.col(), own.row())));
        let parents = Parents { factor, of_parts, of_wholes, index };

        let mut links = Vec::new();
        for family in &families {
            let first = links.len();
            for (child, parent) in family.iter().map(|&(child, _)| (child, parents.of(child))) {
                let Some(from) = parent.part() else { continue };
                let is_outside =
                    |(col, row)| (parents.coarser(col), parents.coarser(row)) != (parent.col(), parent.row());
                for side in
                    Side::ALL.into_iter().filter(|&side| self.beside(child, side).is_some_and(is_outside))
                {
                    self.for_each_neighbour(child, side, |other| {
                        links.push(Link { from: from as u32, side, to: parents.of(other) });
                    });
                }
            }
            keep_distinct(&mut links, first);
        }
        (Self::new(self.cols.div_ceil(factor), self.rows.div_ceil(factor), parts).linked(links), parents)
    }

    /// The children of a coarse cell, each with the number of its piece within that cell.
    fn family(&self, cell: Piece, factor: usize) -> Vec<(Piece, u32)> {
        let span = |index: usize, limit: usize| index * factor..((index + 1) * factor).min(limit);
        let children: Vec<Piece> = span(cell.row(), self.rows)
            .flat_map(|row| span(cell.col(), self.cols).flat_map(move |col| self.of_cell(col, row)))
            .collect();
        let mut sets = UnionFind::new(children.len());
        for (i, &child) in children.iter().enumerate() {
            for side in [Side::Right, Side::Down] {
                self.for_each_neighbour(child, side, |other| {
                    if let Ok(j) = children.binary_search(&other) {
                        sets.join(i, j);
                    }
                });
            }
        }
        children.into_iter().zip(sets.into_labels().0).collect()
    }
}

/// Puts the links from `first` on in the order of their parts, without repeats.
fn keep_distinct(links: &mut Vec<Link>, first: usize) {
    links[first..].sort_by_key(|link| link.from);
    let mut end = first;
    for i in first..links.len() {
        let link = links[i];
        if !links[first..end].iter().rev().take_while(|kept| kept.from == link.from).any(|kept| *kept == link)
        {
            links[end] = link;
            end += 1;
        }
    }
    links.truncate(end);
}
