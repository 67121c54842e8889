//! `fracdem roughness`: a DEM's Hurst exponent and amplitude in each direction.

use serde_json::json;

use super::Outcome;
use super::barriers::BarrierFlags;
use super::console::Console;
use super::layers::{BandFlag, Layers, ReadFlags};
use crate::error::Result;
use crate::fractal::Roughness;
use crate::io::{Crs, Dem, Source};
use crate::model::Raster;
use crate::phrases::rounded;
use crate::zones::NodeBarriers;

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Example:\n  fracdem roughness dem.tif --barriers faults.shp")]
pub struct Flags {
    #[command(flatten)]
    terrain: TerrainFlags,
}

/// A DEM and how to measure it, for `roughness` and `refine`.
#[derive(clap::Args)]
pub struct TerrainFlags {
    /// The raster of heights
    #[arg(value_name = "DEM")]
    pub dem: Source,
    /// The longest distance to measure roughness over, in cells
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(2..=1024))]
    max_lag: u16,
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
    pub barriers: NodeBarriers,
}

impl TerrainFlags {
    pub fn read(&self, console: &Console) -> Result<Terrain> {
        let (dem, mut layers) = Layers::with_dem(&self.dem, &self.band, &self.reading, console)?;
        let (crs, mut lines) = (layers.output_crs(), self.barriers.read(&mut layers)?);
        self.barriers.close_gaps(&mut lines, &[], &dem.grid(), console);
        let barriers = NodeBarriers::new(&lines, &dem.grid());
        Ok(Terrain { dem, crs, barriers })
    }

    pub fn measure(&self, Terrain { dem, barriers, .. }: &Terrain, console: &Console) -> Result<Roughness> {
        let roughness = Roughness::measure(dem, dem.spacing(), barriers, self.max_lag.into(), console)
            .map_err(|error| error.in_file(&self.dem))?;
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
        Ok(roughness)
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let roughness = flags.terrain.measure(&flags.terrain.read(console)?, console)?;
    let mut text = format!("{:10}{:>8}{:>12}{:>11}{:>8}", "direction", "H", "sigma", "dimension", "r²");
    for (name, law) in roughness.named() {
        text += &format!(
            "\n{name:10}{:8.3}{:>12}{:11.3}{:8.4}",
            law.hurst,
            rounded(law.sigma, 4),
            law.dimension,
            law.r2
        );
    }
    Ok(Outcome { json: json!(roughness), text })
}
