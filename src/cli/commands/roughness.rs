//! `fracdem roughness`: a DEM's Hurst exponent and amplitude in each direction.

use serde_json::json;

use crate::api::results::Roughness;
use crate::cli::console::{Console, Outcome};
use crate::cli::flags::{Terrain, TerrainFlags};
use crate::error::Result;
use crate::phrases::rounded;

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Example:\n  fracdem roughness dem.tif --barriers faults.shp")]
pub struct Flags {
    #[command(flatten)]
    terrain: TerrainFlags,
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let Terrain { dem, barriers, .. } = flags.terrain.read(console)?;
    let roughness = Roughness::measure(&dem, dem.ground, &barriers, flags.terrain.lags(), console)
        .map_err(|failure| failure.in_file(&flags.terrain.dem))?;
    flags.terrain.remark_on(&roughness, console);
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
