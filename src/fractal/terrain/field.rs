//! Terrain detail for a gridded surface. It is refined from a coarse copy of that surface, and its size comes from
//! the samples.

use geo_types::Coord;
use ndarray::{Array2, Zip};
use serde::{Deserialize, Serialize};

use super::scheme::Terrain;
use super::shape::{NODES, Shapes, offset};
use super::study::Study;
use super::texture::{Scale, Texture};
use crate::barriers::NodeBarriers;
use crate::error::{Failure, Result};
use crate::fractal::subdivide::{Subdivided, spacing_at};
use crate::kriging::FineLaw;
use crate::types::{Cells, Grid, Raster, Window};

// These are empirical: they were chosen on the terrains in `docs/fractal.md`, and on exact fractals.
/// The exponent of the local relief in the size of the random detail.
const RELIEF_EXPONENT: f32 = 0.4;
/// The random detail's standard deviation over that of a node's departure from the cubic, where pits are filled.
/// Filling removes some of the detail, so it is larger than where they are left.
const RANDOM_SHARE_FILLED: f64 = 1.22;
const RANDOM_SHARE_PITTED: f64 = 0.98;
/// Pitted ground has much detail finer than the cells, so the last halving adds this to its random share.
const BELOW_CELLS: f64 = 0.2;
/// The weight of the global anisotropy in the streaks' direction, per unit of ln(anisotropy ratio).
const GLOBAL_DIRECTION_GAIN: f64 = 0.25;
/// The bounds on the decay, the ratio of the detail's size after a halving to that before. It is 2^−H.
const MIN_DECAY: f64 = 0.33;
const MAX_DECAY: f64 = 0.78;
/// Ground with a higher decay ratio has pits of its own, so the new ones are filled only in part.
const PITTED_FROM: f64 = 0.55;
/// From this ratio on, none is filled.
const FULLY_PITTED: f64 = 0.7;
/// Where a smaller share is filled, the ground counts as pitted.
const LEAST_FILLING: f64 = 0.2;

/// All that the detail needs from the samples. Its size depends on their number, and not on the raster's.
#[derive(Clone, Serialize, Deserialize)]
pub struct Guide {
    pub law: FineLaw,
    /// For each coarse node, row by row: the surface, and how rough the ground is as a factor on the law.
    pub nodes: Vec<[f32; 2]>,
}

impl Guide {
    /// The detail alone, after `levels` halvings of the `coarse` grid. `spacing` is that of its nodes on the
    /// ground, and `strength` scales the random part.
    pub fn detail(
        &self,
        (coarse, spacing): (Grid, Coord),
        levels: u32,
        barriers: &NodeBarriers,
        (seed, strength): (u64, f64),
    ) -> Result<impl Raster + use<>> {
        let nodes = Array2::from_shape_vec((coarse.rows, coarse.cols), self.nodes.clone());
        let nodes = nodes.map_err(|_| Failure::unfit_model())?;
        let heights = Cells { grid: coarse, values: nodes.map(|node| node[0].into()) };
        let texture = Texture {
            self_similarity: Study::of(&heights, barriers, spacing.x / spacing.y)?.self_similarity(),
            scales: self.scales(spacing, levels, strength),
            relief_exponent: RELIEF_EXPONENT,
            roughness: Some(nodes.map(|node| node[1])),
            global_direction: self.law.stretch.0.map(|part| (GLOBAL_DIRECTION_GAIN * part) as f32),
        };
        Subdivided::new(heights, Terrain::new(texture), barriers.clone(), levels, seed).map(Departure)
    }

    /// Whether the finest detail is so rough that the ground must have pits of its own.
    pub fn is_pitted(&self, spacing: Coord, levels: u32) -> bool {
        self.scales(spacing, levels, 1.0).last().is_some_and(|finest| finest.filling < LEAST_FILLING)
    }

    fn scales(&self, spacing: Coord, levels: u32, strength: f64) -> Vec<Scale> {
        let deviation = |level: u32, weights: &[((isize, isize), f64)]| {
            let step = spacing_at(spacing, level);
            let place = |(down, across): (isize, isize)| Coord {
                x: across as f64 * step.x,
                y: -down as f64 * step.y,
            };
            self.law.deviation_of(
                &weights.iter().map(|&(node, weight)| (place(node), weight)).collect::<Vec<_>>(),
            )
        };
        let departure = |level: u32| {
            let cubic = [(-3, -1.0), (-1, 9.0), (0, -16.0), (1, 9.0), (3, -1.0)];
            let along =
                |(y, x): (isize, isize)| deviation(level, &cubic.map(|(i, w)| ((i * y, i * x), w / 16.0)));
            (along((0, 1)) * along((1, 0))).sqrt()
        };
        let responses: Vec<_> =
            (0..NODES).map(|node| Shapes::of_one(&std::array::from_fn(|i| f32::from(i == node)))).collect();
        let variance = |part: usize| {
            let weights: Vec<_> =
                (0..NODES).map(|node| (offset(node), f64::from(responses[node].rest(part)))).collect();
            deviation(0, &weights).powi(2)
        };
        let (mut size, mut relief) = (departure(0), (0..NODES).map(variance).sum::<f64>().sqrt());
        let scale = |level: u32| {
            let decay =
                (departure(level) / departure(level - 1).max(f64::MIN_POSITIVE)).clamp(MIN_DECAY, MAX_DECAY);
            let pitted = ((decay - PITTED_FROM) / (FULLY_PITTED - PITTED_FROM)).clamp(0.0, 1.0);
            size *= decay;
            let share = RANDOM_SHARE_FILLED + pitted * (RANDOM_SHARE_PITTED - RANDOM_SHARE_FILLED);
            let below = if level == levels { BELOW_CELLS * pitted } else { 0.0 };
            let scale = Scale {
                deviation: (strength * (share + below) * size) as f32,
                usual_relief: relief as f32,
                rounding: 0.0,
                filling: 1.0 - pitted,
            };
            relief *= decay;
            scale
        };
        (1..=levels).map(scale).collect()
    }
}

/// The detail alone: the refined terrain less the cubic interpolation of the same coarse nodes.
struct Departure(Subdivided<Cells, Terrain>);

impl Raster for Departure {
    fn grid(&self) -> Grid {
        self.0.grid()
    }

    /// A zone too small to hold a coarse node gets no detail.
    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let [rough, smooth] = self.0.read_each(window, Terrain::fill_beside_smooth)?;
        let departure =
            |rough: &f64, smooth: &f64| if (rough - smooth).is_nan() { 0.0 } else { rough - smooth };
        Ok(Zip::from(&rough).and(&smooth).map_collect(departure))
    }
}
