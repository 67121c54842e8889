//! Local refinement: where samples crowd a lattice, tiles of it are solved again on cells half as wide.
//!
//! A tile is solved with a margin whose rim is held to the coarser surface. Samples screen the
//! tile from the rim's small error, so tiles are independent, and memory and time follow the samples.

use std::sync::atomic::{AtomicU64, Ordering};

use geo::Intersects;
use geo_types::{Coord, Rect};
use ndarray::Array2;
use rayon::prelude::*;

use super::problem::{Problem, Start};
use super::spline::Spline;
use crate::error::Result;
use crate::model::{Grid, Sample, Window};

/// The side of a tile and the width of its margin, in its own cells.
const TILE: usize = 128;
const MARGIN: usize = 16;
/// Neighbouring tiles fade into each other over this many cells on each side of their edge.
pub const FADE: f64 = 12.0;
/// Barriers' free ends earn refinement only where there are few enough of them in a patch.
const MAX_TIPS: usize = 64;

pub struct Patch {
    pub spline: Spline,
    /// The cells of the spline's lattice that it is responsible for.
    pub core: Window,
    pub children: Vec<Patch>,
    pub converged: bool,
}

/// Where and how far to refine.
pub struct Refinement<'a> {
    pub region: Rect,
    /// No cells are made narrower than this, in ground units.
    pub finest: f64,

    /// Is told the share of the work that is done.
    pub report: &'a (dyn Fn(f64) + Sync),
}

struct Grower<'a> {
    problem: &'a Problem<'a>,
    refinement: &'a Refinement<'a>,
    /// In millionths.
    done: AtomicU64,
}

impl Patch {
    pub fn grow(problem: &Problem, lattice: Grid, start: Start, refinement: &Refinement) -> Result<Self> {
        let grower = Grower { problem, refinement, done: AtomicU64::new(0) };
        grower.grow(lattice, lattice.whole(), problem.evidence.samples, start, 1.0)
    }

    pub fn all_converged(&self) -> bool {
        self.converged && self.children.iter().all(Self::all_converged)
    }

    /// The finest spline that is responsible for a place.
    pub fn spline_at(&self, at: Coord) -> &Spline {
        let holds = |child: &&Self| child.spline.partition.grid.part(&child.core).extent().intersects(&at);
        self.children.iter().find(holds).map_or(&self.spline, |child| child.spline_at(at))
    }
}

impl Grower<'_> {
    /// Solves a lattice and the tiles below its core, which are `share` of the whole work.
    fn grow(
        &self,
        lattice: Grid,
        core: Window,
        samples: &[Sample],
        start: Start,
        share: f64,
    ) -> Result<Patch> {
        let (spline, converged) = self.problem.solve(lattice, samples, start)?;
        let tiles = self.tiles_to_refine(&spline, &core, samples);
        let share = share / (tiles.len() + 1) as f64;
        let done = self.done.fetch_add((share * 1e6) as u64, Ordering::Relaxed);
        (self.refinement.report)(done as f64 / 1e6);

        let child = |tile: &Window| {
            let padded = tile.padded(MARGIN / 2, lattice.cols, lattice.rows);
            let part = lattice.part(&padded);
            let finer = Grid {
                cell_width: part.cell_width / 2.0,
                cell_height: part.cell_height / 2.0,
                cols: 2 * part.cols,
                rows: 2 * part.rows,
                ..part
            };
            let doubled = |inner: &std::ops::Range<usize>, start: usize| {
                2 * (inner.start - start)..2 * (inner.end - start)
            };
            let core = Window {
                cols: doubled(&tile.cols, padded.cols.start),
                rows: doubled(&tile.rows, padded.rows.start),
            };
            let extent = finer.extent();
            let inside: Vec<Sample> =
                samples.iter().filter(|sample| extent.intersects(&sample.at)).copied().collect();
            self.grow(finer, core, &inside, Start::Within(&spline), share)
        };
        let children = tiles.par_iter().map(child).collect::<Result<_>>()?;
        Ok(Patch { spline, core, children, converged })
    }

    fn tiles_to_refine(&self, spline: &Spline, core: &Window, samples: &[Sample]) -> Vec<Window> {
        let Problem { evidence, parameters, constraints, effort, .. } = *self.problem;
        let (block, crowd) = effort.crowding();
        let grid = &spline.partition.grid;
        let step = evidence.step(grid);
        if step / 2.0 < self.refinement.finest {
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
        if let Some(tolerance) = constraints.exact {
            samples
                .iter()
                .filter(|sample| (spline.value_at(sample.at) - sample.value).abs() > tolerance)
                .for_each(|sample| add(sample.at, crowd));
        }
        let missed = |sample: &&Sample| (spline.value_at(sample.at) - sample.value).abs() > detail;
        evidence.line_samples(grid).iter().filter(missed).for_each(|sample| add(sample.at, crowd));
        // A spline that covers a free end is not split, which rounds the barrier's last cells off.
        let tips = if effort.is_full() { evidence.cuts.tips(grid.extent()) } else { Vec::new() };
        if tips.len() <= MAX_TIPS {
            tips.into_iter().for_each(|tip| add(tip, crowd));
        }

        let crowded = |tile: &Window| {
            // The margin is wider than the fade, so it holds every cell that the tile has weight in.
            let near = tile.padded(MARGIN / 2, grid.cols, grid.rows);
            let blocks = crowding.slice(ndarray::s![
                near.rows.start / block..near.rows.end.div_ceil(block),
                near.cols.start / block..near.cols.end.div_ceil(block)
            ]);
            grid.part(&near).extent().intersects(&self.refinement.region)
                && blocks.iter().any(|&count| count >= crowd)
        };
        core.tiles(TILE / 2, TILE / 2).into_iter().filter(crowded).collect()
    }
}
