//! GDAL's own error reports, which several of its calls make without failing.

use std::ffi::CStr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gdal::config;
use gdal::errors::{CplErrType, GdalError};

use crate::error::Result;

/// The first failure since it was last taken. GDAL's worker threads report here too.
static FAILURE: Mutex<Option<String>> = Mutex::new(None);

/// The distinct warnings since they were last taken, up to a few.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());
const MAX_WARNINGS: usize = 3;
/// An older GDAL reads all that is wanted of GeoPackage 1.4, which QGIS now writes. Open rings are closed here.
const HARMLESS: [&str; 2] = ["GeoPackage user_version=0x000028A0", "Non closed ring"];

fn failure() -> MutexGuard<'static, Option<String>> {
    FAILURE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Routes GDAL's messages here instead of to the terminal, and bounds its cache. It must be called
/// before any thread starts.
pub fn start_gdal() {
    if cfg!(feature = "bundled") {
        // QGIS points these at its own data, which would override the database that is linked in.
        [c"PROJ_DATA", c"PROJ_LIB", c"PROJ_AUX_DB", c"GDAL_DATA"].into_iter().for_each(unset);
        // Any driver on the machine was built for another GDAL.
        let _ = config::set_config_option("GDAL_DRIVER_PATH", "disable");
    }
    config::set_error_handler(|kind, _, message| {
        if matches!(kind, CplErrType::Failure | CplErrType::Fatal) {
            failure().get_or_insert_with(|| message.to_owned());
        } else if kind == CplErrType::Warning && !HARMLESS.iter().any(|known| message.contains(known)) {
            let (mut warnings, text) = (
                WARNINGS.lock().unwrap_or_else(PoisonError::into_inner),
                format!("GDAL warns: {}", message.trim()),
            );
            if warnings.len() < MAX_WARNINGS && !warnings.contains(&text) {
                warnings.push(text);
            }
        }
    });
    // The default is a share of the machine's memory, which streaming would fill for nothing.
    if std::env::var_os("GDAL_CACHEMAX").is_none() {
        let _ = config::set_config_option("GDAL_CACHEMAX", "256");
    }
}

fn unset(variable: &CStr) {
    // SAFETY: no other thread exists yet that could be reading the environment.
    unsafe { std::env::remove_var(&*variable.to_string_lossy()) };
    // GDAL and PROJ ask the C library, which on Windows keeps a copy of its own.
    #[cfg(windows)]
    {
        unsafe extern "C" {
            fn _putenv_s(name: *const std::ffi::c_char, value: *const std::ffi::c_char) -> std::ffi::c_int;
        }
        // SAFETY: both strings end in a zero. An empty value removes the variable.
        unsafe { _putenv_s(variable.as_ptr(), c"".as_ptr()) };
    }
}

/// Takes the failure that GDAL has reported since the last call, if any.
pub fn take_failure() -> Option<String> {
    failure().take()
}

pub fn take_warnings() -> Vec<String> {
    std::mem::take(&mut WARNINGS.lock().unwrap_or_else(PoisonError::into_inner))
}

/// The cause of a failed call in GDAL's words, without the name of the C function.
pub fn cause(error: GdalError) -> String {
    let text = take_failure().unwrap_or_else(|| match error {
        GdalError::CplError { msg, .. } | GdalError::NullPointer { msg, .. } => msg,
        other => other.to_string(),
    });
    text.trim().trim_end_matches('.').to_owned()
}

pub fn damaged(cause: impl std::fmt::Display) -> String {
    format!("is damaged or cut short ({cause}); copy or export it again")
}

/// Runs another crate's parser, which may panic on a damaged file.
pub fn without_panics<T>(parse: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    std::panic::set_hook(hook);
    result.unwrap_or_else(|_| Err(damaged("its content makes no sense")))
}

pub fn gdal_version() -> String {
    gdal::version::VersionInfo::release_name()
}
