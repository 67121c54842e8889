//! Each old node's predictions for the eight new nodes around it, from its own patch.

use std::hint::black_box;

use ndarray::{Array2, s};

use super::completion::Completion;
use super::lanes::{LANES, Lanes};
use super::shape::{Descriptor, NODES, Patch, Patches, Ring, Shapes, cubic};
use super::sight::Hidden;
use super::streaks::{REACH, SIDE, STREAKS, Streak};
use super::texture::Texture;
use crate::fractal::subdivide::Stage;
use crate::simd::vectorised;
use crate::sums::NOTHING;

/// Row and column.
pub type Node = (usize, usize);

/// Its arrays have a row and a column for each old node, unless they say otherwise.
pub struct Proposals<'a> {
    completion: &'a Completion,
    /// The old nodes' heights, with a margin of NaN that is two wide at the top and the left.
    heights: Array2<f64>,
    /// The offset in `heights` from a patch's first node to each of its nodes. If these were constants, the
    /// compiler would share single heights between the lanes, which is several times slower than loading them
    /// again.
    steps: [usize; NODES],
    pub hidden: Array2<Hidden>,
    /// The predicted heights of the new nodes, relative to the old node's.
    pub rings: Array2<Ring>,
    pub relief: Array2<f32>,
    /// The random detail at all nodes, with a margin of a streak's reach. Without a texture it is one row of zeros.
    streaks: Array2<f32>,
}

/// Working memory for one row of old nodes.
struct Row {
    descriptors: Vec<Descriptor>,
    runs: Vec<[f32; 2]>,
    departures: Vec<Ring>,
    deviations: Vec<f32>,
}

impl<'a> Proposals<'a> {
    /// Without a texture, the predictions are the cubic's.
    pub fn new(
        stage: &Stage,
        hidden: Array2<Hidden>,
        completion: &'a Completion,
        texture: Option<&Texture>,
    ) -> Self {
        let (rows, cols) = hidden.dim();
        let mut heights = Array2::from_elem((rows + 4, cols + 4 + LANES), f64::NAN);
        heights.slice_mut(s![2..rows + 2, 2..cols + 2]).assign(&stage.nodes.slice(s![..;2, ..;2]));
        let mut all = Self {
            completion,
            steps: black_box(std::array::from_fn(|node| node / 5 * heights.ncols() + node % 5)),
            heights,
            hidden,
            rings: Array2::default((rows, cols)),
            relief: Array2::zeros((rows, cols)),
            streaks: Array2::from_elem(
                (if texture.is_some() { 2 * rows + SIDE } else { 1 }, 2 * cols + LANES),
                NOTHING,
            ),
        };
        let mut work = Row {
            descriptors: vec![Descriptor::default(); cols],
            runs: vec![[0.0; 2]; cols],
            departures: vec![Ring::default(); cols],
            deviations: vec![0.0; cols],
        };
        vectorised(
            #[inline(always)]
            || {
                for row in 0..rows {
                    for first in (0..cols).step_by(LANES) {
                        let patches = all.patches((row, first));
                        all.start_rings((row, first), &patches);
                        if let Some(texture) = texture {
                            all.describe(
                                (row, first),
                                &Shapes::of(&patches),
                                texture.scale(stage.level).rounding,
                                &mut work,
                            );
                        }
                    }
                    if let Some(texture) = texture {
                        texture.self_similarity.departures(&work.descriptors, &mut work.departures);
                        let reliefs = &all.relief.as_slice().unwrap_or_default()[row * cols..][..cols];
                        texture.deviations(
                            stage.level,
                            stage.in_raster((2 * row, 0)),
                            reliefs,
                            &mut work.deviations,
                        );
                        all.add_detail(stage, row, texture, &work);
                    }
                }
            },
        );
        all
    }

    /// A row of old nodes.
    pub fn heights(&self, row: usize) -> &[f64] {
        &self.heights.as_slice().unwrap_or_default()[(row + 2) * self.heights.ncols() + 2..]
            [..self.hidden.ncols()]
    }

    /// The random detail along a row of all the nodes.
    pub fn streaks(&self, row: usize) -> &[f32] {
        let row = (row + REACH).min(self.streaks.nrows() - 1);
        &self.streaks.as_slice().unwrap_or_default()[row * self.streaks.ncols() + REACH..]
    }

