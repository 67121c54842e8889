//! Fractal detail for a gridded surface: a random field, less the surface through that field's own
//! values at the samples. It vanishes at the samples and is fully rough between them.

use geo_types::{Coord, LineString};
use ndarray::Array2;

use super::converged::EarlierSmooth;
use super::downweights::Downweights;
use super::prepared::PreparedSurvey;
use super::settings::{DetailOptions, Method, Settings};
use super::smooth::Smooth;
use crate::error::{Remedy, Result};
use crate::fractal::{CoarseNodes, Guide, PowerLaw, RandomField, measure_samples};
use crate::kriging::{FineLaw, Fixed};
use crate::types::{Grid, Progress, Raster, Sample, Window, densified};
use crate::uncertainty::ruggedness;

/// The field's widest features, in sample spacings. The samples already tell of wider ones.
const WIDEST: f64 = 8.0;
/// The terrain's detail grows from nodes at least so many spacings apart, and from at most so many.
const GUIDE_APART: f64 = 1.0;
const MAX_GUIDE_NODES: f64 = 1e6;

pub struct Detail {
    pub law: PowerLaw,
    pub options: DetailOptions,
    /// Between the samples, in ground units.
    pub spacing: f64,
    /// What the terrain's detail grew from.
    pub guide: Option<Guide>,
    field: RandomField,
    /// Where the raster lies in the field, which also holds the samples outside it.
    inset: Window,
    pub through_field: Smooth,
}

/// What an earlier run measured from all the samples.
pub struct EarlierDetail<'a> {
    pub law: PowerLaw,
    pub spacing: f64,
    pub guide: Option<&'a Guide>,
    pub through_field: EarlierSmooth<'a>,
}

impl Detail {
    pub fn new(
        survey: &PreparedSurvey,
        settings: &Settings,
        smooth: &Smooth,
        options: DetailOptions,
        earlier: Option<&EarlierDetail>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (observations, fitted) = (survey.observations(&survey.samples), smooth.parameters());
        let spacing = earlier.map_or_else(|| observations.spread().spacing, |earlier| earlier.spacing);
        let stretch = fitted.map(|fitted| fitted.stretch()).unwrap_or_default();
        let cell = observations.on_ground(Coord { x: survey.grid.cell_width, y: survey.grid.cell_height });
        let measured = || {
            let flatten = stretch.flattening();
            let flattened = |offset: Coord| flatten(observations.on_ground(offset));
            measure_samples(&survey.samples, &survey.barriers, flattened, cell.x.min(cell.y) / 2.0)
                .ok_or_else(|| {
                    Remedy::GiveRoughness
                        .after("has too few samples to measure the roughness of fractal detail")
                })
        };
        let law = match (earlier, options.hurst, options.sigma) {
            (Some(earlier), ..) => earlier.law,
            (_, Some(hurst), Some(sigma)) => PowerLaw::new(hurst, sigma),
            (_, hurst, sigma) => measured()?.overridden(hurst, sigma, spacing),
        };

        let (area, inset) = survey.grid.grown_to_hold(survey.area)?;
        let lines: Vec<LineString> = survey.barriers.near(survey.area).map(LineString::from).collect();
        let (field, guide) = if options.is_terrain() {
            let least = (area.cols as f64 * area.rows as f64 / MAX_GUIDE_NODES).sqrt();
            let coarse = CoarseNodes::over(area, cell, (GUIDE_APART * spacing / cell.x).max(least), &lines);
            let guide = match earlier.and_then(|earlier| earlier.guide) {
                Some(guide) => guide.clone(),
                None => guide(survey, settings, smooth, coarse.grid, progress)?,
            };
            (RandomField::terrain(&coarse, &guide, options.seed, options.strength)?, Some(guide))
        } else {
            let metric = stretch.metric();
            let variance = move |offset: Coord| law.deviation(metric(offset).sqrt()).powi(2);
            let coarse = CoarseNodes::over(area, cell, WIDEST * spacing / cell.x, &lines);
            (RandomField::brownian(coarse, variance, options.seed)?, None)
        };

        let step = survey.grid.cell_width.min(survey.grid.cell_height);
        let [mut breaklines, mut contours] = [&survey.breaklines, &survey.contours]
            .map(|lines| lines.iter().map(|line| densified(line, step)).collect::<Vec<_>>());
        let mut samples = survey.samples.clone();
        let mut all: Vec<&mut Sample> =
            samples.iter_mut().chain(breaklines.iter_mut().chain(&mut contours).flatten()).collect();
        let values =
            field.values_at(&all.iter().map(|sample| sample.at).collect::<Vec<_>>(), &survey.barriers)?;
        all.iter_mut().zip(values).for_each(|(sample, value)| sample.value = value);

        // The field has no ridges to follow, and the limits are the sum's.
        let method = fitted.map_or(settings.method.clone(), |fitted| {
            Method::Pyramid(Fixed { grain: Some(0.0), ..Fixed::default() }.or(&fitted))
        });
        let linear = Settings {
            method,
            exact: settings.exact,
            for_cache: settings.for_cache,
            adapts: false,
            ..Settings::default()
        };
        let earlier = earlier.map(|earlier| &earlier.through_field);
        let through_field = Smooth::by_method(
            &survey.with_data(samples, breaklines, contours),
            &linear,
            earlier,
            None,
            progress,
        )?;
        Ok(Self { law, options, spacing, guide, field, inset, through_field })
    }

    pub fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let field = self.field.read(&window.shifted(self.inset.cols.start, self.inset.rows.start))?;
        Ok(field - self.through_field.raster().read(window)?)
    }
}

/// The surface and the roughness of the samples around, at some nodes.
fn guide(
    survey: &PreparedSurvey,
    settings: &Settings,
    smooth: &Smooth,
    nodes: Grid,
    progress: &dyn Progress,
) -> Result<Guide> {
    progress.advance("Measuring roughness", 0.0)?;
    let samples = survey
        .as_fitted(settings, smooth.modelled().map_or(&Downweights::default(), |fit| &fit.downweights))?;
    let observations = survey.observations(&samples);
    let stretch = smooth.parameters().map(|fitted| fitted.stretch()).unwrap_or_default();
    let law = FineLaw::fit(&observations, stretch, settings.exact);
    let places: Vec<Coord> =
        (0..nodes.rows * nodes.cols).map(|node| nodes.centre(node % nodes.cols, node / nodes.cols)).collect();
    let (heights, factors) = (smooth.on(nodes, survey)?, ruggedness(&observations, &law, &places));
    // Heights above the first keep their precision in 32 bits.
    let datum = heights.iter().copied().find(|height| !height.is_nan()).unwrap_or(0.0);
    Ok(Guide {
        law,
        nodes: heights
            .iter()
            .zip(factors)
            .map(|(height, factor)| [(height - datum) as f32, factor as f32])
            .collect(),
    })
}
