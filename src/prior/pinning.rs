//! Makes a correction vanish at the data, by Kaczmarz's method: each datum in turn changes the nine coefficients
//! around it as little as it can.

use ndarray::Array2;

use super::correction::splines;
use super::distance::Datum;

/// A lone datum needs one sweep. After so many, close ones are met about as well as the spline meets them.
const SWEEPS: usize = 4;
/// Between the tests of a tolerance.
const EXACT_SWEEPS: usize = 30;

/// A datum's coefficients, with their B-splines' values at it.
struct Stencil([(usize, f32); 9]);

impl Stencil {
    fn at(datum: &Datum, (rows, cols): (usize, usize)) -> Option<Self> {
        let ((col, across), (row, down)) =
            (splines(datum.at[0].into(), cols)?, splines(datum.at[1].into(), rows)?);
        Some(Self(std::array::from_fn(|i| {
            ((row + i / 3) * cols + col + i % 3, (down[i / 3] * across[i % 3]) as f32)
        })))
    }

    fn value(&self, coefficients: &[f32]) -> f32 {
        self.0.iter().map(|&(cell, spline)| spline * coefficients[cell]).sum()
    }

    fn pin(&self, coefficients: &mut [f32], freedom: &[f32]) {
        let norm: f32 = self.0.iter().map(|&(cell, spline)| spline * spline * freedom[cell]).sum();
        if norm > 1e-12 {
            let step = self.value(coefficients) / norm;
            self.0.iter().for_each(|&(cell, spline)| coefficients[cell] -= step * spline * freedom[cell]);
        }
    }
}

/// Each coefficient moves in proportion to its `freedom`. Around data that are too close together to be met within a
/// `tolerance`, the correction is dropped.
pub fn pin(coefficients: &mut Array2<f32>, mut freedom: Array2<f32>, data: &[Datum], tolerance: Option<f64>) {
    let stencils: Vec<Stencil> =
        data.iter().filter_map(|datum| Stencil::at(datum, coefficients.dim())).collect();
    let (Some(coefficients), Some(freedom)) = (coefficients.as_slice_mut(), freedom.as_slice_mut()) else {
        return;
    };
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for _ in 0..tolerance.map_or(SWEEPS, |_| EXACT_SWEEPS) {
            stencils.iter().for_each(|stencil| stencil.pin(coefficients, freedom));
        }
        let Some(tolerance) = tolerance else { return };
        let missed: Vec<&Stencil> = stencils
            .iter()
            .filter(|stencil| f64::from(stencil.value(coefficients).abs()) > tolerance)
            .collect();
        for &(cell, _) in missed.iter().flat_map(|stencil| &stencil.0) {
            (coefficients[cell], freedom[cell], is_changed) = (0.0, 0.0, true);
        }
    }
}
