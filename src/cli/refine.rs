//! `fracdem refine`: fractal detail between a DEM's cells.

use serde_json::{Value, json};

use super::Outcome;
use super::console::Console;
use super::fractal::FractalFlags;
use super::ifs::IfsFlags;
use super::output::{Product, RasterFlags};
use super::roughness::{Terrain, TerrainFlags};
use crate::error::{Error, Result};
use crate::fractal::{Fbm, Midpoint, PowerLaw, Roughness, Subdivided, refined_grid};
use crate::model::Raster;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Random detail that continues the measured roughness
    Fbm,
    /// Midpoint displacement on triangles, as published
    Midpoint,
    /// Fractal interpolation: each block's relief is repeated inside its cells
    Ifs,
}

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
    /// How many times to halve the cells, or with ifs to divide them by the block's size
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    levels: u32,
    /// How the detail between the cells is made
    #[arg(long, value_enum, default_value = "fbm")]
    method: Method,
    /// Use one roughness for all directions
    #[arg(long, help_heading = "Fractal detail")]
    isotropic: bool,
    #[command(flatten)]
    fractal: FractalFlags,
    #[command(flatten)]
    ifs: IfsFlags,
}

impl Flags {
    /// The measured roughness, with whatever the flags set instead.
    fn roughness(&self, terrain: &Terrain, console: &Console) -> Result<Roughness> {
        let FractalFlags { hurst, sigma, .. } = self.fractal;
        if let (Some(hurst), Some(sigma)) = (hurst, sigma) {
            return Ok(Roughness::isotropic(PowerLaw::new(hurst, sigma)));
        }
        let measured = self.terrain.measure(terrain, console)?;
        let measured = if self.isotropic { Roughness::isotropic(measured.all) } else { measured };
        let spacing = terrain.dem.spacing();
        Ok(measured.map(|law| law.overridden(hurst, sigma, (spacing.x * spacing.y).sqrt())))
    }

    fn halved(&self, terrain: Terrain, console: &Console) -> Result<(Box<dyn Raster>, Value)> {
        let (levels, seed) = (self.levels, self.fractal.seed);
        let steps = 2f64.powf(levels.into());
        refined_grid(terrain.dem.grid(), steps, steps)?;
        let roughness = self.roughness(&terrain, console)?;
        let (spacing, Terrain { dem, barriers, .. }) = (terrain.dem.spacing(), terrain);
        let refined: Box<dyn Raster> = if self.method == Method::Fbm {
            Box::new(Subdivided::new(dem, Fbm::continuing(&roughness, spacing), barriers, levels, seed)?)
        } else {
            Box::new(Subdivided::new(dem, Midpoint { roughness, spacing }, barriers, levels, seed)?)
        };
        Ok((refined, json!({ "levels": levels, "seed": seed, "roughness": roughness })))
    }
}

pub(super) fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    if flags.method != Method::Ifs && flags.ifs != IfsFlags::default() {
        return Err(Error::Setting(
            "scaling factors, blocks and seams belong to another method; add --method ifs".into(),
        ));
    }
    if flags.method == Method::Ifs && (flags.isotropic || flags.fractal.sets_roughness()) {
        return Err(Error::Setting(
            "--method ifs takes no --hurst, --sigma or --isotropic; set its roughness with --dimension"
                .into(),
        ));
    }
    let sources = flags.terrain.barriers.sources.iter().chain([&flags.terrain.dem]).map(AsRef::as_ref);
    let staged = flags.output.stage(sources.chain(flags.ifs.factors.as_deref()), console)?;
    let terrain = flags.terrain.read(console)?;
    let crs = terrain.crs.clone();
    let (method, (refined, parameters)) = match flags.method {
        Method::Fbm => ("fbm", flags.halved(terrain, console)?),
        Method::Midpoint => ("midpoint", flags.halved(terrain, console)?),
        Method::Ifs => ("ifs", flags.ifs.refine(&flags.terrain, terrain, flags.levels, console)?),
    };
    let outcome = flags.output.creation.write(
        &staged,
        Product { raster: &*refined, crs: crs.as_ref(), method, parameters },
        console,
    )?;
    staged.commit().map(|()| outcome)
}
