//! Reading and writing files: the only module that knows GDAL.

mod columns;
mod crs;
mod dem;
mod diagnostics;
pub mod factor_file;
mod features;
mod geometry;
mod geotiff;
mod json_file;
pub mod model_file;
mod source;
mod staged;
mod table;
mod vector;

pub use crs::Crs;
pub use dem::Dem;
pub use diagnostics::start_gdal;
pub use features::{Features, Request, Role};
pub use geotiff::GeoTiff;
pub use source::Source;
pub use staged::{Staged, discard_staged_files};
pub use table::{Table, TableFormat};