    /// A node's patch, with its hidden and missing nodes filled in by kriging.
    pub fn whole_patch(&self, (row, col): Node) -> Patch {
        let own = self.heights[(row + 2, col + 2)];
        let patch: Patch =
            std::array::from_fn(|node| (self.heights[(row + node / 5, col + node % 5)] - own) as f32);
        let missing = (0..NODES)
            .fold(self.hidden[(row, col)].old, |bits, node| bits | u32::from(patch[node].is_nan()) << node);
        self.completion.whole(&patch, missing)
    }

    /// The patches of `LANES` consecutive nodes of a row. That of a hole is NaN.
    #[inline(always)]
    fn patches(&self, (row, first): Node) -> Patches {
        let (stride, mut patches, mut sums) = (self.heights.ncols(), Patches::default(), Lanes::default());
        let heights = &self.heights.as_slice().unwrap_or_default()[row * stride + first..];
        let own = &heights[2 * stride + 2..][..LANES];
        for (lanes, &step) in patches.iter_mut().zip(&self.steps) {
            let heights = &heights[step..][..LANES];
            *lanes = Lanes(std::array::from_fn(|lane| (heights[lane] - own[lane]) as f32));
            sums += *lanes;
        }
        for (lane, col) in (first..self.hidden.ncols()).take(LANES).enumerate() {
            if (sums.0[lane].is_nan() || self.hidden[(row, col)].old != 0) && !own[lane].is_nan() {
                patches
                    .iter_mut()
                    .zip(self.whole_patch((row, col)))
                    .for_each(|(lanes, height)| lanes.0[lane] = height);
            }
        }
        patches
    }

    #[inline(always)]
    fn start_rings(&mut self, (row, first): Node, patches: &Patches) {
        let (cubic, cols) = (cubic(patches), self.rings.ncols());
        let rings = &mut self.rings.as_slice_mut().unwrap_or_default()[row * cols + first..(row + 1) * cols];
        for (lane, ring) in rings.iter_mut().take(LANES).enumerate() {
            for (height, lanes) in ring.0.iter_mut().zip(&cubic) {
                *height = lanes.0[lane];
            }
        }
    }

    #[inline(always)]
    fn describe(&mut self, (row, first): Node, shapes: &Shapes, rounding: f32, work: &mut Row) {
        let relief = (shapes.relief * shapes.relief - Lanes::all(rounding * rounding)).sqrt();
        for (lane, col) in (first..self.relief.ncols()).take(LANES).enumerate() {
            self.relief[(row, col)] = if relief.0[lane].is_finite() { relief.0[lane] } else { 0.0 };
            shapes.describe(lane, &mut work.descriptors[col]);
            work.runs[col] = [shapes.run[0].0[lane], shapes.run[1].0[lane]];
        }
    }

    #[inline(always)]
    fn add_detail(&mut self, stage: &Stage, row: usize, texture: &Texture, work: &Row) {
        let streaks = &*STREAKS;
        // Streaks four nodes apart do not overlap, so that each need not wait for the last one's sums.
        // The order follows the raster's columns, not the window's.
        let shift = 4 - stage.in_raster((0, 0)).0 / 2 % 4;
        for first in shift..shift + 4 {
            for col in (first % 4..work.runs.len()).step_by(4) {
                let relief = self.relief[(row, col)];
                if relief == 0.0 {
                    continue;
                }
                self.rings[(row, col)] += work.departures[col] * relief;
                let (draw, [a, b]) = (stage.noise((2 * row, 2 * col)), work.runs[col]);
                let size = draw as f32 * work.deviations[col];
                self.add_streak(
                    (row, col),
                    streaks.along([a + texture.global_direction[0], b + texture.global_direction[1]], draw),
                    size,
                );
            }
        }
    }

    #[inline(always)]
    fn add_streak(&mut self, (row, col): Node, streak: &Streak, size: f32) {
        let (hidden, stride, mut streak) = (self.hidden[(row, col)], self.streaks.ncols(), *streak);
        if hidden.any_new() {
            let step = |index: usize| index as isize - REACH as isize;
            for node in (0..SIDE * SIDE).filter(|node| hidden.has((step(node / SIDE), step(node % SIDE)))) {
                streak[node / SIDE].0[node % SIDE] = 0.0;
            }
        }
        let sums = &mut self.streaks.as_slice_mut().unwrap_or_default()[2 * row * stride + 2 * col..];
        for (down, &heights) in streak.iter().enumerate() {
            if let Some(sums) = sums[down * stride..].first_chunk_mut() {
                *sums = (Lanes(*sums) + heights * size).0;
            }
        }
    }
}
