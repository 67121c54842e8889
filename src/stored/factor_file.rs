//! Fitted scaling factors as JSON.

use std::path::Path;

use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use super::json_file;
use crate::error::{Failure, Remedy, Result};
use crate::fractal::ifs::{Factors, GivenFactors, Seams};

const VERSION: u64 = 1;
const KIND: &str = "fracdem factors";

#[derive(Serialize, Deserialize)]
pub struct FactorFile {
    /// Rows from the lowest y.
    pub factors: Vec<Vec<f64>>,
    /// The outer nodes' XMIN, YMIN, XMAX and YMAX. A file that is written by hand needs neither
    /// this nor the seams.
    pub extent: Option<[f64; 4]>,
    pub seams: Option<Seams>,
}

/// The rows of an array over cells, from the lowest y.
pub fn rows_upwards(cells: &Array2<f64>) -> Vec<Vec<f64>> {
    cells.axis_iter(Axis(0)).rev().map(|row| row.to_vec()).collect()
}

impl FactorFile {
    pub fn to_json(&self) -> serde_json::Value {
        json_file::labelled(KIND, VERSION, self)
    }

    pub fn read(path: &Path) -> Result<GivenFactors> {
        let file: Self = json_file::read(KIND, VERSION, path, Remedy::FitFactors)?;
        let (rows, cols) = (file.factors.len(), file.factors.first().map_or(0, Vec::len));
        if cols == 0 || file.factors.iter().any(|row| row.len() != cols) {
            return Err(Failure::file(
                path.display(),
                "has rows of factors that are empty or differ in length; give each cell one",
            ));
        }
        if let Some(factor) = file.factors.iter().flatten().find(|factor| factor.abs() >= 1.0) {
            return Err(Failure::file(
                path.display(),
                format!(
                    "has the factor {factor}, with which the surface diverges; keep each between -1 and 1"
                ),
            ));
        }
        let factors =
            Factors(Array2::from_shape_fn((rows, cols), |(row, col)| file.factors[rows - 1 - row][col]));
        Ok(GivenFactors { factors, extent: file.extent, seams: file.seams })
    }
}
