//! A DEM refined by fractal interpolation: each block of cells is mapped onto its own cells.

use std::collections::HashMap;
use std::ops::Range;

use geo_types::Coord;
use ndarray::{Array2, ArrayView2, s};

use super::domain::{Domain, Seams, Span, bilinear, corners, mean_over_sides};
use super::factors::Factors;
use crate::barriers::NodeBarriers;
use crate::error::Result;
use crate::fractal::subdivide::refined_grid;
use crate::types::{Grid, Raster, Window};

/// A cell whose block is broken looks this many cells away for a whole one.
const SEARCH: usize = 6;

pub struct Ifs<R> {
    source: R,
    barriers: NodeBarriers,
    /// Cells of a block, and new steps in a cell, as (rows, columns).
    block: (usize, usize),
    steps: (usize, usize),
    factors: Factors,
    seams: Seams,
    grid: Grid,
}

/// The old nodes around a window. Cells and nodes are named (row, column) within them.
struct Surroundings<'a> {
    window: Window,
    nodes: Array2<f64>,
    barriers: &'a NodeBarriers,
    /// The cells that a barrier cuts.
    cut: Array2<bool>,
}

impl<R: Raster> Ifs<R> {
    /// `block` is in cells, as (rows, columns), and must fit in the source.
    pub fn new(
        source: R,
        barriers: NodeBarriers,
        block: (usize, usize),
        factors: Factors,
        seams: Seams,
        levels: u32,
    ) -> Result<Self> {
        let [down, across] = [block.0, block.1].map(|cells| (cells as f64).powf(levels.into()));
        let grid = refined_grid(source.grid(), across, down)?;
        Ok(Self { source, barriers, block, steps: (down as usize, across as usize), factors, seams, grid })
    }

    fn cells(&self) -> (usize, usize) {
        (self.source.grid().rows - 1, self.source.grid().cols - 1)
    }

    fn factor(&self, around: &Surroundings, (row, col): (usize, usize)) -> f64 {
        self.factors.of((around.window.rows.start + row, around.window.cols.start + col), self.cells())
    }

    /// The first cell of the block that is mapped onto a cell. Where a hole or a barrier breaks the
    /// cell's own, the nearest whole block on its side stands in, so no cliff is copied.
    fn block_of(
        &self,
        around: &Surroundings,
        cell: (usize, usize),
        whole: &mut HashMap<(usize, usize), bool>,
    ) -> Option<(usize, usize)> {
        if !around.is_whole(cell, (1, 1)) {
            return None;
        }
        let mut is_whole = |first| *whole.entry(first).or_insert_with(|| around.is_whole(first, self.block));
        // The last block of a row overlaps the one before it, rather than being smaller.
        let own = |cell: usize, start: usize, block: usize, cells: usize| {
            ((start + cell) / block * block).min(cells - block) - start
        };
        let own = (
            own(cell.0, around.window.rows.start, self.block.0, self.cells().0),
            own(cell.1, around.window.cols.start, self.block.1, self.cells().1),
        );
        if is_whole(own) {
            return Some(own);
        }
        let near = |first: usize| first.saturating_sub(SEARCH)..=first + SEARCH;
        let mut others: Vec<_> = near(own.0).flat_map(|row| near(own.1).map(move |col| (row, col))).collect();
        others.sort_by_key(|other| other.0.abs_diff(own.0).pow(2) + other.1.abs_diff(own.1).pow(2));
        others.into_iter().find(|&other| is_whole(other) && around.sees(node_place(cell), other))
    }
}

fn node_place((row, col): (usize, usize)) -> Coord {
    Coord { x: col as f64, y: row as f64 }
}

