//! A solved plan, and the one formula for its values:
//!
//! ```text
//! value = limits( transform⁻¹( constraints( drift + interpolant + detail ) ) )
//! ```
//!
//! The interpolant includes the terrain prior's correction.
//! For the mean of a log-normal value, half the variance is added before the constraints.
//! A subject property's own adjustment is added after them, as they hold for the standard lot.

mod appraisal;
mod cells;
mod detail;
mod extrapolation;
mod misfits;
mod pits;
mod places;
mod support;
mod triangles;
mod volume_error;

use std::sync::{Arc, OnceLock};

use geo::Intersects;
use geo_types::{Coord, Polygon, Rect};
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::diagnostic::Diagnostic;
use super::earlier::Earlier;
use super::findings::Findings;
use super::interpolate::Solved;
use super::interpolate::corrected::Corrected;
use super::interpolate::pyramid::{Pyramid, Wanted};
use super::options::{Method, Options};
use super::plan::{Plan, once};
use crate::error::Result;
use crate::types::{Grid, Progress, Window, enclosing};
#[cfg(feature = "program")]
pub use appraisal::{Appraisal, Comparable};
pub use detail::Detail;
use extrapolation::Extrapolation;
use places::Places;
pub use volume_error::VolumeError;

/// What a model is solved for. A value does not depend on it, except that places are resolved more finely than
/// wide cells are.
#[derive(Clone)]
pub enum Region {
    /// Some of the cells.
    Cells(Window),
    /// The same, with the coarse levels solved everywhere and kept for the window cache.
    #[cfg(feature = "program")]
    CellsAndCache(Window),
    /// Any place.
    Places,
}

/// Where a model gives values.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Extent,
    Anywhere,
}

impl Reach {
    /// An extent that was asked for holds for places too.
    pub fn usual(options: &Options) -> Self {
        if options.layout.has_extent() { Self::Extent } else { Self::Anywhere }
    }
}

/// The area that the cells of a window are read from.
pub fn region_for(grid: &Grid, window: &Window, options: &Options) -> Rect {
    grid.part(&window.padded(if options.fills_pits() { pits::REACH } else { 0 }, grid.cols, grid.rows))
        .extent()
}

pub struct Model {
    pub plan: Arc<Plan>,
    /// The cells that it gives.
    pub window: Window,
    pub solved: Solved,
    pub detail: Option<Box<Detail>>,
    wanted: Wanted,
    extrapolation: OnceLock<Extrapolation>,
}

impl Model {
    pub fn solve(
        plan: Arc<Plan>,
        region: Region,
        earlier: Option<&Earlier>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (survey, grid) = (&plan.survey, plan.survey.grid);
        let of_cells = |window: &Window| Wanted {
            region: region_for(&grid, window, &plan.options),
            ..Wanted::whole(grid)
        };
        let (wanted, window) = match region {
            Region::Cells(window) => (of_cells(&window), window),
            #[cfg(feature = "program")]
            Region::CellsAndCache(window) => {
                let for_cache = plan.pass.is_local
                    && plan.drift.is_none()
                    && plan.water.is_none()
                    && !survey
                        .diagnostics
                        .iter()
                        .any(|found| matches!(found, Diagnostic::SharedDeeds { .. }))
                    && survey.outline.is_none();
                (Wanted { for_cache, ..of_cells(&window) }, window)
            }
            Region::Places => (
                Wanted { region: survey.area, finer_cell: plan.finer_cell(), ..Wanted::whole(grid) },
                grid.whole(),
            ),
        };
        // The terrain's detail learns from the whole surface.
        let is_whole = plan.options.detail.is_some_and(|detail| detail.is_terrain()) && !survey.is_partial;
        let corrector = plan.corrector();
        let needed = corrector.iter().map(|(corrector, _)| corrector.tiles.needs(wanted.region));
        let region = enclosing(needed.chain([if is_whole { survey.area } else { wanted.region }]));
        let of_interpolant = Wanted { region: region.unwrap_or(wanted.region), ..wanted };
        let mut solved =
            plan.pass.interpolation.solve(of_interpolant, earlier.map(|earlier| &earlier.pass), progress)?;
        if let Some(((corrector, strength), pyramid)) = corrector.zip(solved.interpolant.pyramid()) {
            progress.advance("Applying the terrain prior", 0.0)?;
            let correction = corrector.correction(pyramid, strength, wanted.region)?;
            solved.interpolant = Arc::new(Corrected { spline: solved.interpolant.clone(), correction });
        }
        let earlier = earlier.and_then(|earlier| earlier.detail.as_ref());
        let detail = plan
            .options
            .detail
            .map(|options| Detail::new(&plan, &solved, options, wanted, earlier, progress).map(Box::new));
        if plan.options.mean {
            plan.errors()?;
        }
        Ok(Self { detail: detail.transpose()?, plan, window, solved, wanted, extrapolation: OnceLock::new() })
    }

