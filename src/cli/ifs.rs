//! The flags of `refine --method ifs`, and the factors and blocks that they choose.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::console::Console;
use super::numbers::between;
use super::roughness::{Terrain, TerrainFlags};
use crate::error::{Error, Result};
use crate::fractal::ifs::{Factors, Ifs, Seams, dimension_of, factor_for};
use crate::fractal::refined_grid;
use crate::io::factor_file::FactorFile;
use crate::model::{Grid, Raster};

const DEFAULT_BLOCK: usize = 4;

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
    pub fn refine(
        &self,
        flags: &TerrainFlags,
        terrain: Terrain,
        levels: u32,
        console: &Console,
    ) -> Result<(Box<dyn Raster>, Value)> {
        let grid = terrain.dem.grid();
        let cells = (grid.rows - 1, grid.cols - 1);
        if cells.0.min(cells.1) < 2 {
            return Err(Error::file(
                &flags.dem,
                "is too small a grid for --method ifs, which needs at least 3 × 3 cells",
            ));
        }
        let stored = self.factors.as_deref().map(|path| read_factors(path, &grid)).transpose()?;
        // Factors that were fitted to these very nodes describe the whole raster as one block.
        let block = match (self.block, &stored) {
            (None, Some((file, factors))) if factors.0.dim() == cells && file.extent.is_some() => cells,
            _ => {
                let side = self.block.map_or(DEFAULT_BLOCK, usize::from);
                (side.min(cells.0), side.min(cells.1))
            }
        };
        refined_grid(grid, (block.1 as f64).powf(levels.into()), (block.0 as f64).powf(levels.into()))?;

        let seams = self
            .seams
            .map(Seams::from)
            .or(stored.as_ref().and_then(|stored| stored.0.seams))
            .unwrap_or_default();
        let mut parameters = json!({ "levels": levels, "block": [block.1, block.0], "seams": seams });
        let factors = if let Some((file, factors)) = stored {
            parameters["factors"] = json!(file.factors);
            factors
        } else {
            let side = block.0.max(block.1);
            let scaling = match (self.scaling, self.dimension) {
                (Some(scaling), _) => scaling,
                (_, Some(dimension)) => factor_for(dimension, side),
                _ => factor_for(flags.measure(&terrain, console)?.all.dimension, side),
            };
            console
                .note(&format!("scaling factor {scaling:.4}, dimension {:.4}", dimension_of(scaling, side)));
            (parameters["scaling"], parameters["dimension"]) =
                (json!(scaling), json!(dimension_of(scaling, side)));
            Factors::uniform(scaling)
        };
        Ok((Box::new(Ifs::new(terrain.dem, terrain.barriers, block, factors, seams, levels)?), parameters))
    }
}

/// Factors suit a DEM whose cells they divide evenly, or that they were fitted to.
fn read_factors(path: &Path, dem: &Grid) -> Result<(FactorFile, Factors)> {
    let (file, factors) = FactorFile::read(path)?;
    let ((rows, cols), low, high) =
        (factors.0.dim(), dem.centre(0, dem.rows - 1), dem.centre(dem.cols - 1, 0));
    let same = |extent: [f64; 4]| {
        extent.iter().zip([low.x, low.y, high.x, high.y]).all(|(a, b)| (a - b).abs() < dem.cell_width / 2.0)
    };
    if !(((dem.rows - 1).is_multiple_of(rows) && (dem.cols - 1).is_multiple_of(cols))
        || file.extent.is_some_and(same))
    {
        let problem = format!(
            "has {cols} × {rows} factors, which do not fit the {} × {} cells between the DEM's nodes; run fit-ifs on this DEM",
            dem.cols - 1,
            dem.rows - 1
        );
        return Err(Error::file(path.display(), problem));
    }
    Ok((file, factors))
}
