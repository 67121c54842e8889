//! Writes a raster as a tiled, compressed Float32 GeoTIFF, a strip of tiles at a time.

use std::ffi::{c_char, c_int, c_void};

use gdal::errors::GdalError;
use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::{Dataset, DriverManager, Metadata};
use rayon::prelude::*;

use super::crs::Crs;
use super::diagnostics::{cause, take_failure};
use super::staged::{Staged, is_interrupted, stop_if_interrupted};
use super::units::Unit;
use crate::error::{Failure, Result};
use crate::types::{Progress, Raster, Window};

/// No height or price comes near it, and unlike NaN every program can compare with it.
pub const NO_DATA: f32 = f32::MIN;
const TILE: usize = 256;
/// The cells computed as one task: wide enough that margins cost little, small enough to stay in cache.
const TASK_COLS: usize = 2 * TILE;

pub struct GeoTiff<'a> {
    pub crs: Option<&'a Crs>,
    pub unit: Option<Unit>,
    /// Items for the default metadata domain.
    pub metadata: Vec<(&'static str, String)>,
    /// GDAL creation options, which override the defaults.
    pub options: &'a [(String, String)],
    pub overviews: bool,
}

impl GeoTiff<'_> {
    /// Returns the lowest and the highest value, if any cell has one.
    pub fn write(
        &self,
        raster: &dyn Raster,
        output: &Staged,
        progress: &dyn Progress,
    ) -> Result<Option<(f64, f64)>> {
        let grid = raster.grid();
        let failed = |error| output.failure(cause(error));
        take_failure();
        let mut dataset = self.create(raster, output).map_err(failed)?;
        let bands = grid.whole().tiles(grid.cols, TILE);
        let (mut ready, mut range) = (Vec::new(), NO_RANGE);
        // Each band is computed while the one before it is compressed and written.
        for band in bands.iter().map(Some).chain([None]) {
            let (next, written) = rayon::join(
                || band.map(|band| compute(raster, band)).transpose(),
                || store(&mut dataset, ready),
            );
            written.map_err(failed)?;
            stop_if_interrupted()?;
            ready = next?.unwrap_or_default();
            range = ready.iter().fold(range, |range, tile| joined(range, tile.range));
            band.map_or(Ok(()), |band| {
                progress.advance("Writing", band.rows.start as f64 / grid.rows as f64)
            })?;
        }
        let factors: Vec<i32> = (1..20)
            .map(|level| 1 << level)
            .filter(|&factor| grid.cols.max(grid.rows) / factor as usize >= TILE / 2)
            .collect();
        if self.overviews && !factors.is_empty() {
            progress.advance("Adding overviews", 0.0)?;
            add_overviews(&mut dataset, &factors);
        }
        dataset.close().map_err(failed)?;
        // Before GDAL 3.7, closing reports success even when the disk is full.
        take_failure().map_or(Ok(()), |cause| Err(output.failure(cause)))?;
        progress.advance("Writing", 1.0)?;
        Ok((range.0 <= range.1).then_some((range.0.into(), range.1.into())))
    }

    fn create(&self, raster: &dyn Raster, output: &Staged) -> Result<Dataset, GdalError> {
        let grid = raster.grid();
        let (tile, threads) = (TILE.to_string(), rayon::current_num_threads().to_string());
        let mut defaults = vec![
            ("TILED", "YES"),
            ("BLOCKXSIZE", &tile),
            ("BLOCKYSIZE", &tile),
            ("BIGTIFF", "IF_SAFER"),
            ("NUM_THREADS", &threads),
        ];
        let overridden = |name: &str| self.options.iter().any(|(key, _)| key.eq_ignore_ascii_case(name));
        if overridden("TILED") {
            defaults.retain(|(key, _)| !key.starts_with("BLOCK"));
        }
        if !overridden("COMPRESS") {
            defaults.extend([("COMPRESS", "DEFLATE"), ("PREDICTOR", "3"), ("ZLEVEL", "1")]);
        }
        let mut options = RasterCreationOptions::new();
        for (key, value) in
            defaults.into_iter().chain(self.options.iter().map(|(key, value)| (key.as_str(), value.as_str())))
        {
            options.set_name_value(key, value)?;
        }
        let driver = DriverManager::get_driver_by_name("GTiff")?;
        let mut dataset = driver.create_with_band_type_with_options::<f32, _>(
            output.draft(),
            grid.cols,
            grid.rows,
            1,
            &options,
        )?;
        dataset.set_geo_transform(&[grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height])?;
        if let Some(crs) = self.crs {
            dataset.set_spatial_ref(&crs.0)?;
        }
        for (key, value) in &self.metadata {
            dataset.set_metadata_item(key, value, "")?;
        }
        dataset.rasterband(1)?.set_no_data_value(Some(NO_DATA.into()))?;
        if let Some(unit) = self.unit.and_then(|unit| std::ffi::CString::new(unit.name).ok()) {
            // SAFETY: the band is alive, and GDAL copies the text. The gdal crate has no call for this.
            unsafe { gdal_sys::GDALSetRasterUnitType(dataset.rasterband(1)?.c_rasterband(), unit.as_ptr()) };
        }
        Ok(dataset)
    }
}

