//! The solved blocks as one raster.

use std::sync::Arc;

use ndarray::Array2;

use super::layout::{Part, overlap};
use super::store::Store;
use crate::error::Result;
use crate::types::{Grid, Raster, Window};

/// The cells of a part, which lie row by row in the store from `start` on.
#[derive(Clone)]
pub struct Stored {
    pub part: Part,
    pub cells: Window,
    pub start: u64,
}

pub struct Mosaic<'a> {
    pub grid: Grid,
    pub store: Arc<dyn Store + 'a>,
    pub parts: Vec<Stored>,
}

impl Raster for Mosaic<'_> {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let (mut sums, mut weights) = (Array2::zeros(window.shape()), Array2::<f64>::zeros(window.shape()));
        for Stored { part, cells, start } in &self.parts {
            let Some(Window { cols, rows }) = overlap(cells, window) else { continue };
            let across: Vec<f64> = cols.clone().map(|col| part.weight(&part.core.cols, col)).collect();
            for row in rows {
                let first = start
                    + ((row - cells.rows.start) * cells.cols.len() + cols.start - cells.cols.start) as u64;
                let (values, down) = (
                    self.store
                        .get(first..first + cols.len() as u64)
                        .map_err(|error| self.store.failure(error))?,
                    part.weight(&part.core.rows, row),
                );
                for (col, (value, across)) in
                    cols.clone().zip(values.into_iter().zip(&across)).filter(|own| !own.1.0.is_nan())
                {
                    let at = (row - window.rows.start, col - window.cols.start);
                    sums[at] += down * across * f64::from(value);
                    weights[at] += down * across;
                }
            }
        }
        Ok(sums / weights)
    }
}
