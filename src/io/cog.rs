//! Turns a GeoTIFF into a Cloud Optimized one.

use std::ffi::CString;
use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::{Dataset, DriverManager};

use super::diagnostics::{cause, take_failure};
use super::geotiff::{close, goes_on};
use super::staged::{Staged, stop_if_interrupted};
use crate::error::Result;

/// Makes the output's draft from the `plain` file, and removes that. The `options` override the defaults.
pub fn copy_as_cog(plain: &Path, options: &[(String, String)], output: &Staged) -> Result<()> {
    let (failed, threads) = (|error| output.failure(cause(error)), rayon::current_num_threads().to_string());
    let is_packing_set = options.iter().any(|(key, _)| key.eq_ignore_ascii_case("COMPRESS"));
    let packing = [("COMPRESS", "DEFLATE"), ("PREDICTOR", "YES"), ("LEVEL", "1")]
        .into_iter()
        .filter(|_| !is_packing_set);
    let defaults = [("BIGTIFF", "IF_SAFER"), ("OVERVIEW_RESAMPLING", "AVERAGE"), ("NUM_THREADS", &threads)];
    let mut list = CslStringList::new();
    for (key, value) in
        packing.chain(defaults).chain(options.iter().map(|(key, value)| (&key[..], &value[..])))
    {
        list.set_name_value(key, value).map_err(failed)?;
    }
    let driver = DriverManager::get_driver_by_name("COG").map_err(failed)?;
    let source = Dataset::open(plain).map_err(failed)?;
    let name =
        CString::new(output.draft().to_string_lossy().as_bytes()).map_err(|error| output.failure(error))?;
    // SAFETY: all that it points to is alive, and the copy has no other owner. Unlike the gdal crate's call, this one
    // can be interrupted.
    let copy = unsafe {
        let (driver, source, none) = (driver.c_driver(), source.c_dataset(), std::ptr::null_mut());
        let copy =
            gdal_sys::GDALCreateCopy(driver, name.as_ptr(), source, 0, list.as_ptr(), Some(goes_on), none);
        (!copy.is_null()).then(|| Dataset::from_c_dataset(copy))
    };
    drop(source);
    stop_if_interrupted()?;
    let copy =
        copy.ok_or_else(|| output.failure(take_failure().unwrap_or_else(|| "GDAL made no COG".into())))?;
    close(copy, output)?;
    std::fs::remove_file(plain).map_err(|error| output.failure(error))
}
