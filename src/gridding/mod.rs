//! From a survey to a surface: the steps that every gridding method shares.

mod census;
mod converged;
mod detail;
mod digest;
mod nodes;
mod site;
mod support;
mod surface;
mod validation;

use std::sync::Arc;

use geo_types::{LineString, Rect};
use ndarray::Array2;

use crate::classic::ClassicOptions;
use crate::model::{Ground, Profile, Sample, bounds};
use crate::pyramid::{Fixed, Parameters};
use crate::zones::Boundary;
pub use detail::DetailOptions;
pub use digest::{Digest, Mismatch};
pub use nodes::nodes_through;
pub use site::Site;
pub use support::Supported;
pub use surface::Surface;
pub use validation::Folds;

/// What is known of the ground, in the output's coordinates.
#[derive(Clone, Default)]
pub struct Survey {
    pub samples: Vec<Sample>,
    pub breaklines: Vec<Profile>,
    pub contours: Vec<Profile>,
    pub barriers: Vec<LineString>,
    pub boundary: Option<Boundary>,
    pub ground: Ground,
    /// If the samples are only those near a window, what stands for the rest.
    pub rest: Option<Arc<Digest>>,
}

impl Survey {
    /// The samples and the vertices of the lines that have heights.
    pub fn values(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.samples.iter().chain(self.breaklines.iter().chain(&self.contours).flatten())
    }

    /// The extent of the values and their number, with any that were left unread.
    pub fn size(&self) -> Option<(Rect, usize)> {
        let counted = || Some((bounds(self.values().map(|sample| sample.at))?, self.values().count()));
        self.rest.as_ref().map(|rest| rest.data).or_else(counted)
    }
}

#[derive(Clone)]
pub enum Method {
    Classic(ClassicOptions),
    Pyramid(Fixed),
}

/// How to turn a survey into a surface.
#[derive(Clone)]
pub struct Recipe {
    pub method: Method,
    /// Takes the place of tuning, for the parameters that the method leaves open.
    pub model: Option<Parameters>,
    /// Fit ln(value).
    pub log: bool,
    /// With `log`, write the expected value instead of the median.
    pub mean: bool,
    /// Limits on the surface, which are infinite if there are none.
    pub min: f64,
    pub max: f64,
    pub exact: bool,
    /// Weigh suspected blunders down.
    pub robust: bool,
    pub detail: Option<DetailOptions>,
    /// What else to find out, if the method can.
    pub blunders: bool,
    pub uncertainty: bool,
    pub digest: bool,
}

impl Default for Recipe {
    fn default() -> Self {
        let method = Method::Pyramid(Fixed::default());
        Self {
            method,
            model: None,
            digest: false,
            log: false,
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            exact: false,
            mean: false,
            robust: false,
            blunders: false,
            uncertainty: false,
            detail: None,
        }
    }
}

impl Recipe {
    /// The parameters that are not to be fitted, if the method has any.
    fn fixed(&self) -> Option<Fixed> {
        let Method::Pyramid(set) = self.method else { return None };
        let fixed = self.model.map_or(set, |model| set.or(&model));
        Some(Fixed { noise: self.exact.then_some(0.0).or(fixed.noise), ..fixed })
    }

    /// A value in the scale that is fitted.
    pub fn fitted(&self, value: f64) -> f64 {
        if self.log { value.max(0.0).ln() } else { value }
    }

    pub fn unfitted(&self, fitted: f64) -> f64 {
        if self.log { fitted.exp() } else { fitted }
    }

    /// Brings a sample's value and accuracy into the fitted scale.
    fn prepare(&self, sample: &mut Sample) {
        if self.log {
            (sample.value, sample.sigma) =
                (sample.value.ln(), (f64::from(sample.sigma) / sample.value) as f32);
        }
    }

    /// The value that the raster holds for a fitted one. The solve keeps to the limits at its own
    /// cells, and this removes what little passes them in between.
    pub fn written(&self, fitted: f64) -> f64 {
        self.unfitted(fitted).clamp(self.min, self.max)
    }

    /// The same for many. Within one loop the compiler would take every `exp`, and then choose.
    fn write(&self, cells: &mut Array2<f64>) {
        if self.log {
            cells.mapv_inplace(|fitted| self.written(fitted));
        } else if self.min.is_finite() || self.max.is_finite() {
            cells.mapv_inplace(|fitted| fitted.clamp(self.min, self.max));
        }
    }
}
