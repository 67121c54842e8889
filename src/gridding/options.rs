//! What the user asks for. Nothing here is fitted, and nothing here is about an output.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::analyse::{FittedPrior, Prior, SamplingPattern, SurveyKind};
use super::interpolate::ClassicOptions;
use super::layout::Layout;
use super::outline::MaxEdge;
use super::transform::Transform;
use crate::effects::Effects;
use crate::error::{Failure, Remedy, Result};
use crate::kriging::{Fixed, Parameters};

/// With `hurst` or `sigma` the detail is fractional Brownian, and the other is measured from the samples.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DetailOptions {
    pub seed: u64,
    pub hurst: Option<f64>,
    pub sigma: Option<f64>,
    /// Scales the random part of the terrain's detail. Whatever stores these options stores it beside them.
    #[serde(skip, default = "full_strength")]
    pub strength: f64,
}

fn full_strength() -> f64 {
    1.0
}

impl DetailOptions {
    pub fn is_terrain(&self) -> bool {
        self.hurst.is_none() && self.sigma.is_none()
    }
}

/// The decisions of a plan that a model file stores.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedModel {
    /// Whether the parameters describe ln(value).
    pub log: bool,
    pub parameters: Parameters,
    /// A file of version 1 has none. Its model treats all samples as scattered and independent, and is saved again so.
    #[serde(rename = "design", default, skip_serializing_if = "Option::is_none")]
    pub pattern: Option<SamplingPattern>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effects: Option<Effects>,
    /// Whether field codes are read, corridors outlined and raw clouds filtered by default. Files before version 3 lack it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub site_defaults: bool,
    /// Without one the surface has no terrain prior, as in every file before version 3.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prior: Option<FittedPrior>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Method {
    #[default]
    Pyramid,
    Classic(ClassicOptions),
    Tin,
}

/// The sizes at which the work is arranged differently. They are no user's choice, but a test can lower them.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// Up to this many samples get the full effort.
    pub full_effort: usize,
    /// A block of a point cloud is laid out for about this many points.
    pub block: usize,
    /// A block with more is quartered, or if it is small, thinned.
    pub max_block: usize,
}

impl Default for Sizes {
    /// The first is empirical, from `benches/run`. The others keep two blocks within about 1 GiB.
    fn default() -> Self {
        Self { full_effort: 16_000, block: 3_000_000, max_block: 4_500_000 }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// Without one it is the pyramid, or for a triangulated surface alone, its own faces.
    pub method: Option<Method>,
    /// These three are found from the survey where they are not set.
    pub parameters: Fixed,
    pub kind: Option<SurveyKind>,
    pub straightness: Option<f64>,
    pub prior: Prior,
    /// A saved model, which supplies every parameter that is not set, so that none is fitted.
    #[serde(skip)]
    pub saved: Option<Arc<SavedModel>>,
    pub log: bool,
    /// With logarithms, give the expected value instead of the median.
    pub mean: bool,
    /// Limits on the surface.
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub exact: bool,
    /// Weigh suspected blunders down.
    pub robust: bool,
    pub detail: Option<DetailOptions>,
    /// Leave NoData farther than this from any value, in ground units, or outside their convex hull.
    pub max_distance: Option<f64>,
    pub hull: bool,
    /// Without one, only a corridor has an outline.
    pub max_edge: Option<MaxEdge>,
    /// Join a barrier's free end to another barrier within this distance, in map units.
    pub snap: Option<f64>,
    pub layout: Layout,
    #[serde(skip)]
    pub sizes: Sizes,
}

impl Options {
    pub fn check(&self) -> Result<()> {
        let ([min, max], saved) = (self.limits(), self.saved.as_deref());
        if min.partial_cmp(&max).is_none_or(|order| order.is_ge()) || (self.transform().log && max <= 0.0) {
            return Err(Remedy::OrderLimits.after("the limits leave no room for a value"));
        }
        if self.log && saved.is_some_and(|saved| !saved.log) {
            return Err(Remedy::MatchModelsScale.after("the saved model was fitted to the plain values"));
        }
        if self.exact && self.robust {
            return Err(Failure::Setting(
                "an exact surface cannot weigh samples down; ask for one or the other".into(),
            ));
        }
        self.check_ranges()?;
        if self.is_pyramid() {
            return Ok(());
        }
        if self.prior == Prior::Terrain {
            return Err(Remedy::DropPrior.after("only the pyramid takes the terrain prior"));
        }
        if self.parameters != Fixed::default()
            || self.straightness.is_some()
            || saved.is_some_and(|saved| saved.effects.is_none())
        {
            return Err(Remedy::DropParameters.after("only the pyramid has parameters"));
        }
        match self.robust {
            true => {
                Err(Remedy::DropRobust.after("this method cannot give one sample less weight than another"))
            }
            false => Ok(()),
        }
    }

