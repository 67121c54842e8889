//! Refinement by repeated halving: what every random scheme shares.
//!
//! Old nodes never move, and a new node's randomness depends only on the seed and its position.

use geo_types::Coord;
use ndarray::{Array2, s};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::barriers::NodeBarriers;
use crate::error::{Remedy, Result};
use crate::types::{Grid, Raster, Window};

/// A way to fill in the nodes that one halving adds.
pub trait Scheme: Sync {
    /// How many old nodes beyond a square's own can affect the nodes inside it.
    const HALO: usize;

    fn fill(&self, stage: &mut Stage);
}

/// A window of nodes after `level` halvings. Those in even rows and columns are old.
/// Nodes are named (row, column) within the window.
pub struct Stage<'a> {
    pub level: u32,
    pub halvings_left: u32,
    pub nodes: Array2<f64>,
    window: Window,
    barriers: &'a NodeBarriers,
    seed: u64,
}

impl Stage<'_> {
    /// Marks the nodes that may have a barrier within `reach` steps.
    pub fn near_barriers(&self, reach: usize) -> Option<Array2<bool>> {
        self.barriers.mask(self.level, &self.window, reach)
    }

    /// A node's column and row in the whole level.
    pub fn in_raster(&self, (row, col): (usize, usize)) -> (usize, usize) {
        (self.window.cols.start + col, self.window.rows.start + row)
    }

    pub fn sees(&self, a: (usize, usize), b: (usize, usize)) -> bool {
        !self.barriers.separate(self.level, self.in_raster(a), self.in_raster(b))
    }

    /// A bit for each of at most 64 steps down and across from a node, set if it crosses a barrier.
    pub fn hidden(&self, node: (usize, usize), steps: &[(isize, isize)]) -> u64 {
        self.barriers.hidden(
            self.level,
            self.in_raster(node),
            steps.iter().map(|&(down, across)| (across, down)),
        )
    }

    /// The node's own draw from the standard normal distribution.
    pub fn noise(&self, (row, col): (usize, usize)) -> f64 {
        let (row, col) = ((self.window.rows.start + row) as u64, (self.window.cols.start + col) as u64);
        normal(self.seed, u64::from(self.level) << 56 | row << 28 | col)
    }
}

/// A draw from the standard normal distribution that depends only on the seed and the key.
fn normal(seed: u64, key: u64) -> f64 {
    // The odd multiplier keeps near seeds from sharing draws at near keys.
    Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_mul(0xD1B5_4A32_D192_ED03) ^ key).sample(StandardNormal)
}

/// The grid that puts so many steps between the nodes of `grid`, which keep their places.
pub fn refined_grid(grid: Grid, across: f64, down: f64) -> Result<Grid> {
    let (cols, rows) = ((grid.cols - 1) as f64 * across + 1.0, (grid.rows - 1) as f64 * down + 1.0);
    if !Grid::within_limits(cols.max(across), rows.max(down)) {
        return Err(Remedy::FewerLevels
            .after(format!("so many levels would make a raster of {cols:.3e} × {rows:.3e} cells")));
    }
    let corner = grid.place(0.5 - 0.5 / across, 0.5 - 0.5 / down);
    Ok(Grid {
        left: corner.x,
        top: corner.y,
        cell_width: grid.cell_width / across,
        cell_height: grid.cell_height / down,
        cols: cols as usize,
        rows: rows as usize,
    })
}

/// The ground distance between nodes after `level` halvings.
pub fn spacing_at(spacing: Coord, level: u32) -> Coord {
    spacing / 2f64.powi(level as i32)
}

/// A raster halved `levels` times.
pub struct Subdivided<R, S> {
    source: R,
    scheme: S,
    barriers: NodeBarriers,
    levels: u32,
    seed: u64,
    grid: Grid,
}

impl<R: Raster, S: Scheme> Subdivided<R, S> {
    pub fn new(source: R, scheme: S, barriers: NodeBarriers, levels: u32, seed: u64) -> Result<Self> {
        let steps = 2f64.powf(levels.into());
        let grid = refined_grid(source.grid(), steps, steps)?;
        Ok(Self { source, scheme, barriers, levels, seed, grid })
    }

    /// Several refinements of the source side by side. `fill` takes the same stage of each.
    pub fn read_each<const N: usize>(
        &self,
        window: &Window,
        fill: impl Fn(&S, &mut [Stage; N]),
    ) -> Result<[Array2<f64>; N]> {
        self.nodes(self.levels, window, &fill)
    }

    fn nodes<const N: usize>(
        &self,
        level: u32,
        wanted: &Window,
        fill: &impl Fn(&S, &mut [Stage; N]),
    ) -> Result<[Array2<f64>; N]> {
        if level == 0 {
            return self.source.read(wanted).map(|nodes| std::array::from_fn(|_| nodes.clone()));
        }
        let source = self.source.grid();
        let [cols, rows] = [source.cols, source.rows].map(|nodes| ((nodes - 1) << (level - 1)) + 1);
        let old = Window {
            cols: wanted.cols.start / 2..wanted.cols.end / 2 + 1,
            rows: wanted.rows.start / 2..wanted.rows.end / 2 + 1,
        };
        let old = old.padded(S::HALO, cols, rows);
        let window = Window {
            cols: 2 * old.cols.start..2 * old.cols.end - 1,
            rows: 2 * old.rows.start..2 * old.rows.end - 1,
        };
        let mut stages = self.nodes(level - 1, &old, fill)?.map(|old| {
            let mut nodes = Array2::from_elem(window.shape(), f64::NAN);
            nodes.slice_mut(s![..;2, ..;2]).assign(&old);
            let (window, barriers) = (window.clone(), &self.barriers);
            Stage { level, halvings_left: self.levels - level, nodes, window, barriers, seed: self.seed }
        });
        fill(&self.scheme, &mut stages);
        Ok(stages.map(|stage| stage.nodes.slice_move(window.slice_of(wanted))))
    }
}

impl<R: Raster, S: Scheme> Raster for Subdivided<R, S> {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        self.read_each(window, |scheme, [stage]| scheme.fill(stage))
            .map(|[nodes]| nodes.as_standard_layout().into_owned())
    }
}
