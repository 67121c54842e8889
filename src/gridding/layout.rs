//! Where a raster's cells lie, unless the user says.

use geo_types::{Coord, Rect};

use crate::barriers::{Boundary, Nearest};
use crate::error::{Failure, Result};
use crate::measure::percentile;
use crate::survey::Survey;
use crate::types::{Grid, Sample, bounds, enclosing};

#[derive(Clone, Copy, Default)]
pub struct Layout {
    /// The outer edges. By default they are the boundary's, else the values'.
    pub extent: Option<Rect>,
    pub cell_size: Option<f64>,
}

impl Layout {
    /// By default the cells cover the `checks` too.
    pub fn grid(&self, survey: &Survey, checks: &[Sample]) -> Result<Grid> {
        let (values, count) = survey.size().unzip();
        let checks = bounds(checks.iter().map(|sample| sample.at));
        let data = survey
            .boundary
            .as_ref()
            .and_then(Boundary::extent)
            .or(enclosing(survey.surfaces.iter().map(|faces| faces.extent)))
            .or(enclosing(values.into_iter().chain(checks)));
        let area = self.extent.or(data).ok_or_else(|| Failure::Data("there is nothing to grid".into()))?;
        let cell_size = self.cell_size.unwrap_or_else(|| {
            let even = (area.width() * area.height() / count.unwrap_or(0) as f64).sqrt();
            // A corridor fills little of its rectangle. The samples near a window tell nothing of the whole.
            let local = survey.whole.is_none().then(|| local_spacing(&survey.samples)).flatten();
            Grid::default_cell_size(area, local.filter(|&local| local < even / 2.0).unwrap_or(even))
        });
        if self.extent.is_some() {
            Grid::covering(area, cell_size)
        } else {
            Grid::aligned_over(area, cell_size)
        }
    }
}

/// The distance between samples where they are fairly sparse, from how far each is from so many others.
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
