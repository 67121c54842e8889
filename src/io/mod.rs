//! Reading and writing files: the only module that knows GDAL.

mod collector;
mod columns;
mod crs;
mod delimited;
mod dem;
mod diagnostics;
pub mod factor_file;
mod features;
mod geometry;
mod geotiff;
mod heights;
mod json_file;
mod lidar;
mod limits;
pub mod model_file;
mod request;
mod shapefile;
mod source;
mod staged;
mod table;
mod text;
mod vector;
mod virtual_file;
mod workbook;

pub use crs::Crs;
pub use dem::Dem;
pub use diagnostics::start_gdal;
pub use features::Features;
pub use geotiff::GeoTiff;
pub use heights::Heights;
pub use request::{Request, Role};
pub use source::Source;
pub use staged::{Staged, discard_staged_files};
pub use table::{Table, TableFormat};
pub use text::encoding::named as encoding_named;
pub use text::number::Mark;