    /// Whether it gives the values at some places that [`Region::Places`] would.
    pub fn suits(&self, places: &[Coord]) -> bool {
        let (survey, wanted) = (&self.plan.survey, self.wanted);
        let is_solved = |&at: &Coord| wanted.region.intersects(&extrapolation::nearest_in(survey.area, at));
        self.pyramid().is_none()
            || wanted.finer_cell == self.plan.finer_cell() && places.iter().all(is_solved)
    }

    pub fn pyramid(&self) -> Option<&Pyramid> {
        self.solved.interpolant.pyramid()
    }

    /// The values at some places, or NaN. They have no fractal detail.
    pub fn values_at(&self, places: &[Coord], reach: Reach) -> Result<Vec<f64>> {
        Ok(self
            .values(Places::Points(places), Places::row(self.interpolated(places, reach)?))?
            .into_iter()
            .collect())
    }

    /// The standard errors of a new observation at some places, in the fitted scale.
    pub fn standard_errors_at(&self, places: &[Coord]) -> Result<Vec<f64>> {
        let anywhere = Array2::zeros((1, places.len()));
        Ok(self.standard_errors(Places::Points(places), &anywhere)?.into_iter().collect())
    }

    /// The formula, given the `sum` of the interpolant and any detail.
    fn values(&self, places: Places, sum: Array2<f64>) -> Result<Array2<f64>> {
        let sum = self.with_drift(places, sum)?;
        let standard_errors =
            self.plan.options.mean.then(|| self.standard_errors(places, &sum)).transpose()?;
        Ok(self.restored(self.constrained(places, sum, standard_errors.as_ref())))
    }

    /// Adds what the covariate rasters and the soft barriers explain. The sum is NaN where one has no value.
    fn with_drift(&self, places: Places, mut sum: Array2<f64>) -> Result<Array2<f64>> {
        if let Some(drift) = self.plan.drift.as_ref().filter(|drift| drift.is_mapped()) {
            sum.iter_mut().zip(drift.at(&places.coords())?).for_each(|(sum, drift)| *sum += drift);
        }
        Ok(sum)
    }

    /// Applies the constraints, after half the variance is added if there are `standard_errors` for the mean.
    fn constrained(
        &self,
        places: Places,
        mut sum: Array2<f64>,
        standard_errors: Option<&Array2<f64>>,
    ) -> Array2<f64> {
        if let Some(standard_errors) = standard_errors {
            Zip::from(&mut sum).and(standard_errors).for_each(|sum, &error| *sum += error * error / 2.0);
        }
        self.plan.constraints().for_each(|constraint| places.constrain(constraint, &mut sum));
        sum
    }

    /// Undoes the transform, and applies the limits.
    fn restored(&self, mut sum: Array2<f64>) -> Array2<f64> {
        // Within one loop the compiler would take every `exp`, and then choose.
        if self.plan.options.transform().log {
            sum.mapv_inplace(f64::exp);
        }
        // The solve keeps to the limits at its own cells, and this removes what little passes them in between.
        let [min, max] = self.plan.options.limits();
        if min.is_finite() || max.is_finite() {
            sum.mapv_inplace(|value| value.clamp(min, max));
        }
        sum
    }

