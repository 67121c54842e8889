//! Fractal detail between a DEM's cells.

use std::ops::ControlFlow;

use geo_types::LineString;

use super::checks::{check_lines, check_strength};
use super::error::Error;
use super::ifs_fit::IfsFit;
use super::surface::{Surface, about_the_dem};
use super::watcher::Watcher;
use crate::barriers::NodeBarriers;
use crate::error::{Failure, Result};
use crate::fractal::ifs::{Factors, GivenFactors, Ifs, Seams, factor_for};
use crate::fractal::{
    Fbm, Midpoint, PowerLaw, Roughness, Study, Subdivided, Terrain, WithPrior, prior_strength, refined_grid,
};
use crate::gridding::Prior;
use crate::types::{Ground, Progress, Raster};

/// The cells along a side of the block that fractal interpolation maps onto its own cells.
const USUAL_BLOCK: usize = 4;

/// How a [`Refiner`] makes its detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refinement {
    /// Random detail with one measured roughness for the whole map. Each level halves the cells.
    Fbm,
    /// Midpoint displacement on triangles, as published. Each level halves the cells.
    Midpoint,
    /// Fractal interpolation, which repeats each block's relief inside its cells. Each level divides them by
    /// four. A DEM that is a [fit](Refiner::factors)'s own nodes is one block, and is divided by its size.
    Ifs,
    /// The default: detail that is learnt from the DEM, is as rough as the ground around it, and makes no
    /// pits. Each level halves the cells.
    Terrain,
}

/// Makes a DEM's cells smaller, and fills them with detail. That is plausible, not surveyed. The old
/// heights stay as they are.
///
/// ```
/// use fracdem::{Refinement, Refiner, Surface, geo_types::Rect, ndarray::Array2};
///
/// let heights = Array2::from_shape_fn((9, 9), |(row, col)| ((row * row + 3 * col * col) % 7) as f64);
/// let dem = Surface::new(heights, Rect::new((0.0, 0.0), (90.0, 90.0)))?;
/// let fine = Refiner::new(2).method(Refinement::Fbm).seed(7).refine(&dem)?;
///
/// assert_eq!((fine.width(), fine.height()), (33, 33));
/// assert_eq!(fine.array()[(8, 20)], dem.array()[(2, 5)]);
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone)]
pub struct Refiner {
    pub(crate) levels: u32,
    pub(crate) method: Refinement,
    pub(crate) seed: u64,
    pub(crate) strength: f64,
    pub(crate) prior: Prior,
    /// These replace what is measured.
    pub(crate) hurst: Option<f64>,
    pub(crate) sigma: Option<f64>,
    pub(crate) isotropic: bool,
    pub(crate) max_lag: usize,
    pub(crate) ifs: IfsSettings,
    pub(crate) barriers: Vec<LineString>,
    pub(crate) watcher: Watcher,
}

/// Without factors, a scaling or a dimension, the DEM's measured dimension sets the one factor.
#[derive(Clone, Default)]
pub struct IfsSettings {
    pub factors: Option<GivenFactors>,
    pub scaling: Option<f64>,
    pub dimension: Option<f64>,
    pub block: Option<usize>,
    pub seams: Option<Seams>,
}

/// A refinement whose cells are computed as they are read.
#[cfg_attr(not(feature = "program"), expect(dead_code, reason = "only the program describes a refinement"))]
pub struct Refined<'a> {
    pub raster: Box<dyn Raster + 'a>,
    /// The DEM's own roughness, if that was needed.
    pub measured: Option<Roughness>,
    pub made_with: MadeWith,
    /// The strength of the terrain prior, if it could apply.
    pub prior: Option<f64>,
}

#[cfg_attr(not(feature = "program"), expect(dead_code, reason = "only the program describes a refinement"))]
pub enum MadeWith {
    Roughness(Roughness),
    /// The block is in rows and columns. There is a scaling if all cells share one.
    Factors {
        block: (usize, usize),
        seams: Seams,
        scaling: Option<f64>,
    },
}

