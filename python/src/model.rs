//! A fitted survey.

use std::sync::Arc;

use fracdem::{Diagnostic, Gridder};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::geometry::rows;
use crate::settings::Settings;
use crate::surface::{Cells, cells};
use crate::worker::{run, until_cancelled};

type Numbers<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "fracdem._core")]
pub struct Model {
    pub fitted: Arc<fracdem::Model>,
    pub threads: Option<usize>,
}

/// The model, and the texts of its warnings.
#[pyfunction]
pub fn fit(
    py: Python,
    samples: PyReadonlyArray2<f64>,
    weights: Option<PyReadonlyArray1<f64>>,
    sigmas: Option<PyReadonlyArray1<f64>>,
    settings: Settings,
) -> PyResult<(Model, Vec<String>)> {
    let ([weights, sigmas], threads) =
        ([weights, sigmas].map(|own| own.map(|own| own.as_array().to_vec())), settings.threads);
    let gridder = Gridder::new(rows::<3>(&samples)?.into_iter().map(Into::into)).progress(until_cancelled);
    let gridder = settings.applied_to(sigmas.into_iter().fold(gridder, Gridder::accuracies))?;
    run(py, threads, move || {
        let fitted = weights.map_or_else(|| gridder.fit(), |weights| gridder.fit_weighted(weights))?;
        let warnings = fitted.diagnostics().into_iter().filter(Diagnostic::is_warning);
        Ok((Model { fitted: fitted.into(), threads }, warnings.map(|own| own.to_string()).collect()))
    })
}

impl Model {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&fracdem::Model) -> Result<T, fracdem::Error> + Send + 'static,
    ) -> PyResult<T> {
        let fitted = self.fitted.clone();
        run(py, self.threads, move || work(&fitted))
    }
}

#[pymethods]
impl Model {
    /// From the library's bytes, as `pickle` calls it.
    #[new]
    fn new(py: Python, bytes: &[u8], threads: Option<usize>) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        run(py, threads, move || Ok(Self { fitted: fracdem::Model::from_bytes(&bytes)?.into(), threads }))
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>, Option<usize>)> {
        Ok((self.run(py, fracdem::Model::to_bytes)?, self.threads))
    }

    fn values<'py>(&self, py: Python<'py>, places: PyReadonlyArray2<f64>) -> PyResult<Numbers<'py>> {
        let places = rows::<2>(&places)?.into_iter().map(Into::into);
        let values = self.run(py, |model| model.values_at(places))?;
        Ok(PyArray1::from_iter(py, values.into_iter().map(|own| own.unwrap_or(f64::NAN))))
    }

    fn estimates<'py>(
        &self,
        py: Python<'py>,
        places: PyReadonlyArray2<f64>,
    ) -> PyResult<(Numbers<'py>, Numbers<'py>)> {
        let places = rows::<2>(&places)?.into_iter().map(Into::into);
        let (values, errors): (Vec<f64>, Vec<f64>) =
            (self.run(py, |model| model.estimates(places))?.into_iter())
                .map(|own| own.map_or((f64::NAN, f64::NAN), |own| (own.value, own.standard_error)))
                .unzip();
        Ok((values.into_pyarray(py), errors.into_pyarray(py)))
    }

    fn surface<'py>(&self, py: Python<'py>) -> PyResult<Cells<'py>> {
        Ok(cells(py, self.run(py, fracdem::Model::surface)?))
    }

    fn error_surface<'py>(&self, py: Python<'py>) -> PyResult<Cells<'py>> {
        Ok(cells(py, self.run(py, fracdem::Model::error_surface)?))
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let of_pyramid = |own: fracdem::Parameters| {
            [
                ("tension", own.tension),
                ("reversion", own.reversion),
                ("noise", own.noise),
                ("amplitude", own.amplitude),
                ("anisotropy", own.anisotropy),
                ("azimuth", own.azimuth),
                ("grain", own.grain),
                ("prior", self.fitted.prior_strength()),
            ]
        };
        self.fitted.parameters().into_iter().flat_map(of_pyramid).collect()
    }
}
