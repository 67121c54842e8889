//! The flag for the terrain prior.

use crate::api::request::Prior;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum PriorName {
    /// As far as withheld data support it
    Auto,
    /// In full
    Terrain,
    /// Not at all
    None,
}

#[derive(clap::Args)]
pub struct PriorFlag {
    /// Whether to add the ridges and gullies that a network has learnt from real ground
    #[arg(long, value_enum, default_value = "auto")]
    prior: PriorName,
}

impl PriorFlag {
    pub fn prior(&self) -> Prior {
        match self.prior {
            PriorName::Auto => Prior::Auto,
            PriorName::Terrain => Prior::Terrain,
            PriorName::None => Prior::None,
        }
    }
}
