//! Runs the chosen method on a site.

use geo_types::Coord;
use ndarray::Array2;
use rayon::prelude::*;

use super::detail::Detail;
use super::{Method, Recipe, Site};
use crate::classic::Classic;
use crate::error::Result;
use crate::fractal::PowerLaw;
use crate::model::{Grid, Progress, Raster, Sample, Window};
use crate::pyramid::{Constraints, Fixed, Parameters, Pyramid};
use crate::zones::{Partition, Zones};

/// `--exact` passes through the samples within this share of their range.
const EXACT_TOLERANCE: f64 = 1e-4;

enum Fitted {
    Classic(Box<Classic>),
    Pyramid(Box<Pyramid>),
}

pub struct Surface {
    fitted: Fitted,
    recipe: Recipe,
    detail: Option<Box<Detail>>,
    /// A place in each zone that is NoData for lack of samples.
    pub unsampled: Vec<Coord>,
    /// Where an exact surface misses a sample most and by how much, if that is beyond the tolerance.
    pub worst_miss: Option<(Coord, f64)>,
}

impl Site {
    pub fn surface(&self, recipe: &Recipe, progress: &dyn Progress) -> Result<Surface> {
        let (fitted, worst_miss) = match &recipe.method {
            Method::Classic(options) => {
                let area = self.grid.grown_to_hold(self.area)?;
                let samples = [&self.samples[..], &self.line_samples(&area.0)].concat();
                (
                    Fitted::Classic(
                        Classic::new(&samples, &self.barriers, self.grid, area, options.clone()).into(),
                    ),
                    None,
                )
            }
            Method::Pyramid(fixed) => self.pyramid(fixed, recipe, progress)?,
        };
        let zones: &Zones = match &fitted {
            Fitted::Classic(classic) => classic.zones(),
            Fitted::Pyramid(pyramid) => pyramid.zones(),
        };
        let along_lines = self.line_samples(&zones.partition.grid);
        let places = self.samples.iter().chain(&along_lines).map(|sample| sample.at);
        let unsampled = zones.unsampled(places, &self.grid, self.boundary.as_ref());
        let mut surface = Surface { fitted, recipe: recipe.clone(), detail: None, unsampled, worst_miss };
        if let Some(options) = recipe.detail {
            surface.detail = Some(Detail::new(self, recipe, surface.parameters(), options, progress)?.into());
        }
        Ok(surface)
    }

    fn line_samples(&self, lattice: &Grid) -> Vec<Sample> {
        self.evidence(&[]).line_samples(lattice)
    }

    fn pyramid(
        &self,
        fixed: &Fixed,
        recipe: &Recipe,
        progress: &dyn Progress,
    ) -> Result<(Fitted, Option<(Coord, f64)>)> {
        let limits =
            Constraints { min: recipe.fitted(recipe.min), max: recipe.fitted(recipe.max), exact: None };
        if !recipe.exact {
            return Ok((
                Fitted::Pyramid(
                    Pyramid::fit(self.evidence(&self.samples), fixed, limits, self.grid, progress)?.into(),
                ),
                None,
            ));
        }
        let samples = self.one_for_each_cell()?;
        let evidence = self.evidence(&samples);
        let tolerance = EXACT_TOLERANCE * evidence.value_range();
        let (fixed, constraints) =
            (Fixed { noise: Some(0.0), ..*fixed }, Constraints { exact: Some(tolerance), ..limits });
        let pyramid = Pyramid::fit(evidence, &fixed, constraints, self.grid, progress)?;
        let inside =
            samples.iter().filter(|sample| geo::Intersects::intersects(&self.grid.extent(), &sample.at));
        let misses = inside.map(|sample| (sample.at, (pyramid.value_at(sample.at) - sample.value).abs()));
        let worst = misses.filter(|miss| miss.1 > tolerance).max_by(|a, b| a.1.total_cmp(&b.1));
        Ok((Fitted::Pyramid(pyramid.into()), worst))
    }

    /// The samples, with those that share a piece of a cell replaced by their mean.
    fn one_for_each_cell(&self) -> Result<Vec<Sample>> {
        let cuts = self.evidence(&[]).cuts;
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

impl Surface {
    /// The fitted parameters. The classic method has none.
    pub fn parameters(&self) -> Option<Parameters> {
        self.pyramid().map(|pyramid| pyramid.parameters)
    }

    /// The roughness of the fractal detail, if there is any.
    pub fn roughness(&self) -> Option<PowerLaw> {
        self.detail.as_ref().map(|detail| detail.law)
    }

    pub fn converged(&self) -> bool {
        self.pyramid().is_none_or(Pyramid::converged)
    }

    fn pyramid(&self) -> Option<&Pyramid> {
        if let Fitted::Pyramid(pyramid) = &self.fitted { Some(pyramid) } else { None }
    }

    fn raster(&self) -> &dyn Raster {
        match &self.fitted {
            Fitted::Classic(classic) => &**classic,
            Fitted::Pyramid(pyramid) => &**pyramid,
        }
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
        Ok(cells.mapv_into(|value| self.recipe.written(value)))
    }
}
