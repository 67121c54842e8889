//! A fitted surface as it is used: its values and their deviations, at places and on cells.

use std::sync::{Arc, OnceLock};

use geo::Intersects;
use geo_types::{Coord, Polygon};
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::converged::EarlierSmooth;
use super::detail::{Detail, EarlierDetail};
use super::prepared::PreparedSurvey;
use super::settings::{Method, Settings};
use super::smooth::Smooth;
use super::support::Supported;
use crate::error::Result;
use crate::types::{Cropped, Grid, Progress, Raster, Window};
use crate::uncertainty::Uncertainty;

pub struct Solution {
    pub survey: Arc<PreparedSurvey>,
    pub settings: Settings,
    pub smooth: Smooth,
    pub detail: Option<Box<Detail>>,
    uncertainty: OnceLock<Arc<Uncertainty>>,
}

/// What stands for the samples far from the window.
pub struct Earlier<'a> {
    pub smooth: EarlierSmooth<'a>,
    pub detail: Option<EarlierDetail<'a>>,
}

impl Solution {
    pub fn fit(
        survey: Arc<PreparedSurvey>,
        settings: &Settings,
        earlier: Option<&Earlier>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let smooth = Smooth::fit(&survey, settings, earlier.map(|earlier| &earlier.smooth), progress)?;
        let earlier = earlier.and_then(|earlier| earlier.detail.as_ref());
        let detail =
            |options| Detail::new(&survey, settings, &smooth, options, earlier, progress).map(Box::new);
        let detail = settings.detail.map(detail).transpose()?;
        let solution =
            Self { survey, settings: settings.clone(), smooth, detail, uncertainty: OnceLock::new() };
        if settings.mean {
            solution.uncertainty()?;
        }
        Ok(solution)
    }

    /// It is worked out when it is first wanted. Only the pyramid has any.
    fn uncertainty(&self) -> Result<Option<&Uncertainty>> {
        // `get_or_init` could deadlock, as a thread that waits for parallel work takes on other tasks.
        if self.uncertainty.get().is_none()
            && let Some(uncertainty) = self.smooth.uncertainty(&self.survey, &self.settings)?
        {
            let _ = self.uncertainty.set(uncertainty);
        }
        Ok(self.uncertainty.get().map(Arc::as_ref))
    }

    /// A TIN does, unless a boundary says how far it reaches.
    fn ends_at_hull(&self) -> bool {
        let is_bounded = self.survey.boundary.as_ref().is_some_and(|boundary| boundary.extent().is_some());
        matches!(self.settings.method, Method::Tin) && !is_bounded
    }

    /// The standard deviations at some places, in the fitted scale, or NaN.
    pub fn deviations_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        Ok(self
            .uncertainty()?
            .map_or_else(|| vec![f64::NAN; places.len()], |uncertainty| uncertainty.at(places)))
    }

    /// The values at some places, or NaN. They have no fractal detail.
    pub fn values_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        let deviations =
            if self.settings.mean { self.deviations_at(places)? } else { vec![0.0; places.len()] };
        let is_carried_beyond = self.ends_at_hull() && !self.survey.barriers.is_empty();
        let hull = is_carried_beyond.then(|| Polygon::new(self.survey.hull(), Vec::new()));
        let value = |(&at, deviation): (&Coord, f64)| {
            let is_inside = hull.as_ref().is_none_or(|hull| hull.intersects(&at));
            let fitted = if is_inside { self.smooth.value_at(at)? } else { f64::NAN };
            Ok(self.settings.written(fitted + mean_over_median(deviation)))
        };
        places.par_iter().zip(deviations).map(value).collect()
    }

    /// The cells as they are written: those of the window, and only where the data support them.
    pub fn cells(&self) -> impl Raster {
        self.as_written(Values(self))
    }

    /// The same cells' standard deviations, if the method has any.
    pub fn deviations(&self) -> Result<Option<impl Raster>> {
        Ok(self.uncertainty()?.map(|uncertainty| self.as_written(Deviations { solution: self, uncertainty })))
    }

    fn as_written<R: Raster>(&self, raster: R) -> Cropped<Supported<'_, R>> {
        let window = self.survey.window.clone().unwrap_or(self.survey.grid.whole());
        let hull = self.settings.hull
            || self.ends_at_hull() && (!self.survey.barriers.is_empty() || self.smooth.waters.is_some());
        Cropped { whole: Supported::new(raster, &self.survey, self.settings.max_distance, hull), window }
    }
}

/// In logarithms, for a log-normal value.
fn mean_over_median(deviation: f64) -> f64 {
    deviation * deviation / 2.0
}

struct Values<'a>(&'a Solution);

impl Raster for Values<'_> {
    fn grid(&self) -> Grid {
        self.0.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let Solution { smooth, detail, settings, uncertainty, .. } = self.0;
        let mut cells = smooth.raster().read(window)?;
        if let Some(detail) = detail {
            cells += &detail.read(window)?;
        }
        smooth.finishes.iter().for_each(|finish| finish.over(&self.grid(), window, &mut cells));
        if let Some(uncertainty) = uncertainty.get().filter(|_| settings.mean) {
            let deviations = uncertainty.over(&self.grid(), window, &cells);
            Zip::from(&mut cells)
                .and(&deviations)
                .for_each(|cell, &deviation| *cell += mean_over_median(deviation));
        }
        settings.write(&mut cells);
        Ok(cells)
    }
}

struct Deviations<'a> {
    solution: &'a Solution,
    uncertainty: &'a Uncertainty,
}

impl Raster for Deviations<'_> {
    fn grid(&self) -> Grid {
        self.solution.survey.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let deviations =
            self.uncertainty.over(&self.grid(), window, &self.solution.smooth.raster().read(window)?);
        // Fractal detail is a second, independent draw of what the samples leave unknown.
        Ok(deviations * self.solution.settings.detail.map_or(1.0, |detail| detail.strength.hypot(1.0)))
    }
}
