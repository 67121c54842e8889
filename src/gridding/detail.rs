//! Fractal detail for a gridded surface: a random field, less the surface through that field's own
//! values at the samples. It vanishes at the samples and is fully rough between them.

use geo_types::{Coord, LineString};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::digest::DetailSummary;
use super::{Method, Recipe, Site, Surface};
use crate::error::{Error, Result};
use crate::fractal::{Field, PowerLaw, measure_samples};
use crate::model::{Profile, Progress, Raster, Sample, Window};
use crate::pyramid::Fixed;

/// The field's widest features, in sample spacings. The samples already tell of wider ones.
const WIDEST: f64 = 8.0;

/// The roughness is measured from the samples, except for what is set here.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DetailOptions {
    pub seed: u64,
    pub hurst: Option<f64>,
    pub sigma: Option<f64>,
}

pub struct Detail {
    pub law: PowerLaw,
    options: DetailOptions,
    /// Between the samples, in ground units.
    spacing: f64,
    field: Field,
    /// Where the raster lies in the field, which also holds the samples outside it.
    inset: Window,
    through_field: Surface,
}

impl Detail {
    pub(super) fn new(
        site: &Site,
        smooth: &Surface,
        options: DetailOptions,
        earlier: Option<&DetailSummary>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (evidence, recipe, fitted) = (site.evidence(&site.samples), &smooth.recipe, smooth.parameters());
        let spacing = earlier.map_or_else(|| evidence.spread().spacing, |earlier| earlier.spacing);
        let stretch = fitted.map(|fitted| fitted.stretch()).unwrap_or_default();
        let cell = evidence.on_ground(Coord { x: site.grid.cell_width, y: site.grid.cell_height });
        let measured = || {
            let flattened = |offset: Coord| stretch.flattened(evidence.on_ground(offset));
            measure_samples(&site.samples, &site.barriers, flattened, cell.x.min(cell.y) / 2.0).ok_or_else(
                || {
                    Error::Data(
                        "has too few samples to measure roughness for --fractal; give --hurst and --sigma"
                            .into(),
                    )
                },
            )
        };
        let law = match (earlier, options.hurst, options.sigma) {
            (Some(earlier), ..) => earlier.law,
            (_, Some(hurst), Some(sigma)) => PowerLaw::new(hurst, sigma),
            (_, hurst, sigma) => measured()?.overridden(hurst, sigma, spacing),
        };

        let (area, inset) = site.grid.grown_to_hold(site.area)?;
        let metric = stretch.metric();
        let variance = move |offset: Coord| law.deviation(metric(offset).sqrt()).powi(2);
        let lines: Vec<LineString> = site.barriers.near(site.area).map(LineString::from).collect();
        let field = Field::new(area, cell, WIDEST * spacing / cell.x, variance, &lines, options.seed)?;

        let step = site.grid.cell_width.min(site.grid.cell_height);
        let [mut breaklines, mut contours] = [&site.breaklines, &site.contours]
            .map(|lines| lines.iter().map(|line| densified(line, step)).collect::<Vec<_>>());
        let mut samples = site.samples.clone();
        let mut all: Vec<&mut Sample> =
            samples.iter_mut().chain(breaklines.iter_mut().chain(&mut contours).flatten()).collect();
        let values =
            field.values_at(&all.iter().map(|sample| sample.at).collect::<Vec<_>>(), &site.barriers)?;
        all.iter_mut().zip(values).for_each(|(sample, value)| sample.value = value);

        // The field has no ridges to follow, and the limits are the sum's.
        let method = fitted.map_or(recipe.method.clone(), |fitted| {
            Method::Pyramid(Fixed { grain: Some(0.0), ..Fixed::default() }.or(&fitted))
        });
        let linear = Recipe { method, exact: recipe.exact, digest: recipe.digest, ..Recipe::default() };
        let earlier = earlier.map(|earlier| &earlier.through_field);
        let through_field =
            site.with_data(samples, breaklines, contours).surface_after(earlier, &linear, progress)?;
        Ok(Self { law, options, spacing, field, inset, through_field })
    }

    pub(super) fn summary(&self) -> Option<DetailSummary> {
        let Self { options, law, spacing, .. } = *self;
        Some(DetailSummary { options, law, spacing, through_field: self.through_field.summary()? })
    }

    pub(super) fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let field = self.field.read(&window.shifted(self.inset.cols.start, self.inset.rows.start))?;
        Ok(field - self.through_field.read(window)?)
    }
}

/// The same line with a vertex at least every `step`.
fn densified(line: &Profile, step: f64) -> Profile {
    let along = line.windows(2).flat_map(|ends| {
        let (start, delta) = (ends[0], ends[1].at - ends[0].at);
        let count = (delta.x.hypot(delta.y) / step).ceil();
        (0..count as usize).map(move |i| Sample { at: start.at + delta * (i as f64 / count), ..start })
    });
    along.chain(line.last().copied()).collect()
}
