//! The extension module `fracdem._core`. It hands arrays to the public library, and `python/fracdem/` gives it its face.

mod geometry;
mod ground;
mod model;
mod settings;
mod surface;
mod volume;
mod worker;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        ground::classify,
        model::{Model, fit},
        surface::refine,
        volume::volumes,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
