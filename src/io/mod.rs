//! Reading and writing files: the only module that knows GDAL.

mod contours;
mod crs;
mod dem;
mod diagnostics;
mod features;
mod geometry;
mod geotiff;
mod heights;
mod layers;
mod limits;
mod placement;
mod readers;
mod request;
mod source;
mod staged;
mod summary;
mod table;
pub mod text;
mod units;
mod virtual_file;

pub use contours::trace_contours;
pub use crs::Crs;
pub use dem::Dem;
pub use diagnostics::{gdal_version, start_gdal, take_warnings};
pub use features::Features;
pub use geotiff::{GeoTiff, NO_DATA};
pub use heights::lies_apart;
pub use layers::{Layers, Messages, Reading};
pub use request::{Request, Role};
pub use source::{Source, extension};
pub use staged::{Staged, discard_staged_files};
pub use summary::Summary;
pub use table::{Table, TableFormat};
pub use units::Unit;
