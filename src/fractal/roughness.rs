//! Directional roughness, after Qin, Bu, Xia, Deng and Luo: how the mean absolute height difference
//! grows with distance.

use std::f64::consts::FRAC_PI_2;

use ndarray::{Array2, CowArray};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::barriers::NodeBarriers;
use crate::error::{Failure, Result};
use crate::types::{Ground, Progress, Raster, Window};

/// The Hurst exponent of a fractal surface lies strictly between 0 and 1.
const HURST_RANGE: (f64, f64) = (0.001, 0.999);
/// Steps in columns and rows: along x, along y, and the two diagonals.
const STEPS: [(isize, usize); 4] = [(1, 0), (0, 1), (1, 1), (-1, 1)];

/// Heights a distance d apart differ with a standard deviation of `sigma` × d^`hurst`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PowerLaw {
    /// The Hurst exponent, between 0 for jagged ground and 1 for smooth.
    pub hurst: f64,
    /// In the unit of the heights, over one ground unit.
    pub sigma: f64,
    /// The surface's fractal dimension, 3 − `hurst`.
    pub dimension: f64,
    /// How well the differences follow the law, up to 1.
    pub r2: f64,
    /// The fitted slope, before it is clamped into `hurst`.
    pub measured_hurst: f64,
}

impl PowerLaw {
    pub(crate) fn new(hurst: f64, sigma: f64) -> Self {
        Self { hurst, sigma, dimension: 3.0 - hurst, r2: 1.0, measured_hurst: hurst }
    }

    /// The least-squares line in logarithms through (distance, mean absolute difference) pairs.
    pub(crate) fn fit(differences: &[(f64, f64)]) -> Self {
        let logs: Vec<(f64, f64)> =
            differences.iter().filter(|pair| pair.1 > 0.0).map(|pair| (pair.0.ln(), pair.1.ln())).collect();
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            logs.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / logs.len() as f64
        };
        let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
        let (xx, xy, yy) = (
            mean(&|x, _| (x - x0).powi(2)),
            mean(&|x, y| (x - x0) * (y - y0)),
            mean(&|_, y| (y - y0).powi(2)),
        );
        if logs.len() < 2 || xx == 0.0 {
            return Self::new(HURST_RANGE.1, 0.0);
        }
        let slope = xy / xx;
        let line = Self::new(slope, (y0 - slope * x0).exp() * FRAC_PI_2.sqrt());
        let shortest = logs.iter().map(|pair| pair.0).fold(f64::MAX, f64::min).exp();
        let clamped = line.turned(slope.clamp(HURST_RANGE.0, HURST_RANGE.1), shortest);
        Self { r2: if yy > 0.0 { xy * xy / (xx * yy) } else { 1.0 }, measured_hurst: slope, ..clamped }
    }

    /// This law with whatever is given instead. A new exponent alone keeps its value at `distance`.
    pub(crate) fn overridden(self, hurst: Option<f64>, sigma: Option<f64>, distance: f64) -> Self {
        let law = hurst.map_or(self, |hurst| self.turned(hurst, distance));
        sigma.map_or(law, |sigma| Self::new(law.hurst, sigma))
    }

    fn turned(&self, hurst: f64, distance: f64) -> Self {
        Self::new(hurst, self.sigma * distance.powf(self.hurst - hurst))
    }

    pub(crate) fn deviation(&self, distance: f64) -> f64 {
        self.sigma * distance.powf(self.hurst)
    }

    pub(crate) fn is_clamped(&self) -> bool {
        self.hurst != self.measured_hurst
    }
}

/// A DEM's roughness in each direction. See [`Surface`](crate::Surface) for an example.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Roughness {
    /// Along the rows.
    pub x: PowerLaw,
    /// Along the columns.
    pub y: PowerLaw,
    /// Along both diagonals.
    pub diagonal: PowerLaw,
    /// The three directions pooled.
    pub all: PowerLaw,
}

impl Roughness {
    /// The longest distance that is measured by default, in cells.
    pub(crate) const USUAL_LAG: u16 = 8;

    /// Measures lags of 1 to `max_lag` cells. Pairs that touch NoData or cross a barrier are left out.
    pub(crate) fn measure(
        dem: &dyn Raster,
        ground: Ground,
        barriers: &NodeBarriers,
        max_lag: usize,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (grid, spacing) = (dem.grid(), dem.grid().spacing(ground));
        let max_lag = max_lag.min(grid.cols.max(grid.rows));
        let mut totals = vec![[Sum::default(); 4]; max_lag];
        for band in grid.whole().tiles(grid.cols, 256) {
            let tiles = band.tiles(512, 256);
            let sums: Vec<_> =
                tiles.par_iter().map(|tile| sum_tile(dem, barriers, tile, max_lag)).collect::<Result<_>>()?;
            for sums in sums {
                totals
                    .iter_mut()
                    .flatten()
                    .zip(sums.iter().flatten())
                    .for_each(|(total, sum)| *total = total.plus(*sum));
            }
            progress.advance("Measuring roughness", band.rows.end as f64 / grid.rows as f64)?;
        }
        let series = |step: f64, pick: fn(&[Sum; 4]) -> Sum| -> Vec<(f64, f64)> {
            let lags = totals.iter().map(pick).zip(1..).filter(|(sum, _)| sum.pairs > 0.0);
            lags.map(|(sum, lag)| (f64::from(lag) * step, sum.difference / sum.pairs)).collect()
        };
        let directions = [
            series(spacing.x, |sums| sums[0]),
            series(spacing.y, |sums| sums[1]),
            series(spacing.x.hypot(spacing.y), |sums| sums[2].plus(sums[3])),
        ];
        if directions.iter().any(|series| series.len() < 2) {
            return Err(Failure::Data(format!(
                "its {} × {} cells are too small a grid, or hold too few values, to measure roughness; \
                 that needs at least 3 × 3 cells with data",
                grid.cols, grid.rows
            )));
        }
        let [x, y, diagonal] = directions.each_ref().map(|series| PowerLaw::fit(series));
        Ok(Self { x, y, diagonal, all: PowerLaw::fit(&directions.concat()) })
    }

