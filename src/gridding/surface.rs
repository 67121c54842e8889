//! Runs the chosen method on a site, and reads the result.

use geo_types::Coord;
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::detail::Detail;
use super::digest::Summary;
use super::{Method, Recipe, Site};
use crate::classic::Classic;
use crate::error::Result;
use crate::fractal::PowerLaw;
use crate::model::{Grid, Progress, Raster, Sample, Window};
use crate::pyramid::{Blunder, Parameters, Pyramid, Uncertainty};
use crate::zones::Zones;

pub(super) enum Fitted {
    Classic(Box<Classic>),
    Pyramid(Box<Pyramid>),
}

pub struct Surface {
    pub(super) fitted: Fitted,
    pub(super) recipe: Recipe,
    pub(super) detail: Option<Box<Detail>>,
    pub(super) uncertainty: Option<Uncertainty>,
    /// A place in each zone that is NoData for lack of samples.
    pub unsampled: Vec<Coord>,
    /// Where an exact surface misses a sample most and by how much, if that is beyond the tolerance.
    pub worst_miss: Option<(Coord, f64)>,
    /// The suspects, the worst first, if they were looked for.
    pub blunders: Option<Vec<Blunder>>,
}

impl Site {
    pub fn surface(&self, recipe: &Recipe, progress: &dyn Progress) -> Result<Surface> {
        self.surface_after(self.rest.as_ref().map(|rest| &rest.surface), recipe, progress)
    }

    /// `earlier` stands for the samples far from the window, if they are missing.
    pub(super) fn surface_after(
        &self,
        earlier: Option<&Summary>,
        recipe: &Recipe,
        progress: &dyn Progress,
    ) -> Result<Surface> {
        let mut surface = match &recipe.method {
            Method::Classic(options) => {
                let area = self.grid.grown_to_hold(self.area)?;
                let samples = [&self.samples[..], &self.line_samples(&area.0)].concat();
                let classic = Classic::new(&samples, &self.barriers, self.grid, area, options.clone());
                Surface::new(Fitted::Classic(classic.into()), recipe)
            }
            Method::Pyramid(fixed) => self.converged(fixed, earlier, recipe, progress)?,
        };
        let zones: &Zones = match &surface.fitted {
            Fitted::Classic(classic) => classic.zones(),
            Fitted::Pyramid(pyramid) => pyramid.zones(),
        };
        let along_lines = self.line_samples(&zones.partition.grid);
        let places = self.samples.iter().chain(&along_lines).map(|sample| sample.at);
        surface.unsampled = match earlier {
            Some(earlier) => earlier.unsampled.clone(),
            None => zones.unsampled(places, &self.grid, self.boundary.as_ref()),
        };
        if let Some(options) = recipe.detail {
            let earlier = earlier.and_then(|earlier| earlier.detail.as_deref());
            surface.detail = Some(Detail::new(self, &surface, options, earlier, progress)?.into());
        }
        Ok(surface)
    }

    fn line_samples(&self, lattice: &Grid) -> Vec<Sample> {
        self.evidence(&[]).line_samples(lattice)
    }
}

impl Surface {
    pub(super) fn new(fitted: Fitted, recipe: &Recipe) -> Self {
        Self {
            fitted,
            recipe: recipe.clone(),
            detail: None,
            uncertainty: None,
            unsampled: Vec::new(),
            worst_miss: None,
            blunders: None,
        }
    }

    /// The fitted parameters. The classic method has none.
    pub fn parameters(&self) -> Option<Parameters> {
        self.pyramid().map(|pyramid| pyramid.plan.parameters)
    }

    /// The roughness of the fractal detail, if there is any.
    pub fn roughness(&self) -> Option<PowerLaw> {
        self.detail.as_ref().map(|detail| detail.law)
    }

    pub fn converged(&self) -> bool {
        self.pyramid().is_none_or(Pyramid::converged)
    }

    pub(super) fn pyramid(&self) -> Option<&Pyramid> {
        if let Fitted::Pyramid(pyramid) = &self.fitted { Some(pyramid) } else { None }
    }

    fn raster(&self) -> &dyn Raster {
        match &self.fitted {
            Fitted::Classic(classic) => &**classic,
            Fitted::Pyramid(pyramid) => &**pyramid,
        }
    }

    /// The smooth surface at some places in the fitted scale, with its standard deviation or NaN.
    pub(super) fn predict(&self, places: &[Coord]) -> Result<Vec<(f64, f64)>> {
        let deviations = self
            .uncertainty
            .as_ref()
            .map_or_else(|| vec![f64::NAN; places.len()], |uncertainty| uncertainty.at(places));
        let predict = |(&at, deviation): (&Coord, f64)| {
            let (col, row, _) = self.grid().cell_at(at);
            let value = match self.pyramid() {
                _ if !geo::Intersects::intersects(&self.grid().extent(), &at) => f64::NAN,
                Some(pyramid) => pyramid.value_at(at),
                None => self.raster().read(&Window { cols: col..col + 1, rows: row..row + 1 })?[(0, 0)],
            };
            let written =
                self.recipe.written(value + if self.recipe.mean { deviation * deviation / 2.0 } else { 0.0 });
            Ok((if written.is_nan() { written } else { self.recipe.fitted(written) }, deviation))
        };
        places.par_iter().zip(deviations).map(predict).collect()
    }

    /// The raster of standard deviations, if the recipe asked for it.
    pub fn deviations(&self) -> Option<Deviations<'_>> {
        self.uncertainty.as_ref().map(|uncertainty| Deviations { surface: self, uncertainty })
    }
}

impl Raster for Surface {
    fn grid(&self) -> Grid {
        self.raster().grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let mut cells = self.raster().read(window)?;
        if let Some(detail) = &self.detail {
            cells += &detail.read(window)?;
        }
        if let Some(uncertainty) = self.uncertainty.as_ref().filter(|_| self.recipe.mean) {
            let deviations = uncertainty.over(&self.grid(), window, &cells);
            Zip::from(&mut cells)
                .and(&deviations)
                .for_each(|cell, deviation| *cell += deviation * deviation / 2.0);
        }
        self.recipe.write(&mut cells);
        Ok(cells)
    }
}

pub struct Deviations<'a> {
    surface: &'a Surface,
    uncertainty: &'a Uncertainty,
}

impl Raster for Deviations<'_> {
    fn grid(&self) -> Grid {
        self.surface.grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let deviations = self.uncertainty.over(&self.grid(), window, &self.surface.raster().read(window)?);
        // Fractal detail is a second, independent draw of what the samples leave unknown.
        Ok(if self.surface.detail.is_some() { deviations * std::f64::consts::SQRT_2 } else { deviations })
    }
}
