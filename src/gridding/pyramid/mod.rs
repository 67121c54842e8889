//! The converged pyramid: the most probable surface under a fitted model of the ground.
//!
//! The surface is a quadratic B-spline that minimises the energy in [`Parameters`], on a lattice
//! that follows the samples rather than the raster. Barriers split the splines, `solver` finds the
//! coefficients by multigrid, and `growth` refines where samples crowd.

mod grain;
mod grain_strength;
mod growth;
mod lattice;
mod lean;
mod means;
mod patch;
mod plan;
mod problem;
mod render;
mod resolution;
mod row_reader;
mod solver;
mod spline;
mod tile;

use std::sync::OnceLock;

use geo_types::{Coord, Rect};
use ndarray::Array2;

use crate::barriers::Zones;
use crate::error::Result;
use crate::kriging::{Fixed, Observations, Parameters, tuned};
use crate::types::{Grid, Progress, Raster, Window};
pub use grain::{Grain, Usual};
use grain_strength::grain_strength;
use growth::Growth;
pub use growth::Solved;
pub use lean::Lean;
use means::ZoneMeans;
pub use patch::Patch;
pub use plan::Plan;
pub use problem::Constraints;
use problem::{Problem, Start};
use render::render;
use resolution::Resolution;
pub use tile::Tile;

/// What is asked of a pyramid.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub grid: Grid,
    /// Only this part of the grid is refined in full.
    pub region: Rect,
    /// Solve the coarse patches everywhere, and keep the pilot, so that both can be cached.
    pub for_cache: bool,
}

/// The coarse levels of an earlier run. With them a region needs only the samples near it.
pub struct Resumed<'a> {
    pub plan: Plan,
    /// For each zone.
    pub means: &'a [f64],
    pub root: &'a dyn Solved,
    pub pilot: Option<(&'a dyn Solved, Usual)>,
    /// The cells of the grain that the region reads, if it reads any.
    pub grain_window: Option<Window>,
}

pub struct Pyramid {
    pub plan: Plan,
    pub means: ZoneMeans,
    pub root: Patch,
    /// The surface that the grain was taken from. It is kept only for the cache.
    pub pilot: Option<(Patch, Usual)>,
    /// A survey at the full resolution is solved in one piece, and is never cached.
    pub is_for_cache: bool,
    grid: Grid,
}

impl Pyramid {
    /// The samples must be in an order that keeps neighbours together and does not depend on the
    /// input's, because tuning picks among them by index.
    pub fn fit(
        observations: Observations,
        fixed: &Fixed,
        (constraints, lean): (Constraints, Option<&dyn Lean>),
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (spread, resolution) =
            (observations.spread(), Resolution::for_samples(observations.samples.len()));
        let parameters = tuned(&observations, fixed);
        let means = ZoneMeans::new(&observations, &spread, &parameters, resolution)?;
        progress.advance("Tuning", 0.5)?;
        let plain = Problem::plain(observations, &parameters, &means, resolution);
        let is_allowed = resolution.allows_grain(spread.spacing / observations.narrowest_side(&wanted.grid));
        let grain =
            fixed.grain.or((!is_allowed).then_some(0.0)).map_or_else(|| grain_strength(&plain), Ok)?;
        let plan =
            Plan::new(&observations, spread, Parameters { grain, ..parameters }, constraints, &wanted.grid);
        let wanted = Wanted { for_cache: wanted.for_cache && !resolution.is_full(), ..wanted };
        Self::solve((observations, lean), plan, means, None, wanted, progress)
    }

    /// The grain's strength for a survey of `count` samples, as some that stand for them show it.
    pub fn grain_for(
        some: Observations,
        parameters: &Parameters,
        count: usize,
        raster: &Grid,
    ) -> Result<f64> {
        let spread = some.spread();
        if !Resolution::for_samples(count).allows_grain(spread.spacing / some.narrowest_side(raster)) {
            return Ok(0.0);
        }
        let resolution = Resolution::for_samples(some.samples.len());
        let means = ZoneMeans::new(&some, &spread, parameters, resolution)?;
        grain_strength(&Problem::plain(some, parameters, &means, resolution))
    }

    pub fn resume(
        observations: Observations,
        earlier: &Resumed,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let means = ZoneMeans::restored(&observations, &earlier.plan.spread, earlier.means)?;
        Self::solve(
            (observations, None),
            earlier.plan,
            means,
            Some(earlier),
            Wanted { for_cache: false, ..wanted },
            progress,
        )
    }

    fn solve(
        (observations, lean): (Observations, Option<&dyn Lean>),
        plan: Plan,
        means: ZoneMeans,
        earlier: Option<&Resumed>,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let plain =
            Problem { lean, ..Problem::plain(observations, &plan.parameters, &means, plan.resolution) };
        let pieces = OnceLock::new();
        let grow = |problem: Problem, pilot: &Option<(Patch, Grain)>, solved, growth: Growth| {
            let start = pilot.as_ref().map_or(Start::Nothing, |pilot| Start::Guess(&pilot.0.spline));
            let grain = pilot.as_ref().map(|pilot| &pilot.1);
            Patch::grow(&Problem { grain, ..problem }, (plan.lattice, &pieces), start, solved, &growth)
        };
        let finest_at_tips = plan.finest_at_tips(&observations);
        let (cells, rounds, mut pilot) = (plan.grain_cells, plan.pilots(), None);
        if let Some(window) = earlier.map_or(Some(cells.whole()), |earlier| earlier.grain_window.clone()) {
            let (solved, usual) = earlier.and_then(|earlier| earlier.pilot).unzip();
            for round in 0..rounds {
                let growth = Growth {
                    region: cells.part(&window).extent(),
                    finest: plan.pilot_finest(),
                    finest_at_tips,
                    cached_above: None,
                    report: &|done| {
                        progress.advance("Finding the grain", (round as f64 + done) / rounds as f64)
                    },
                };
                let patch = grow(plain, &pilot, solved, growth)?;
                let grain = Grain::of(&patch, cells, window.clone(), usual);
                pilot = Some((patch, grain));
            }
        }
        // The rest starts from the pilot's coarsest patch alone.
        pilot.iter_mut().filter(|_| !wanted.for_cache).for_each(|(patch, _)| patch.tiles.clear());
        let growth = Growth {
            region: wanted.region,
            finest: plan.finest,
            finest_at_tips,
            cached_above: wanted.for_cache.then_some(plan.cached_above),
            report: &|done| progress.advance("Solving", done),
        };
        let solved = earlier.map(|earlier| earlier.root);
        let root = grow(Problem { constraints: plan.constraints, ..plain }, &pilot, solved, growth)?;
        let pilot = pilot.filter(|_| wanted.for_cache).map(|(patch, grain)| (patch, grain.usual));
        Ok(Self { plan, means, root, pilot, is_for_cache: wanted.for_cache, grid: wanted.grid })
    }

    pub fn zones(&self) -> &Zones {
        &self.means.zones
    }

    pub fn converged(&self) -> bool {
        self.root.all_converged()
    }

    /// The surface on any cells.
    pub fn on(&self, grid: &Grid) -> Array2<f64> {
        render(&self.root, grid, &grid.whole())
    }

    pub fn value_at(&self, at: Coord) -> f64 {
        self.root.spline_at(at).value_at(at)
    }
}

impl Raster for Pyramid {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        Ok(render(&self.root, &self.grid, window))
    }
}
