//! The converged pyramid: the most probable surface under a fitted model of the ground.
//!
//! The surface is a quadratic B-spline that minimises the energy in [`Parameters`], on a lattice
//! that follows the samples rather than the raster. Barriers split the splines, `solver` finds the
//! coefficients by multigrid, and `patch` refines where samples crowd.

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

use geo_types::Coord;
use ndarray::Array2;

use crate::error::Result;
use crate::model::{Grid, Progress, Raster, Window};
use crate::zones::Zones;
pub use evidence::{Evidence, HeightLines};
use grain::Grain;
use means::ZoneMeans;
pub use parameters::{Fixed, Parameters};
use patch::{Patch, Refinement};
pub use problem::Constraints;
use problem::{Problem, Start};

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(format!("K_{name}")).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// The most cells in the lattice that is solved whole.
const MAX_ROOT_CELLS: f64 = 150_000.0;

pub struct Pyramid {
    pub parameters: Parameters,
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
        grid: Grid,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let t0 = std::time::Instant::now();
        let tick = |s: &str| {
            if knob("V", 0.0) > 0.0 {
                eprintln!("{s} {:?}", t0.elapsed())
            }
        };
        progress.advance("Tuning", 0.0);
        let spread = evidence.spread();
        let mut parameters = tune::fit(&evidence, &spread, fixed);
        tick("fit");
        let means = ZoneMeans::new(&evidence, &spread, &parameters)?;
        tick("means");
        progress.advance("Tuning", 0.5);
        let plain = Problem {
            evidence,
            parameters: &parameters.clone(),
            constraints: Constraints::NONE,
            means: &means,
            grain: None,
        };
        parameters.grain = fixed.grain.map_or_else(|| tune::grain_strength(&plain), Ok)?;
        tick("cv");

        let cell = (grid.cell_width * evidence.scale.x).min(grid.cell_height * evidence.scale.y);
        let lattice = evidence.lattice(
            &spread,
            (spread.spacing / knob("RES", 4.0)).min(spread.span / 200.0),
            MAX_ROOT_CELLS,
        );
        let problem = Problem { parameters: &parameters, ..plain };
        let mut pilot: Option<(Patch, Grain)> = None;
        for _ in 0..if parameters.grain > 0.0 { knob("ROUNDS", 3.0) as usize } else { 0 } {
            let cells = evidence.lattice(&spread, spread.spacing * grain::CELL, 1e8);
            let report = |done| progress.advance("Finding the grain", done);
            let refinement =
                Refinement { region: evidence.area, finest: spread.spacing / 4.5, crowd: 8, report: &report };
            let (start, grain) = pilot
                .as_ref()
                .map_or((Start::Nothing, None), |(patch, grain)| (Start::Guess(&patch.spline), Some(grain)));
            let patch = Patch::grow(&Problem { grain, ..problem }, lattice, start, &refinement)?;
            let grain = Grain::of(&patch, cells);
            pilot = Some((patch, grain));
            tick("pilot");
        }
        let (start, grain) = pilot
            .as_ref()
            .map_or((Start::Nothing, None), |(patch, grain)| (Start::Guess(&patch.spline), Some(grain)));
        let finest = cell * if constraints.exact.is_some() { 0.2 } else { 0.7 };
        let refinement = Refinement {
            region: grid.extent(),
            finest,
            crowd: knob("CROWD", 8.0) as usize,
            report: &|done| progress.advance("Solving", done),
        };
        let root = Patch::grow(&Problem { constraints, grain, ..problem }, lattice, start, &refinement)?;
        tick("solve");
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