impl Refiner {
    /// Divides the cells so many times. The default method may change as better ones are found.
    pub fn new(levels: u32) -> Self {
        Self {
            levels,
            method: Refinement::Terrain,
            seed: 0,
            strength: 1.0,
            prior: Prior::Auto,
            hurst: None,
            sigma: None,
            isotropic: false,
            max_lag: Roughness::USUAL_LAG.into(),
            ifs: IfsSettings::default(),
            barriers: Vec::new(),
            watcher: Watcher::default(),
        }
    }

    /// Chooses how the detail is made.
    #[must_use]
    pub fn method(self, method: Refinement) -> Self {
        Self { method, ..self }
    }

    /// The same seed gives the same detail.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Scales the random part of [`Refinement::Terrain`], from 0 to 10. The default, 1, is the ground's own
    /// roughness, and 0 the best estimate of each height.
    ///
    /// ```
    /// use fracdem::{Refiner, Surface, geo_types::Rect, ndarray::Array2};
    ///
    /// let heights = Array2::from_shape_fn((9, 9), |(row, col)| ((row * col) as f64).sin());
    /// let dem = Surface::new(heights, Rect::new((0.0, 0.0), (90.0, 90.0)))?;
    /// let best = Refiner::new(1).detail(0.0);
    /// assert_eq!(best.refine(&dem)?.values(), best.seed(7).refine(&dem)?.values());
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn detail(self, strength: f64) -> Self {
        Self { strength, ..self }
    }

    /// Whether [`Refinement::Terrain`] with a [detail](Self::detail) of 0 adds what a network has learnt of real ground.
    /// By default that is tried on every fourth cell of the DEM.
    #[must_use]
    pub fn prior(self, prior: Prior) -> Self {
        Self { prior, ..self }
    }

    /// Adds a line that no height crosses, and whose step does not count as roughness.
    #[must_use]
    pub fn barrier(mut self, line: impl Into<LineString>) -> Self {
        self.barriers.push(line.into());
        self
    }

    /// Uses fractal interpolation with a fit's scaling factors.
    #[must_use]
    pub fn factors(mut self, fit: &IfsFit) -> Self {
        self.ifs.factors = Some(fit.given_factors());
        self.method(Refinement::Ifs)
    }

    /// As [`Gridder::progress`](crate::Gridder::progress).
    #[must_use]
    pub fn progress(self, callback: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { watcher: Watcher::new(callback), ..self }
    }

    /// The refined DEM, whose outer cell centres are the old ones.
    ///
    /// # Errors
    ///
    /// If under 3 × 3 cells have data, the levels are 0 or give too many cells, the detail is out of range, the factors do not fit the
    /// DEM, or the callback cancels.
    pub fn refine(&self, dem: &Surface) -> Result<Surface, Error> {
        if self.levels == 0 {
            return Err(Error::Setting("refinement takes at least 1 level".into()));
        }
        check_strength(self.strength)?;
        check_lines(&self.barriers)?;
        self.ifs.factors.iter().try_for_each(|factors| factors.check_against(&dem.0.grid))?;
        let barriers = NodeBarriers::new(&self.barriers, &dem.0.grid);
        let refined = self.stream(&dem.0, Ground::Plane, barriers, &self.watcher).map_err(about_the_dem)?;
        Ok(Surface::read(&*refined.raster, &self.watcher)?)
    }

