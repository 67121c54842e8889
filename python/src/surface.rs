//! Rasters, which Python holds as an array and an extent.

use fracdem::{Refinement, Refiner, Surface};
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::geometry::{Extent, Line, rect};
use crate::settings::{self, chosen};
use crate::worker::{run, until_cancelled};

pub type Cells<'py> = (Bound<'py, PyArray2<f64>>, Extent);
pub type GivenCells<'py> = (PyReadonlyArray2<'py, f64>, Extent);

pub fn cells(py: Python, surface: Surface) -> Cells {
    let (min, max) = (surface.extent().min(), surface.extent().max());
    (surface.into_array().into_pyarray(py), [min.x, min.y, max.x, max.y])
}

pub fn surface((values, extent): GivenCells) -> PyResult<Surface> {
    Surface::new(values.as_array().to_owned(), rect(extent))
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Refining {
    levels: u32,
    method: String,
    seed: u64,
    detail: f64,
    prior: String,
    barriers: Vec<Line>,
}

#[pyfunction]
pub fn refine<'py>(py: Python<'py>, dem: GivenCells, how: Refining) -> PyResult<Cells<'py>> {
    let methods = [
        ("terrain", Refinement::Terrain),
        ("fbm", Refinement::Fbm),
        ("midpoint", Refinement::Midpoint),
        ("ifs", Refinement::Ifs),
    ];
    let refiner = Refiner::new(how.levels)
        .method(chosen("method", &how.method, &methods)?)
        .seed(how.seed)
        .detail(how.detail)
        .prior(settings::prior(&how.prior)?)
        .progress(until_cancelled);
    let (refiner, dem) = (how.barriers.into_iter().fold(refiner, Refiner::barrier), surface(dem)?);
    Ok(cells(py, run(py, None, move || refiner.refine(&dem))?))
}
