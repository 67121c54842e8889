//! The flags that choose a gridding method and set its parameters.

use std::path::{Path, PathBuf};

use super::numbers::{finite, not_negative, positive, within};
use super::prior::PriorFlag;
use crate::api::files::model_file;
use crate::api::request::{ClassicOptions, Fixed, Method, Options, SurveyKind};
use crate::api::results::Parameters;
use crate::error::{Failure, Result};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// The pyramid, or for a triangulated surface alone, its own faces
    Auto,
    /// The converged pyramid: the most accurate, with its parameters fitted to the samples
    Pyramid,
    /// One pass of the convolution pyramid, as published
    Classic,
    /// The constrained Delaunay triangulation, with a plane on each triangle
    Tin,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum KindName {
    /// Found from the samples
    Auto,
    /// Without regard to the ground, as LiDAR returns, grids of levels and sales are
    Scattered,
    /// At tops, toes and breaks of slope, with nearly straight ground between
    Picked,
    /// Close together on lines that lie far apart
    Lines,
    /// On cross-sections of a road or a river
    Sections,
    /// On contours, with few spot heights
    Contours,
}

impl KindName {
    fn kind(self) -> Option<SurveyKind> {
        match self {
            Self::Auto => None,
            Self::Scattered => Some(SurveyKind::Scattered),
            Self::Picked => Some(SurveyKind::Picked),
            Self::Lines => Some(SurveyKind::Lines),
            Self::Sections => Some(SurveyKind::Sections),
            Self::Contours => Some(SurveyKind::Contours),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// Whether to solve for the best surface, to make one pass of the published pyramid, or to triangulate
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodName,
    /// How the samples' places were chosen, which tells what the ground does between them
    #[arg(long, value_enum, value_name = "KIND", default_value = "auto")]
    survey: KindName,
    #[command(flatten)]
    prior: PriorFlag,
    /// Fit the values' logarithms, as suits prices and concentrations, which differ by ratios
    #[arg(long)]
    log: bool,
    /// With --log, write the median, or the mean so that sums over parcels are unbiased [default: median]
    #[arg(long, value_name = "KIND", value_parser = ["median", "mean"])]
    back_transform: Option<String>,
    /// Weigh down the samples that disagree with their neighbours far beyond the expected error
    #[arg(long, conflicts_with = "exact")]
    robust: bool,
    /// The lowest value that the surface may take
    #[arg(long, value_name = "V", value_parser = finite)]
    min: Option<f64>,
    /// The highest value that the surface may take
    #[arg(long, value_name = "V", value_parser = finite)]
    max: Option<f64>,
    /// Pass through every sample, or the mean of those in a cell, within 0.01% of the values' range
    #[arg(long, conflicts_with = "noise")]
    exact: bool,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    classic: ClassicFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
struct ModelFlags {
    /// Take the parameters from a saved model, instead of fitting them (see --save-model)
    #[arg(long, value_name = "M.json")]
    model: Option<PathBuf>,
    /// One over the ground distance beyond which slopes die away; 0 for none [default: fitted]
    #[arg(long, value_name = "PER_UNIT", value_parser = not_negative)]
    tension: Option<f64>,
    /// One over the ground distance beyond which values return to the mean; 0 for none [default: fitted]
    #[arg(long, value_name = "PER_UNIT", value_parser = not_negative)]
    reversion: Option<f64>,
    /// The standard deviation of a sample's own error [default: fitted]
    #[arg(long, value_name = "SD", value_parser = not_negative)]
    noise: Option<f64>,
    /// How much the slope varies, in values per ground unit [default: fitted]
    #[arg(long, value_name = "SLOPE", value_parser = positive)]
    amplitude: Option<f64>,
    /// How many times longer features are along --azimuth than across; 1 for none [default: fitted]
    #[arg(long, value_name = "RATIO", value_parser = within(Parameters::ANISOTROPY))]
    anisotropy: Option<f64>,
    /// The long direction of --anisotropy, in degrees clockwise from north [default: 0]
    #[arg(long, value_name = "DEGREES", value_parser = finite, requires = "anisotropy")]
    azimuth: Option<f64>,
    /// How strongly to follow ridges and valleys, from 0 to 3 [default: fitted]
    #[arg(long, value_name = "STRENGTH", value_parser = within(Parameters::GRAIN))]
    grain: Option<f64>,
    /// One over the ground distance beyond which the surface runs straight between the values; 0 for none [default: fitted]
    #[arg(long, value_name = "PER_UNIT", value_parser = not_negative)]
    straightness: Option<f64>,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Classic method")]
struct ClassicFlags {
    /// The 3 × 3 kernel, row by row [default: 1,2,1,2,4,2,1,2,1]
    #[arg(long, value_delimiter = ',', value_parser = not_negative, value_name = "W,…")]
    kernel: Option<Vec<f64>>,
    /// The weight of a cell's parent against its samples [default: 1]
    #[arg(long, value_parser = not_negative, value_name = "W")]
    parent_weight: Option<f64>,
    /// The weight of a cell's samples against its parent [default: 9]
    #[arg(long, value_parser = positive, value_name = "W")]
    sample_weight: Option<f64>,
    /// The share of its cell under which a piece waits for the next level [default: 0.1]
    #[arg(long, value_parser = within(0.0..=1.0), value_name = "SHARE")]
    min_piece: Option<f64>,
}

impl ClassicFlags {
    fn options(&self) -> Result<ClassicOptions> {
        let paper = ClassicOptions::default();
        let kernel = self
            .kernel
            .clone()
            .map_or(Ok(paper.kernel), <[f64; 9]>::try_from)
            .ok()
            .filter(|kernel| kernel[4] > 0.0);
        Ok(ClassicOptions {
            kernel: kernel.ok_or_else(|| {
                Failure::Setting("--kernel takes nine weights between commas, the middle one above 0".into())
            })?,
            parent_weight: self.parent_weight.unwrap_or(paper.parent_weight),
            sample_weight: self.sample_weight.unwrap_or(paper.sample_weight),
            min_piece: self.min_piece.unwrap_or(paper.min_piece),
        })
    }
}

impl MethodFlags {
    pub fn model_path(&self) -> Option<&Path> {
        self.model.model.as_deref()
    }

    pub fn options(&self) -> Result<Options> {
        let refuse = |problem: &str| Err(Failure::Setting(problem.into()));
        if self.method != MethodName::Classic && self.classic != ClassicFlags::default() {
            return refuse("the kernel and its weights belong to another method; add --method classic");
        }
        let ModelFlags {
            tension, reversion, noise, amplitude, anisotropy, azimuth, grain, straightness, ..
        } = self.model;
        let anisotropy = anisotropy.map(|ratio| (ratio, azimuth.unwrap_or(0.0)));
        let options = Options {
            method: match self.method {
                MethodName::Auto => None,
                MethodName::Pyramid => Some(Method::Pyramid),
                MethodName::Classic => Some(Method::Classic(self.classic.options()?)),
                MethodName::Tin => Some(Method::Tin),
            },
            parameters: Fixed { tension, reversion, noise, amplitude, anisotropy, grain },
            kind: self.survey.kind(),
            straightness,
            prior: self.prior.prior(),
            saved: self.model_path().map(model_file::read).transpose()?.map(Into::into),
            log: self.log,
            mean: self.back_transform.as_deref() == Some("mean"),
            min: self.min,
            max: self.max,
            exact: self.exact,
            robust: self.robust,
            ..Options::default()
        };
        if self.back_transform.is_some() && !self.log && !options.transform().log {
            return refuse("--back-transform undoes logarithms; add --log");
        }
        Ok(options)
    }
}
