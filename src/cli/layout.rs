//! The flags that lay out a raster's cells.

use geo_types::Rect;

use super::console::Console;
use super::layers::{Layers, ReadFlags};
use super::numbers::{finite, positive};
use crate::error::{Error, Result};
use crate::gridding::Survey;
use crate::io::{Crs, Dem, Source};
use crate::model::{Grid, Ground, Sample, bounds, hold};
use crate::phrases::rounded;
use crate::zones::Boundary;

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
    pub fn begin<'a>(
        &self,
        reading: &'a ReadFlags,
        console: &'a Console,
    ) -> Result<(Option<Grid>, Layers<'a>)> {
        let (like, crs) = match &self.like {
            Some(raster) => Dem::layout(raster).map(|(grid, crs)| (Some(grid), crs))?,
            None => (None, self.crs.as_deref().map(Crs::parse).transpose()?),
        };
        let mut layers = Layers::new(crs, reading, console)?;
        layers.meridian = like.map(|grid| grid.extent()).or(self.extent()?).map(|extent| extent.center().x);
        Ok((like, layers))
    }

    pub fn extent(&self) -> Result<Option<Rect>> {
        match self.extent.as_deref() {
            None => Ok(None),
            Some(&[left, bottom, right, top]) if left < right && bottom < top => {
                Ok(Some(Rect::new((left, bottom), (right, top))))
            }
            _ => Err(Error::Setting(
                "--extent takes XMIN YMIN XMAX YMAX, each minimum below its maximum".into(),
            )),
        }
    }

    /// By default the cells cover the `checks` too.
    pub fn grid(&self, survey: &Survey, checks: &[Sample], console: &Console) -> Result<Grid> {
        let extent = self.extent()?;
        let (values, count) = survey.size().unzip();
        let checks = bounds(checks.iter().map(|sample| sample.at));
        let data =
            survey.boundary.as_ref().and_then(Boundary::extent).or(hold(values.into_iter().chain(checks)));
        let area = extent.or(data).ok_or_else(|| Error::Data("there is nothing to grid".into()))?;
        let cell_size = self.cell_size.unwrap_or_else(|| Grid::default_cell_size(area, count.unwrap_or(0)));
        if survey.ground != Ground::Plane && self.cell_size.is_some() && cell_size >= 0.1 {
            let (across, metres) =
                (area.width().max(area.height()) / cell_size, survey.ground.scale_at(area.center().y).y);
            let problem = format!(
                "the CRS is in degrees, so --cell-size {cell_size} is about {:.0} km; for metres give --cell-size {}, or a projected --crs",
                cell_size * metres / 1000.0,
                rounded(cell_size / metres, 2)
            );
            if across < 3.0 {
                return Err(Error::Setting(problem));
            } else if across < 20.0 {
                console.warn(&problem);
            }
        }
        if extent.is_some() { Grid::covering(area, cell_size) } else { Grid::aligned_over(area, cell_size) }
    }
}
