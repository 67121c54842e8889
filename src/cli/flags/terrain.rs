//! The flags that name a DEM and its barriers.

use super::barriers::BarrierFlags;
use super::reading::{BandFlag, ReadFlags};
use crate::api::rasters::{NodeBarriers, close_gaps};
use crate::api::results::Roughness;
use crate::cli::console::Console;
use crate::cli::diagnostics::say_plainly;
use crate::error::Result;
use crate::io::{Crs, Dem, Messages, Source, Unit};
use crate::types::Raster;

/// A DEM and how to measure it, for `roughness` and `refine`.
#[derive(clap::Args)]
pub struct TerrainFlags {
    /// The raster of heights
    #[arg(value_name = "DEM")]
    pub dem: Source,
    /// The longest distance to measure roughness over, in cells [default: 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=1024))]
    pub max_lag: Option<u16>,
    #[command(flatten)]
    pub barriers: BarrierFlags,
    #[command(flatten)]
    band: BandFlag,
    #[command(flatten)]
    reading: ReadFlags,
}

pub struct Terrain {
    pub dem: Dem,
    pub crs: Option<Crs>,
    pub unit: Option<Unit>,
    pub barriers: NodeBarriers,
}

impl TerrainFlags {
    pub fn lags(&self) -> usize {
        self.max_lag.unwrap_or(Roughness::USUAL_LAG).into()
    }

    pub fn read(&self, console: &Console) -> Result<Terrain> {
        let (dem, mut layers) = self.reading.dem(&self.dem, &self.band, console)?;
        let (crs, mut lines) = (layers.output_crs(), self.barriers.read(&mut layers)?.0);
        close_gaps(&mut lines, &[], &dem.grid(), self.barriers.snap)
            .iter()
            .for_each(|found| say_plainly(found, console));
        let barriers = NodeBarriers::new(&lines, &dem.grid());
        Ok(Terrain { dem, crs, unit: layers.output_unit(), barriers })
    }

    /// Says what is doubtful in a measured roughness.
    pub fn remark_on(&self, roughness: &Roughness, console: &Console) {
        let clamped = roughness.named().into_iter().filter(|(_, law)| law.is_clamped());
        let clamped: Vec<String> =
            clamped.map(|(name, law)| format!("{name} {:.3}", law.measured_hurst)).collect();
        if !clamped.is_empty() {
            console.warn(&format!(
                "{}: H was clamped into (0, 1) from {}; a smooth DEM measures 1 or more, and a noisy one 0 or less",
                self.dem,
                clamped.join(", ")
            ));
        }
        if roughness.all.sigma == 0.0 {
            console.warn(&format!("{} is flat, so it has no roughness to measure", self.dem));
        }
    }
}
