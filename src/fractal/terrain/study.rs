//! Measures a DEM's own detail at an even scatter of its nodes, the sites. The constants are empirical.

use std::array::from_fn;

use ndarray::Array2;
use rayon::prelude::*;

use super::lanes::Lanes;
use super::self_similarity::{Example, SelfSimilarity};
use super::shape::{AROUND, Descriptor, Patch, Shapes, cubic, offset};
use super::texture::{Scale, Texture};
use crate::barriers::NodeBarriers;
use crate::error::Result;
use crate::kriging::shuffled;
use crate::types::{Raster, Window};

/// The approximate number of sites.
const MAX_SITES: usize = 16_384;
/// The most training examples that are made of them by rotation and mirroring.
const MAX_EXAMPLES: usize = 65_536;
/// The steps from a site to the edge of its coarse patch.
const NEAR: usize = 4;
/// The steps to the end of its widest fourth difference.
const FAR: usize = 8;
/// With fewer sites, their means are unreliable and defaults are used.
const LEAST_SITES: usize = 50;
/// The flattest patches show mostly noise. This share of them is left out.
const FLATTEST: f64 = 0.2;
/// The relief that quantised heights alone may give a patch, in steps of the quantisation.
const ROUNDING_RELIEF: f32 = 0.4;
/// The share of that relief which remains after each halving.
const ROUNDING_DECAY: f32 = 0.7;

// These are empirical: they were chosen on the terrains in `docs/fractal.md`.
/// The ratio of the detail's size after a halving to that before, on typical ground once its slopes are resolved.
const TYPICAL_DECAY: f32 = 0.42;
/// The largest such ratio.
const MAX_DECAY: f32 = 0.7;
/// The random detail's standard deviation, over the mean absolute fourth difference.
const RANDOM_PER_FOURTH_DIFFERENCE: f32 = 1.35;
/// The same over the local relief, for a DEM with too few sites to measure that.
const RANDOM_PER_RELIEF: f32 = 0.6;
/// The exponent of the local relief in the size of the random detail.
const RELIEF_EXPONENT: f32 = 0.6;

/// A node with no hole or barrier in its patches.
struct Site {
    /// Its patch at twice the DEM's spacing, and at the DEM's own.
    coarse: Patch,
    fine: Patch,
    /// The mean sizes of the fourth differences over one, two and four steps. The last may be NaN.
    bends: [f32; 3],
}

pub struct Study {
    sites: Vec<Site>,
    /// The step that the heights are quantised to, or 0.
    step: f32,
    /// Whether the cells are near enough to square for patches to be rotated by 90°.
    can_turn: bool,
}

impl Study {
    /// `aspect` is a cell's width over its height, on the ground.
    pub fn of(dem: &dyn Raster, barriers: &NodeBarriers, aspect: f64) -> Result<Self> {
        let tiles = dem.grid().whole().tiles(512, 256);
        let survey = |tile: &Window| {
            dem.read(tile)
                .map(|heights| (heights.iter().filter(|z| !z.is_nan()).count(), least_step(&heights)))
        };
        let surveyed: Vec<(usize, f64)> = tiles.par_iter().map(survey).collect::<Result<_>>()?;
        let thinning = surveyed.iter().map(|tile| tile.0).sum::<usize>().div_ceil(MAX_SITES).max(1);
        let step = surveyed.iter().map(|tile| tile.1).fold(f64::INFINITY, f64::min);
        let sites: Vec<_> =
            tiles.par_iter().map(|tile| sites_in(dem, barriers, tile, thinning)).collect::<Result<_>>()?;
        Ok(Self {
            sites: sites.into_iter().flatten().collect(),
            step: if step.is_finite() { step as f32 } else { 0.0 },
            can_turn: (0.8..1.25).contains(&aspect),
        })
    }

    pub fn self_similarity(&self) -> SelfSimilarity {
        let reliefs: Vec<f32> =
            self.sites.par_iter().map(|site| Shapes::of_one(&site.coarse).relief.0[0]).collect();
        let mut sorted: Vec<f32> =
            reliefs.iter().copied().filter(|&relief| relief > 2.0 * ROUNDING_RELIEF * self.step).collect();
        sorted.sort_by(f32::total_cmp);
        let quantile =
            |share: f64| sorted.get((share * sorted.len() as f64) as usize).map_or(f32::INFINITY, |q| *q);
        let (least, median) = (quantile(FLATTEST), quantile(0.5));
        let ways = if self.can_turn { 8 } else { 4 };
        let each = (MAX_EXAMPLES / sorted.len().max(1)).clamp(1, ways);
        let kept = self
            .sites
            .par_iter()
            .zip(&reliefs)
            .enumerate()
            .filter(|(_, (_, relief))| (least..f32::INFINITY).contains(relief));
        let mut examples: Vec<Example> = kept
            .flat_map_iter(|(i, (site, &relief))| {
                (0..each).map(move |way| site.example((i * each + way) % ways, (relief / median).min(3.0)))
            })
            .collect();
        SelfSimilarity::learn(&mut examples)
    }

