//! Coordinates, as Python gives them.

use fracdem::geo_types::{LineString, Polygon, Rect};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Line = Vec<[f64; 2]>;
/// The outer ring comes first.
pub type Rings = Vec<Line>;
/// West, south, east and north.
pub type Extent = [f64; 4];

pub fn polygon(rings: Rings) -> Polygon {
    let mut rings = rings.into_iter().map(LineString::from);
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

pub fn rect([west, south, east, north]: Extent) -> Rect {
    Rect::new((west, south), (east, north))
}

/// A copy of an array's rows, which Python may change once it has the GIL again.
pub fn rows<const N: usize>(array: &PyReadonlyArray2<f64>) -> PyResult<Vec<[f64; N]>> {
    let array = array.as_array();
    if array.ncols() != N {
        return Err(PyValueError::new_err(format!("the points have {} columns; give {N}", array.ncols())));
    }
    Ok(array.rows().into_iter().map(|row| std::array::from_fn(|column| row[column])).collect())
}
