//! A raster in memory, and its measures.

use geo_types::{Coord, LineString, MultiPolygon, Rect};
use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;

use super::checks::{check_fits_memory, check_lines, check_places, check_polygons};
use super::error::Error;
use crate::barriers::NodeBarriers;
use crate::error::{Failure, Result};
use crate::fractal::Roughness;
use crate::measure::{Area, Rule, surface_areas};
use crate::types::{Cells, Grid, Ground, Progress, Raster};

/// So many rows are computed as one task, and so many tasks between reports of progress.
const BAND: usize = 64;
const BANDS_AT_ONCE: usize = 64;

/// A gridded surface. Values stand at the cells' centres, and are NaN where there is none: outside
/// the boundary, and in zones that barriers close off without a sample.
///
/// ```
/// use fracdem::{Surface, geo_types::Rect, ndarray::Array2};
///
/// // A slope of 3 in 4, on cells of 4 metres.
/// let heights = Array2::from_shape_fn((11, 11), |(_row, col)| 3.0 * col as f64);
/// let dem = Surface::new(heights, Rect::new((0.0, 0.0), (44.0, 44.0)))?;
/// assert_eq!(dem.value_at(6.0, 20.0), Some(3.0));
///
/// let area = dem.area_within(Rect::new((10.0, 10.0), (20.0, 20.0)).to_polygon())?;
/// assert_eq!((area.planar.round(), area.surface.round()), (100.0, 125.0));
/// assert!(dem.roughness(&[])?.x.hurst > 0.99);
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone)]
pub struct Surface(pub(super) Cells);

impl Surface {
    /// Cells by row from the top and column from the left, which fill `extent`. NaN is a missing value.
    ///
    /// # Errors
    ///
    /// If there is no cell or no area, or a number is infinite.
    pub fn new(values: Array2<f64>, extent: Rect) -> Result<Self, Error> {
        check_places([extent.min(), extent.max()].into_iter())?;
        let (rows, cols) = values.dim();
        if values.is_empty()
            || extent.width() * extent.height() == 0.0
            || values.iter().any(|value| value.is_infinite())
        {
            return Err(Error::Data(
                "a surface needs cells with an area, and values that are finite or NaN".into(),
            ));
        }
        let (cell_width, cell_height) = (extent.width() / cols as f64, extent.height() / rows as f64);
        let grid = Grid { left: extent.min().x, top: extent.max().y, cell_width, cell_height, cols, rows };
        let values =
            if values.is_standard_layout() { values } else { values.as_standard_layout().into_owned() };
        Ok(Self(Cells { grid, values }))
    }

    pub(super) fn read(raster: &dyn Raster, progress: &dyn Progress) -> Result<Self> {
        let grid = raster.grid();
        check_fits_memory(grid.cols, grid.rows)?;
        let mut values = Array2::zeros((grid.rows, grid.cols));
        let mut bands: Vec<_> =
            values.axis_chunks_iter_mut(Axis(0), BAND).zip(grid.whole().tiles(grid.cols, BAND)).collect();
        for group in bands.chunks_mut(BANDS_AT_ONCE) {
            progress.advance("Filling cells", group[0].1.rows.start as f64 / grid.rows as f64)?;
            group
                .par_iter_mut()
                .try_for_each(|(band, window)| raster.read(window).map(|cells| band.assign(&cells)))?;
        }
        Ok(Self(Cells { grid, values }))
    }

    /// The number of cells in a row.
    pub fn width(&self) -> usize {
        self.0.grid.cols
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.0.grid.rows
    }

    /// The outer edges of the cells.
    pub fn extent(&self) -> Rect {
        self.0.grid.extent()
    }

    /// Every cell, row by row from the top left.
    pub fn values(&self) -> &[f64] {
        self.0.values.as_slice().unwrap_or_default()
    }

    /// The same cells, by row and column.
    pub fn array(&self) -> ArrayView2<'_, f64> {
        self.0.values.view()
    }

    /// The same, without a copy.
    pub fn into_array(self) -> Array2<f64> {
        self.0.values
    }

    /// The value of the cell that holds a place, if there is such a cell and it has one.
    pub fn value_at(&self, x: f64, y: f64) -> Option<f64> {
        let (col, row, _) = self.0.grid.cell_at(Coord { x, y });
        Some(self.0.values[(row, col)])
            .filter(|value| !value.is_nan() && geo::Intersects::intersects(&self.extent(), &Coord { x, y }))
    }

    /// The area of the sloping ground between the cells' centres, where it has data.
    ///
    /// # Errors
    ///
    /// If there are under 2 × 2 cells.
    pub fn area(&self) -> Result<Area, Error> {
        self.area_within(self.extent().to_polygon())
    }

    /// The same within a polygon, whose edge clips the cells exactly.
    ///
    /// # Errors
    ///
    /// As for [`Self::area`], and if a coordinate is not finite.
    pub fn area_within(&self, polygon: impl Into<MultiPolygon>) -> Result<Area, Error> {
        let polygons = [polygon.into()];
        check_polygons(&polygons[0])?;
        let areas = surface_areas(&self.0, Ground::Plane, Some(&polygons), Rule::Exact, &());
        Ok(areas.map_err(about_the_dem)?[0])
    }

    /// How height differences grow with distance, over up to eight cells. Pairs across a barrier do not count.
    ///
    /// # Errors
    ///
    /// If under 3 × 3 cells have data, or a coordinate is not finite.
    pub fn roughness(&self, barriers: &[LineString]) -> Result<Roughness, Error> {
        check_lines(barriers)?;
        let barriers = NodeBarriers::new(barriers, &self.0.grid);
        Ok(Roughness::measure(&self.0, Ground::Plane, &barriers, Roughness::USUAL_LAG.into(), &())
            .map_err(about_the_dem)?)
    }
}

/// The core's messages about a DEM follow its name.
pub fn about_the_dem(failure: Failure) -> Failure {
    match failure {
        Failure::Data(problem) => Failure::Data(format!("the DEM: {problem}")),
        other => other,
    }
}
