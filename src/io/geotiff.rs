//! Writes a raster as a tiled, compressed Float32 GeoTIFF, a strip of tiles at a time.

use std::ffi::{c_char, c_int, c_void};
use std::path::Path;

use gdal::errors::GdalError;
use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::{Dataset, DriverManager, Metadata};
use rayon::prelude::*;

use super::cog::copy_as_cog;
use super::crs::Crs;
use super::diagnostics::{cause, take_failure};
use super::staged::{Staged, is_interrupted, stop_if_interrupted};
use super::tiles::{TILE, TileWriter, encoded};
use super::units::Unit;
use crate::error::{Failure, Result};
use crate::simd::vectorised;
use crate::types::{Grid, Progress, Raster, Window};

/// No height or price comes near it, and unlike NaN every program can compare with it.
pub const NO_DATA: f32 = f32::MIN;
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
    /// Whether it is Cloud Optimized. The options are then those of GDAL's COG driver.
    pub is_cog: bool,
}

impl GeoTiff<'_> {
    /// Returns the lowest and the highest value, if any cell has one.
    pub fn write(
        &self,
        raster: &dyn Raster,
        output: &Staged,
        progress: &dyn Progress,
    ) -> Result<Option<(f64, f64)>> {
        if !self.is_cog {
            return self.write_at(output.draft(), raster, output, progress);
        }
        // GDAL makes a COG only as a copy of a finished raster.
        let (plain, path) = (
            GeoTiff { options: &[], overviews: false, metadata: self.metadata.clone(), ..*self },
            output.scratch().with_extension("plain.tif"),
        );
        let range = plain.write_at(&path, raster, output, progress)?;
        progress.advance("Adding overviews", 0.0)?;
        copy_as_cog(&path, self.options, output).map(|()| range)
    }

    fn write_at(
        &self,
        path: &Path,
        raster: &dyn Raster,
        output: &Staged,
        progress: &dyn Progress,
    ) -> Result<Option<(f64, f64)>> {
        let grid = raster.grid();
        let failed = |error| output.failure(cause(error));
        take_failure();
        let mut dataset = self.create(raster, path).map_err(failed)?;
        let range = if self.fills_in_tiles() {
            close(dataset, output)?;
            let mut writer = TileWriter::open(path).map_err(|error| output.failure(error))?;
            let store = |strip: Vec<Vec<u8>>| {
                strip.iter().try_for_each(|tile| writer.push(tile)).map_err(|error| output.failure(error))
            };
            let range = in_bands(raster, progress, as_tiles, store)?;
            writer.finish().map_err(|error| output.failure(error))?;
            range
        } else {
            let store = |strip| store(&mut dataset, strip).map_err(failed);
            let range = in_bands(raster, progress, |window, cells| (window, cells), store)?;
            self.finish(dataset, grid, output, progress)?;
            range
        };
        progress.advance("Writing", 1.0)?;
        Ok((range.0 <= range.1).then_some((range.0.into(), range.1.into())))
    }

    /// Otherwise GDAL writes the cells.
    fn fills_in_tiles(&self) -> bool {
        self.options.is_empty() && !self.overviews && cfg!(target_endian = "little")
    }

    fn finish(
        &self,
        mut dataset: Dataset,
        grid: Grid,
        output: &Staged,
        progress: &dyn Progress,
    ) -> Result<()> {
        let factors: Vec<i32> = (1..20)
            .map(|level| 1 << level)
            .filter(|&factor| grid.cols.max(grid.rows) / factor as usize >= TILE / 2)
            .collect();
        if self.overviews && !factors.is_empty() {
            progress.advance("Adding overviews", 0.0)?;
            add_overviews(&mut dataset, &factors);
        }
        close(dataset, output)
    }

    fn create(&self, raster: &dyn Raster, path: &Path) -> Result<Dataset, GdalError> {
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
        if self.fills_in_tiles() {
            defaults.retain(|(key, _)| *key != "NUM_THREADS");
            defaults.push(("SPARSE_OK", "YES"));
        }
        let mut options = RasterCreationOptions::new();
        for (key, value) in
            defaults.into_iter().chain(self.options.iter().map(|(key, value)| (key.as_str(), value.as_str())))
        {
            options.set_name_value(key, value)?;
        }
        let driver = DriverManager::get_driver_by_name("GTiff")?;
        let mut dataset =
            driver.create_with_band_type_with_options::<f32, _>(path, grid.cols, grid.rows, 1, &options)?;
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

pub(super) fn close(dataset: Dataset, output: &Staged) -> Result<()> {
    dataset.close().map_err(|error| output.failure(cause(error)))?;
    // Before GDAL 3.7, closing reports success even when the disk is full.
    take_failure().map_or(Ok(()), |cause| Err(output.failure(cause)))
}

const NO_RANGE: (f32, f32) = (f32::INFINITY, f32::NEG_INFINITY);

/// The cells as they are stored, and their range.
#[inline(always)]
fn narrowed(cells: &[f64]) -> (Vec<f32>, (f32, f32)) {
    // These whole numbers are in the order of the values, and unlike those they vectorise.
    let ordered = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
    let (mut stored, mut low, mut high) =
        (vec![0.0; cells.len()], ordered(NO_RANGE.0.to_bits() as i32), ordered(NO_RANGE.1.to_bits() as i32));
    for (stored, &cell) in stored.iter_mut().zip(cells) {
        let value = cell as f32;
        let (key, is_known) = (ordered(value.to_bits() as i32), !value.is_nan());
        (low, high) =
            (low.min(if is_known { key } else { i32::MAX }), high.max(if is_known { key } else { i32::MIN }));
        *stored = if is_known { value } else { NO_DATA };
    }
    (stored, (f32::from_bits(ordered(low) as u32), f32::from_bits(ordered(high) as u32)))
}

/// Makes each strip of cells ready on any thread, and stores those of one band while the next is computed.
/// Returns their range.
fn in_bands<Strip: Send>(
    raster: &dyn Raster,
    progress: &dyn Progress,
    ready: impl Fn(Window, Vec<f32>) -> Strip + Sync,
    mut store: impl FnMut(Strip) -> Result<()> + Send,
) -> Result<(f32, f32)> {
    let strip = |window: &Window| {
        let cells = raster.read(window)?;
        let cells = cells.as_standard_layout();
        let (cells, range) = vectorised(
            #[inline(always)]
            || narrowed(cells.as_slice().unwrap_or_default()),
        );
        if range.0 <= f32::MIN || range.1 >= f32::MAX {
            return Err(Failure::Data(
                "the result has values too large for a Float32 raster; rescale the input's values".into(),
            ));
        }
        Ok((ready(window.clone(), cells), range))
    };
    let grid = raster.grid();
    let (bands, mut strips, mut range) = (grid.whole().tiles(grid.cols, TILE), Vec::new(), NO_RANGE);
    for band in bands.iter().map(Some).chain([None]) {
        let tasks = band.map(|band| band.tiles(TASK_COLS, TILE)).unwrap_or_default();
        let (next, stored) = rayon::join(
            || tasks.par_iter().with_max_len(1).map(strip).collect::<Result<Vec<_>>>(),
            || strips.into_iter().try_for_each(|(strip, _)| store(strip)),
        );
        stored.and_then(|()| stop_if_interrupted())?;
        strips = next?;
        range = strips.iter().fold(range, |(low, high), (_, own)| (low.min(own.0), high.max(own.1)));
        band.map_or(Ok(()), |band| progress.advance("Writing", band.rows.start as f64 / grid.rows as f64))?;
    }
    Ok(range)
}

fn as_tiles(window: Window, cells: Vec<f32>) -> Vec<Vec<u8>> {
    let cols = window.cols.len();
    (0..cols)
        .step_by(TILE)
        .map(|left| encoded(cells.chunks(cols).map(|row| &row[left..cols.min(left + TILE)])))
        .collect()
}

/// A progress callback for GDAL.
pub(super) extern "C" fn goes_on(_: f64, _: *const c_char, _: *mut c_void) -> c_int {
    (!is_interrupted()).into()
}

/// Unlike the gdal crate's call, this one can be interrupted. A failure reaches the error handler.
fn add_overviews(dataset: &mut Dataset, factors: &[i32]) {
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

fn store(dataset: &mut Dataset, (Window { cols, rows }, cells): (Window, Vec<f32>)) -> Result<(), GdalError> {
    let (ends_band, size) = (cols.end == dataset.raster_size().0, (cols.len(), rows.len()));
    let mut band = dataset.rasterband(1)?;
    band.write((cols.start as isize, rows.start as isize), size, &mut Buffer::new(size, cells))?;
    if !ends_band {
        return Ok(());
    }
    // SAFETY: the band is alive. Flushing it hands the tiles to GDAL's compressing threads now, and
    // unlike flushing the dataset it does not wait for them. A failure reaches the error handler.
    unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) };
    Ok(())
}
