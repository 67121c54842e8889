//! The flags that lay out a raster's cells.

use geo::Intersects;
use geo_types::Rect;

use super::numbers::{finite, positive};
use super::reading::ReadFlags;
use crate::barriers::Boundary;
use crate::cli::console::Console;
use crate::error::{Failure, Result};
use crate::gridding::{Layout, Survey};
use crate::io::{Crs, Dem, Layers, Messages, Source};
use crate::phrases::{place, rounded};
use crate::types::{Grid, Ground, Sample, swapped};

#[derive(clap::Args)]
#[command(next_help_heading = "Raster")]
pub struct LayoutFlags {
    /// The side of a cell, in the output's CRS [default: a round size that suits the samples]
    #[arg(long, value_name = "SIZE", value_parser = positive)]
    cell_size: Option<f64>,
    /// The raster's outer edges. Samples beyond them still count (in the output's CRS) [default: the boundary's, else the samples']
    #[arg(long, num_args = 4, value_names = ["XMIN", "YMIN", "XMAX", "YMAX"], value_parser = finite, allow_hyphen_values = true, action = clap::ArgAction::Set)]
    extent: Option<Vec<f64>>,
    /// Take the cells, extent and CRS of this raster
    #[arg(long, value_name = "RASTER", conflicts_with_all = ["cell_size", "extent", "crs"])]
    pub like: Option<Source>,
    /// The coordinate system of the output, which every input is moved into [default: the first input's]
    #[arg(long, value_name = "CRS")]
    crs: Option<String>,
}

impl LayoutFlags {
    /// The cells of `--like`, and the layers in the CRS that the flags ask for.
    pub fn begin<'a>(&self, reading: &ReadFlags, console: &'a Console) -> Result<(Option<Grid>, Layers<'a>)> {
        let (like, crs) = match &self.like {
            Some(raster) => Dem::layout(raster).map(|(grid, crs)| (Some(grid), crs))?,
            None => (None, self.crs.as_deref().map(Crs::parse).transpose()?),
        };
        let mut layers = reading.layers(crs, console)?;
        layers.meridian = like.map(|grid| grid.extent()).or(self.extent()?).map(|extent| extent.center().x);
        Ok((like, layers))
    }

    pub fn extent(&self) -> Result<Option<Rect>> {
        match self.extent.as_deref() {
            None => Ok(None),
            Some(&[left, bottom, right, top]) if left < right && bottom < top => {
                Ok(Some(Rect::new((left, bottom), (right, top))))
            }
            _ => Err(Failure::Setting(
                "--extent takes XMIN YMIN XMAX YMAX, each minimum below its maximum".into(),
            )),
        }
    }

    /// Warns of cells that miss the values, or the boundary. A tile beside a survey may be meant to.
    pub fn check_overlap(&self, grid: &Grid, survey: &Survey, names: &str, console: &Console) {
        let flag = match &self.like {
            Some(raster) => format!("--like {raster}"),
            None if self.extent.is_some() => "--extent".into(),
            None => return,
        };
        let cells = grid.extent();
        let misses = |area: &Rect| !area.intersects(&cells);
        let boundary = survey.boundary.as_ref().and_then(Boundary::extent);
        let (what, area, result) =
            match (boundary.filter(misses), survey.size().map(|size| size.0).filter(misses)) {
                (Some(area), _) => ("the boundary", area, "NoData"),
                (None, Some(area)) => (names, area, "extrapolated"),
                (None, None) => return,
            };
        let remedy = match swapped(area).intersects(&cells) {
            true => "they would overlap with x and y swapped, so check the order of both",
            false => "check the CRS of both",
        };
        console.warn(&format!(
            "{flag} does not overlap {what}, which lies from {} to {}, so every cell is {result}; {remedy}",
            place(area.min()),
            place(area.max())
        ));
    }

    /// By default the cells cover the `checks` too.
    pub fn grid(&self, survey: &Survey, checks: &[Sample], console: &Console) -> Result<Grid> {
        let grid = Layout { extent: self.extent()?, cell_size: self.cell_size }.grid(survey, checks)?;
        let in_degrees = self.cell_size.filter(|&size| survey.ground != Ground::Plane && size >= 0.1);
        if let Some(cell_size) = in_degrees {
            let middle = survey.size().map_or(grid.extent(), |size| size.0).center();
            let (across, metres) = (grid.cols.max(grid.rows), survey.ground.scale_at(middle.y).y);
            let problem = format!(
                "the CRS is in degrees, so --cell-size {cell_size} is about {:.0} km; for metres give --cell-size {}, or a projected --crs",
                cell_size * metres / 1000.0,
                rounded(cell_size / metres, 2)
            );
            if across < 3 {
                return Err(Failure::Setting(problem));
            } else if across < 20 {
                console.warn(&problem);
            }
        }
        Ok(grid)
    }
}
