//! Adaptive refinement: where samples crowd a lattice, tiles of it are solved again on cells half as wide.
//!
//! A tile is solved with a margin, whose outer edge is fixed to the coarser surface. The samples screen the tile
//! from the small error there, so tiles are independent, and memory and time grow with the number of samples.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use geo::Intersects;
use geo_types::{Coord, Rect};
use ndarray::Array2;
use rayon::prelude::*;

use super::lattice::Lattice;
use super::patch::Patch;
use super::problem::{Problem, Start};
use super::spline::Spline;
use super::tile::Tile;
use crate::barriers::Partition;
use crate::error::Result;
use crate::types::{Grid, Runs, Sample, Window};

/// A patch that an earlier run solved, and that needs no samples.
pub trait Solved: Sync {
    /// Its coefficients, and whether they converged.
    fn solution(&self) -> (&[f64], bool);
    /// The cells that are refined further, with their patches if those are solved too.
    fn tiles(&self) -> Vec<(Window, Option<&dyn Solved>)>;
}

/// Where and how far to refine.
pub struct Growth<'a> {
    pub region: Rect,
    /// No cells are made narrower than this, in ground units.
    pub finest: f64,
    /// The narrowest cells around a barrier's free end, in ground units.
    pub finest_at_tips: f64,
    /// A tile with a higher load is refined outside the region too.
    pub cached_above: Option<f64>,
    /// Receives the share of the work that is done.
    pub report: &'a (dyn Fn(f64) -> Result<()> + Sync),
}

struct Grower<'a> {
    problem: &'a Problem<'a>,
    growth: &'a Growth<'a>,
    /// The share of the work that is done, in millionths.
    done: AtomicU64,
}

impl Patch {
    /// Solves the tree of patches, reusing those that are `solved`. `pieces` caches the coarsest lattice for the
    /// next pass.
    pub fn grow(
        problem: &Problem,
        (lattice, pieces): (Grid, &OnceLock<Lattice>),
        start: Start,
        solved: Option<&dyn Solved>,
        growth: &Growth,
    ) -> Result<Self> {
        let grower = Grower { problem, growth, done: AtomicU64::new(0) };
        grower.grow((Tile::whole(lattice), Some(pieces)), problem.observations.samples, start, solved, 1.0)
    }
}

impl Grower<'_> {
    /// Solves a tile and, recursively, the finer tiles within its core. Together they are `share` of the whole
    /// work.
    fn grow(
        &self,
        (tile, pieces): (Tile, Option<&OnceLock<Lattice>>),
        samples: &[Sample],
        start: Start,
        solved: Option<&dyn Solved>,
        share: f64,
    ) -> Result<Patch> {
        let Growth { region, cached_above, report, .. } = *self.growth;
        let area = self.problem.observations.area;
        let (spline, converged) = match solved {
            Some(solved) => {
                let partition = Partition::new(tile.lattice, self.problem.observations.cuts);
                let (coefficients, converged) = solved.solution();
                (Spline::restored(partition, coefficients)?, converged)
            }
            None => {
                let own = OnceLock::new();
                let pieces = pieces.unwrap_or(&own).get_or_init(|| self.problem.lattice(tile.lattice));
                self.problem.solve(pieces, samples, start)?
            }
        };
        let parts: Vec<(Window, Option<&dyn Solved>)> = match solved {
            Some(solved) => solved.tiles(),
            None => self.crowded(&spline, &tile, samples).into_iter().map(|cells| (cells, None)).collect(),
        };
        let is_in_region = |finer: &Tile| finer.lattice.extent().intersects(&region);
        let wanted = parts.iter().filter(|part| is_in_region(&Tile::below(&tile.lattice, &part.0))).count();
        let share = share / (wanted + 1) as f64;
        report(self.done.fetch_add((share * 1e6) as u64, Ordering::Relaxed) as f64 / 1e6)?;

        let runs = Runs::of(if parts.is_empty() { &[] } else { samples });
        let child = |cells: &Window, solved: Option<&dyn Solved>| {
            let finer = Tile::below(&tile.lattice, cells);
            let extent = finer.lattice.extent();
            let share = match cached_above {
                _ if is_in_region(&finer) => share,
                Some(load) if finer.load(runs.within(samples, extent).len(), area) > load => 0.0,
                _ => return Ok(None),
            };
            self.grow((finer, None), &runs.within(samples, extent), Start::Within(&spline), solved, share)
                .map(Some)
        };
        let tiles = (parts.into_par_iter())
            .map(|(cells, solved)| child(&cells, solved).map(|child| (cells, child)))
            .collect::<Result<_>>()?;
        Ok(Patch { spline, load: tile.load(samples.len(), area), core: tile.core, tiles, converged })
    }

    /// The parts of a tile that need finer cells.
    fn crowded(&self, spline: &Spline, tile: &Tile, samples: &[Sample]) -> Vec<Window> {
        let Problem { observations, parameters, limits, effort, .. } = *self.problem;
        let (block, crowd) = effort.crowding();
        let grid = &spline.partition.grid;
        let step = observations.step(grid);
        if step / 2.0 < self.growth.finest {
            return Vec::new();
        }
        let mut crowding = Array2::<usize>::zeros((grid.rows.div_ceil(block), grid.cols.div_ceil(block)));
        let mut add = |at: Coord, count: usize| {
            let (col, row, _) = grid.cell_at(at);
            crowding[(row / block, col / block)] += count;
        };

        // Finer cells gain nothing where the detail that they would add is lost in the noise.
        let detail = parameters.amplitude * step * parameters.pull(step).unresolved().sqrt();
        if detail > 0.1 * parameters.noise {
            samples.iter().for_each(|sample| add(sample.at, 1));
        }
        // Samples that an exact surface does not yet meet, and barriers' free ends, need finer cells only just
        // around them.
        let mut spots = Vec::new();
        if let Some(tolerance) = limits.exact {
            let unmet =
                samples.iter().filter(|sample| (spline.value_at(sample.at) - sample.value).abs() > tolerance);
            spots.extend(unmet.map(|sample| sample.at));
        }
        let unmet = |sample: &&Sample| (spline.value_at(sample.at) - sample.value).abs() > detail;
        observations.line_samples(grid).iter().filter(unmet).for_each(|sample| add(sample.at, crowd));
        // A B-spline whose support holds a free end is not split, which blurs the step along the barrier's last
        // cells.
        if step / 2.0 >= self.growth.finest_at_tips {
            spots.extend(observations.cuts.tips(grid.extent()));
        }
        let spots: Vec<(usize, usize)> =
            spots.into_iter().map(|at| grid.cell_at(at)).map(|(col, row, _)| (col, row)).collect();

        let is_crowded = |cells: &Window| {
            let near = Tile::around(grid, cells);
            let blocks = crowding.slice(ndarray::s![
                near.rows.start / block..near.rows.end.div_ceil(block),
                near.cols.start / block..near.cols.end.div_ceil(block)
            ]);
            blocks.iter().any(|&count| count >= crowd)
        };
        let wanted =
            |cells: Window| if is_crowded(&cells) { Some(cells) } else { Tile::just_around(&cells, &spots) };
        let is_in_area =
            |cells: &Window| grid.part(&Tile::around(grid, cells)).extent().intersects(&observations.area);
        tile.parts().into_iter().filter(is_in_area).filter_map(wanted).collect()
    }
}
