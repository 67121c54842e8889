//! The pyramid's surface with the terrain prior's correction.

use std::sync::Arc;

use geo::Intersects;
use geo_types::{Coord, Rect};
use ndarray::Array2;

use super::Interpolant;
use super::pyramid::{PriorMean, Pyramid};
use crate::barriers::Marks;
use crate::error::Result;
use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::{Observations, Parameters};
use crate::prior::{Correction, Datum, Network, REACH, Smoothing, Tiles};
use crate::types::{Grid, Raster, Runs, Sample, Window};

pub struct Corrected {
    pub spline: Arc<dyn Interpolant>,
    pub correction: Correction,
}

impl Raster for Corrected {
    fn grid(&self) -> Grid {
        self.spline.grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let mut cells = self.spline.read(window)?;
        self.correction.add_to(&self.grid(), window, &mut cells);
        Ok(cells)
    }
}

impl Interpolant for Corrected {
    fn value_at(&self, at: Coord) -> f64 {
        self.spline.value_at(at) + self.correction.value_at(at)
    }

    fn pyramid(&self) -> Option<&Pyramid> {
        self.spline.pyramid()
    }
}

/// The network's tiles, with cells of some ground length. They depend on the extent of the `data` alone.
pub fn tiles_over(data: Rect, scale: Coord, cell: f64, is_exact: bool) -> Tiles {
    let (cell_width, cell_height, border) = (cell / scale.x, cell / scale.y, f64::from(REACH));
    let [cols, rows] = [data.width() / cell_width, data.height() / cell_height]
        .map(|cells| (cells + 2.0 * border) as usize + 1);
    let (left, top) = (data.min().x - border * cell_width, data.max().y + border * cell_height);
    Tiles {
        lattice: Grid { left, top, cell_width, cell_height, cols, rows },
        margin: if is_exact { Tiles::EXACT_MARGIN } else { Tiles::MARGIN },
    }
}

/// For cells of some ground length.
pub fn smoothing_of(parameters: &Parameters, straightness: f64, cell: f64) -> Smoothing {
    Smoothing {
        amplitude: parameters.amplitude * cell,
        noise: parameters.noise,
        tension: parameters.tension * cell,
        grain: parameters.grain,
        straightness: straightness * cell,
        is_refined: false,
    }
}

/// Some samples, and places along the lines, in a lattice's cells.
pub fn data_on(observations: &Observations, samples: &[Sample], lattice: &Grid) -> Vec<Datum> {
    let datum = |sample: &Sample, is_on_line: bool| {
        let Coord { x, y } = lattice.position(sample.at);
        Datum { at: [x as f32, y as f32], is_on_line }
    };
    let along_lines = observations.line_samples(lattice);
    along_lines
        .iter()
        .map(|own| datum(own, true))
        .chain(samples.iter().map(|own| datum(own, false)))
        .collect()
}

/// Shows a survey's spline to the network.
pub struct Corrector<'a> {
    survey: &'a PreparedSurvey,
    priors: &'a [Arc<dyn PriorMean>],
    pub tiles: Tiles,
    network: Network,
    smoothing: Smoothing,
    /// That of an exact surface.
    tolerance: Option<f64>,
}

impl<'a> Corrector<'a> {
    pub fn new(
        survey: &'a PreparedSurvey,
        priors: &'a [Arc<dyn PriorMean>],
        (network, cell): (Network, f64),
        smoothing: Smoothing,
        tolerance: Option<f64>,
    ) -> Self {
        let tiles = tiles_over(survey.data.0, survey.scale, cell, tolerance.is_some());
        Self { survey, priors, tiles, network, smoothing, tolerance }
    }

    /// The `spline` must be solved over all that the tiles need for the `region`.
    pub fn correction(&self, spline: &Pyramid, strength: f64, region: Rect) -> Result<Correction> {
        let (observations, runs) = (self.survey.observations(&[]), Runs::of(&self.survey.samples));
        Correction::new(self.tiles, region, |window| {
            let cells = self.tiles.lattice.part(window);
            let data = data_on(&observations, &runs.within(&self.survey.samples, cells.extent()), &cells);
            // The spline takes up to half of an exact surface's tolerance.
            let tolerance = self.tolerance.map(|own| own / 4.0);
            let found = || {
                self.network.coefficients(&self.heights(spline, &cells), &data, &self.smoothing, tolerance)
            };
            Ok((!data.is_empty()).then(|| found() * strength as f32))
        })
    }

    /// NaN in each cell that a barrier or a breakline touches, where a prior mean decides, and beyond the spline's lattice.
    fn heights(&self, spline: &Pyramid, cells: &Grid) -> Array2<f64> {
        let (mut heights, solved, whole) = (spline.on(cells), spline.levels.lattice.extent(), cells.whole());
        let (step, mut cut) = (self.survey.observations(&[]).step(cells), Marks::new(cells, &whole));
        self.survey.cuts.near(cut.area()).for_each(|segment| cut.along(segment, 0.0));
        for (cell @ (row, col), height) in heights.indexed_iter_mut() {
            let at = cells.centre(col, row);
            if cut.cells[cell]
                || !solved.intersects(&at)
                || self.priors.iter().any(|prior| prior.is_decisive(at, step))
            {
                *height = f64::NAN;
            }
        }
        heights
    }
}
