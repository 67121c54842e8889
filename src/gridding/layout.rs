//! The raster's extent and cell size, with defaults for what the user leaves open.

use geo_types::{Coord, Rect};
use serde::{Deserialize, Serialize};

use crate::barriers::Nearest;
use crate::error::{Failure, Result};
use crate::measure::percentile;
use crate::survey::Survey;
use crate::types::{Grid, Sample};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Layout {
    /// The outer edges. By default they are the boundary's, else the values'.
    pub extent: Option<Rect>,
    pub cell_size: Option<f64>,
    /// Another raster's grid, which replaces both the extent and the cell size.
    pub like: Option<Grid>,
}

impl Layout {
    pub fn has_extent(&self) -> bool {
        self.extent.is_some() || self.like.is_some()
    }

    /// `bounded` is the boundary's extent.
    pub fn grid(&self, survey: &Survey, bounded: Option<Rect>) -> Result<Grid> {
        if let Some(grid) = self.like {
            return Ok(grid);
        }
        let (values, count) = survey.size().unzip();
        let area = self
            .extent
            .or(bounded)
            .or(values)
            .ok_or_else(|| Failure::Data("there is nothing to grid".into()))?;
        // If only the samples near a window were read, their spacing may not be that of the whole survey.
        let samples = if survey.whole.is_none() { &survey.samples[..] } else { &[] };
        let cell_size = self.cell_size.unwrap_or_else(|| usual_cell_size(area, count.unwrap_or(0), samples));
        if self.extent.is_some() {
            Grid::covering(area, cell_size)
        } else {
            Grid::aligned_over(area, cell_size)
        }
    }
}

/// The default cell size for `count` values in an area. The `samples` show how they cluster.
pub fn usual_cell_size(area: Rect, count: usize, samples: &[Sample]) -> f64 {
    let even = (area.width() * area.height() / count as f64).sqrt();
    // A corridor fills little of its rectangle.
    Grid::default_cell_size(area, local_spacing(samples).filter(|&local| local < even / 2.0).unwrap_or(even))
}

/// The sample spacing in the sparser parts: √(area per sample), from the upper quartile of the distance to the 16th
/// neighbour.
fn local_spacing(samples: &[Sample]) -> Option<f64> {
    const NEIGHBOURS: usize = 16;
    const ENOUGH: usize = 5000;
    // Thinning by the checksum does not depend on the samples' order.
    let thinning = samples.len().div_ceil(ENOUGH) as u64;
    let places: Vec<Coord> =
        samples.iter().filter(|sample| sample.checksum() % thinning == 0).map(|sample| sample.at).collect();
    if places.len() < 3 * NEIGHBOURS {
        return None;
    }
    let index = Nearest::new(places.iter().copied(), Coord { x: 1.0, y: 1.0 });
    let reach = |&at: &Coord| {
        let offset = places[index.of(at, NEIGHBOURS + 1)[NEIGHBOURS] as usize] - at;
        offset.x.hypot(offset.y)
    };
    let disc = std::f64::consts::PI * percentile(places.iter().map(reach), 0.75).powi(2);
    Some((disc / (NEIGHBOURS as u64 * thinning) as f64).sqrt()).filter(|&spacing| spacing > 0.0)
}