    /// The same law in every direction.
    pub(crate) fn isotropic(law: PowerLaw) -> Self {
        Self { x: law, y: law, diagonal: law, all: law }
    }

    pub(crate) fn map(&self, change: impl Fn(PowerLaw) -> PowerLaw) -> Self {
        Self { x: change(self.x), y: change(self.y), diagonal: change(self.diagonal), all: change(self.all) }
    }

    #[cfg(feature = "program")]
    pub(crate) fn named(&self) -> [(&'static str, PowerLaw); 4] {
        [("x", self.x), ("y", self.y), ("diagonal", self.diagonal), ("all", self.all)]
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    difference: f64,
    pairs: f64,
}

impl Sum {
    fn plus(self, other: Self) -> Self {
        Self { difference: self.difference + other.difference, pairs: self.pairs + other.pairs }
    }
}

/// For each lag and step, the sum over the pairs that start in `tile`.
fn sum_tile(
    dem: &dyn Raster,
    barriers: &NodeBarriers,
    tile: &Window,
    max_lag: usize,
) -> Result<Vec<[Sum; 4]>> {
    let grid = dem.grid();
    let window = tile.padded(max_lag, grid.cols, grid.rows);
    let heights = dem.read(&window)?;
    let heights = heights.as_standard_layout();
    let near = barriers.mask(0, &window, 1);
    let (rows, cols) = window.shape();
    let (left, top) = (tile.cols.start - window.cols.start, tile.rows.start - window.rows.start);

    let mut sums = vec![[Sum::default(); 4]; max_lag];
    for (direction, &(across, down)) in STEPS.iter().enumerate() {
        let clear = near.as_ref().map(|near| clear_steps(barriers, &window, near, (across, down)));
        let mut starts = CowArray::from(heights.view());
        for (lag, sums) in (1..).zip(&mut sums) {
            if let Some(clear) = &clear {
                starts.zip_mut_with(clear, |height, &clear| {
                    *height = if clear < lag { f64::NAN } else { *height }
                });
            }
            let (Some(starts), Some(ends)) = (starts.as_slice(), heights.as_slice()) else { continue };
            let shift = across * lag as isize;
            let from = left.max(0usize.saturating_add_signed(-shift));
            let to = (left + tile.cols.len()).min(cols.saturating_add_signed(-shift));
            for row in (top..top + tile.rows.len()).filter(|row| row + down * lag < rows && from < to) {
                let end = ((row + down * lag) * cols + from).saturating_add_signed(shift);
                let sum = differences(&starts[row * cols..][from..to], &ends[end..][..to - from]);
                sums[direction] = sums[direction].plus(sum);
            }
        }
    }
    Ok(sums)
}

/// How many steps can be taken from each node before a barrier.
fn clear_steps(
    barriers: &NodeBarriers,
    window: &Window,
    near: &Array2<bool>,
    (across, down): (isize, usize),
) -> Array2<usize> {
    let mut clear = Array2::from_elem(window.shape(), usize::MAX);
    let node = |(row, col): (usize, usize)| (window.cols.start + col, window.rows.start + row);
    for row in (0..window.rows.len()).rev() {
        for col in (0..window.cols.len()).rev() {
            let next = (row + down, col.wrapping_add_signed(across));
            if let Some(&onward) = clear.get(next) {
                let blocked = near[(row, col)] && barriers.separate(0, node((row, col)), node(next));
                clear[(row, col)] = if blocked { 0 } else { onward.saturating_add(1) };
            }
        }
    }
    clear
}

fn differences(starts: &[f64], ends: &[f64]) -> Sum {
    // A fixed number of partial sums vectorises, and rounds alike on every processor.
    const LANES: usize = 16;
    crate::simd::vectorised(
        #[inline(always)]
        || {
            let (mut sums, mut pairs) = ([0.0; LANES], [0.0; LANES]);
            let mut add = |starts: &[f64], ends: &[f64]| {
                for (lane, (start, end)) in starts.iter().zip(ends).enumerate() {
                    let difference = (start - end).abs();
                    sums[lane] += if difference.is_nan() { 0.0 } else { difference };
                    pairs[lane] += if difference.is_nan() { 0.0 } else { 1.0 };
                }
            };
            let ((starts, last_starts), (ends, last_ends)) =
                (starts.as_chunks::<LANES>(), ends.as_chunks::<LANES>());
            starts.iter().zip(ends).for_each(|(starts, ends)| add(starts, ends));
            add(last_starts, last_ends);
            Sum { difference: sums.iter().sum(), pairs: pairs.iter().sum() }
        },
    )
}
