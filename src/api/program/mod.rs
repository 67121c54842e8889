//! What the program needs of the library beyond its public calls. None of it is exported from the crate.
//!
//! The program streams rasters from and to files, where the public calls hold them in memory, and it words what the
//! library finds. So it gets the plain types of both, and the measures that work on any `Raster`.

mod job;
mod trials;
mod windows;

pub use super::checks::MAX_STRENGTH;
pub use super::comparison::{Against, Comparison, OtherSystem, Side};
pub use super::ifs_fit::IfsFrame;
pub use super::prepared::Prepared;
pub use super::refiner::{IfsSettings, MadeWith};
pub use crate::measure::ToSource;
pub use windows::Cache;

/// What is asked.
pub mod request {
    pub use crate::effects::{Attributes, Column, CovariateMap, Datum, Distances, Kind, SoftLayer};
    pub use crate::fractal::ifs::Seams;
    pub use crate::gridding::{
        ClassicOptions, DetailOptions, Extras, Folds, Layout, MaxEdge, Method, Options, Prior, Region,
        StandardErrors, SurveyKind, Test, Tiling, Transform,
    };
    pub use crate::kriging::Fixed;
    pub use crate::measure::Rule;
    pub use crate::measure::volume::FromOutline;
    pub use crate::survey::codes::{CodeRole, CodeTable, CodedString};
    pub use crate::survey::{Lake, Survey, Triangulation, WholeSurvey};
}

/// What is found.
pub mod results {
    pub use crate::effects::{Curve, Effects};
    pub use crate::fractal::Roughness;
    pub use crate::gridding::{
        Appraisal, Comparable, Diagnostic, Evidence, Findings, NoPrior, Products, SamplingPattern,
        Validation, Withheld,
    };
    pub use crate::kriging::Parameters;
    pub use crate::measure::Standing;
    pub use crate::measure::{Accuracy, Area, Parcel, Residual, Stratum, Trial};
    pub use crate::prior::WEIGHTS;
    pub use crate::uncertainty::Blunder;
    pub use crate::window_cache::Mismatch;
}

/// The measures and the geometry that work on rasters of any size.
pub mod rasters {
    pub use crate::barriers::{Barriers, NodeBarriers, clip};
    pub use crate::contours::{Contours, Levels};
    pub use crate::fractal::ifs::dimension_of;
    pub use crate::gridding::close_gaps;
    pub use crate::measure::{grades, grades_of, parcel_values, percentile, surface_areas};
    pub use crate::measure::{height_at, standings};
    pub use crate::mesh::{Network, thinned};
}

/// The ground filter, for clouds that are streamed.
pub mod clouds {
    pub use crate::gridding::{InMemory, Store};
    pub use crate::ground::{Classes, Filter, PointClass};
}

/// The files that fracdem saves for itself.
pub mod files {
    pub use crate::stored::{FactorFile, json_file, model_file, rows_upwards};
}
