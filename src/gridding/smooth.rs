//! The smooth surface: the chosen method's answer in the fitted scale, with what it learnt on the way.

use std::sync::Arc;

use geo::Intersects;
use geo_types::Coord;
use ndarray::Array2;

use super::classic::Classic;
use super::converged::{Converged, EarlierSmooth};
use super::design::Design;
use super::finish::Finish;
use super::prepared::PreparedSurvey;
use super::pyramid::{Lean, Pyramid};
use super::settings::{Method, Settings};
use super::tin::{GivenSurface, Tin};
use super::waters::{Shaping, Valleys, WaterFacts};
use crate::barriers::{Partition, Zones};
use crate::error::Result;
use crate::kriging::{Fixed, Parameters, tuned};
use crate::types::{Grid, Progress, Raster, Window};
use crate::uncertainty::{Blunder, Uncertainty};

/// With streams, the surface keeps to the first one over more than this share of the samples' spacing.
const KEEPING: f64 = 0.3;

enum Fitted {
    Classic(Box<Classic>),
    Pyramid(Box<Converged>),
    Tin(Box<Tin>),
    Given(Box<GivenSurface>),
}

pub struct Smooth {
    fitted: Fitted,
    /// A place in each zone that is NoData for lack of samples.
    pub unsampled: Vec<Coord>,
    /// In the order that they are made.
    pub finishes: Vec<Arc<dyn Finish>>,
    /// With streams or lakes: what became of them, and the first surface's uncertainty.
    pub waters: Option<(WaterFacts, Arc<Uncertainty>)>,
}

/// A surface of valley floors, with the valleys' sides on it.
struct First<'a> {
    floors: Smooth,
    valleys: Option<Valleys<'a>>,
}

impl First<'_> {
    fn value_at(&self, at: Coord) -> f64 {
        let floor = self.floors.anywhere(at).unwrap_or(f64::NAN);
        self.floors.finished(at, floor) + self.valleys.as_ref().map_or(0.0, |valleys| valleys.at(at))
    }
}

impl Lean for First<'_> {
    fn most_straightness(&self) -> f64 {
        self.valleys.as_ref().map_or(0.0, |valleys| 1.0 / (KEEPING * valleys.spacing))
    }

    fn at(&self, at: Coord, _: f64) -> Option<(f64, f64)> {
        Some((self.value_at(at), self.most_straightness()))
    }
}

impl Smooth {
    pub fn fit(
        survey: &PreparedSurvey,
        settings: &Settings,
        earlier: Option<&EarlierSmooth>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        if let Some(given) = &survey.given {
            let fitted = Fitted::Given(given.clone().into());
            return Ok(Self { fitted, unsampled: Vec::new(), finishes: Vec::new(), waters: None });
        }
        if survey.waters.is_empty() {
            return Self::by_method(survey, settings, earlier, None, progress);
        }
        let valleys = settings.fixed().and_then(|_| Valleys::fit(survey));
        let mut floors = valleys.as_ref().map_or_else(|| survey.clone(), Valleys::floors);
        (floors.grid, floors.window) = (survey.grid.grown_to_hold(survey.area)?.0, None);
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        let plain =
            Settings { min, max, detail: None, blunders: false, for_cache: false, ..settings.clone() };
        let first = First { floors: Self::by_method(&floors, &plain, None, None, progress)?, valleys };
        let observations = floors.observations(&floors.samples);
        let parameters = first.floors.parameters().unwrap_or_else(|| tuned(&observations, &Fixed::default()));
        let uncertainty = first.floors.uncertainty(&floors, &plain)?;
        let uncertainty =
            uncertainty.unwrap_or_else(|| Uncertainty::new(&observations, &parameters, None).into());

        let shaping = Shaping::new(survey, |at| first.value_at(at), (&uncertainty, parameters.noise));
        let settings = Settings { for_cache: false, ..settings.clone() };
        let settings = settings.with_fitted(first.floors.parameters(), first.floors.design());
        let lean = first.valleys.is_some().then_some(&first as _);
        let mut smooth = Self::by_method(&shaping.survey, &settings, None, lean, progress)?;
        smooth.finishes.extend(shaping.finishes);
        Ok(Self { waters: Some((shaping.facts, uncertainty)), ..smooth })
    }

