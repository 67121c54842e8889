//! The flags that set random fractal detail, for `grid` and `refine`.

use super::numbers::{between, not_negative, within};
use crate::api::MAX_STRENGTH;

#[derive(clap::Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Fractal detail")]
pub struct FractalFlags {
    /// The same seed gives the same detail, and another seed another
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How much random detail to add: 0 for the best estimate of each height, 1 for the ground's own roughness [default: 1]
    #[arg(long, value_name = "F", value_parser = within(0.0..=MAX_STRENGTH), conflicts_with_all = ["hurst", "sigma"])]
    pub detail: Option<f64>,
    /// Makes the detail fractional Brownian, with this Hurst exponent: between 0 for rough ground and 1 for smooth [default: measured]
    #[arg(long, value_name = "H", value_parser = between(0.0, 1.0))]
    pub hurst: Option<f64>,
    /// Makes the detail fractional Brownian, with this standard deviation of height differences one ground unit apart [default: measured]
    #[arg(long, value_name = "S", value_parser = not_negative)]
    pub sigma: Option<f64>,
}

impl FractalFlags {
    pub fn sets_roughness(&self) -> bool {
        self.hurst.is_some() || self.sigma.is_some()
    }
}
