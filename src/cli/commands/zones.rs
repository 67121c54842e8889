//! `fracdem zones`: a value for each parcel.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::api::rasters::parcel_values;
use crate::api::results::Parcel;
use crate::cli::console::{Console, Outcome};
use crate::cli::flags::{BandFlag, ReadFlags};
use crate::cli::output::stage_table;
use crate::cli::remarks::check_map_scale;
use crate::error::Result;
use crate::io::{Crs, Messages, Source};
use crate::phrases::{counted, rounded};
use crate::types::Raster;

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Example:\n  fracdem zones prices.tif --zones parcels.shp -o values.gpkg")]
pub struct Flags {
    /// The raster of values, such as a price grid
    #[arg(value_name = "GRID")]
    grid: Source,
    /// The polygons that each get a value, such as parcels
    #[arg(long, value_name = "POLYGONS")]
    zones: Source,
    /// Write the values, with the parcels' attributes (to a GeoPackage or CSV file)
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    band: BandFlag,
    #[command(flatten)]
    reading: ReadFlags,
}

const COLUMNS: [&str; 6] = ["mean", "min", "max", "area", "covered", "total"];

fn row(&Parcel { mean, min, max, area, covered, total }: &Parcel) -> [f64; 6] {
    [mean, min, max, area, covered, total]
}

pub fn run(flags: &Flags, console: &Console) -> Result<Outcome> {
    let staged = stage_table(flags.output.as_deref(), [flags.grid.as_ref(), flags.zones.as_ref()], console)?;
    let (raster, mut layers) = flags.reading.dem(&flags.grid, &flags.band, console)?;
    check_map_scale(&flags.grid, layers.crs.as_ref(), &raster.grid(), console);
    let unit = format!("{}²", Crs::ground_unit(layers.crs.as_ref()));
    let (zones, mut table) = layers.parcels(&flags.zones, staged.is_some())?;
    let parcels = parcel_values(&raster, raster.ground, &zones, console)?;

    let partial = parcels.iter().filter(|parcel| parcel.covered < 0.95).count();
    if partial > 0 {
        console.warn(&format!(
            "{}: {} with under 95% covered by data; totals count only the covered part",
            flags.zones,
            counted(partial, "zone")
        ));
    }
    if raster.holds_medians() {
        console.warn(&format!(
            "{} holds medians, so totals run low; grid it with --back-transform mean",
            flags.grid
        ));
    }
    let total: f64 = parcels.iter().map(|parcel| parcel.total).filter(|total| total.is_finite()).sum();
    let mut text =
        format!("{}, with a total of {} (value × {unit})", counted(parcels.len(), "zone"), rounded(total, 9));
    if let Some(staged) = staged {
        COLUMNS
            .iter()
            .enumerate()
            .for_each(|(k, name)| table.add_numbers(name, parcels.iter().map(|parcel| row(parcel)[k])));
        table.add_texts("area_unit", parcels.iter().map(|_| unit.as_str()));
        table.write("zones", &staged)?;
        text = format!("Wrote {}: {text}", staged.target().display());
        staged.commit()?;
    } else {
        let line = |cells: [String; 6]| cells.map(|cell| format!("{cell:>14}")).concat() + "\n";
        let lines: String =
            parcels.iter().map(|parcel| line(row(parcel).map(|value| rounded(value, 7)))).collect();
        text = line(COLUMNS.map(String::from)) + &lines + &text;
    }
    let zones: Vec<Value> =
        parcels.iter().map(|parcel| COLUMNS.into_iter().zip(row(parcel)).collect()).collect();
    Ok(Outcome { json: json!({ "zones": zones, "total": total, "area_unit": unit }), text })
}
