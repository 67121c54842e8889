//! A raster file, read a window at a time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use gdal::errors::GdalError;
use gdal::raster::{ColorInterpretation, GdalDataType};
use gdal::{Dataset, Metadata};
use ndarray::{Array2, Axis};

use super::crs::Crs;
use super::diagnostics::{cause, damaged};
use super::heights::{Heights, sentinel_warning};
use super::source::Source;
use super::staged::{Staged, stop_if_interrupted};
use super::units::Unit;
use crate::error::{Failure, Result};
use crate::types::{Grid, Ground, Raster, Window};

/// So many rows at the top, the middle and the bottom are searched for an undeclared NoData value.
const SEEN_ROWS: usize = 64;

/// A band of a raster, north up, with its scale and offset applied and NoData as NaN.
pub struct Dem {
    source: Source,
    dataset: Mutex<Dataset>,
    grid: Grid,
    south_up: bool,
    band: usize,
    heights: Heights,
    pub ground: Ground,
}

impl Dem {
    /// The cells and the CRS of a raster whose values are not needed.
    pub fn layout(source: &Source) -> Result<(Grid, Option<Crs>)> {
        Self::open(source, None, Heights::AS_STORED).map(|(dem, crs)| (dem.grid, crs))
    }

    /// A raster that this run has written, and not yet put in place.
    pub fn draft(output: &Staged) -> Result<Self> {
        let source = Source::of_path(output.draft().display().to_string());
        Ok(Self::open(&source, None, Heights::AS_STORED)?.0)
    }

    pub fn open(source: &Source, band: Option<usize>, heights: Heights) -> Result<(Self, Option<Crs>)> {
        let dataset = source.open_raster().map_err(|problem| Failure::file(source, problem))?;
        if dataset.raster_count() == 0 {
            return Err(Failure::file(
                source,
                "has no band of its own; name one of its subdatasets, as gdalinfo lists them",
            ));
        }
        let (band, bands) = (band.unwrap_or(1), dataset.raster_count());
        if band > bands {
            return Err(Failure::file(
                source,
                format!("has no band {band}; give --band a number from 1 to {bands}"),
            ));
        }
        let (cols, rows) = dataset.raster_size();
        if !Grid::within_limits(cols as f64, rows as f64) {
            return Err(Failure::file(
                source,
                format!("has {cols} × {rows} cells, past the limit; cut out a part, or use larger cells"),
            ));
        }
        // An image with no georeferencing is taken as unit cells with its first row on top.
        let [left, width, skew_x, origin, skew_y, height] =
            dataset.geo_transform().unwrap_or([0.0, 1.0, 0.0, rows as f64, 0.0, -1.0]);
        if skew_x != 0.0 || skew_y != 0.0 || !(width > 0.0 && height.abs() > 0.0) {
            return Err(Failure::file(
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
                band,
                heights,
                ground,
            },
            crs,
        ))
    }

    fn dataset(&self) -> MutexGuard<'_, Dataset> {
        self.dataset.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether fracdem made it from logarithms and left it as medians.
    pub fn holds_medians(&self) -> bool {
        let parameters = self
            .dataset()
            .metadata_item("FRACDEM_PARAMETERS", "")
            .and_then(|text| text.parse::<serde_json::Value>().ok());
        parameters.is_some_and(|parameters| parameters["back_transform"] == "median")
    }

    /// The unit of the heights, if the band says.
    pub fn height_unit(&self) -> Option<Unit> {
        Unit::named(&self.dataset().rasterband(self.band).ok()?.unit())
    }

    /// What may be amiss, judged from the bands and from a few rows.
    pub fn warnings(&self, band_was_chosen: bool) -> Result<Vec<String>> {
        let bands = self
            .dataset()
            .rasterbands()
            .flatten()
            .filter(|band| band.color_interpretation() != ColorInterpretation::AlphaBand)
            .count();
        let several = (bands > 1 && !band_was_chosen)
            .then(|| format!("has {bands} bands, and the first is used; choose another with --band"));
        let mut seen = Vec::new();
        for row in [0, self.grid.rows / 2, self.grid.rows - 1] {
            let rows = row.saturating_sub(SEEN_ROWS)..(row + SEEN_ROWS).min(self.grid.rows);
            seen.extend(self.read(&Window { cols: 0..self.grid.cols.min(20_000), rows })?);
        }
        let sentinel = self.heights.likely_sentinel(seen.iter().map(|height| height / self.heights.factor));
        Ok(several.into_iter().chain(sentinel.map(sentinel_warning)).collect())
    }

    fn values(&self, window: &Window) -> Result<Vec<f64>, GdalError> {
        let dataset = self.dataset();
        let band = dataset.rasterband(self.band)?;
        let first_row = if self.south_up { self.grid.rows - window.rows.end } else { window.rows.start };
        let (corner, size) =
            ((window.cols.start as isize, first_row as isize), (window.cols.len(), window.rows.len()));
        let (scale, offset) =
            (band.scale().unwrap_or(1.0), band.offset().unwrap_or(0.0) * self.heights.factor);
        let flags = band.mask_flags()?;
        // The usual DEM needs no second reading through its mask, and is converted once other threads can read again.
        if band.band_type() == GdalDataType::Float32 && (flags.is_all_valid() || flags.is_nodata()) {
            let stored = band.read_as::<f32>(corner, size, size, None)?;
            let nodata =
                f64::from(band.no_data_value().filter(|_| flags.is_nodata()).unwrap_or(f64::NAN) as f32);
            drop(dataset);
            // As in GDAL's mask, a value within a few rounding errors of NoData counts as that.
            let near = if nodata.is_finite() { 4.0 * f64::from(f32::EPSILON) * nodata.abs() } else { 0.0 };
            let height =
                |own: f64| if (own - nodata).abs() <= near { f64::NAN } else { self.heights.of(own) };
            return Ok(stored.data().iter().map(|&own| height(own.into()) * scale + offset).collect());
        }
        let (_, mut values) = band.read_as::<f64>(corner, size, size, None)?.into_shape_and_vec();
        if !flags.is_all_valid() {
            let mask = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?;
            values
                .iter_mut()
                .zip(mask.data())
                .for_each(|(value, &valid)| *value = if valid == 0 { f64::NAN } else { *value });
        }
        drop(dataset);
        values.iter_mut().for_each(|value| *value = self.heights.of(*value) * scale + offset);
        Ok(values)
    }
}

impl Raster for Dem {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        stop_if_interrupted()?;
        let damaged = |cause: String| Failure::file(&self.source, damaged(cause));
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
