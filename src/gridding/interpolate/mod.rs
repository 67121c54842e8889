//! The methods that interpolate between the values. Each gives an [`Interpolant`], in the fitted scale.

mod classic;
pub mod corrected;
pub mod pyramid;
pub mod tin;

use std::sync::Arc;

use geo_types::Coord;

use super::earlier::EarlierPass;
use super::prepared::PreparedSurvey;
use crate::barriers::{Partition, Zones};
use crate::error::Result;
use crate::mesh::Face;
use crate::types::{Progress, Raster};
use classic::Classic;
pub use classic::ClassicOptions;
use pyramid::{Pyramid, SplinePlan, Wanted};
use tin::{GivenSurface, Tin};

/// A TIN has no lattice, so its unsampled zones are sought on one of at most this many cells. Empirical.
const ZONE_CELLS: f64 = 1e4;

/// A surface on the survey's cells, and between them. It is NaN where it has no value.
pub trait Interpolant: Raster + Send {
    fn value_at(&self, at: Coord) -> f64;

    fn pyramid(&self) -> Option<&Pyramid> {
        None
    }

    /// The triangles that it is planes on, if it has any.
    fn faces(&self) -> Option<Vec<Face>> {
        None
    }
}

/// A method with all its parameters decided.
pub enum Planned {
    Spline(Box<SplinePlan>),
    Classic(ClassicOptions),
    Tin,
    Faces(GivenSurface),
}

pub struct Interpolation {
    /// The survey as the method sees it: with its weights, and with any lines that the analysis added.
    pub survey: Arc<PreparedSurvey>,
    pub method: Planned,
}

pub struct Solved {
    pub interpolant: Arc<dyn Interpolant>,
    /// A place in each zone that has no value for lack of samples.
    pub unsampled: Vec<Coord>,
}

impl Interpolation {
    pub fn spline(&self) -> Option<&SplinePlan> {
        if let Planned::Spline(spline) = &self.method { Some(spline) } else { None }
    }

    pub fn solve(
        &self,
        wanted: Wanted,
        earlier: Option<&EarlierPass>,
        progress: &dyn Progress,
    ) -> Result<Solved> {
        let (survey, observations) = (&*self.survey, self.survey.observations(&self.survey.samples));
        let unsampled = |zones: &Zones| {
            let along_lines = observations.line_samples(&zones.partition.grid);
            let places = survey.samples.iter().chain(&along_lines).map(|sample| sample.at);
            zones.unsampled(places, &survey.grid, survey.boundary.as_ref())
        };
        Ok(match &self.method {
            Planned::Spline(spline) => {
                let pyramid = match spline
                    .solved
                    .clone()
                    .filter(|_| !wanted.for_cache && wanted.finer_cell.is_none())
                {
                    Some(solved) => solved,
                    None => spline
                        .solve(observations, wanted, earlier.map(|earlier| &earlier.pyramid), progress)?
                        .into(),
                };
                let unsampled = earlier
                    .map_or_else(|| unsampled(&spline.means.zones), |earlier| earlier.unsampled.into());
                Solved { interpolant: pyramid, unsampled }
            }
            Planned::Classic(options) => {
                let area = survey.grid.grown_to_hold(survey.area)?;
                let samples = [&survey.samples[..], &observations.line_samples(&area.0)].concat();
                let classic = Classic::new(&samples, &survey.barriers, survey.grid, area, options.clone());
                Solved { unsampled: unsampled(classic.zones()), interpolant: Arc::new(classic) }
            }
            Planned::Tin => {
                progress.advance("Triangulating", 0.0)?;
                let spread = observations.spread();
                let lattice = observations.lattice(&spread, spread.spacing / 2.0, ZONE_CELLS);
                let zones = Zones::new(Partition::new(lattice, &survey.barriers), 2);
                Solved { interpolant: Arc::new(Tin::alone(survey)?), unsampled: unsampled(&zones) }
            }
            Planned::Faces(given) => Solved { interpolant: Arc::new(given.clone()), unsampled: Vec::new() },
        })
    }
}

impl Interpolant for Pyramid {
    fn value_at(&self, at: Coord) -> f64 {
        self.value_at(at)
    }

    fn pyramid(&self) -> Option<&Pyramid> {
        Some(self)
    }
}

/// The classic method has only its cells' values, so a place takes that of the nearest cell.
impl Interpolant for Classic {
    fn value_at(&self, at: Coord) -> f64 {
        let (col, row, _) = self.grid().cell_at(at);
        let cell = self.grid().window(col..col + 1, row..row + 1).and_then(|window| self.read(&window));
        cell.map_or(f64::NAN, |cell| cell[(0, 0)])
    }
}

impl Interpolant for Tin {
    fn faces(&self) -> Option<Vec<Face>> {
        Some(self.faces())
    }

    fn value_at(&self, at: Coord) -> f64 {
        self.value_at(at)
    }
}

impl Interpolant for GivenSurface {
    fn faces(&self) -> Option<Vec<Face>> {
        self.whole_faces()
    }

    fn value_at(&self, at: Coord) -> f64 {
        self.value_at(at)
    }
}
