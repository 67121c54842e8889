//! The cells of a window or a list of points, so that one formula serves both.

use std::borrow::Cow;

use geo_types::Coord;
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

use crate::error::Result;
use crate::gridding::constraint::Constraint;
use crate::gridding::interpolate::Interpolant;
use crate::types::{Grid, Window};

#[derive(Clone, Copy)]
pub enum Places<'a> {
    Cells(&'a Grid, &'a Window),
    /// Their values are an array of one row.
    Points(&'a [Coord]),
}

impl<'a> Places<'a> {
    pub fn row(values: Vec<f64>) -> Array2<f64> {
        Array1::from(values).insert_axis(Axis(0))
    }

    /// The places' coordinates, row by row.
    pub fn coords(self) -> Cow<'a, [Coord]> {
        match self {
            Self::Cells(grid, window) => window
                .rows
                .clone()
                .flat_map(|row| window.cols.clone().map(move |col| grid.centre(col, row)))
                .collect(),
            Self::Points(places) => places.into(),
        }
    }

    pub fn read(self, interpolant: &dyn Interpolant) -> Result<Array2<f64>> {
        match self {
            Self::Cells(_, window) => interpolant.read(window),
            Self::Points(places) => {
                Ok(Self::row(places.par_iter().map(|&at| interpolant.value_at(at)).collect()))
            }
        }
    }

    pub fn constrain(self, constraint: &dyn Constraint, values: &mut Array2<f64>) {
        match self {
            Self::Cells(grid, window) => constraint.over(grid, window, values),
            Self::Points(places) => {
                let known = values.iter_mut().zip(places).filter(|(value, _)| !value.is_nan());
                known.for_each(|(value, &at)| *value = constraint.at(at, *value));
            }
        }
    }
}