    /// On cells they are worked out only where `values` are not NaN. A lake of given level has none.
    fn standard_errors(&self, places: Places, values: &Array2<f64>) -> Result<Array2<f64>> {
        let errors = self.plan.errors()?;
        let mut standard_errors = errors.factor
            * match places {
                Places::Cells(grid, window) => errors.uncertainty.over(grid, window, values),
                Places::Points(places) => Places::row(errors.uncertainty.at(places)),
            };
        if let Some(reference) = &errors.reference {
            let departures = places.read(&*self.solved.interpolant)? - places.read(&**reference)?;
            Zip::from(&mut standard_errors)
                .and(&departures)
                .for_each(|error, departure| *error = error.hypot(departure.abs().max(0.0)));
        }
        if let Some(drift) = &self.plan.drift {
            let of_date = self.plan.date_variance(&drift.effects.standard_lot());
            if of_date > 0.0 || drift.has_steps() {
                for (error, &at) in standard_errors.iter_mut().zip(places.coords().iter()) {
                    *error = (*error * *error + of_date + drift.effects.by_place.step_variance_at(at)).sqrt();
                }
            }
        }
        if let Some(lakes) =
            self.plan.water.as_ref().map(|water| &water.lakes).filter(|lakes| lakes.has_given_level())
        {
            let in_lakes = standard_errors
                .iter_mut()
                .zip(places.coords().into_owned())
                .filter(|(_, at)| lakes.is_level_given_at(*at));
            in_lakes.for_each(|(error, _)| *error *= 0.0);
        }
        Ok(standard_errors)
    }

    /// The interpolant alone.
    fn interpolated(&self, places: &[Coord], reach: Reach) -> Result<Vec<f64>> {
        let (survey, interpolant) = (&self.plan.survey, &self.solved.interpolant);
        let is_tin = matches!(self.plan.pass.options.method, Method::Tin);
        let hull = self.is_cut_at_hull().then(|| Polygon::new(survey.hull(), Vec::new()));
        // Only the classic method is confined to its cells.
        let solved = if is_tin || self.pyramid().is_some() { survey.area } else { survey.grid.extent() };
        let has_value = |at: &Coord| {
            (at.x + at.y).is_finite()
                && (reach == Reach::Anywhere || survey.grid.extent().intersects(at))
                && hull.as_ref().is_none_or(|hull| hull.intersects(at))
                && survey.outline.as_ref().is_none_or(|outline| outline.is_default || outline.contains(*at))
        };
        let is_beyond = |at: &Coord| !is_tin && has_value(at) && !solved.intersects(at);
        let value = |at: &Coord| {
            if has_value(at) && solved.intersects(at) { interpolant.value_at(*at) } else { f64::NAN }
        };
        let mut values: Vec<f64> = places.par_iter().map(value).collect();
        let beyond: Vec<Coord> = places.iter().copied().filter(is_beyond).collect();
        if !beyond.is_empty() {
            let extrapolated = once(&self.extrapolation, || Extrapolation::new(&self.plan))?.at(
                &beyond,
                solved,
                &**interpolant,
            );
            let slots = values.iter_mut().zip(places).filter(|(_, at)| is_beyond(at));
            slots.zip(extrapolated).for_each(|((value, _), extrapolated)| *value = extrapolated);
        }
        Ok(values)
    }

    /// A TIN without a boundary ends at the values' convex hull, though barriers and water give it vertices beyond.
    fn is_cut_at_hull(&self) -> bool {
        let (plan, survey) = (&self.plan, &self.plan.survey);
        let is_bounded = survey.boundary.as_ref().is_some_and(|boundary| boundary.extent().is_some());
        matches!(plan.pass.options.method, Method::Tin)
            && !is_bounded
            && (!survey.barriers.is_empty() || plan.water.is_some())
    }

