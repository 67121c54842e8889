//! Contour lines of a raster, traced by GDAL a row at a time.

use std::ffi::{c_int, c_void};

use gdal_sys::{CPLErr, GDALContourGeneratorH};
use geo_types::{Coord, LineString};

use crate::error::Result;
use crate::types::{Contour, Progress, Raster};

/// So many rows are read at once.
const BAND: usize = 256;

/// GDAL's tracer. It gives vertices in columns and rows from the top-left corner.
struct Tracer {
    handle: GDALContourGeneratorH,
}

impl Drop for Tracer {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again. This also hands over the lines that are still open.
        unsafe { gdal_sys::GDAL_CG_Destroy(self.handle) };
    }
}

unsafe extern "C" fn take_line(
    level: f64,
    count: c_int,
    x: *mut f64,
    y: *mut f64,
    lines: *mut c_void,
) -> CPLErr::Type {
    // SAFETY: GDAL gives `count` of each coordinate, and the pointer that `trace_contours` gave it.
    unsafe {
        let vertices = (0..count as usize).map(|i| Coord { x: *x.add(i), y: *y.add(i) });
        (*lines.cast::<Vec<Contour>>()).push(Contour { level, line: vertices.collect() });
    }
    CPLErr::CE_None
}

/// The lines at `base` and at whole intervals from it. GDAL aborts on a hundred thousand levels, so
/// the caller must keep the values within far fewer intervals of `base`.
pub fn trace_contours(
    raster: &dyn Raster,
    base: f64,
    interval: f64,
    progress: &dyn Progress,
) -> Result<Vec<Contour>> {
    let (grid, mut contours) = (raster.grid(), Vec::<Contour>::new());
    let (cols, rows, found) = (grid.cols as c_int, grid.rows as c_int, (&raw mut contours).cast());
    // SAFETY: `contours` outlives the tracer, and nothing else touches it meanwhile. NaN is NoData to GDAL.
    let handle =
        unsafe { gdal_sys::GDAL_CG_Create(cols, rows, 0, 0.0, interval, base, Some(take_line), found) };
    let tracer = Tracer { handle };
    for band in grid.whole().tiles(grid.cols, BAND) {
        progress.advance("Contouring", band.rows.start as f64 / grid.rows as f64)?;
        for row in raster.read(&band)?.rows() {
            // SAFETY: the row has as many cells as the tracer was told.
            unsafe { gdal_sys::GDAL_CG_FeedLine(tracer.handle, row.to_vec().as_mut_ptr()) };
        }
    }
    drop(tracer);
    for contour in &mut contours {
        contour.line = contour.line.coords().map(|at| grid.place(at.x, at.y)).collect::<LineString>();
    }
    Ok(contours)
}
