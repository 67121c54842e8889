//! How to turn a survey into a surface.

use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::classic::ClassicOptions;
use super::design::{Design, SurveyKind};
use super::trend::Trend;
use crate::effects::Effects;
use crate::error::{Failure, Remedy, Result};
use crate::kriging::{Fixed, Parameters};

/// With `hurst` or `sigma` the detail is fractional Brownian, and the other is measured from the samples.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DetailOptions {
    pub seed: u64,
    pub hurst: Option<f64>,
    pub sigma: Option<f64>,
    /// Scales the random part of the terrain's detail. The window cache holds it beside the guide.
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

/// All that a fit found out.
#[derive(Serialize, Deserialize)]
pub struct SavedModel {
    /// Whether the parameters describe ln(value).
    pub log: bool,
    pub parameters: Parameters,
    /// A file of version 1 has none. Its model treats all samples as scattered and independent, and is saved again so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub design: Option<Design>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effects: Option<Effects>,
}

#[derive(Clone)]
pub enum Method {
    Classic(ClassicOptions),
    Pyramid(Fixed),
    Tin,
}

#[derive(Clone)]
pub struct Settings {
    pub method: Method,
    /// Whether a triangulated surface that is given alone is rasterised as it stands.
    pub keeps_faces: bool,
    /// Takes the place of tuning, for the parameters that the method leaves open.
    pub saved: Option<Parameters>,
    pub effects: Option<Arc<Effects>>,
    /// Whether the pyramid heeds how the survey was made. Under a model file of version 1 it does not.
    pub adapts: bool,
    /// Each is found from the survey unless it is set.
    pub kind: Option<SurveyKind>,
    pub straightness: Option<f64>,
    pub trend: Trend,
    /// With logarithms, write the expected value instead of the median.
    pub mean: bool,
    /// Limits on the surface, which are infinite if there are none.
    pub min: f64,
    pub max: f64,
    pub exact: bool,
    /// Weigh suspected blunders down.
    pub robust: bool,
    pub detail: Option<DetailOptions>,
    /// Leave NoData farther than this from any value, in ground units, or outside their convex hull.
    pub max_distance: Option<f64>,
    pub hull: bool,
    /// Look for blunders, if the method can.
    pub blunders: bool,
    /// Solve what the window cache holds, too.
    pub for_cache: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let method = Method::Pyramid(Fixed::default());
        Self {
            method,
            keeps_faces: true,
            saved: None,
            effects: None,
            adapts: true,
            kind: None,
            straightness: None,
            for_cache: false,
            trend: Trend::default(),
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            exact: false,
            mean: false,
            robust: false,
            blunders: false,
            max_distance: None,
            hull: false,
            detail: None,
        }
    }
}

impl Settings {
    /// Takes the parameters and the scale of a saved model.
    pub fn with_saved(self, SavedModel { log, parameters, design, effects }: SavedModel) -> Result<Self> {
        if self.trend.log && !log {
            return Err(Remedy::MatchModelsScale.after("was fitted to the plain values"));
        }
        Ok(Self {
            trend: Trend { log },
            effects: effects.map(Arc::new),
            ..self.with_fitted(Some(parameters), design)
        })
    }

    /// Takes what an earlier fit found, for all that is not set.
    pub fn with_fitted(self, parameters: Option<Parameters>, design: Option<Design>) -> Self {
        let same = design.filter(|design| self.kind.is_none_or(|kind| kind == design.kind));
        Self {
            saved: parameters,
            adapts: design.is_some() || self.kind.is_some() || self.straightness.is_some(),
            kind: self.kind.or(design.map(|design| design.kind)),
            straightness: self.straightness.or(same.map(|design| design.straightness)),
            ..self
        }
    }

    /// Whether anything is asked that only the pyramid can do.
    pub fn needs_pyramid(&self) -> bool {
        let is_set = matches!(self.method, Method::Pyramid(set) if set != Fixed::default());
        is_set
            || self.saved.is_some()
            || self.kind.is_some()
            || self.straightness.is_some()
            || self.robust
            || self.mean
            || self.for_cache
    }

    pub fn check(&self) -> Result<()> {
        if self.min.partial_cmp(&self.max).is_none_or(|order| order.is_ge())
            || (self.trend.log && self.max <= 0.0)
        {
            return Err(Remedy::OrderLimits.after("the limits leave no room for a value"));
        }
        if self.exact && self.robust {
            return Err(Failure::Setting(
                "an exact surface cannot weigh samples down; ask for one or the other".into(),
            ));
        }
        if self.fixed().is_none() && self.saved.is_some() {
            return Err(Failure::Setting("this method has no parameters to take from a saved model".into()));
        }
        if self.fixed().is_none() && (self.kind.is_some() || self.straightness.is_some()) {
            return Err(Failure::Setting("this method treats all surveys alike; do not name a kind".into()));
        }
        if self.fixed().is_none() && (self.mean || self.robust) {
            return Err(Remedy::DropErrorModel.after("this method has no error model"));
        }
        Ok(())
    }

    /// The parameters that are not to be fitted, if the method has any.
    pub fn fixed(&self) -> Option<Fixed> {
        let Method::Pyramid(set) = self.method else { return None };
        let fixed = self.saved.map_or(set, |saved| set.or(&saved));
        Some(Fixed { noise: self.exact.then_some(0.0).or(fixed.noise), ..fixed })
    }

    /// The value that the raster holds for a fitted one. The solve keeps to the limits at its own
    /// cells, and this removes what little passes them in between.
    pub fn written(&self, fitted: f64) -> f64 {
        self.trend.restore(fitted).clamp(self.min, self.max)
    }

    /// The same for many. Within one loop the compiler would take every `exp`, and then choose.
    pub fn write(&self, cells: &mut Array2<f64>) {
        if self.trend.log {
            cells.mapv_inplace(|fitted| self.written(fitted));
        } else if self.min.is_finite() || self.max.is_finite() {
            cells.mapv_inplace(|fitted| fitted.clamp(self.min, self.max));
        }
    }
}