    /// What the analysis and the solve found. The survey has diagnostics of its own.
    pub fn findings(&self) -> Findings {
        let (plan, survey) = (&self.plan, &self.plan.survey);
        let (roughness, water) = (
            self.detail.as_ref().map(|detail| detail.law),
            plan.water.as_ref().map(|water| water.facts.clone()),
        );
        let levels = water.iter().flat_map(|water| &water.levels);
        let range = levels.fold(survey.observations(&survey.samples).extremes(), |[low, high], &level| {
            [low.min(level), high.max(level)]
        });
        let (mut diagnostics, unsampled) = (plan.diagnostics(), &self.solved.unsampled);
        diagnostics
            .extend(unsampled.first().map(|&at| Diagnostic::UnsampledZones { count: unsampled.len(), at }));
        diagnostics
            .extend(self.pyramid().filter(|pyramid| !pyramid.converged()).map(|_| Diagnostic::NotConverged));
        diagnostics.extend(self.worst_residual());
        let is_brownian = plan.options.detail.is_some_and(|detail| !detail.is_terrain());
        let clamped = roughness.filter(|law| is_brownian && law.is_clamped());
        diagnostics.extend(clamped.map(|law| Diagnostic::HurstClamped { measured: law.measured_hurst }));
        Findings {
            method: plan.pass.options.method.clone(),
            parameters: plan.pass.parameters(),
            pattern: plan.pattern(),
            prior: plan.pass.parameters().map(|_| plan.prior.clone()),
            effects: plan.drift.as_ref().map(|drift| drift.effects.clone()),
            roughness,
            water,
            range: (!survey.is_partial && plan.drift.is_none()).then_some(range),
            shares: plan.pass.shares,
            misfits: self.misfits(),
            diagnostics,
        }
    }

    /// The largest residual of an exact surface, if it exceeds the tolerance.
    fn worst_residual(&self) -> Option<Diagnostic> {
        let surface = &self.solved.interpolant;
        let (tolerance, survey) =
            (self.pyramid()?.levels.limits.exact?, &self.plan.pass.interpolation.survey);
        let inside = survey.samples.iter().filter(|sample| self.wanted.region.intersects(&sample.at));
        let residuals = inside.map(|sample| (sample.at, (surface.value_at(sample.at) - sample.value).abs()));
        let (at, by) =
            residuals.filter(|residual| residual.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Diagnostic::ExactMissed { at, by })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gridding::options::Sizes;
    use crate::gridding::{Layout, PreparedSurvey, SurveyKind};
    use crate::kriging::Fixed;
    use crate::survey::Survey;
    use crate::types::Sample;

    #[test]
    fn places_in_a_large_survey_are_resolved_more_finely_than_its_wide_cells() {
        let road = |along: f64, across: f64| Coord { x: along, y: across + 200.0 * (along / 700.0).sin() };
        let height = |at: Coord| (at.x / 4.0).sin();
        let shots = (0..4400).map(|i| road(f64::from(i / 11) * 4.0, f64::from(i % 11 - 5) * 2.0));
        let survey =
            Survey { samples: shots.map(|at| Sample::new(at, height(at))).collect(), ..Survey::default() };
        let options = Options {
            layout: Layout { cell_size: Some(100.0), ..Layout::default() },
            parameters: Fixed { grain: Some(0.0), ..Fixed::default() },
            kind: Some(SurveyKind::Scattered),
            sizes: Sizes { full_effort: 100, ..Sizes::default() },
            ..Options::default()
        };
        let survey = Arc::new(PreparedSurvey::new(survey, &options).unwrap());
        let plan = Arc::new(Plan::analyse(survey.clone(), &options, None, &()).unwrap());
        let places: Vec<Coord> = (1..40).map(|i| road(f64::from(i) * 37.3, 1.0)).collect();
        let [of_cells, of_places] = [Region::Cells(survey.grid.whole()), Region::Places].map(|region| {
            let model = Model::solve(plan.clone(), region, None, &()).unwrap();
            let values = model.values_at(&places, Reach::Extent).unwrap();
            (
                model.suits(&places),
                values.iter().zip(&places).map(|(value, &at)| (value - height(at)).abs()).sum::<f64>(),
            )
        });
        assert!(!of_cells.0 && of_places.0 && of_places.1 < 0.5 * of_cells.1, "{of_cells:?} {of_places:?}");
    }
}
