//! Decides whether the terrain prior is applied, on which cells, and how strongly. The constants are empirical.

mod scale;
mod trial;

use serde::{Deserialize, Serialize};

use super::pass::Pass;
use super::pattern::SurveyKind;
use crate::error::Result;
use crate::gridding::options::Options;
use crate::gridding::prepared::PreparedSurvey;
use crate::prior::{Network, WEIGHTS};
use crate::types::Progress;
use crate::uncertainty::Gain;

/// Beyond so many samples the network would take longer than half of the rest.
const MAX_SAMPLES: usize = 50_000;
/// Contours that cover this share of a survey set the size of the cells, and choose the network.
const CONTOURED: f64 = 0.15;

/// Whether to add what a network has learnt of real ground to the pyramid's surface.
///
/// ```
/// use fracdem::{Gridder, Prior};
///
/// let ridges = |x: f64, y: f64| (x / 9.0 + (y / 17.0).sin()).sin().abs();
/// let places = (0..400).map(|i| (f64::from(i * 37 % 101), f64::from(i * 59 % 103)));
/// let survey = Gridder::new(places.map(|(x, y)| (x, y, ridges(x, y))));
/// assert_eq!(survey.clone().prior(Prior::Terrain).fit()?.prior_strength(), 1.0);
/// assert_eq!(survey.prior(Prior::None).fit()?.prior_strength(), 0.0);
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Prior {
    /// As far as withheld data support it.
    #[default]
    Auto,
    /// In full.
    Terrain,
    /// Not at all.
    None,
}

/// The prior as it is applied, and as a model file keeps it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedPrior {
    /// The name of the network's weights.
    pub weights: String,
    /// The share of the network's correction that is added.
    pub strength: f64,
    /// The side of its cells, in ground units.
    pub cell: f64,
    /// The factor on the standard errors.
    pub error_ratio: f64,
}

impl FittedPrior {
    pub fn gain(&self, pass: &Pass) -> Gain {
        let network = network_for(pass);
        let fades = network.fades().map(|cells| self.cell * f64::from(cells));
        Gain { ratio: self.error_ratio, fades, is_for_lines: matches!(network, Network::Contours) }
    }
}

/// Why the prior is not applied.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum NoPrior {
    /// By the options, the method or a saved model.
    #[default]
    NotAsked,
    NotHeights,
    /// Each withheld point would be an extreme, or lie beside others of its section.
    Untestable,
    TooManySamples,
    CoarseCells,
    Unsupported,
}

pub type PriorUse = Result<FittedPrior, NoPrior>;

/// The values of the `survey` are less the drift, and it has no estimated lines.
pub fn fit_prior(
    survey: &PreparedSurvey,
    pass: &Pass,
    options: &Options,
    progress: &dyn Progress,
) -> Result<PriorUse> {
    let is_forced = options.prior == Prior::Terrain;
    let saved = options.saved.as_ref().map(|saved| saved.prior.clone());
    let Some(spline) = pass.interpolation.spline().filter(|_| options.prior != Prior::None) else {
        return Ok(Err(NoPrior::NotAsked));
    };
    let kind = pass.pattern.map_or(SurveyKind::Scattered, |pattern| pattern.kind);
    let has_lots = survey.attributes.as_ref().is_some_and(|attributes| attributes.has_fields());
    match saved {
        _ if is_forced => {}
        Some(Some(_)) => {}
        Some(None) => return Ok(Err(NoPrior::NotAsked)),
        None if options.transform().log || has_lots => return Ok(Err(NoPrior::NotHeights)),
        None if matches!(kind, SurveyKind::Picked | SurveyKind::Sections) => {
            return Ok(Err(NoPrior::Untestable));
        }
        None if survey.samples.len() > MAX_SAMPLES => {
            return Ok(Err(NoPrior::TooManySamples));
        }
        None => {}
    }
    let is_map = matches!(network_for(pass), Network::Contours);
    let (saved, kind) = (saved.flatten(), if is_map { SurveyKind::Contours } else { kind });
    let cell = match &saved {
        Some(saved) if survey.is_partial => Some(saved.cell),
        _ => scale::cell(survey, &spline.levels, kind, is_forced),
    };
    let Some(cell) = cell else { return Ok(Err(NoPrior::CoarseCells)) };
    let fitted = match saved {
        Some(saved) => FittedPrior { cell, ..saved },
        None => {
            progress.advance("Trying the terrain prior", 0.0)?;
            let trials = trial::run(survey, pass, spline, kind, cell)?;
            let strength = if is_forced { 1.0 } else { trials.strength() };
            // The trial goes without the streams, so the network gains there what they already give.
            let error_ratio =
                if survey.waters.streams.is_empty() { trials.error_ratio(strength) } else { 1.0 };
            FittedPrior { weights: WEIGHTS.into(), strength, cell, error_ratio }
        }
    };
    Ok(match fitted.strength {
        _ if is_forced => Ok(FittedPrior { strength: 1.0, ..fitted }),
        0.0 => Err(NoPrior::Unsupported),
        _ => Ok(fitted),
    })
}

/// The network that suits a survey.
pub fn network_for(pass: &Pass) -> Network {
    let is_map = pass.pattern.is_some_and(|pattern| pattern.kind == SurveyKind::Contours);
    if is_map || pass.shares.contoured > CONTOURED { Network::Contours } else { Network::Points }
}
