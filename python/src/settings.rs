//! The estimator's options, each as a call of the library's builder.

use fracdem::{Gridder, MaxEdge, Parameter, Prior, SurveyKind};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::geometry::{Extent, Line, Rings, polygon, rect};

#[derive(FromPyObject)]
enum Edge {
    Length(f64),
    Name(String),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    cell_size: Option<f64>,
    extent: Option<Extent>,
    degrees: bool,
    barriers: Vec<Line>,
    boundary: Vec<Rings>,
    mask: Vec<Rings>,
    breaklines: Vec<Vec<[f64; 3]>>,
    contours: Vec<(Line, f64)>,
    streams: Vec<Line>,
    water: Vec<(Rings, Option<f64>)>,
    max_distance: Option<f64>,
    max_edge: Option<Edge>,
    hull: bool,
    method: String,
    survey: String,
    prior: String,
    log: bool,
    back_transform: String,
    robust: bool,
    exact: bool,
    min: Option<f64>,
    max: Option<f64>,
    tension: Option<f64>,
    reversion: Option<f64>,
    noise: Option<f64>,
    amplitude: Option<f64>,
    anisotropy: Option<f64>,
    azimuth: f64,
    grain: Option<f64>,
    straightness: Option<f64>,
    fractal: bool,
    detail: f64,
    seed: u64,
    pub threads: Option<usize>,
}

/// The one of some `choices` that an `option` names.
pub fn chosen<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        PyValueError::new_err(format!("{option} cannot be '{name}'; choose one of {}", names.join(", ")))
    })
}

pub fn prior(name: &str) -> PyResult<Prior> {
    chosen("prior", name, &[("auto", Prior::Auto), ("terrain", Prior::Terrain), ("none", Prior::None)])
}

fn each<T>(
    gridder: Gridder,
    items: impl IntoIterator<Item = T>,
    set: impl FnMut(Gridder, T) -> Gridder,
) -> Gridder {
    items.into_iter().fold(gridder, set)
}

impl Settings {
    pub fn applied_to(self, mut own: Gridder) -> PyResult<Gridder> {
        let methods = [
            ("auto", std::convert::identity as fn(Gridder) -> Gridder),
            ("pyramid", Gridder::pyramid),
            ("classic", Gridder::classic),
            ("tin", Gridder::tin),
        ];
        let kinds = [
            ("auto", None),
            ("scattered", Some(SurveyKind::Scattered)),
            ("picked", Some(SurveyKind::Picked)),
            ("lines", Some(SurveyKind::Lines)),
            ("sections", Some(SurveyKind::Sections)),
            ("contours", Some(SurveyKind::Contours)),
        ];
        let max_edge = self.max_edge.map(|edge| match edge {
            Edge::Length(length) => Ok(MaxEdge::Length(length)),
            Edge::Name(name) => {
                chosen("max_edge", &name, &[("auto", MaxEdge::Auto), ("none", MaxEdge::Unlimited)])
            }
        });
        let parameters = [
            self.tension.map(Parameter::Tension),
            self.reversion.map(Parameter::Reversion),
            self.noise.map(Parameter::Noise),
            self.amplitude.map(Parameter::Amplitude),
            self.anisotropy.map(|ratio| Parameter::Anisotropy { ratio, azimuth: self.azimuth }),
            self.grain.map(Parameter::Grain),
            self.straightness.map(Parameter::Straightness),
        ];
        own = chosen("method", &self.method, &methods)?(own);
        own = each(own, chosen("survey", &self.survey, &kinds)?, Gridder::survey_kind);
        own = each(own, parameters.into_iter().flatten(), Gridder::parameter);
        own = each(own, self.cell_size, Gridder::cell_size);
        own = each(own, self.extent.map(rect), Gridder::extent);
        own = each(own, self.barriers, Gridder::barrier);
        own = each(own, self.boundary.into_iter().map(polygon), Gridder::boundary);
        own = each(own, self.mask.into_iter().map(polygon), Gridder::mask);
        own = each(own, self.breaklines, |own, line| own.breakline(line.into_iter().map(Into::into)));
        own = each(own, self.contours, |own, (line, level)| own.contour(line, level));
        own = each(own, self.streams, Gridder::stream);
        own = each(own, self.water, |own, (rings, level)| own.water(polygon(rings), level));
        own = each(own, self.max_distance, Gridder::max_distance);
        own = each(own, max_edge.transpose()?, Gridder::max_edge);
        own = each(own, self.fractal.then_some(self.seed), Gridder::fractal);
        Ok(if self.degrees { own.degrees() } else { own }
            .hull(self.hull)
            .prior(prior(&self.prior)?)
            .log(self.log)
            .mean(chosen("back_transform", &self.back_transform, &[("median", false), ("mean", true)])?)
            .robust(self.robust)
            .exact(self.exact)
            .limits(self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY))
            .detail(self.detail))
    }
}
