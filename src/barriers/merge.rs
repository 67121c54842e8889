//! Coarser levels of pieces, merged from finer ones so that the levels always agree.

use rayon::prelude::*;

use super::pieces::{Part, Piece, Pieces, Side};
use super::union_find::UnionFind;

/// Which piece of the coarser level holds each piece of the finer one.
pub struct Parents {
    factor: usize,
    /// The coarse part of each fine part.
    of_parts: Vec<u32>,
    /// The whole fine cells inside touched coarse cells, in reading order, with their coarse parts.
    of_wholes: Vec<(Piece, u32)>,
    row_starts: Vec<usize>,
}

impl Parents {
    pub fn of(&self, child: Piece) -> Piece {
        let (col, row) = (child.col() / self.factor, child.row() / self.factor);
        let part = match child.part() {
            Some(part) => Some(self.of_parts[part]),
            None => {
                let wholes = &self.of_wholes[self.row_starts[child.row()]..self.row_starts[child.row() + 1]];
                wholes.binary_search_by_key(&child, |entry| entry.0).ok().map(|found| wholes[found].1)
            }
        };
        part.map_or(Piece::whole(col, row), |part| Piece::part_of(col, row, part as usize))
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

        let mut parents = Parents {
            factor,
            of_parts: vec![0; self.parts.len()],
            of_wholes: Vec::new(),
            row_starts: Vec::new(),
        };
        let mut parts: Vec<Part> = Vec::new();
        for (cell, family) in touched.iter().zip(&families) {
            let first = parts.len();
            for &(child, label) in family {
                let number = first + label as usize;
                if number == parts.len() {
                    parts.push(Part {
                        piece: Piece::part_of(cell.col(), cell.row(), number),
                        area: 0.0,
                        links: Vec::new(),
                    });
                }
                parts[number].area += self.area(child) / (factor * factor) as f64;
                match child.part() {
                    Some(part) => parents.of_parts[part] = number as u32,
                    None => parents.of_wholes.push((child, number as u32)),
                }
            }
        }
        parents.of_wholes.par_sort_unstable();
        parents.row_starts = (0..=self.rows)
            .map(|row| parents.of_wholes.partition_point(|entry| entry.0.row() < row))
            .collect();

        for &(child, _) in families.iter().flatten() {
            let parent = parents.of(child);
            let Some(part) = parent.part().map(|number| &mut parts[number]) else { continue };
            for side in Side::ALL {
                if self
                    .beside(child, side)
                    .is_some_and(|(col, row)| (col / factor, row / factor) != (parent.col(), parent.row()))
                {
                    self.for_each_neighbour(child, side, |other| {
                        let link = (side, parents.of(other));
                        if !part.links.contains(&link) {
                            part.links.push(link);
                        }
                    });
                }
            }
        }
        (Self::new(self.cols.div_ceil(factor), self.rows.div_ceil(factor), parts), parents)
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