    fn check_ranges(&self) -> Result<()> {
        let (set, positive) = (self.parameters, f64::MIN_POSITIVE..=f64::MAX);
        let (ratio, azimuth) = set.anisotropy.unzip();
        let (any, not_negative) = (f64::MIN..=f64::MAX, 0.0..=f64::MAX);
        let max_edge = if let Some(MaxEdge::Length(length)) = self.max_edge { Some(length) } else { None };
        let numbers = [
            ("tension", set.tension, &not_negative),
            ("reversion", set.reversion, &not_negative),
            ("noise", set.noise, &not_negative),
            ("amplitude", set.amplitude, &positive),
            ("anisotropy", ratio, &Parameters::ANISOTROPY),
            ("azimuth", azimuth, &any),
            ("grain", set.grain, &Parameters::GRAIN),
            ("straightness", self.straightness, &not_negative),
            ("greatest distance", self.max_distance, &positive),
            ("longest edge", max_edge, &positive),
            ("snapping distance", self.snap, &positive),
        ];
        match numbers
            .into_iter()
            .find_map(|(name, number, range)| Some((name, number.filter(|own| !range.contains(own))?)))
        {
            Some((name, number)) => {
                Err(Failure::Setting(format!("the {name} cannot be {number}; keep it within its range")))
            }
            None => Ok(()),
        }
    }

    /// Whether the method is the pyramid, or is left open.
    pub fn is_pyramid(&self) -> bool {
        matches!(self.method, None | Some(Method::Pyramid))
    }

    /// Whether a triangulated surface that is given alone is rasterised as it stands.
    pub fn keeps_faces(&self) -> bool {
        let sets_model = self.parameters != Fixed::default()
            || self.saved.is_some()
            || self.kind.is_some()
            || self.prior == Prior::Terrain
            || self.straightness.is_some();
        match self.method {
            None => !(sets_model || self.robust || self.mean),
            Some(ref method) => matches!(method, Method::Tin),
        }
    }

    /// A saved model brings its own.
    pub fn transform(&self) -> Transform {
        Transform { log: self.saved.as_ref().map_or(self.log, |saved| saved.log) }
    }

    /// Whether field codes are read, corridors outlined and raw clouds filtered by default. An older saved model keeps its meaning.
    pub fn has_site_defaults(&self) -> bool {
        self.saved.as_ref().is_none_or(|saved| saved.site_defaults)
    }

    /// Whether the pits that fractal detail makes are filled. Under an older saved model they stay.
    pub fn fills_pits(&self) -> bool {
        self.detail.is_some_and(|detail| detail.is_terrain() && detail.strength > 0.0)
            && self.has_site_defaults()
    }

    /// The kind of survey that is set, or else saved.
    pub fn known_kind(&self) -> Option<SurveyKind> {
        self.kind.or_else(|| Some(self.saved.as_ref()?.pattern?.kind))
    }

    pub fn saved_effects(&self) -> Option<&Effects> {
        self.saved.as_ref()?.effects.as_ref()
    }

    /// The lowest value and the highest, which are infinite where there is no limit.
    pub fn limits(&self) -> [f64; 2] {
        [self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contradictions_are_refused_and_only_a_choice_about_the_model_refits_faces() {
        let tension = Fixed { tension: Some(0.1), ..Fixed::default() };
        let tin = || Options { method: Some(Method::Tin), ..Options::default() };
        let refused = [
            Options { min: Some(2.0), max: Some(1.0), ..Options::default() },
            Options { log: true, max: Some(0.0), ..Options::default() },
            Options { exact: true, robust: true, ..Options::default() },
            Options { straightness: Some(f64::NAN), ..Options::default() },
            Options { parameters: tension, ..tin() },
            Options { robust: true, ..tin() },
        ];
        assert!(refused.iter().all(|options| options.check().is_err()));
        let with_kind = Options { kind: Some(SurveyKind::Lines), ..tin() };
        assert!(with_kind.check().is_ok() && with_kind.keeps_faces());
        assert!(Options { log: true, hull: true, ..Options::default() }.keeps_faces());
        assert!(!Options { parameters: tension, ..Options::default() }.keeps_faces());
    }
}