impl Surroundings<'_> {
    fn sees(&self, from: Coord, node: (usize, usize)) -> bool {
        let corner = node_place((self.window.rows.start, self.window.cols.start));
        !self.barriers.separate_places(corner + from, corner + node_place(node))
    }

    fn find_cuts(&mut self) {
        let Some(near) = self.barriers.mask(0, &self.window, 1) else { return };
        self.cut = Array2::from_shape_fn(self.cut.dim(), |(row, col)| {
            let ring = [(row, col), (row, col + 1), (row + 1, col + 1), (row + 1, col), (row, col)];
            near[(row, col)] && ring.windows(2).any(|side| !self.sees(node_place(side[0]), side[1]))
        });
    }

    fn nodes_of(&self, (row, col): (usize, usize), size: (usize, usize)) -> ArrayView2<'_, f64> {
        self.nodes.slice(s![row..=row + size.0, col..=col + size.1])
    }

    fn is_whole(&self, (row, col): (usize, usize), size: (usize, usize)) -> bool {
        row + size.0 < self.nodes.nrows()
            && col + size.1 < self.nodes.ncols()
            && self.nodes_of((row, col), size).iter().all(|height| !height.is_nan())
            && self.cut.slice(s![row..row + size.0, col..col + size.1]).iter().all(|cut| !cut)
    }

    /// The bilinear patch, from only the corners that have weight at the place and that it sees.
    fn broken_patch(&self, across: Span, down: Span) -> f64 {
        let place = node_place((down.cell, across.cell)) + Coord { x: across.share, y: down.share };
        let mean = |nodes: &mut dyn Iterator<Item = ((usize, usize), f64)>| {
            let seen = nodes.filter(|&(node, weight)| {
                weight > 0.0 && (!self.cut[(down.cell, across.cell)] || self.sees(place, node))
            });
            let (sum, weights) = seen.fold((0.0, 0.0), |sums, (node, weight)| {
                (sums.0 + weight * self.nodes[node], sums.1 + weight)
            });
            (weights > 0.0).then(|| sum / weights)
        };
        let weighted = |span: Span| [(span.cell, 1.0 - span.share), (span.cell + 1, span.share)].into_iter();
        let mut own =
            weighted(down).flat_map(|(row, a)| weighted(across).map(move |(col, b)| ((row, col), a * b)));
        let around = |span: Span| span.cell.saturating_sub(1)..span.cell + 3;
        let others = around(down).flat_map(|row| around(across).map(move |col| ((row, col), 1.0)));
        let mut others =
            others.filter(|(node, _)| self.nodes.get(*node).is_some_and(|height| !height.is_nan()));
        mean(&mut own).or_else(|| mean(&mut others)).unwrap_or(f64::NAN)
    }
}

impl<R: Raster> Raster for Ifs<R> {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, wanted: &Window) -> Result<Array2<f64>> {
        let (rows, cols) = self.cells();
        // With the cell before the first, which shares its edge.
        let cells_under = |range: &Range<usize>, steps: usize, cells: usize| {
            (range.start / steps).saturating_sub(1)..((range.end - 1) / steps + 1).min(cells)
        };
        let cells = Window {
            cols: cells_under(&wanted.cols, self.steps.1, cols),
            rows: cells_under(&wanted.rows, self.steps.0, rows),
        };
        let window = cells.padded(self.block.0.max(self.block.1) + SEARCH + 1, cols + 1, rows + 1);
        let cut = Array2::from_elem((window.rows.len() - 1, window.cols.len() - 1), false);
        let mut around =
            Surroundings { nodes: self.source.read(&window)?, window, barriers: &self.barriers, cut };
        around.find_cuts();
        let (top, left) = (around.window.rows.start, around.window.cols.start);

        let (mut domains, mut numbers, mut whole) = (Vec::new(), HashMap::new(), HashMap::new());
        let mut mappings = Array2::from_elem(around.cut.dim(), None);
        for cell in
            cells.rows.clone().flat_map(|row| cells.cols.clone().map(move |col| (row - top, col - left)))
        {
            mappings[cell] = self.block_of(&around, cell, &mut whole).map(|first| {
                let number = *numbers.entry(first).or_insert_with(|| {
                    let factors = Array2::from_shape_fn(self.block, |(row, col)| {
                        self.factor(&around, (first.0 + row, first.1 + col))
                    });
                    domains.push(Domain::new(around.nodes_of(first, self.block), factors, self.seams));
                    domains.len() - 1
                });
                (number, self.factor(&around, cell))
            });
        }

        let spans = |range: &Range<usize>, steps: usize, cells: usize, start: usize| -> Vec<Span> {
            let span = |node: usize| {
                let cell = (node / steps).min(cells - 1);
                Span { cell: cell - start, share: (node - cell * steps) as f64 / steps as f64 }
            };
            range.clone().map(span).collect()
        };
        let (columns, lines) =
            (spans(&wanted.cols, self.steps.1, cols, left), spans(&wanted.rows, self.steps.0, rows, top));
        Ok(Array2::from_shape_fn(wanted.shape(), |(row, col)| {
            let (across, down) = (columns[col], lines[row]);
            let patch = match mappings[(down.cell, across.cell)] {
                Some(_) => {
                    bilinear(corners(around.nodes.view(), across.cell, down.cell), across.share, down.share)
                }
                None => around.broken_patch(across, down),
            };
            if across.is_node() && down.is_node() {
                return patch;
            }
            let detail = |cell, x, y| {
                mappings[cell]
                    .map_or(0.0, |(number, factor): (usize, f64)| factor * domains[number].detail_at(x, y))
            };
            patch + mean_over_sides(across, down, detail)
        }))
    }
}
