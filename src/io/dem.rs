//! A raster file, read a window at a time.

use std::sync::{Mutex, PoisonError};

use gdal::Dataset;
use gdal::errors::GdalError;
use geo_types::{Coord, coord};
use ndarray::{Array2, Axis};

use super::diagnostics::cause;
use super::{Crs, Source};
use crate::error::{Error, Result};
use crate::model::{Grid, Ground, Raster, Window};

/// The first band of a raster, north up, with its scale and offset applied and NoData as NaN.
pub struct Dem {
    source: Source,
    dataset: Mutex<Dataset>,
    grid: Grid,
    south_up: bool,
    pub ground: Ground,
}

impl Dem {
    pub fn open(source: &Source) -> Result<(Self, Option<Crs>)> {
        let dataset = source.open_raster()?;
        if dataset.raster_count() == 0 {
            return Err(Error::file(
                source,
                "has no band of its own; name one of its subdatasets, as gdalinfo lists them",
            ));
        }
        let (cols, rows) = dataset.raster_size();
        // An image with no georeferencing is taken as unit cells with its first row on top.
        let [left, width, skew_x, origin, skew_y, height] =
            dataset.geo_transform().unwrap_or([0.0, 1.0, 0.0, rows as f64, 0.0, -1.0]);
        if skew_x != 0.0 || skew_y != 0.0 || !(width > 0.0 && height.abs() > 0.0) {
            return Err(Error::file(
                source,
                "is rotated or mirrored; make it north-up first, for instance with gdalwarp",
            ));
        }
        let top = origin.max(origin + height * rows as f64);
        let grid = Grid { left, top, cell_width: width, cell_height: height.abs(), cols, rows };
        let crs = Crs::of_file(dataset.spatial_ref().ok());
        let ground = Crs::ground(crs.as_ref());
        Ok((
            Self {
                source: source.clone(),
                dataset: Mutex::new(dataset),
                grid,
                south_up: height > 0.0,
                ground,
            },
            crs,
        ))
    }

    /// The ground distance between nodes along x and y, in the middle of the raster.
    pub fn spacing(&self) -> Coord {
        let scale = self.ground.scale_at(self.grid.extent().center().y);
        coord! { x: scale.x * self.grid.cell_width, y: scale.y * self.grid.cell_height }
    }

    fn values(&self, window: &Window) -> Result<Vec<f64>, GdalError> {
        let dataset = self.dataset.lock().unwrap_or_else(PoisonError::into_inner);
        let band = dataset.rasterband(1)?;
        let first_row = if self.south_up { self.grid.rows - window.rows.end } else { window.rows.start };
        let (corner, size) =
            ((window.cols.start as isize, first_row as isize), (window.cols.len(), window.rows.len()));
        let (_, mut values) = band.read_as::<f64>(corner, size, size, None)?.into_shape_and_vec();
        if !band.mask_flags()?.is_all_valid() {
            let mask = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?;
            values
                .iter_mut()
                .zip(mask.data())
                .for_each(|(value, &valid)| *value = if valid == 0 { f64::NAN } else { *value });
        }
        let (scale, offset) = (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0));
        values
            .iter_mut()
            .for_each(|value| *value = if value.is_finite() { *value * scale + offset } else { f64::NAN });
        Ok(values)
    }
}

impl Raster for Dem {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let damaged = |cause: String| {
            Error::file(&self.source, format!("is damaged or cut short ({cause}); copy or export it again"))
        };
        let values = self.values(window).map_err(|error| damaged(cause(error)))?;
        let mut cells =
            Array2::from_shape_vec(window.shape(), values).map_err(|error| damaged(error.to_string()))?;
        if self.south_up {
            cells.invert_axis(Axis(0));
            cells = cells.as_standard_layout().into_owned();
        }
        Ok(cells)
    }
}
