//! `fracdem refine`: fractal detail between a DEM's cells.

use serde_json::{Value, json};

use crate::api::{MadeWith, Refinement, Refiner};
use crate::cli::console::{Console, Outcome};
use crate::cli::flags::{FractalFlags, IfsFlags, Terrain, TerrainFlags};
use crate::cli::output::{Product, RasterFlags};
use crate::error::{Failure, Result};
use crate::fractal::ifs::dimension_of;
use crate::io::Messages;
use crate::stored::rows_upwards;
use crate::types::Raster;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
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
    method: MethodName,
    /// Use one roughness for all directions
    #[arg(long, help_heading = "Fractal detail")]
    isotropic: bool,
    #[command(flatten)]
    fractal: FractalFlags,
    #[command(flatten)]
    ifs: IfsFlags,
}

/// All that made a refinement, as JSON.
fn described(refiner: &Refiner, made: &MadeWith, console: &Console) -> Value {
    let levels = refiner.levels;
    match *made {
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

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    if flags.method != MethodName::Ifs && flags.ifs != IfsFlags::default() {
        return Err(Failure::Setting(
            "scaling factors, blocks and seams belong to another method; add --method ifs".into(),
        ));
    }
    if flags.method == MethodName::Ifs && (flags.isotropic || flags.fractal.sets_roughness()) {
        return Err(Failure::Setting(
            "--method ifs takes no --hurst, --sigma or --isotropic; set its roughness with --dimension"
                .into(),
        ));
    }
    let sources = flags.terrain.barriers.sources.iter().chain([&flags.terrain.dem]).map(AsRef::as_ref);
    let staged = flags.output.stage(sources.chain(flags.ifs.factors.as_deref()), console)?;
    let Terrain { dem, crs, unit, barriers } = flags.terrain.read(console)?;
    let (name, method) = match flags.method {
        MethodName::Fbm => ("fbm", Refinement::Fbm),
        MethodName::Midpoint => ("midpoint", Refinement::Midpoint),
        MethodName::Ifs => ("ifs", Refinement::Ifs),
    };
    let FractalFlags { seed, hurst, sigma } = flags.fractal;
    let (ifs, max_lag, isotropic) =
        (flags.ifs.settings(&dem.grid())?, flags.terrain.max_lag.into(), flags.isotropic);
    let refiner =
        Refiner { method, seed, hurst, sigma, isotropic, max_lag, ifs, ..Refiner::new(flags.levels) };
    let refined = refiner
        .stream(&dem, dem.ground, barriers, console)
        .map_err(|failure| failure.in_file(&flags.terrain.dem))?;
    refined.measured.inspect(|roughness| flags.terrain.remark_on(roughness, console));
    let parameters = described(&refiner, &refined.made_with, console);
    let outcome = flags.output.creation.write(
        &staged,
        Product { raster: &*refined.raster, crs: crs.as_ref(), unit, method: name, parameters },
        console,
    )?;
    staged.commit().map(|()| outcome)
}
