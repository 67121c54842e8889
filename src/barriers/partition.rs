//! A grid whose cells the barriers have cut into pieces.

use geo_types::{Coord, Line, Rect, coord};
use rayon::prelude::*;

use super::cell;
use super::cell::{Locator, Opening};
use super::pieces::{Link, Part, Piece, Pieces};
use super::segments::clip;
use super::sight::Barriers;
use crate::types::{Grid, grown};

pub struct Partition {
    pub grid: Grid,
    pub pieces: Pieces,
    /// For each part: a place inside it, within its cell, and the number of that cell's locator.
    shapes: Vec<(Coord, usize)>,
    locators: Vec<Locator>,
}

impl Partition {
    pub fn new(grid: Grid, barriers: &Barriers) -> Self {
        let mut fragments = Vec::new();
        for segment in barriers.near(grown(grid.extent(), grid.cell_width.max(grid.cell_height))) {
            fragment(
                Line::new(grid.position(segment.start), grid.position(segment.end)),
                &grid,
                &mut fragments,
            );
        }
        fragments.par_sort_by_key(|(cell, _)| *cell);
        let cut: Vec<_> = fragments
            .par_chunk_by(|a, b| a.0 == b.0)
            .map(|fragments| (fragments[0].0, cell::cut(fragments.iter().map(|(_, segment)| *segment))))
            .collect();

        let (mut parts, mut shapes, mut locators, mut openings) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (cell, (cell_shapes, mut cell_openings, locator)) in cut {
            cell_openings.iter_mut().for_each(|opening| opening.piece += parts.len() as u32);
            for shape in cell_shapes {
                let piece = Piece::part_of(cell.col(), cell.row(), parts.len());
                parts.push(Part { piece, area: shape.area });
                shapes.push((shape.inner, locators.len()));
            }
            locators.push(locator);
            openings.push(cell_openings);
        }
        let pieces = Pieces::new(grid.cols, grid.rows, parts);
        let openings_of = |part: usize| {
            openings[shapes[part].1].iter().filter(move |opening| opening.piece as usize == part)
        };
        let linked = |mut links: Vec<Link>, part: usize| {
            add_links(&mut links, &pieces, part, openings_of);
            links
        };
        let links = (0..shapes.len()).into_par_iter().fold(Vec::new, linked).collect::<Vec<_>>().concat();
        Self { grid, pieces: pieces.linked(links), shapes, locators }
    }

    /// The piece that holds a place, or the nearest one if the place is off the grid.
    #[inline]
    pub fn piece_at(&self, at: Coord) -> Piece {
        let (col, row, within) = self.grid.cell_at(at);
        self.piece_in(col, row, within)
    }

    /// The piece that holds a place given within its cell, from 0 to 1 on each axis.
    #[inline]
    pub fn piece_in(&self, col: usize, row: usize, within: Coord) -> Piece {
        let numbers = self.pieces.numbers_in(col..col + 1, row);
        if numbers.is_empty() {
            return Piece::whole(col, row);
        }
        let locator = &self.locators[self.shapes[numbers.start].1];
        Piece::part_of(col, row, numbers.start + locator.piece_at(within) as usize)
    }

    /// What tells a cell's pieces apart, if it has several.
    pub fn locator(&self, col: usize, row: usize) -> Option<&Locator> {
        let numbers = self.pieces.numbers_in(col..col + 1, row);
        (numbers.len() > 1).then(|| &self.locators[self.shapes[numbers.start].1])
    }

    /// A place well inside a piece.
    pub fn inner(&self, piece: Piece) -> Coord {
        let within = piece.part().map_or(coord! { x: 0.5, y: 0.5 }, |part| self.shapes[part].0);
        self.grid.place(piece.col() as f64 + within.x, piece.row() as f64 + within.y)
    }
}

/// Adds the ways to the pieces that a part's openings lead to.
fn add_links<'a, I: Iterator<Item = &'a Opening>>(
    links: &mut Vec<Link>,
    pieces: &Pieces,
    part: usize,
    openings_of: impl Fn(usize) -> I,
) {
    let first = links.len();
    for opening in openings_of(part) {
        let Some((col, row)) = pieces.beside(pieces.parts[part].piece, opening.side) else { continue };
        for other in pieces.of_cell(col, row) {
            let open = other.part().is_none_or(|part| openings_of(part).any(|facing| facing.meets(opening)));
            let link = Link { from: part as u32, side: opening.side, to: other };
            if open && !links[first..].contains(&link) {
                links.push(link);
            }
        }
    }
}

/// Splits a segment, given in cells, at every grid line, and adds each stretch with its cell.
fn fragment(segment: Line, grid: &Grid, fragments: &mut Vec<(Piece, Line)>) {
    let (cols, rows) = (grid.cols as f64, grid.rows as f64);
    let Some(segment) = clip(segment, Rect::new((0.0, 0.0), (cols, rows))) else { return };
    let (start, delta) = (segment.start, segment.delta());
    let crossings = |from: f64, to: f64| {
        let lines = from.min(to).floor() as i64 + 1..from.max(to).ceil() as i64;
        lines.map(move |line| (line as f64 - from) / (to - from))
    };
    let mut stops: Vec<f64> =
        crossings(start.x, segment.end.x).chain(crossings(start.y, segment.end.y)).collect();
    stops.sort_by(f64::total_cmp);

    let snap =
        |at: Coord| coord! { x: (at.x / cell::STEP).round(), y: (at.y / cell::STEP).round() } * cell::STEP;
    let mut from = snap(start);
    for to in stops.into_iter().map(|t| start + delta * t).chain([segment.end]).map(snap) {
        let middle = (from + to) / 2.0;
        let (col, row) = (middle.x.floor().clamp(0.0, cols - 1.0), middle.y.floor().clamp(0.0, rows - 1.0));
        let within = |at: Coord| coord! { x: (at.x - col).clamp(0.0, 1.0), y: (at.y - row).clamp(0.0, 1.0) };
        if from != to {
            fragments.push((Piece::whole(col as usize, row as usize), Line::new(within(from), within(to))));
        }
        from = to;
    }
}