    /// The texture that extrapolates the DEM's detail through `levels` halvings. `strength` scales the random part.
    pub fn continued(&self, levels: u32, strength: f64) -> Texture {
        let mean = |of: &dyn Fn(&Site) -> f32| {
            let known = || self.sites.iter().map(of).filter(|size| size.is_finite()).map(f64::from);
            let count = known().count();
            Some((known().sum::<f64>() / count as f64) as f32)
                .filter(|&mean| count >= LEAST_SITES && mean > 0.0)
        };
        let wide =
            |steps: usize| mean(&|site| if site.bends[2].is_nan() { f32::NAN } else { site.bends[steps] });
        // If the ratio falls towards the finer scales, that trend is extrapolated, down to the ratio of typical
        // ground.
        let decay = |level: u32| match [0, 1, 2].map(wide) {
            [Some(fine), Some(middle), Some(coarse)] => {
                let (last, before) = (fine / middle, middle / coarse);
                let expected = last * (last / before).min(1.0).powf(1.3 * level as f32);
                expected.clamp(TYPICAL_DECAY.min(1.25 * last), MAX_DECAY)
            }
            _ => TYPICAL_DECAY,
        };
        let (mut deviation, mut usual_relief, relief_exponent) =
            match (mean(&|site| site.bends[0]), mean(&|site| Shapes::of_one(&site.fine).relief.0[0])) {
                (Some(bend), Some(relief)) => (RANDOM_PER_FOURTH_DIFFERENCE * bend, relief, RELIEF_EXPONENT),
                _ => (RANDOM_PER_RELIEF, 1.0, 1.0),
            };
        let scale = |level: u32| {
            let rounding = ROUNDING_RELIEF * self.step * ROUNDING_DECAY.powi(level as i32 - 1);
            deviation *= decay(level);
            let scale =
                Scale { deviation: strength as f32 * deviation, usual_relief, rounding, filling: 1.0 };
            usual_relief *= decay(level);
            scale
        };
        Texture {
            self_similarity: self.self_similarity(),
            scales: (1..=levels).map(scale).collect(),
            relief_exponent,
            roughness: None,
            global_direction: [0.0; 2],
        }
    }
}

impl Site {
    /// The bits of `way` mirror the rows, mirror the columns, and swap the two.
    fn example(&self, way: usize, weight: f32) -> Example {
        let turned = |patch: &Patch, (down, across): (isize, isize)| {
            let (down, across) =
                (if way & 1 == 0 { down } else { -down }, if way & 2 == 0 { across } else { -across });
            patch[(12 + if way & 4 == 0 { 5 * down + across } else { 5 * across + down }) as usize]
        };
        let coarse: Patch = from_fn(|node| turned(&self.coarse, offset(node)));
        let (shape, cubic, mut descriptor) =
            (Shapes::of_one(&coarse), cubic(&coarse.map(Lanes::all)), Descriptor::default());
        shape.describe(0, &mut descriptor);
        let departures = Lanes(from_fn(|slot| turned(&self.fine, AROUND[slot]) - cubic[slot].0[0]));
        Example { descriptor, departures: departures * shape.relief.inverse(), weight }
    }
}

/// The least difference between neighbours, if all the others are multiples of it, and else 0.
fn least_step(heights: &Array2<f64>) -> f64 {
    let differences = || {
        let [across, down] = [(1, 2), (2, 1)].map(|pair| heights.windows(pair).into_iter());
        across
            .chain(down)
            .map(|pair| (pair[(0, 0)] - pair[(pair.nrows() - 1, pair.ncols() - 1)]).abs())
            .filter(|&apart| apart > 0.0)
    };
    let least = differences().fold(f64::INFINITY, f64::min);
    // The step has Float32's rounding error, so multiples beyond ten cannot be tested.
    let fits = |steps: f64| steps > 10.0 || (steps - steps.round()).abs() < 0.1;
    if differences().all(|apart| fits(apart / least)) { least } else { 0.0 }
}

fn sites_in(dem: &dyn Raster, barriers: &NodeBarriers, tile: &Window, thinning: usize) -> Result<Vec<Site>> {
    let grid = dem.grid();
    let window = tile.padded(FAR, grid.cols, grid.rows);
    let (heights, [near, far]) =
        (dem.read(&window)?, [NEAR, FAR].map(|reach| barriers.mask(0, &window, reach)));
    let site = |(row, col): (usize, usize)| {
        let node = (row - window.rows.start, col - window.cols.start);
        let at = |down: isize, across: isize| {
            let other = heights.get((node.0.wrapping_add_signed(down), node.1.wrapping_add_signed(across)));
            other.map_or(f32::NAN, |other| (other - heights[node]) as f32)
        };
        let is_cut = |mask: &Option<Array2<bool>>| mask.as_ref().is_some_and(|mask| mask[node]);
        let patch =
            |steps: isize| -> Patch { from_fn(|node| at(steps * offset(node).0, steps * offset(node).1)) };
        let fourth = |y: isize, x: isize| {
            (at(-2 * y, -2 * x) + at(2 * y, 2 * x) - 4.0 * (at(-y, -x) + at(y, x))).abs() / 6.0
        };
        let bend = |steps: isize| (fourth(steps, 0) + fourth(0, steps)) / 2.0;
        let site = Site {
            coarse: patch(2),
            fine: patch(1),
            bends: [bend(1), bend(2), if is_cut(&far) { f32::NAN } else { bend(4) }],
        };
        (!is_cut(&near) && site.coarse.iter().chain(&site.fine).all(|height| height.is_finite()))
            .then_some(site)
    };
    // Stratified sampling: one pseudo-random node from each run of `thinning`.
    let picked = (0..(tile.rows.len() * tile.cols.len()).div_ceil(thinning))
        .map(|run| run * thinning + shuffled(run + tile.rows.start + tile.cols.start) as usize % thinning)
        .map(|index| (tile.rows.start + index / tile.cols.len(), tile.cols.start + index % tile.cols.len()));
    Ok(picked.filter(|node| node.0 < tile.rows.end).filter_map(site).collect())
}
