//! The smooth surface: the chosen method's answer in the fitted scale, with what it learnt on the way.

use std::borrow::Cow;

use geo::Intersects;
use geo_types::Coord;
use ndarray::Array2;
use rayon::prelude::*;

use super::classic::Classic;
use super::downweights::Downweights;
use super::prepared::PreparedSurvey;
use super::pyramid::{Constraints, Pyramid, Resumed, Wanted};
use super::settings::{Method, Settings};
use crate::barriers::Partition;
use crate::error::Result;
use crate::kriging::{Fixed, Parameters, tuned};
use crate::types::{Grid, Progress, Raster, Sample, Window};
use crate::uncertainty::{Blunder, find_blunders};

/// An exact surface passes through the samples within this share of their range.
const EXACT_TOLERANCE: f64 = 1e-4;

enum Fitted {
    Classic(Box<Classic>),
    Pyramid(Box<Pyramid>),
}

pub struct Smooth {
    fitted: Fitted,
    /// A place in each zone that is NoData for lack of samples.
    pub unsampled: Vec<Coord>,
    /// Where an exact surface misses a sample most and by how much, if that is beyond the tolerance.
    pub worst_miss: Option<(Coord, f64)>,
    /// The suspects, the worst first, if they were looked for.
    pub blunders: Option<Vec<Blunder>>,
    pub downweights: Downweights,
}

/// What an earlier run found out from all the samples, where only those near a window are at hand.
pub struct EarlierSmooth<'a> {
    pub pyramid: Resumed<'a>,
    pub downweights: &'a Downweights,
    pub unsampled: &'a [Coord],
}

impl Smooth {
    pub fn fit(
        survey: &PreparedSurvey,
        settings: &Settings,
        earlier: Option<&EarlierSmooth>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let line_samples = |lattice: &Grid| survey.observations(&[]).line_samples(lattice);
        let mut smooth = match &settings.method {
            Method::Classic(options) => {
                let area = survey.grid.grown_to_hold(survey.area)?;
                let samples = [&survey.samples[..], &line_samples(&area.0)].concat();
                let classic = Classic::new(&samples, &survey.barriers, survey.grid, area, options.clone());
                Self::new(Fitted::Classic(classic.into()))
            }
            Method::Pyramid(set) => Self::converged_pyramid(survey, settings, set, earlier, progress)?,
        };
        let zones = match &smooth.fitted {
            Fitted::Classic(classic) => classic.zones(),
            Fitted::Pyramid(pyramid) => pyramid.zones(),
        };
        let along_lines = line_samples(&zones.partition.grid);
        let places = survey.samples.iter().chain(&along_lines).map(|sample| sample.at);
        smooth.unsampled = match earlier {
            Some(earlier) => earlier.unsampled.into(),
            None => zones.unsampled(places, &survey.grid, survey.boundary.as_ref()),
        };
        Ok(smooth)
    }

    fn new(fitted: Fitted) -> Self {
        Self {
            fitted,
            unsampled: Vec::new(),
            worst_miss: None,
            blunders: None,
            downweights: Downweights::default(),
        }
    }

