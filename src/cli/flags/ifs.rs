//! The flags of `refine --method ifs`.

use std::path::{Path, PathBuf};

use super::numbers::between;
use crate::api::IfsSettings;
use crate::api::files::FactorFile;
use crate::api::request::Seams;
use crate::error::Result;
use crate::types::Grid;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum SeamsName {
    /// The surface is continuous for any factors
    Continuous,
    /// As published: the surface tears, and the two sides are averaged on the edge itself
    Average,
}

impl From<SeamsName> for Seams {
    fn from(name: SeamsName) -> Self {
        if name == SeamsName::Average { Self::Average } else { Self::Continuous }
    }
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Fractal interpolation (ifs)")]
pub struct IfsFlags {
    /// One vertical scaling factor, between -1 and 1 [default: from the DEM's measured dimension]
    #[arg(long, value_name = "S", value_parser = between(-1.0, 1.0), conflicts_with_all = ["dimension", "factors"])]
    scaling: Option<f64>,
    /// The surface's dimension, between 2 and 3
    #[arg(long, value_name = "D", value_parser = between(2.0, 3.0), conflicts_with = "factors")]
    dimension: Option<f64>,
    /// A file with a fitted scaling factor for each cell (as fit-ifs writes it)
    #[arg(long, value_name = "F.json")]
    pub factors: Option<PathBuf>,
    /// The cells along each side of a block that is mapped onto its own cells [default: 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..))]
    block: Option<u16>,
    /// Whether the cells join without a tear, or are averaged along their edges as published [default: continuous]
    #[arg(long, value_enum)]
    seams: Option<SeamsName>,
}

impl IfsFlags {
    /// `dem` is the grid that the factors are for.
    pub fn settings(&self, dem: &Grid) -> Result<IfsSettings> {
        let given = |path: &Path| {
            let factors = FactorFile::read(path)?;
            factors.check_against(dem).map(|()| factors).map_err(|failure| failure.in_file(path.display()))
        };
        Ok(IfsSettings {
            factors: self.factors.as_deref().map(given).transpose()?,
            scaling: self.scaling,
            dimension: self.dimension,
            block: self.block.map(usize::from),
            seams: self.seams.map(Seams::from),
        })
    }
}
