//! Writes a raster as a tiled, compressed Float32 GeoTIFF, a strip of tiles at a time.

use gdal::errors::GdalError;
use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::{Dataset, DriverManager, Metadata};
use rayon::prelude::*;

use super::diagnostics::{cause, take_failure};
use super::{Crs, Staged};
use crate::error::{Error, Result};
use crate::model::{Progress, Raster, Window};

/// No height or price comes near it, and unlike NaN every program can compare with it.
pub const NO_DATA: f32 = f32::MIN;
const TILE: usize = 256;
/// The cells computed as one task: wide enough that margins cost little, small enough to stay in cache.
const TASK_COLS: usize = 2 * TILE;

pub struct GeoTiff<'a> {
    pub crs: Option<&'a Crs>,
    /// Items for the default metadata domain.
    pub metadata: Vec<(&'static str, String)>,
    /// GDAL creation options, which override the defaults.
    pub options: &'a [(String, String)],
    pub overviews: bool,
}

impl GeoTiff<'_> {
    pub fn write(&self, raster: &dyn Raster, output: &Staged, progress: &dyn Progress) -> Result<()> {
        let grid = raster.grid();
        let failed = |error| output.failure(cause(error));
        take_failure();
        let mut dataset = self.create(raster, output).map_err(failed)?;
        let bands = grid.whole().tiles(grid.cols, TILE);
        let mut ready = Vec::new();
        // Each band is computed while the one before it is compressed and written.
        for band in bands.iter().map(Some).chain([None]) {
            let (next, written) = rayon::join(
                || band.map(|band| compute(raster, band)).transpose(),
                || store(&mut dataset, ready),
            );
            written.map_err(failed)?;
            ready = next?.unwrap_or_default();
            band.inspect(|band| progress.advance("Writing", band.rows.start as f64 / grid.rows as f64));
        }
        let factors: Vec<i32> = (1..20)
            .map(|level| 1 << level)
            .filter(|&factor| grid.cols.max(grid.rows) / factor as usize >= TILE / 2)
            .collect();
        if self.overviews && !factors.is_empty() {
            progress.advance("Adding overviews", 0.0);
            dataset.build_overviews("AVERAGE", &factors, &[]).map_err(failed)?;
        }
        dataset.close().map_err(failed)?;
        // Before GDAL 3.7, closing reports success even when the disk is full.
        take_failure().map_or(Ok(()), |cause| Err(output.failure(cause)))?;
        progress.advance("Writing", 1.0);
        Ok(())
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
        Ok(dataset)
    }
}

fn compute(raster: &dyn Raster, band: &Window) -> Result<Vec<(Window, Vec<f32>)>> {
    let narrowed = |window: Window| {
        let cells = raster.read(&window)?;
        let cells = cells.as_standard_layout();
        let cells = cells.as_slice().unwrap_or_default();
        // Without an early exit, this vectorises.
        if cells.iter().fold(false, |found, value| found | (value.abs() >= f32::MAX.into())) {
            return Err(Error::Data(
                "the result has values too large for a Float32 raster; rescale the input's values".into(),
            ));
        }
        Ok((window, cells.iter().map(|&value| if value.is_nan() { NO_DATA } else { value as f32 }).collect()))
    };
    band.tiles(TASK_COLS, TILE).into_par_iter().map(narrowed).collect()
}

fn store(dataset: &mut Dataset, tiles: Vec<(Window, Vec<f32>)>) -> Result<(), GdalError> {
    let mut band = dataset.rasterband(1)?;
    for (Window { cols, rows }, cells) in tiles {
        let size = (cols.len(), rows.len());
        band.write((cols.start as isize, rows.start as isize), size, &mut Buffer::new(size, cells))?;
    }
    // SAFETY: the band is alive. Flushing it hands the tiles to GDAL's compressing threads now, and
    // unlike flushing the dataset it does not wait for them. A failure reaches the error handler.
    unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) };
    Ok(())
}
