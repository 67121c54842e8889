//! The terrain prior's correction to a refinement without random detail.
//!
//! The network works on the nodes after two halvings, whatever the number that is written.

use std::sync::Arc;

use geo_types::Coord;
use ndarray::{Array2, s};

use super::memo::Memo;
use super::subdivide::Subdivided;
use super::terrain::{Study, Terrain};
use crate::barriers::NodeBarriers;
use crate::error::Result;
use crate::prior::{Correction, Datum, Network, Smoothing, Tiles, Trials};
use crate::types::{Cells, Grid, Raster, Window};

const LEVELS: u32 = 2;
const STEPS: usize = 1 << LEVELS;
/// The amplitude only keeps level ground from a division by 0.
const SMOOTHING: Smoothing =
    Smoothing { amplitude: 1e-6, noise: 0.0, tension: 0.0, grain: 0.0, straightness: 0.0, is_refined: true };
/// The trial thins a window of at most so many cells a side.
const TRIED: usize = 257;
/// The odds that a DEM is like the terrains that the network learnt from, before the trial.
const ODDS: f64 = 1.0;

/// A refinement with the correction added. The old nodes keep their heights.
pub struct WithPrior<R> {
    refined: Subdivided<R, Terrain>,
    twice_halved: Subdivided<R, Terrain>,
    barriers: NodeBarriers,
    levels: u32,
    strength: f64,
    /// By the first column and row of their windows. Two bands of tiles are kept.
    tiles: Memo<(usize, usize), Arc<Array2<f32>>>,
}

impl<R: Raster + Copy> WithPrior<R> {
    pub fn new(dem: R, study: &Study, barriers: NodeBarriers, levels: u32, strength: f64) -> Result<Self> {
        let halved = |levels| {
            Subdivided::new(dem, Terrain::new(study.continued(levels, 0.0)), barriers.clone(), levels, 0)
        };
        let (refined, twice_halved) = (halved(levels)?, halved(LEVELS)?);
        let tiles = Memo::new(twice_halved.grid().cols / 64 + 8);
        Ok(Self { refined, twice_halved, barriers, levels, strength, tiles })
    }

    fn coefficients(&self, window: &Window) -> Result<Array2<f32>> {
        let mut heights = self.twice_halved.read(window)?;
        close_flats(&mut heights);
        close(&mut heights, self.barriers.mask(LEVELS, window, 1));
        let old = |own: &std::ops::Range<usize>| {
            let start = own.start;
            own.clone().filter(|node| node % STEPS == 0).map(move |node| (node - start) as f32 + 0.5)
        };
        let datum = |x: f32, y: f32| Datum { at: [x, y], is_on_line: false };
        let data: Vec<Datum> =
            old(&window.rows).flat_map(|y| old(&window.cols).map(move |x| datum(x, y))).collect();
        Ok(Network::Points.coefficients(&heights, &data, &SMOOTHING, None) * self.strength as f32)
    }
}

impl<R: Raster + Copy> Raster for WithPrior<R> {
    fn grid(&self) -> Grid {
        self.refined.grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let (grid, tiles) = (self.grid(), Tiles { lattice: self.twice_halved.grid(), margin: Tiles::MARGIN });
        let correction = Correction::new(tiles, grid.part(window).extent(), |own| {
            let kept = self
                .tiles
                .try_get((own.cols.start, own.rows.start), || self.coefficients(own).map(Arc::new))?;
            Ok(Some(Array2::clone(&kept)))
        })?;
        let plain = self.refined.read(window)?;
        let (mut cells, step) = (plain.clone(), 1usize << self.levels);
        correction.add_to(&grid, window, &mut cells);
        let [top, left] = [&window.rows, &window.cols]
            .map(|own| (own.start.next_multiple_of(step) - own.start).min(own.len()));
        cells.slice_mut(s![top..;step, left..;step]).assign(&plain.slice(s![top..;step, left..;step]));
        Ok(cells)
    }
}

/// Level ground, such as water, stays level.
fn close_flats(heights: &mut Array2<f64>) {
    let cols = heights.ncols().saturating_sub(2).max(1);
    let is_level = |nine: &ndarray::ArrayView2<f64>| nine.iter().all(|&own| own == nine[(0, 0)]);
    let level: Vec<usize> = heights
        .windows((3, 3))
        .into_iter()
        .enumerate()
        .filter(|own| is_level(&own.1))
        .map(|own| own.0)
        .collect();
    for (row, col) in level.into_iter().map(|first| (first / cols, first % cols)) {
        heights.slice_mut(s![row..row + 3, col..col + 3]).fill(f64::NAN);
    }
}

fn close(heights: &mut Array2<f64>, is_closed: Option<Array2<bool>>) {
    if let Some(is_closed) = is_closed {
        heights.zip_mut_with(&is_closed, |height, &is_closed| {
            *height = if is_closed { f64::NAN } else { *height }
        });
    }
}

/// The strength that restores the middle of a DEM best from every fourth of its cells. `aspect` is a cell's width over
/// its height, on the ground.
pub fn prior_strength(dem: &dyn Raster, barriers: &NodeBarriers, aspect: f64) -> Result<f64> {
    let [cols, rows] = [dem.grid().cols, dem.grid().rows].map(|all| {
        let side = (all.min(TRIED) - 1) / STEPS * STEPS + 1;
        (all - side) / 2..(all - side) / 2 + side
    });
    let window = Window { cols, rows };
    let mut known = dem.read(&window)?;
    close(&mut known, barriers.mask(0, &window, STEPS));
    let values = known.slice(s![..;STEPS, ..;STEPS]).as_standard_layout().into_owned();
    let (rows, cols) = values.dim();
    if rows.min(cols) < 3 {
        return Ok(0.0);
    }
    let thinned = Cells { grid: Grid { cols, rows, ..dem.grid() }, values };
    let none = NodeBarriers::new(&[], &thinned.grid);
    let trial = WithPrior::new(&thinned, &Study::of(&thinned, &none, aspect)?, none, LEVELS, 1.0)?;
    let (plain, corrected) = (trial.refined.read(&trial.grid().whole())?, trial.read(&trial.grid().whole())?);
    let mut trials = Trials::new(ODDS);
    for (cell @ (row, col), known) in known.indexed_iter() {
        trials.add(
            Coord { x: col as f64, y: row as f64 },
            known - plain[cell],
            corrected[cell] - plain[cell],
        );
    }
    Ok(trials.strength())
}
