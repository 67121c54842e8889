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
mod means;
mod parameters;
mod patch;
mod problem;
mod render;
mod solver;
mod spline;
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
pub use problem::Constraints;
use problem::{Problem, Start};

/// The lattice that is solved whole has at least so many cells along the data.
const MIN_CELLS_ALONG: f64 = 200.0;

/// The parameters that make the samples most probable, without any grain.
pub fn tuned(evidence: &Evidence, fixed: &Fixed) -> Parameters {
    tune::fit(evidence, &evidence.spread(), fixed)
}

pub struct Pyramid {
    pub parameters: Parameters,
    grid: Grid,
    means: ZoneMeans,
    root: Patch,
}

impl Pyramid {
    /// The samples must be in an order that keeps neighbours together and does not depend on the
    /// input's, because tuning picks among them by index. Only `region` of the grid is refined in full.
    pub fn fit(
        evidence: Evidence,
        fixed: &Fixed,
        constraints: Constraints,
        grid: Grid,
        region: Rect,
        progress: &dyn Progress,
    ) -> Result<Self> {
        progress.advance("Tuning", 0.0);
        let (spread, effort) = (evidence.spread(), Effort::for_samples(evidence.samples.len()));
        let mut parameters = tuned(&evidence, fixed);

        let means = ZoneMeans::new(&evidence, &spread, &parameters, effort)?;

        progress.advance("Tuning", 0.5);
        let plain = Problem {
            evidence,
            parameters: &parameters.clone(),
            constraints: Constraints::NONE,
            means: &means,
            grain: None,
            effort,
        };
        parameters.grain = fixed.grain.map_or_else(|| tune::grain_strength(&plain), Ok)?;

        let cell = (grid.cell_width * evidence.scale.x).min(grid.cell_height * evidence.scale.y);
        let step = (spread.spacing / effort.between).min(spread.span / MIN_CELLS_ALONG);
        let lattice = evidence.lattice(&spread, step, effort.root_cells());
        let problem = Problem { parameters: &parameters, ..plain };
        let mut pilot: Option<(Patch, Grain)> = None;
        let rounds = if parameters.grain > 0.0 { effort.grain_rounds() } else { 0 };
        for round in 0..rounds {
            let cells = evidence.lattice(&spread, spread.spacing * grain::CELL, 1e8);
            let report = |done| progress.advance("Finding the grain", (round as f64 + done) / rounds as f64);
            let refinement = Refinement {
                region: evidence.area,
                finest: 0.9 * spread.spacing / effort.between,
                report: &report,
            };
            let (start, grain) = pilot
                .as_ref()
                .map_or((Start::Nothing, None), |(patch, grain)| (Start::Guess(&patch.spline), Some(grain)));
            let patch = Patch::grow(&Problem { grain, ..problem }, lattice, start, &refinement)?;
            let grain = Grain::of(&patch, cells);
            pilot = Some((patch, grain));
        }
        let (start, grain) = pilot
            .as_ref()
            .map_or((Start::Nothing, None), |(patch, grain)| (Start::Guess(&patch.spline), Some(grain)));
        let finest = cell * if constraints.exact.is_some() { 0.2 } else { 0.99 };
        let refinement = Refinement { region, finest, report: &|done| progress.advance("Solving", done) };
        let root = Patch::grow(&Problem { constraints, grain, ..problem }, lattice, start, &refinement)?;

        Ok(Self { parameters, grid, means, root })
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
