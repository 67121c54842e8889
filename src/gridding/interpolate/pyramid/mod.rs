//! The converged pyramid: the most probable surface under a fitted model of the ground. It minimises
//!
//! ```text
//! ∫ (u_xx² + 2 u_xy² + u_yy² + tension² |∇u|² + reversion⁴ (u − zone mean)²) / amplitude² + Σ (residual / noise)²
//! ```
//!
//! The first term is the thin-plate spline's (Duchon, 1977, *Splines Minimizing Rotation-Invariant Semi-Norms in
//! Sobolev Spaces*). The second is the tension of Smith and Wessel, 1990, *Gridding with Continuous Curvature
//! Splines in Tension*. The minimum is also the kriging prediction under the variogram in `kriging`.
//!
//! The surface u is a quadratic B-spline on a lattice that follows the samples rather than the raster. Barriers
//! split the B-splines, `solver` finds the coefficients by multigrid, and `growth` refines where samples crowd.

mod anisotropy;
mod anisotropy_strength;
mod effort;
mod growth;
mod lattice;
mod levels;
mod means;
mod patch;
mod prior_mean;
mod problem;
mod render;
mod row_reader;
mod solver;
mod spline;
mod tile;

use std::sync::{Arc, OnceLock};

use geo_types::{Coord, Rect};
use ndarray::Array2;

use crate::error::Result;
use crate::kriging::{Fixed, Observations, Parameters, tuned};
use crate::types::{Grid, Progress, Raster, Window};
pub use anisotropy::{LocalAnisotropy, MeanTraces};
use anisotropy_strength::fit_strength;
use effort::Effort;
use growth::Growth;
pub use growth::Solved;
pub use levels::Levels;
use means::ZoneMeans;
pub use patch::Patch;
pub use prior_mean::PriorMean;
pub use problem::Limits;
use problem::{DriftAt, Problem, Start};
use render::render;
pub use tile::Tile;

/// Where and how finely a pyramid is solved.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub grid: Grid,
    /// Only this rectangle is refined in full.
    pub region: Rect,
    /// Refine as for cells of this side, in map units, instead of the grid's.
    pub finer_cell: Option<f64>,
    /// Solve the coarse patches everywhere, and keep the first pass, so that both can be cached.
    pub for_cache: bool,
}

impl Wanted {
    pub fn whole(grid: Grid) -> Self {
        Self { grid, region: grid.extent(), finer_cell: None, for_cache: false }
    }
}

/// The patches that an earlier run solved. With its coarse ones a region needs only the samples near it.
pub struct Resumed<'a> {
    pub levels: Levels,
    /// The mean of each zone.
    pub means: &'a [f64],
    pub root: &'a dyn Solved,
    pub first_pass: Option<(&'a dyn Solved, MeanTraces)>,
    /// The cells of the local anisotropy that the region reads, if it reads any.
    pub anisotropy_window: Option<Window>,
}

/// All that is decided before any patch is solved.
pub struct SplinePlan {
    pub levels: Levels,
    pub means: Arc<ZoneMeans>,
    /// The prior means. Each adds its own term to the energy.
    pub priors: Vec<Arc<dyn PriorMean>>,
    /// The drift, since the limits apply to the sum of it and the spline.
    pub drift: Option<Arc<DriftAt>>,
    /// The solution over the whole area, if the analysis has already computed it.
    pub solved: Option<Arc<Pyramid>>,
}

pub struct Pyramid {
    pub levels: Levels,
    pub means: Arc<ZoneMeans>,
    pub root: Patch,
    /// The first pass, which the local anisotropy was taken from. It is kept only for the cache.
    pub first_pass: Option<(Patch, MeanTraces)>,
    /// A survey that gets the full effort is solved in one piece, and is never cached.
    #[cfg(feature = "program")]
    pub is_for_cache: bool,
    grid: Grid,
}

impl SplinePlan {
    /// The samples must be in an order that keeps neighbours together and does not depend on the
    /// input's, because tuning picks among them by index.
    pub fn new(
        observations: Observations,
        fixed: &Fixed,
        limits: Limits,
        raster: &Grid,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (spread, effort) = (observations.spread(), Effort::of(&observations));
        let parameters = tuned(&observations, fixed);
        let means = ZoneMeans::new(&observations, &spread, &parameters, effort)?;
        progress.advance("Tuning", 0.5)?;
        let plain = Problem::plain(observations, &parameters, &means, effort);
        let is_allowed = effort.allows_local_anisotropy(spread.spacing / observations.narrowest_side(raster));
        let grain = fixed.grain.or((!is_allowed).then_some(0.0)).map_or_else(|| fit_strength(&plain), Ok)?;
        Ok(Self::of(
            Levels::new(&observations, spread, Parameters { grain, ..parameters }, limits, raster),
            means,
        ))
    }

    pub fn restored(observations: &Observations, earlier: &Resumed) -> Result<Self> {
        Ok(Self::of(
            earlier.levels,
            ZoneMeans::restored(observations, &earlier.levels.spread, earlier.means)?,
        ))
    }

