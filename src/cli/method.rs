//! The flags that choose a gridding method and set its parameters.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::console::Console;
use super::numbers::{finite, not_negative, positive, within};
use crate::classic::ClassicOptions;
use crate::error::{Error, Result};
use crate::gridding::{Method, Recipe};
use crate::io::model_file;
use crate::phrases::rounded;
use crate::pyramid::{Fixed, Parameters};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// The converged pyramid: the most accurate, with its parameters fitted to the samples
    Pyramid,
    /// One pass of the convolution pyramid, as published
    Classic,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// Whether to solve for the best surface, or to make one pass of the published pyramid
    #[arg(long, value_enum, default_value = "pyramid")]
    method: MethodName,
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

#[derive(clap::Args, Default, PartialEq)]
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
                Error::Setting("--kernel takes nine weights between commas, the middle one above 0".into())
            })?,
            parent_weight: self.parent_weight.unwrap_or(paper.parent_weight),
            sample_weight: self.sample_weight.unwrap_or(paper.sample_weight),
            min_piece: self.min_piece.unwrap_or(paper.min_piece),
        })
    }
}

impl MethodFlags {
    pub fn name(&self) -> &'static str {
        if self.method == MethodName::Classic { "classic" } else { "pyramid" }
    }

    pub fn model_path(&self) -> Option<&Path> {
        self.model.model.as_deref()
    }

    pub fn recipe(&self) -> Result<Recipe> {
        let refuse = |problem: &str| Err(Error::Setting(problem.into()));
        let (min, max) = (self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY));
        if min >= max || (self.log && max <= 0.0) {
            return refuse("--max must be above --min, and with --log above 0");
        }
        let (mut log, mut saved) = (self.log, None);
        let method = if self.method == MethodName::Classic {
            if self.model != ModelFlags::default() {
                return refuse("--method classic has no model; leave out --model and its parameters");
            }
            Method::Classic(self.classic.options()?)
        } else {
            if self.classic != ClassicFlags::default() {
                return refuse("the kernel and its weights belong to another method; add --method classic");
            }
            let ModelFlags { tension, reversion, noise, amplitude, anisotropy, azimuth, grain, .. } =
                self.model;
            let fixed = Fixed {
                tension,
                reversion,
                noise,
                amplitude,
                grain,
                anisotropy: anisotropy.map(|ratio| (ratio, azimuth.unwrap_or(0.0))),
            };
            if let Some(path) = &self.model.model {
                let model = model_file::read(path)?;
                if log && !model.log {
                    return Err(Error::file(
                        path.display(),
                        "was fitted without --log; leave --log out, or fit the model again with it",
                    ));
                }
                (saved, log) = (Some(model.parameters), model.log);
            }
            Method::Pyramid(fixed)
        };
        let mean = self.back_transform.as_deref() == Some("mean");
        if self.back_transform.is_some() && !log {
            return refuse("--back-transform undoes logarithms; add --log");
        }
        if self.method == MethodName::Classic && (mean || self.robust) {
            return refuse(
                "--method classic has no error model; leave out --robust and --back-transform mean",
            );
        }
        Ok(Recipe {
            method,
            model: saved,
            log,
            mean,
            min,
            max,
            exact: self.exact,
            robust: self.robust,
            ..Recipe::default()
        })
    }
}

/// Prints the fitted parameters, and returns all that made the surface as JSON.
pub fn describe(recipe: &Recipe, fitted: Option<Parameters>, unit: &str, console: &Console) -> Value {
    let mut json = match &recipe.method {
        Method::Classic(options) => json!(options),
        Method::Pyramid(_) => json!(fitted),
    };
    if let Some(Parameters { tension, reversion, noise, amplitude, anisotropy, azimuth, grain }) = fitted {
        let rate = |rate: f64| {
            if rate > 0.0 {
                format!("{} (over {} {unit})", rounded(rate, 3), rounded(1.0 / rate, 3))
            } else {
                "0".into()
            }
        };
        console.note(&format!(
            "tension {}, reversion {}, noise {}, amplitude {} per {unit}, anisotropy {anisotropy:.2} at azimuth {azimuth:.0}°, grain {grain:.2}",
            rate(tension),
            rate(reversion),
            rounded(noise, 3),
            rounded(amplitude, 3)
        ));
        json["ground_unit"] = json!(unit);
    }
    // JSON has no infinity, so an absent limit is null.
    for (key, value) in [
        ("log", json!(recipe.log)),
        ("back_transform", json!(recipe.log.then_some(if recipe.mean { "mean" } else { "median" }))),
        ("exact", json!(recipe.exact)),
        ("robust", json!(recipe.robust)),
        ("min", json!(recipe.min)),
        ("max", json!(recipe.max)),
    ] {
        json[key] = value;
    }
    json
}
