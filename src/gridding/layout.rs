//! Where a raster's cells lie, unless the user says.

use geo_types::Rect;

use super::survey::Survey;
use crate::barriers::Boundary;
use crate::error::{Failure, Result};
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
            .or(enclosing(values.into_iter().chain(checks)));
        let area = self.extent.or(data).ok_or_else(|| Failure::Data("there is nothing to grid".into()))?;
        let cell_size = self.cell_size.unwrap_or_else(|| Grid::default_cell_size(area, count.unwrap_or(0)));
        if self.extent.is_some() {
            Grid::covering(area, cell_size)
        } else {
            Grid::aligned_over(area, cell_size)
        }
    }
}
