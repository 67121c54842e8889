//! `fracdem refine`: fractal detail between a DEM's cells.

use serde_json::{Value, json};

use crate::api::files::rows_upwards;
use crate::api::rasters::dimension_of;
use crate::api::results::NoPrior;
use crate::api::{MadeWith, Refinement, Refiner};
use crate::cli::console::{Console, Outcome};
use crate::cli::description::describe_prior;
use crate::cli::flags::{FractalFlags, IfsFlags, PriorFlag, Terrain, TerrainFlags};
use crate::cli::output::{Product, RasterFlags};
use crate::error::{Failure, Result};
use crate::io::Messages;
use crate::types::Raster;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// Detail that is learnt from the DEM, is as rough as the ground around it, and makes no pits
    Terrain,
    /// Fractional Brownian detail, with one measured roughness for the whole map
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
    /// How the detail between the cells is made (by default terrain, or fbm with --hurst, --sigma, --isotropic or --max-lag)
    #[arg(long, value_enum)]
    method: Option<MethodName>,
    /// Use one roughness for all directions
    #[arg(long, help_heading = "Fractal detail")]
    isotropic: bool,
    #[command(flatten)]
    prior: PriorFlag,
    #[command(flatten)]
    fractal: FractalFlags,
    #[command(flatten)]
    ifs: IfsFlags,
}

/// All that made a refinement, as JSON.
fn described(refiner: &Refiner, made: &MadeWith, console: &Console) -> Value {
    let levels = refiner.levels;
    match *made {
        MadeWith::Roughness(ref roughness) if refiner.method == Refinement::Terrain => {
            json!({ "levels": levels, "seed": refiner.seed, "roughness": roughness, "detail": refiner.strength })
        }
        MadeWith::Roughness(ref roughness) => {
            json!({ "levels": levels, "seed": refiner.seed, "roughness": roughness })
        }
        MadeWith::Factors { block: (rows, cols), seams, scaling } => {
            let mut parameters = json!({ "levels": levels, "block": [cols, rows], "seams": seams });
            if let Some(given) = &refiner.ifs.factors {
                parameters["factors"] = json!(rows_upwards(&given.factors.0));
            }
            if let Some(scaling) = scaling {
                let dimension = dimension_of(scaling, rows.max(cols));
                console.note(&format!("scaling factor {scaling:.4}, dimension {dimension:.4}"));
                (parameters["scaling"], parameters["dimension"]) = (json!(scaling), json!(dimension));
            }
            parameters
        }
    }
}

impl Flags {
    fn method(&self) -> Result<MethodName> {
        let sets_law = self.isotropic || self.fractal.sets_roughness();
        let is_brownian = sets_law || self.terrain.max_lag.is_some();
        let method = self.method.unwrap_or(if is_brownian { MethodName::Fbm } else { MethodName::Terrain });
        let problem = match method {
            MethodName::Ifs if sets_law => {
                "--method ifs takes no --hurst, --sigma or --isotropic; set its roughness with --dimension"
            }
            _ if method != MethodName::Ifs && self.ifs != IfsFlags::default() => {
                "scaling factors, blocks and seams belong to another method; add --method ifs"
            }
            MethodName::Terrain if is_brownian => {
                "--method terrain takes no --hurst, --sigma, --isotropic or --max-lag; set its roughness with --detail"
            }
            _ if method != MethodName::Terrain && self.fractal.detail.is_some() => {
                "--detail belongs to --method terrain; leave out --method, --isotropic and --max-lag"
            }
            _ => return Ok(method),
        };
        Err(Failure::Setting(problem.into()))
    }
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let method = flags.method()?;
    let sources = flags.terrain.barriers.sources.iter().chain([&flags.terrain.dem]).map(AsRef::as_ref);
    let staged = flags.output.stage(sources.chain(flags.ifs.factors.as_deref()), console)?;
    let Terrain { dem, crs, unit, barriers } = flags.terrain.read(console)?;
    let (name, method) = match method {
        MethodName::Terrain => ("terrain", Refinement::Terrain),
        MethodName::Fbm => ("fbm", Refinement::Fbm),
        MethodName::Midpoint => ("midpoint", Refinement::Midpoint),
        MethodName::Ifs => ("ifs", Refinement::Ifs),
    };
    let FractalFlags { seed, detail, hurst, sigma } = flags.fractal;
    let (ifs, max_lag, isotropic) = (flags.ifs.settings(&dem.grid())?, flags.terrain.lags(), flags.isotropic);
    let refiner = Refiner {
        method,
        seed,
        strength: detail.unwrap_or(1.0),
        prior: flags.prior.prior(),
        hurst,
        sigma,
        isotropic,
        max_lag,
        ifs,
        ..Refiner::new(flags.levels)
    };
    let refined = refiner
        .stream(&dem, dem.ground, barriers, console)
        .map_err(|failure| failure.in_file(&flags.terrain.dem))?;
    refined
        .measured
        .filter(|_| method != Refinement::Terrain)
        .inspect(|roughness| flags.terrain.remark_on(roughness, console));
    let mut parameters = described(&refiner, &refined.made_with, console);
    if let Some(strength) = refined.prior {
        let prior = if strength > 0.0 { Ok(strength) } else { Err(NoPrior::Unsupported) };
        parameters["prior"] = describe_prior(prior, console);
    }
    let outcome = flags.output.creation.write(
        &staged,
        Product { raster: &*refined.raster, crs: crs.as_ref(), unit, method: name, parameters },
        console,
    )?;
    staged.commit().map(|()| outcome)
}
