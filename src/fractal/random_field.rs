//! A random fractal field about 0 over a grid, independent across barriers.

use geo_types::{Coord, LineString};
use ndarray::Array2;
use rayon::prelude::*;

use super::fbm::Fbm;
use super::kept::{Kept, TILE};
use super::subdivide::Subdivided;
use super::terrain::Guide;
use crate::barriers::{Barriers, NUDGE, NodeBarriers};
use crate::error::Result;
use crate::types::{Grid, Raster, Window};

pub struct RandomField {
    grid: Grid,
    nodes: Box<dyn Raster + Send>,
}

/// The nodes that a field is halved from, down to a grid's cells.
pub struct CoarseNodes {
    pub grid: Grid,
    /// Their distance on the ground.
    spacing: Coord,
    levels: u32,
    barriers: NodeBarriers,
    cells: Grid,
}

impl CoarseNodes {
    /// See [`Guide::is_pitted`].
    pub fn is_pitted(&self, guide: &Guide) -> bool {
        guide.is_pitted(self.spacing, self.levels)
    }

    /// They lie at least `apart` cells apart, and less than twice that. `cell` is a cell's ground size.
    pub fn over(cells: Grid, cell: Coord, apart: f64, barriers: &[LineString]) -> Self {
        let levels = apart.min(cells.cols.max(cells.rows) as f64).log2().ceil().max(2.0) as u32;
        let factor = (1u64 << levels) as f64;
        let corner = cells.place(0.5 - factor / 2.0, 0.5 - factor / 2.0);
        let grid = Grid {
            left: corner.x,
            top: corner.y,
            cell_width: cells.cell_width * factor,
            cell_height: cells.cell_height * factor,
            cols: cells.cols.div_ceil(1 << levels) + 1,
            rows: cells.rows.div_ceil(1 << levels) + 1,
        };
        let barriers = NodeBarriers::after_halving(barriers, &cells, levels);
        Self { grid, spacing: cell * factor, levels, barriers, cells }
    }
}

struct Zeros(Grid);

impl Raster for Zeros {
    fn grid(&self) -> Grid {
        self.0
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        Ok(Array2::zeros(window.shape()))
    }
}

impl RandomField {
    /// It has no features much wider than the `coarse` nodes' spacing. `variance` is that of the difference
    /// across a ground offset.
    pub fn brownian(
        coarse: CoarseNodes,
        variance: impl Fn(Coord) -> f64 + Send + Sync + 'static,
        seed: u64,
    ) -> Result<Self> {
        let CoarseNodes { grid, spacing, levels, barriers, cells } = coarse;
        let nodes = Subdivided::new(Zeros(grid), Fbm::field(variance, spacing), barriers, levels, seed)?;
        Ok(Self { grid: cells, nodes: Box::new(nodes) })
    }

    /// The detail of a terrain that is known at the `coarse` nodes. `strength` scales its random part.
    pub fn terrain(coarse: &CoarseNodes, guide: &Guide, seed: u64, strength: f64) -> Result<Self> {
        let nodes =
            guide.detail((coarse.grid, coarse.spacing), coarse.levels, &coarse.barriers, (seed, strength))?;
        Ok(Self { grid: coarse.cells, nodes: Box::new(Kept::new(nodes)) })
    }

    /// The field at each place, interpolated between the cell centres that the place sees.
    pub fn values_at(&self, places: &[Coord], barriers: &Barriers) -> Result<Vec<f64>> {
        let cell = |at: Coord| {
            let (col, row, _) = self.grid.cell_at(at);
            (col, row)
        };
        let mut order: Vec<((usize, usize), usize)> =
            places.iter().map(|&at| cell(at)).map(|(col, row)| (row / TILE, col / TILE)).zip(0..).collect();
        order.par_sort_unstable();
        let tile = |members: &[((usize, usize), usize)]| {
            let range = |axis: fn((usize, usize)) -> usize| {
                let indices = || members.iter().map(|&(_, i)| axis(cell(places[i])));
                indices().min().unwrap_or(0)..indices().max().unwrap_or(0) + 1
            };
            let window = Window { cols: range(|at| at.0), rows: range(|at| at.1) };
            let window = window.padded(1, self.grid.cols, self.grid.rows);
            let cells = self.read(&window)?;
            Ok(members
                .iter()
                .map(|&(_, i)| interpolated(&self.grid, &window, &cells, places[i], barriers))
                .collect::<Vec<_>>())
        };
        let found = order.par_chunk_by(|a, b| a.0 == b.0).map(tile).collect::<Result<Vec<_>>>()?;
        let mut values = vec![0.0; places.len()];
        order.iter().zip(found.into_iter().flatten()).for_each(|(&(_, i), value)| values[i] = value);
        Ok(values)
    }
}

/// Positions are in the whole grid, so that their rounding does not depend on the window of `cells`.
fn interpolated(grid: &Grid, window: &Window, cells: &Array2<f64>, at: Coord, barriers: &Barriers) -> f64 {
    let position = grid.position(at) - Coord { x: 0.5, y: 0.5 };
    let (mut sum, mut weights) = (0.0, f64::MIN_POSITIVE);
    for (across, down) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)] {
        let (col, row) = (position.x.floor() + across, position.y.floor() + down);
        let weight = (1.0 - (position.x - col).abs()) * (1.0 - (position.y - row).abs());
        if let Some(value) = cells.get((row as usize - window.rows.start, col as usize - window.cols.start))
            && !barriers.separate(at, grid.place(col + 0.5 + NUDGE.x, row + 0.5 + NUDGE.y))
        {
            (sum, weights) = (sum + weight * value, weights + weight);
        }
    }
    sum / weights
}

impl Raster for RandomField {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        self.nodes.read(window)
    }
}