    pub(crate) fn stream<'a>(
        &self,
        dem: &'a dyn Raster,
        ground: Ground,
        barriers: NodeBarriers,
        progress: &dyn Progress,
    ) -> Result<Refined<'a>> {
        let measure =
            |barriers: &NodeBarriers| Roughness::measure(dem, ground, barriers, self.max_lag, progress);
        let is_best_estimate = self.method == Refinement::Terrain && self.strength == 0.0;
        if self.prior == Prior::Terrain && !is_best_estimate {
            return Err(Failure::Setting(
                "the terrain prior corrects only the best estimate; refine by the terrain method with a detail of 0".into(),
            ));
        }
        if self.method == Refinement::Ifs {
            return self.interpolated(dem, barriers, measure);
        }
        let (steps, spacing) = (2f64.powf(self.levels.into()), dem.grid().spacing(ground));
        refined_grid(dem.grid(), steps, steps)?;
        let (measured, roughness) = match (self.hurst, self.sigma) {
            (Some(hurst), Some(sigma)) => (None, Roughness::isotropic(PowerLaw::new(hurst, sigma))),
            (hurst, sigma) => {
                let measured = measure(&barriers)?;
                let taken = if self.isotropic { Roughness::isotropic(measured.all) } else { measured };
                (
                    Some(measured),
                    taken.map(|law| law.overridden(hurst, sigma, (spacing.x * spacing.y).sqrt())),
                )
            }
        };
        let (&Self { levels, seed, .. }, mut prior) = (self, None);
        let raster: Box<dyn Raster> = match self.method {
            Refinement::Fbm => {
                Box::new(Subdivided::new(dem, Fbm::continuing(&roughness, spacing), barriers, levels, seed)?)
            }
            Refinement::Midpoint => {
                Box::new(Subdivided::new(dem, Midpoint { roughness, spacing }, barriers, levels, seed)?)
            }
            _ => {
                let study = Study::of(dem, &barriers, spacing.x / spacing.y)?;
                prior = match self.prior {
                    Prior::Auto if is_best_estimate => {
                        Some(prior_strength(dem, &barriers, spacing.x / spacing.y)?)
                    }
                    Prior::Terrain => Some(1.0),
                    _ => None,
                };
                match prior.filter(|&strength| strength > 0.0) {
                    Some(strength) => Box::new(WithPrior::new(dem, &study, barriers, levels, strength)?),
                    None => {
                        let terrain = Terrain::new(study.continued(levels, self.strength));
                        Box::new(Subdivided::new(dem, terrain, barriers, levels, seed)?)
                    }
                }
            }
        };
        Ok(Refined { raster, measured, made_with: MadeWith::Roughness(roughness), prior })
    }

    fn interpolated<'a>(
        &self,
        dem: &'a dyn Raster,
        barriers: NodeBarriers,
        measure: impl Fn(&NodeBarriers) -> Result<Roughness>,
    ) -> Result<Refined<'a>> {
        let (grid, IfsSettings { factors: given, scaling, dimension, block, seams }) =
            (dem.grid(), &self.ifs);
        let cells = (grid.rows - 1, grid.cols - 1);
        if cells.0.min(cells.1) < 2 {
            return Err(Failure::Data(
                "is too small a grid for fractal interpolation, which needs at least 3 × 3 cells".into(),
            ));
        }
        let block = match (block, given) {
            // Fitted factors with one for each square between the nodes describe the whole raster as one block.
            (None, Some(given)) if given.factors.0.dim() == cells && given.extent.is_some() => cells,
            _ => {
                let side = block.unwrap_or(USUAL_BLOCK);
                (side.min(cells.0), side.min(cells.1))
            }
        };
        refined_grid(
            grid,
            (block.1 as f64).powf(self.levels.into()),
            (block.0 as f64).powf(self.levels.into()),
        )?;

        let seams = seams.or(given.as_ref().and_then(|given| given.seams)).unwrap_or_default();
        let is_open = given.is_none() && scaling.is_none() && dimension.is_none();
        let measured = is_open.then(|| measure(&barriers)).transpose()?;
        let dimension = dimension.or(measured.map(|roughness| roughness.all.dimension));
        let scaling = scaling.or(dimension.map(|dimension| factor_for(dimension, block.0.max(block.1))));
        let factors = given
            .as_ref()
            .map_or(Factors::uniform(scaling.unwrap_or_default()), |given| given.factors.clone());
        let raster = Box::new(Ifs::new(dem, barriers, block, factors, seams, self.levels)?);
        Ok(Refined { raster, measured, made_with: MadeWith::Factors { block, seams, scaling }, prior: None })
    }
}
