//! From a survey to a surface: the steps that every gridding method shares.

use geo_types::{Coord, LineString};

use crate::classic::{Classic, ClassicOptions};
use crate::error::{Error, Result};
use crate::model::{Grid, Raster, Sample, bounds};
use crate::zones::{Barriers, Boundary, settle};

/// What is known of the ground, in the output's coordinates.
pub struct Survey {
    pub samples: Vec<Sample>,
    pub barriers: Vec<LineString>,
    pub boundary: Option<Boundary>,
}

pub struct Surface {
    pub raster: Box<dyn Raster>,
    /// How many samples were left out for lying outside the boundary.
    pub outside: usize,
    /// A place in each zone that is NoData for lack of samples.
    pub unsampled: Vec<Coord>,
}

impl Survey {
    pub fn surface(mut self, grid: Grid, options: ClassicOptions) -> Result<Surface> {
        let boundary = self.boundary.as_ref();
        let held = bounds(self.samples.iter().map(|sample| sample.at)).unwrap_or(grid.extent());
        let area = grid.grown_to_hold(held)?;
        let outline = boundary.map_or(&[][..], Boundary::outline);
        let barriers = Barriers::new(self.barriers.iter().chain(outline), area.0.extent());
        let outside = settle(&mut self.samples, &barriers, boundary, area.0.extent());
        if self.samples.is_empty() {
            return Err(Error::Data(
                "no sample lies inside the boundary; check that both have the right CRS".into(),
            ));
        }
        let classic = Classic::new(&self.samples, &barriers, grid, area, options);
        let unsampled =
            classic.zones().unsampled(self.samples.iter().map(|sample| sample.at), &grid, boundary);
        Ok(Surface { raster: Box::new(classic), outside, unsampled })
    }
}
