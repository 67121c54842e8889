//! Fractal detail for a gridded surface, by conditional simulation (Journel and Huijbregts, 1978, *Mining
//! Geostatistics*). With a random field f:
//!
//! ```text
//! detail = f − (the surface through f's own values at the samples)
//! ```
//!
//! It vanishes at the samples and is fully rough between them. The constants are empirical.

use std::sync::Arc;

use geo_types::{Coord, LineString};
use ndarray::Array2;

use crate::error::{Remedy, Result};
use crate::fractal::{CoarseNodes, Guide, PowerLaw, RandomField, measure_samples};
use crate::gridding::analyse::{Pass, PassOptions};
use crate::gridding::earlier::EarlierDetail;
use crate::gridding::interpolate::Solved;
use crate::gridding::interpolate::pyramid::Wanted;
use crate::gridding::options::{DetailOptions, Options};
use crate::gridding::plan::Plan;
use crate::kriging::{FineLaw, Fixed};
use crate::types::{Grid, Progress, Raster, Runs, Sample, Window, densified};
use crate::uncertainty::ruggedness;

/// The size of the field's widest features, in sample spacings. The samples already resolve wider ones.
const WIDEST: f64 = 8.0;
/// The least spacing of the coarse nodes that terrain detail is refined from, in sample spacings.
const GUIDE_APART: f64 = 1.0;
const MAX_GUIDE_NODES: f64 = 1e6;

pub struct Detail {
    pub law: PowerLaw,
    pub options: DetailOptions,
    /// The sample spacing, in ground units.
    pub spacing: f64,
    /// The coarse surface that terrain detail was refined from.
    pub guide: Option<Guide>,
    field: RandomField,
    /// Where the raster lies in the field, which also holds the samples outside it.
    inset: Window,
    pub through_field: Solved,
    /// If the sum's small pits are filled: the runs of the interpolation's samples, whose cells are spared.
    pub(super) filling: Option<Runs>,
}

impl Detail {
    pub fn new(
        plan: &Plan,
        smooth: &Solved,
        options: DetailOptions,
        wanted: Wanted,
        earlier: Option<&EarlierDetail>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let survey = &plan.residual;
        let (observations, fitted) = (survey.observations(&survey.samples), plan.pass.parameters());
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
        let (field, guide, is_pitted) = if options.is_terrain() {
            let least = (area.cols as f64 * area.rows as f64 / MAX_GUIDE_NODES).sqrt();
            let coarse = CoarseNodes::over(area, cell, (GUIDE_APART * spacing / cell.x).max(least), &lines);
            let guide = match earlier.and_then(|earlier| earlier.guide) {
                Some(guide) => guide.clone(),
                None => guide(plan, smooth, coarse.grid, progress)?,
            };
            let is_pitted = coarse.is_pitted(&guide);
            (RandomField::terrain(&coarse, &guide, options.seed, options.strength)?, Some(guide), is_pitted)
        } else {
            let metric = stretch.metric();
            let variance = move |offset: Coord| law.deviation(metric(offset).sqrt()).powi(2);
            let coarse = CoarseNodes::over(area, cell, WIDEST * spacing / cell.x, &lines);
            (RandomField::brownian(coarse, variance, options.seed)?, None, true)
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

        // The field needs no local anisotropy, and the limits apply to the sum and not to it.
        let fixed = fitted.map(|fitted| Fixed { grain: Some(0.0), ..Fixed::default() }.or(&fitted));
        let linear = PassOptions::linear(
            plan.pass.options.method.clone(),
            fixed.unwrap_or_default(),
            plan.options.exact,
        );
        let (of_field, earlier) =
            (survey.with_data(samples, breaklines, contours), earlier.map(|earlier| &earlier.through_field));
        let through_field = Pass::new(&of_field.into(), None, linear, None, earlier, progress)?
            .interpolation
            .solve(wanted, earlier, progress)?;
        Ok(Self {
            law,
            options,
            spacing,
            guide,
            field,
            inset,
            through_field,
            filling: (plan.options.fills_pits() && !is_pitted)
                .then(|| Runs::of(&plan.pass.interpolation.survey.samples)),
        })
    }

    pub fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let field = self.field.read(&window.shifted(self.inset.cols.start, self.inset.rows.start))?;
        Ok(field - self.through_field.interpolant.read(window)?)
    }
}

/// The surface and the local roughness of the samples, at the coarse `nodes`.
fn guide(plan: &Plan, smooth: &Solved, nodes: Grid, progress: &dyn Progress) -> Result<Guide> {
    progress.advance("Measuring roughness", 0.0)?;
    let (survey, exact) = (&plan.residual, plan.options.exact);
    let samples = survey.as_fitted(exact, &plan.pass.downweights)?;
    let observations = survey.observations(&samples);
    let stretch = plan.pass.parameters().map(|fitted| fitted.stretch()).unwrap_or_default();
    let law = FineLaw::fit(&observations, stretch, exact);
    let places: Vec<Coord> =
        (0..nodes.rows * nodes.cols).map(|node| nodes.centre(node % nodes.cols, node / nodes.cols)).collect();
    let (heights, factors) = (heights_on(nodes, plan, smooth)?, ruggedness(&observations, &law, &places));
    // Heights are stored relative to the first, to keep their precision in 32 bits.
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

/// The pyramid's surface at the coarse `nodes`, whatever the method. Another method's steps or facets would be
/// learnt as landforms.
fn heights_on(nodes: Grid, plan: &Plan, smooth: &Solved) -> Result<Array2<f64>> {
    if let Some(pyramid) = smooth.interpolant.pyramid() {
        return Ok(pyramid.on(&nodes));
    }
    let mut wider = plan.residual.with_samples(plan.residual.samples.clone());
    wider.grid = nodes;
    let (options, wider) = (PassOptions::new(&Options::default(), &wider), Arc::new(wider));
    let solved = Pass::new(&wider, None, options, None, None, &())?.interpolation.solve(
        Wanted::whole(nodes),
        None,
        &(),
    )?;
    solved.interpolant.read(&nodes.whole())
}
