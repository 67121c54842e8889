//! `fracdem refine`: fractal detail between a DEM's cells.

use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::numbers::{finite, not_negative};
use super::output::{Product, RasterFlags};
use super::roughness::{Terrain, TerrainFlags};
use crate::error::{Error, Result};
use crate::fractal::{Midpoint, PowerLaw, Roughness, Subdivided};

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  fracdem refine dem.tif --levels 2 --barriers faults.shp -o detailed.tif"
)]
pub struct Flags {
    #[command(flatten)]
    terrain: TerrainFlags,
    #[command(flatten)]
    output: RasterFlags,
    /// How many times to halve the cells
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    levels: u32,
    /// The refinement method
    #[arg(long, value_parser = ["midpoint"], default_value = "midpoint")]
    method: String,
    /// The same seed gives the same detail
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Use one roughness for all directions
    #[arg(long)]
    isotropic: bool,
    /// The Hurst exponent, between 0 (rough) and 1 (smooth) [default: measured]
    #[arg(long, value_name = "H", value_parser = finite)]
    hurst: Option<f64>,
    /// The standard deviation of height differences one ground unit apart [default: measured]
    #[arg(long, value_name = "S", value_parser = not_negative)]
    sigma: Option<f64>,
}

impl Flags {
    /// The measured roughness, with whatever the flags set instead.
    fn roughness(&self, terrain: &Terrain, console: &Console) -> Result<Roughness> {
        if let (Some(hurst), Some(sigma)) = (self.hurst, self.sigma) {
            return Ok(Roughness::isotropic(PowerLaw::new(hurst, sigma)));
        }
        let measured = self.terrain.measure(terrain, console)?;
        let measured = if self.isotropic { Roughness::isotropic(measured.all) } else { measured };
        let spacing = terrain.dem.spacing();
        Ok(measured.map(|law| match (self.hurst, self.sigma) {
            (Some(hurst), _) => law.turned(hurst, (spacing.x * spacing.y).sqrt()),
            (_, Some(sigma)) => PowerLaw::new(law.hurst, sigma),
            _ => law,
        }))
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    if flags.hurst.is_some_and(|hurst| hurst <= 0.0 || hurst >= 1.0) {
        return Err(Error::Setting("--hurst must lie between 0 and 1; terrain is usually near 0.8".into()));
    }
    let staged = flags.output.stage(flags.terrain.barriers.iter().chain([&flags.terrain.dem]), console)?;
    let terrain = flags.terrain.read(console)?;
    let roughness = flags.roughness(&terrain, console)?;
    let Terrain { dem, crs, barriers } = terrain;
    let scheme = Midpoint { roughness, spacing: dem.spacing() };
    let refined = Subdivided::new(dem, scheme, barriers, flags.levels, flags.seed)?;
    let parameters = json!({ "levels": flags.levels, "seed": flags.seed, "roughness": roughness });
    flags.output.write(
        staged,
        Product { raster: &refined, crs: crs.as_ref(), method: &flags.method, parameters },
        console,
    )
}
