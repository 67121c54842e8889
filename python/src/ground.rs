//! The ground filter.

use fracdem::{GroundFilter, PointClass};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::geometry::rows;
use crate::worker::{run, until_cancelled};

/// Each point's class, as LAS numbers them. The `metres` are in a unit of the plan, and in one of height.
#[pyfunction]
pub fn classify<'py>(
    py: Python<'py>,
    points: PyReadonlyArray2<f64>,
    are_last: Option<PyReadonlyArray1<bool>>,
    metres: (f64, f64),
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let filter = GroundFilter::new(rows::<3>(&points)?.into_iter().map(Into::into))
        .units(metres.0, metres.1)
        .progress(until_cancelled);
    let filter = are_last.iter().map(|own| own.as_array().to_vec()).fold(filter, GroundFilter::last_returns);
    let number = |class| match class {
        PointClass::Ground => 2,
        PointClass::LowNoise => 7,
        _ => 1,
    };
    Ok(PyArray1::from_iter(py, run(py, None, move || filter.classify())?.into_iter().map(number)))
}
