//! What a report tells.

use crate::effects::Curve;
use crate::gridding::{Design, PreparedSurvey, Settings};
use crate::kriging::Parameters;
use crate::measure::{Residual, Stratum, Trial};
use crate::types::Raster;
use crate::uncertainty::Blunder;

pub struct Suspect {
    pub name: String,
    pub blunder: Blunder,
}

pub struct Report<'a> {
    /// The files that hold the values, and what the values are called.
    pub subject: String,
    pub value_name: String,
    pub crs: Option<String>,
    /// Of ground distances.
    pub unit: String,
    pub survey: &'a PreparedSurvey,
    pub skipped: usize,
    pub settings: &'a Settings,
    pub parameters: Option<Parameters>,
    pub design: Option<Design>,
    pub raster: &'a dyn Raster,
    pub deviations: Option<&'a dyn Raster>,
    pub curves: Vec<Curve>,
    /// The standard lot, in words.
    pub standard: Option<String>,
    pub trials: Vec<Trial>,
    pub strata: Vec<Stratum>,
    pub residuals: &'a [Residual],
    /// How the residuals were found, in words.
    pub test: String,
    /// There is no list if the method cannot find any.
    pub suspects: Option<Vec<Suspect>>,
    pub warnings: Vec<String>,
    pub command: String,
}