    /// The search for blunders heeds the parameters that are `set`, but not a saved model's. Those
    /// were fitted after it, and would find other suspects than the run that saved them.
    fn converged_pyramid(
        survey: &PreparedSurvey,
        settings: &Settings,
        set: &Fixed,
        earlier: Option<&EarlierSmooth>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let all = survey.observations(&survey.samples);
        let screen = |parameters| {
            progress.advance("Finding blunders", 0.0).map(|()| find_blunders(&all, set, &parameters))
        };
        let mut blunders =
            (settings.robust && earlier.is_none()).then(|| screen(tuned(&all, set))).transpose()?;
        let downweights = match earlier {
            Some(earlier) => earlier.downweights.clone(),
            None => Downweights::of(blunders.as_deref().unwrap_or_default()),
        };
        let samples = survey.as_fitted(settings, &downweights)?;
        let observations = survey.observations(&samples);
        // The terrain's detail learns from the whole surface, unless an earlier run has.
        let is_whole = settings.detail.is_some_and(|detail| detail.is_terrain());
        let region = match earlier {
            None if is_whole => survey.area,
            _ => survey.region(),
        };
        let wanted = Wanted { grid: survey.grid, region, for_cache: settings.for_cache };
        let pyramid = match earlier {
            Some(earlier) => Pyramid::resume(observations, &earlier.pyramid, wanted, progress)?,
            None => {
                let exact = settings.exact.then(|| EXACT_TOLERANCE * observations.value_range());
                let [min, max] = [settings.min, settings.max].map(|limit| settings.trend.fitted(limit));
                let fixed = settings.fixed().unwrap_or_default();
                Pyramid::fit(observations, &fixed, Constraints { min, max, exact }, wanted, progress)?
            }
        };

        let worst_miss = pyramid.plan.constraints.exact.and_then(|tolerance| {
            let inside = samples.iter().filter(|sample| survey.region().intersects(&sample.at));
            let misses = inside.map(|sample| (sample.at, (pyramid.value_at(sample.at) - sample.value).abs()));
            misses.filter(|miss| miss.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1))
        });
        if settings.blunders && blunders.is_none() {
            blunders = Some(screen(pyramid.plan.parameters)?);
        }
        Ok(Self { worst_miss, blunders, downweights, ..Self::new(Fitted::Pyramid(pyramid.into())) })
    }

    pub fn pyramid(&self) -> Option<&Pyramid> {
        if let Fitted::Pyramid(pyramid) = &self.fitted { Some(pyramid) } else { None }
    }

    /// The classic method has none.
    pub fn parameters(&self) -> Option<Parameters> {
        self.pyramid().map(|pyramid| pyramid.plan.parameters)
    }

    pub fn converged(&self) -> bool {
        self.pyramid().is_none_or(Pyramid::converged)
    }

    pub fn raster(&self) -> &dyn Raster {
        match &self.fitted {
            Fitted::Classic(classic) => &**classic,
            Fitted::Pyramid(pyramid) => &**pyramid,
        }
    }

    /// The pyramid's surface on other, wider cells. Another method's steps would pass for the ground's shapes.
    pub fn on(&self, grid: Grid, survey: &PreparedSurvey) -> Result<Array2<f64>> {
        if let Some(pyramid) = self.pyramid() {
            return Ok(pyramid.on(&grid));
        }
        let mut wider =
            survey.with_data(survey.samples.clone(), survey.breaklines.clone(), survey.contours.clone());
        (wider.grid, wider.window) = (grid, None);
        Self::fit(&wider, &Settings::default(), None, &())?.raster().read(&grid.whole())
    }

    /// It is NaN outside the raster. The classic method has only its cells' values.
    pub fn value_at(&self, at: Coord) -> Result<f64> {
        let grid = self.raster().grid();
        let (col, row, _) = grid.cell_at(at);
        Ok(match self.pyramid() {
            _ if !grid.extent().intersects(&at) => f64::NAN,
            Some(pyramid) => pyramid.value_at(at),
            None => self.raster().read(&Window { cols: col..col + 1, rows: row..row + 1 })?[(0, 0)],
        })
    }
}

impl PreparedSurvey {
    /// The samples as the pyramid is fitted to them.
    pub fn as_fitted(&self, settings: &Settings, downweights: &Downweights) -> Result<Cow<'_, [Sample]>> {
        Ok(match settings {
            Settings { robust: true, .. } => downweights.applied(&self.samples).into(),
            Settings { exact: true, .. } => self.one_for_each_cell()?.into(),
            _ => (&self.samples).into(),
        })
    }

    /// The samples, with those that share a piece of a cell replaced by their mean.
    fn one_for_each_cell(&self) -> Result<Vec<Sample>> {
        let cuts = self.observations(&[]).cuts;
        let cells = Partition::new(self.grid.grown_to_hold(self.area)?.0, cuts);
        let mut placed: Vec<_> =
            self.samples.par_iter().enumerate().map(|(i, sample)| (cells.piece_at(sample.at), i)).collect();
        placed.par_sort_unstable();
        let mean = |group: &[(_, usize)]| {
            let (first, count) = (self.samples[group[0].1], group.len() as f64);
            let members = || group.iter().map(|&(_, i)| self.samples[i]);
            let middle =
                first.at + members().fold(Coord::zero(), |sum, sample| sum + (sample.at - first.at)) / count;
            let at = if cuts.separate(first.at, middle) { first.at } else { middle };
            (
                group[0].1,
                Sample { at, value: members().map(|sample| sample.value).sum::<f64>() / count, ..first },
            )
        };
        let mut means: Vec<_> = placed.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        means.par_sort_unstable_by_key(|mean| mean.0);
        Ok(means.into_iter().map(|mean| mean.1).collect())
    }
}
