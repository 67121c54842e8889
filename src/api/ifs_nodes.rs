//! Heights for a coarse grid of nodes among denser data.

use geo_types::Coord;
use ndarray::Array2;

use super::gridder::Gridder;
use crate::error::Result;
use crate::gridding::{Layout, Options, Region};
use crate::survey::Survey;
use crate::types::{Cells, Grid, Ground, Progress, Raster, Sample};

/// A sample this close to a node, in cells, is the node.
const SAME: f64 = 1e-6;
/// So many samples are plenty to fill the nodes that fall in a DEM's holes.
const MAX_FROM_DEM: usize = 20_000;

/// Each node takes the value of the sample at it, else the DEM's between its cells, else that of a
/// surface through the samples.
pub fn nodes_through(
    samples: &[Sample],
    dem: Option<&Cells>,
    grid: Grid,
    ground: Ground,
    progress: &dyn Progress,
) -> Result<Cells> {
    let mut values = Array2::from_shape_fn((grid.rows, grid.cols), |(row, col)| {
        dem.map_or(f64::NAN, |dem| dem.value_at(grid.centre(col, row)))
    });
    for sample in samples {
        let (col, row, within) = grid.cell_at(sample.at);
        let Coord { x, y } = within - Coord { x: 0.5, y: 0.5 };
        if x.abs().max(y.abs()) < SAME {
            values[(row, col)] = sample.value;
        }
    }
    if values.iter().any(|value| value.is_nan()) {
        let thinning = if dem.is_some() { samples.len().div_ceil(MAX_FROM_DEM) } else { 1 };
        let survey = Survey {
            samples: samples.iter().step_by(thinning).copied().collect(),
            ground,
            ..Survey::default()
        };
        let options =
            Options { layout: Layout { like: Some(grid), ..Layout::default() }, ..Options::default() };
        let model =
            Gridder::of(survey, options).prepare()?.solve(Region::Cells(grid.whole()), None, progress)?;
        let smooth = model.solved.cells().read(&grid.whole())?;
        values.zip_mut_with(&smooth, |value, &smooth| *value = if value.is_nan() { smooth } else { *value });
    }
    Ok(Cells { grid, values })
}