    fn of(levels: Levels, means: ZoneMeans) -> Self {
        Self { levels, means: means.into(), priors: Vec::new(), drift: None, solved: None }
    }

    /// One solve on cells of `step` ground units, without local anisotropy or limits.
    pub fn draft(
        &self,
        observations: Observations,
        priors: &[Arc<dyn PriorMean>],
        step: f64,
        grid: Grid,
    ) -> Result<Pyramid> {
        let lattice = observations.lattice(&self.levels.spread, step, f64::INFINITY);
        let levels = Levels {
            parameters: Parameters { grain: 0.0, ..self.levels.parameters },
            lattice,
            ..self.levels
        };
        let plain = Problem::plain(observations, &levels.parameters, &self.means, levels.effort);
        let problem = Problem { priors, ..plain };
        let (spline, converged) =
            problem.solve(&problem.lattice(lattice), observations.samples, Start::Nothing)?;
        Ok(Pyramid {
            levels,
            means: self.means.clone(),
            root: Patch { spline, core: lattice.whole(), tiles: Vec::new(), load: 0.0, converged },
            first_pass: None,
            #[cfg(feature = "program")]
            is_for_cache: false,
            grid,
        })
    }

    pub fn solve(
        &self,
        observations: Observations,
        wanted: Wanted,
        earlier: Option<&Resumed>,
        progress: &dyn Progress,
    ) -> Result<Pyramid> {
        let (levels, for_cache) =
            (self.levels, wanted.for_cache && !self.levels.effort.is_full() && earlier.is_none());
        let plain = Problem {
            priors: &self.priors,
            drift: self.drift.as_deref(),
            ..Problem::plain(observations, &levels.parameters, &self.means, levels.effort)
        };
        let pieces = OnceLock::new();
        let grow =
            |problem: Problem, first_pass: &Option<(Patch, LocalAnisotropy)>, solved, growth: Growth| {
                let start = first_pass
                    .as_ref()
                    .map_or(Start::Nothing, |first_pass| Start::Guess(&first_pass.0.spline));
                let local_anisotropy = first_pass.as_ref().map(|first_pass| &first_pass.1);
                Patch::grow(
                    &Problem { local_anisotropy, ..problem },
                    (levels.lattice, &pieces),
                    start,
                    solved,
                    &growth,
                )
            };
        let finest_at_tips = levels.finest_at_tips(&observations);
        let (cells, rounds, mut first_pass) = (levels.anisotropy_cells, levels.first_passes(), None);
        if let Some(window) = earlier.map_or(Some(cells.whole()), |earlier| earlier.anisotropy_window.clone())
        {
            let (solved, mean_traces) = earlier.and_then(|earlier| earlier.first_pass).unzip();
            for round in 0..rounds {
                let growth = Growth {
                    region: cells.part(&window).extent(),
                    finest: levels.first_pass_finest(),
                    finest_at_tips,
                    cached_above: None,
                    report: &|done| {
                        progress.advance("Finding the grain", (round as f64 + done) / rounds as f64)
                    },
                };
                let patch = grow(plain, &first_pass, solved, growth)?;
                let local_anisotropy = LocalAnisotropy::of(&patch, cells, window.clone(), mean_traces);
                first_pass = Some((patch, local_anisotropy));
            }
        }
        // The final pass needs only the first pass's coarsest patch, as its initial guess.
        first_pass.iter_mut().filter(|_| !for_cache).for_each(|(patch, _)| patch.tiles.clear());
        let finer =
            wanted.finer_cell.map_or(1.0, |cell| cell / wanted.grid.cell_width.min(wanted.grid.cell_height));
        let growth = Growth {
            region: wanted.region,
            finest: levels.finest * finer,
            finest_at_tips,
            cached_above: for_cache.then_some(levels.cached_above),
            report: &|done| progress.advance("Solving", done),
        };
        let root = grow(
            Problem { limits: levels.limits, ..plain },
            &first_pass,
            earlier.map(|earlier| earlier.root),
            growth,
        )?;
        Ok(Pyramid {
            levels,
            means: self.means.clone(),
            root,
            first_pass: first_pass
                .filter(|_| for_cache)
                .map(|(patch, local_anisotropy)| (patch, local_anisotropy.mean_traces)),
            #[cfg(feature = "program")]
            is_for_cache: for_cache,
            grid: wanted.grid,
        })
    }
}

impl Pyramid {
    /// The strength of the local anisotropy for a survey of `count` samples, fitted to `some` that represent them.
    pub fn local_anisotropy_strength(
        some: Observations,
        parameters: &Parameters,
        count: usize,
        raster: &Grid,
    ) -> Result<f64> {
        let spread = some.spread();
        if !Effort::for_samples(count, some.full_effort)
            .allows_local_anisotropy(spread.spacing / some.narrowest_side(raster))
        {
            return Ok(0.0);
        }
        let means = ZoneMeans::new(&some, &spread, parameters, Effort::of(&some))?;
        fit_strength(&Problem::plain(some, parameters, &means, Effort::of(&some)))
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