/// Cells as they are stored, with the lowest and the highest of those that have a value.
struct Tile {
    window: Window,
    cells: Vec<f32>,
    range: (f32, f32),
}

const NO_RANGE: (f32, f32) = (f32::INFINITY, f32::NEG_INFINITY);

/// A NaN in `other` changes nothing.
fn joined((low, high): (f32, f32), other: (f32, f32)) -> (f32, f32) {
    (if other.0 < low { other.0 } else { low }, if other.1 > high { other.1 } else { high })
}

fn range_of(cells: &[f64]) -> (f32, f32) {
    // Separate lanes let this vectorise.
    const LANES: usize = 16;
    let (mut lows, mut highs) = ([NO_RANGE.0; LANES], [NO_RANGE.1; LANES]);
    let (chunks, rest) = cells.as_chunks::<LANES>();
    for chunk in chunks {
        for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(chunk) {
            (*low, *high) = joined((*low, *high), (value as f32, value as f32));
        }
    }
    let rest = rest.iter().map(|&value| (value as f32, value as f32));
    lows.into_iter().zip(highs).chain(rest).fold(NO_RANGE, joined)
}

fn compute(raster: &dyn Raster, band: &Window) -> Result<Vec<Tile>> {
    let narrowed = |window: Window| {
        let cells = raster.read(&window)?;
        let cells = cells.as_standard_layout();
        let cells = cells.as_slice().unwrap_or_default();
        let range = range_of(cells);
        if range.0 <= f32::MIN || range.1 >= f32::MAX {
            return Err(Failure::Data(
                "the result has values too large for a Float32 raster; rescale the input's values".into(),
            ));
        }
        let cells = cells.iter().map(|&value| if value.is_nan() { NO_DATA } else { value as f32 }).collect();
        Ok(Tile { window, cells, range })
    };
    band.tiles(TASK_COLS, TILE).into_par_iter().map(narrowed).collect()
}

/// Unlike the gdal crate's call, this one can be interrupted. A failure reaches the error handler.
fn add_overviews(dataset: &mut Dataset, factors: &[i32]) {
    unsafe extern "C" fn goes_on(_: f64, _: *const c_char, _: *mut c_void) -> c_int {
        (!is_interrupted()).into()
    }
    let (count, factors) = (factors.len() as c_int, factors.as_ptr().cast_mut());
    // SAFETY: the dataset is alive, GDAL only reads the factors, and no list of bands means all.
    unsafe {
        let all_bands = std::ptr::null_mut();
        gdal_sys::GDALBuildOverviews(
            dataset.c_dataset(),
            c"AVERAGE".as_ptr(),
            count,
            factors,
            0,
            all_bands,
            Some(goes_on),
            std::ptr::null_mut(),
        )
    };
}

fn store(dataset: &mut Dataset, tiles: Vec<Tile>) -> Result<(), GdalError> {
    let mut band = dataset.rasterband(1)?;
    for Tile { window: Window { cols, rows }, cells, .. } in tiles {
        let size = (cols.len(), rows.len());
        band.write((cols.start as isize, rows.start as isize), size, &mut Buffer::new(size, cells))?;
    }
    // SAFETY: the band is alive. Flushing it hands the tiles to GDAL's compressing threads now, and
    // unlike flushing the dataset it does not wait for them. A failure reaches the error handler.
    unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) };
    Ok(())
}
