//! The converged pyramid: the most probable surface under a fitted model of the ground.
//!
//! The surface is a quadratic B-spline that minimises the energy in [`Parameters`], on a lattice
//! that follows the samples rather than the raster. Barriers split the splines, `solver` finds the
//! coefficients by multigrid, and `patch` refines where samples crowd.

mod effort;
mod errors;
mod evidence;
mod grain;
mod kriging;
mod lattice;
mod means;
mod parameters;
mod patch;
mod plan;
mod problem;
mod render;
mod scan;
mod sketch;
mod solver;
mod spline;
mod tile;
mod tune;
mod variogram;

use geo_types::{Coord, Rect};
use ndarray::Array2;

use crate::error::Result;
use crate::model::{Grid, Progress, Raster, Window};
use crate::zones::Zones;
use effort::Effort;
pub use errors::{Blunder, Uncertainty, find_blunders};
pub use evidence::{Evidence, HeightLines};
use grain::Grain;
use means::ZoneMeans;
pub use parameters::{Fixed, Parameters};
use patch::{Patch, Refinement};
use plan::Plan;
pub use problem::Constraints;
use problem::{Problem, Start};
use sketch::Kept;
pub use sketch::Sketch;

/// The parameters that make the samples most probable, without any grain.
pub fn tuned(evidence: &Evidence, fixed: &Fixed) -> Parameters {
    let given = Fixed { grain: Some(0.0), ..*fixed }.complete();
    given.unwrap_or_else(|| tune::fit(evidence, &evidence.spread(), fixed))
}

/// What is asked of a pyramid.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub grid: Grid,
    /// Only this part of the grid is refined in full.
    pub region: Rect,
    pub sketch: bool,
}

pub struct Pyramid {
    pub plan: Plan,
    /// A survey that gets the full effort is solved in one piece, and has none.
    pub sketch: Option<Sketch>,
    grid: Grid,
    means: ZoneMeans,
    root: Patch,
}

impl Pyramid {
    /// The samples must be in an order that keeps neighbours together and does not depend on the
    /// input's, because tuning picks among them by index.
    pub fn fit(
        evidence: Evidence,
        fixed: &Fixed,
        constraints: Constraints,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        progress.advance("Tuning", 0.0);
        let (spread, effort) = (evidence.spread(), Effort::for_samples(evidence.samples.len()));
        let parameters = tuned(&evidence, fixed);
        let means = ZoneMeans::new(&evidence, &spread, &parameters, effort)?;
        progress.advance("Tuning", 0.5);
        let plain = Problem::plain(evidence, &parameters, &means, effort);
        let grain = fixed.grain.map_or_else(|| tune::grain_strength(&plain), Ok)?;
        let plan =
            Plan::new(&evidence, spread, Parameters { grain, ..parameters }, constraints, &wanted.grid);
        Self::solve(
            evidence,
            plan,
            means,
            None,
            Wanted { sketch: wanted.sketch && !effort.is_full(), ..wanted },
            progress,
        )
    }

    /// The region of the pyramid that a sketch was made of. Of the samples, only those that the
    /// sketch [needs](Sketch::needs) for it must be there.
    pub fn resume(
        evidence: Evidence,
        sketch: &Sketch,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let means = ZoneMeans::restored(&evidence, &sketch.plan.spread, &sketch.means)?;
        Self::solve(evidence, sketch.plan, means, Some(sketch), Wanted { sketch: false, ..wanted }, progress)
    }

    fn solve(
        evidence: Evidence,
        plan: Plan,
        means: ZoneMeans,
        earlier: Option<&Sketch>,
        wanted: Wanted,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let plain = Problem::plain(evidence, &plan.parameters, &means, plan.effort);
        let grow = |problem: Problem, pilot: &Option<(Patch, Grain)>, kept, refinement: Refinement| {
            let start = pilot.as_ref().map_or(Start::Nothing, |pilot| Start::Guess(&pilot.0.spline));
            let grain = pilot.as_ref().map(|pilot| &pilot.1);
            Patch::grow(&Problem { grain, ..problem }, plan.lattice, start, kept, &refinement)
        };
        let (cells, rounds, mut pilot) = (plan.grain_cells, plan.pilots(), None);
        if let Some(window) = earlier.map_or(Some(cells.whole()), |sketch| sketch.grain_window(wanted.region))
        {
            let (kept, usual) =
                earlier.and_then(|sketch| sketch.pilot.as_ref()).map(|(kept, usual)| (kept, *usual)).unzip();
            for round in 0..rounds {
                let refinement = Refinement {
                    region: cells.part(&window).extent(),
                    finest: plan.pilot_finest(),
                    kept_above: None,
                    report: &|done| {
                        progress.advance("Finding the grain", (round as f64 + done) / rounds as f64)
                    },
                };
                let patch = grow(plain, &pilot, kept, refinement)?;
                let grain = Grain::of(&patch, cells, window.clone(), usual);
                pilot = Some((patch, grain));
            }
        }
        let refinement = Refinement {
            region: wanted.region,
            finest: plan.finest,
            kept_above: wanted.sketch.then_some(plan.kept_above),
            report: &|done| progress.advance("Solving", done),
        };
        let kept = earlier.map(|sketch| &sketch.root);
        let root = grow(Problem { constraints: plan.constraints, ..plain }, &pilot, kept, refinement)?;
        let sketch = wanted.sketch.then(|| Sketch {
            plan,
            means: means.means.clone(),
            pilot: pilot.map(|(patch, grain)| (Kept::of(&patch, plan.kept_above), grain.usual)),
            root: Kept::of(&root, plan.kept_above),
        });
        Ok(Self { plan, sketch, grid: wanted.grid, means, root })
    }

    pub fn zones(&self) -> &Zones {
        &self.means.zones
    }

    pub fn converged(&self) -> bool {
        self.root.all_converged()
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
        Ok(render::render(&self.root, &self.grid, window))
    }
}
