//! `--grades`: the raster that a run wrote, as polygons of a few grades.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::api::rasters::{Barriers, grades};
use crate::cli::console::{Console, Outcome};
use crate::cli::output::stage_shapes;
use crate::error::Result;
use crate::io::{Crs, Dem, Messages, Staged, Table};
use crate::phrases::counted;

#[derive(clap::Args)]
#[command(next_help_heading = "Grades")]
pub struct GradeFlags {
    /// Also write the surface as polygons of a few grades, which end at barriers (a GeoPackage)
    #[arg(long, value_name = "ZONES.gpkg", conflicts_with = "window")]
    grade_output: Option<PathBuf>,
    /// How many grades --grade-output has, of about equal area. Grade 1 is the highest [default: 5]
    #[arg(long, value_name = "N", requires = "grade_output", value_parser = clap::value_parser!(u8).range(2..=100))]
    grades: Option<u8>,
}

impl GradeFlags {
    pub fn stage<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Path>,
        console: &Console,
    ) -> Result<Option<Staged>> {
        stage_shapes(self.grade_output.as_deref(), "grades", inputs, console)
    }

    pub fn write(
        &self,
        raster: &Staged,
        barriers: &Barriers,
        crs: Option<&Crs>,
        output: &Staged,
        console: &Console,
    ) -> Result<Outcome> {
        let wanted = usize::from(self.grades.unwrap_or(5));
        let zones = grades(&Dem::draft(raster)?, barriers, wanted)?;
        let count = zones.chunk_by(|a, b| a.grade == b.grade).count();
        if count < wanted {
            console.warn(&format!("the surface has values for only {}", counted(count, "grade")));
        }
        let mut table = Table::polygons(zones.iter().map(|zone| &zone.polygon), crs.cloned());
        table.add_integers("grade", zones.iter().map(|zone| zone.grade as i64));
        table.add_numbers("low", zones.iter().map(|zone| zone.low));
        table.add_numbers("high", zones.iter().map(|zone| zone.high));
        table.add_numbers("mean", zones.iter().map(|zone| zone.mean));
        table.write("grades", output)?;
        let path = output.target().display().to_string();
        Ok(Outcome {
            text: format!("Wrote {path}: {} in {}", counted(zones.len(), "polygon"), counted(count, "grade")),
            json: json!({ "output": path, "grades": count, "count": zones.len() }),
        })
    }
}