    /// Without regard to streams and lakes.
    pub fn by_method(
        survey: &PreparedSurvey,
        settings: &Settings,
        earlier: Option<&EarlierSmooth>,
        lean: Option<&dyn Lean>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let line_samples = |lattice: &Grid| survey.observations(&[]).line_samples(lattice);
        let unsampled = |zones: &Zones| {
            let along_lines = line_samples(&zones.partition.grid);
            let places = survey.samples.iter().chain(&along_lines).map(|sample| sample.at);
            zones.unsampled(places, &survey.grid, survey.boundary.as_ref())
        };
        let (unsampled, finishes, fitted) = match (&settings.method, earlier) {
            (Method::Classic(options), _) => {
                let area = survey.grid.grown_to_hold(survey.area)?;
                let samples = [&survey.samples[..], &line_samples(&area.0)].concat();
                let classic = Classic::new(&samples, &survey.barriers, survey.grid, area, options.clone());
                (unsampled(classic.zones()), Vec::new(), Fitted::Classic(classic.into()))
            }
            (Method::Tin, _) => {
                progress.advance("Triangulating", 0.0)?;
                let (tin, observations) = (Tin::alone(survey)?, survey.observations(&survey.samples));
                let spread = observations.spread();
                let lattice = observations.lattice(&spread, spread.spacing / 2.0, 1e4);
                let zones = Zones::new(Partition::new(lattice, &survey.barriers), 2);
                (unsampled(&zones), Vec::new(), Fitted::Tin(tin.into()))
            }
            (Method::Pyramid(_), Some(earlier)) => {
                let converged = Converged::resume(survey, settings, earlier, progress)?;
                (earlier.unsampled.into(), Vec::new(), Fitted::Pyramid(converged.into()))
            }
            (Method::Pyramid(set), None) => {
                let converged = Converged::fit(survey, (settings, set), lean, progress)?;
                (
                    unsampled(converged.pyramid.zones()),
                    converged.finishes.clone(),
                    Fitted::Pyramid(converged.into()),
                )
            }
        };
        Ok(Self { fitted, unsampled, finishes, waters: None })
    }

    /// What only the converged pyramid has.
    pub fn modelled(&self) -> Option<&Converged> {
        if let Fitted::Pyramid(converged) = &self.fitted { Some(converged) } else { None }
    }

    pub fn pyramid(&self) -> Option<&Pyramid> {
        self.modelled().map(|converged| &converged.pyramid)
    }

    pub fn parameters(&self) -> Option<Parameters> {
        self.pyramid().map(|pyramid| pyramid.plan.parameters)
    }

    pub fn design(&self) -> Option<Design> {
        self.modelled()?.design
    }

    pub fn blunders(&self) -> Option<&[Blunder]> {
        self.modelled()?.blunders.as_deref()
    }

    pub fn blunders_mut(&mut self) -> impl Iterator<Item = &mut Blunder> {
        let blunders = if let Fitted::Pyramid(converged) = &mut self.fitted {
            converged.blunders.as_mut()
        } else {
            None
        };
        blunders.into_iter().flatten()
    }

    pub fn worst_miss(&self) -> Option<(Coord, f64)> {
        self.modelled()?.worst_miss
    }

    pub fn converged(&self) -> bool {
        self.pyramid().is_none_or(Pyramid::converged)
    }

    pub fn uncertainty(
        &self,
        survey: &PreparedSurvey,
        settings: &Settings,
    ) -> Result<Option<Arc<Uncertainty>>> {
        if survey.given.is_some() {
            let observations = survey.observations(&survey.samples);
            return Ok(Some(
                Uncertainty::new(&observations, &tuned(&observations, &Fixed::default()), None).into(),
            ));
        }
        let of = |converged: &Converged| match &self.waters {
            Some((_, first)) => Ok(first.clone()),
            None => converged.uncertainty(survey, settings).map(Arc::new),
        };
        self.modelled().map(of).transpose()
    }

    /// Its cells have not had their [`Self::finishes`].
    pub fn raster(&self) -> &dyn Raster {
        match &self.fitted {
            Fitted::Classic(classic) => &**classic,
            Fitted::Pyramid(converged) => &converged.pyramid,
            Fitted::Tin(tin) => &**tin,
            Fitted::Given(given) => &**given,
        }
    }

    /// The pyramid's surface on other, wider cells. Another method's steps would pass for the ground's shapes.
    pub fn on(&self, grid: Grid, survey: &PreparedSurvey) -> Result<Array2<f64>> {
        if let Some(pyramid) = self.pyramid() {
            return Ok(pyramid.on(&grid));
        }
        let mut wider = survey.clone();
        (wider.grid, wider.window) = (grid, None);
        Self::by_method(&wider, &Settings::default(), None, None, &())?.raster().read(&grid.whole())
    }

    /// The classic method has only its cells' values.
    fn anywhere(&self, at: Coord) -> Result<f64> {
        Ok(match &self.fitted {
            Fitted::Pyramid(converged) => converged.pyramid.value_at(at),
            Fitted::Tin(tin) => tin.value_at(at),
            Fitted::Given(given) => given.value_at(at),
            Fitted::Classic(classic) => {
                let (col, row, _) = classic.grid().cell_at(at);
                classic.read(&Window { cols: col..col + 1, rows: row..row + 1 })?[(0, 0)]
            }
        })
    }

    fn finished(&self, at: Coord, value: f64) -> f64 {
        self.finishes.iter().fold(value, |value, finish| finish.at(at, value))
    }

    /// It is NaN outside the raster.
    pub fn value_at(&self, at: Coord) -> Result<f64> {
        let is_inside = self.raster().grid().extent().intersects(&at);
        Ok(if is_inside { self.finished(at, self.anywhere(at)?) } else { f64::NAN })
    }
}
