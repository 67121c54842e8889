//! The random part of the detail: a small ridge or furrow at each old node, elongated along the local ridges. This
//! is spot noise (van Wijk, 1991, *Spot Noise: Texture Synthesis for Data Visualization*). The constants are
//! empirical.

use std::array::from_fn;
use std::sync::LazyLock;

use super::lanes::{LANES, Lanes};

/// A streak covers the nodes within this many steps.
pub const REACH: usize = 3;
pub const SIDE: usize = 2 * REACH + 1;
/// Each component of the direction is rounded to one of this many values.
const RUNS: usize = 9;
/// A streak's standard deviations across and along, in steps, where the ground has no direction.
const ROUND_ACROSS: f32 = 0.65;
const ROUND_ALONG: f32 = 0.65;
/// The same where its direction is fully coherent. These give about as much detail along the diagonals as along
/// the axes. Wider streaks look woven.
const LONG_ACROSS: f32 = 0.55;
const LONG_ALONG: f32 = 1.35;

/// The heights of a streak, row by row. They are 0 at the old nodes, and in the last lane.
pub type Streak = [Lanes; SIDE];

/// For each direction, a streak in each of the four quarters around the node, so that no grid shows.
pub struct Streaks(Vec<[Streak; 4]>);

pub static STREAKS: LazyLock<Streaks> = LazyLock::new(|| {
    let part = |index: usize| 2.0 * index as f32 / (RUNS - 1) as f32 - 1.0;
    let quarters = |index: usize| {
        let run = [part(index / RUNS), part(index % RUNS)];
        [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)].map(|at| streak(run, at))
    };
    Streaks((0..RUNS * RUNS).map(quarters).collect())
});

impl Streaks {
    /// The streak for a direction. Low bits of the node's random `draw`, which hardly affect its size, pick the
    /// quarter.
    #[inline(always)]
    pub fn along(&self, run: [f32; 2], draw: f64) -> &Streak {
        let index = |part: f32| (((part + 1.0) * (RUNS - 1) as f32 / 2.0 + 0.5) as usize).min(RUNS - 1);
        &self.0[index(run[0]) * RUNS + index(run[1])][(draw.to_bits() >> 8 & 3) as usize]
    }
}

/// A Gaussian bump less the cubic through its values at the old nodes, so that those do not move. It is scaled so
/// that draws of unit variance give a new node unit variance on average.
fn streak(run: [f32; 2], (down, across): (f32, f32)) -> Streak {
    let agreement = run[0].hypot(run[1]).min(1.0);
    let (sin, cos) = (run[1].atan2(run[0]) / 2.0).sin_cos();
    let (narrow, long) = (
        ROUND_ACROSS + agreement * (LONG_ACROSS - ROUND_ACROSS),
        ROUND_ALONG + agreement * (LONG_ALONG - ROUND_ALONG),
    );
    let bell = |row: isize, col: isize| {
        let (x, y) = (col as f32 - across, row as f32 - down);
        (-(((x * cos + y * sin) / long).powi(2) + ((y * cos - x * sin) / narrow).powi(2)) / 2.0).exp()
    };
    let cubic = |at: isize| {
        let weights = if at % 2 == 0 {
            [0.0, 0.0, 0.0, 16.0, 0.0, 0.0, 0.0]
        } else {
            [-1.0, 0.0, 9.0, 0.0, 9.0, 0.0, -1.0]
        };
        (at - 3..).zip(weights).filter(|(_, weight)| *weight != 0.0)
    };
    let departure = |row: isize, col: isize| {
        let along_row =
            |(row, weight): (isize, f32)| weight * cubic(col).map(|(col, w)| w * bell(row, col)).sum::<f32>();
        bell(row, col) - cubic(row).map(along_row).sum::<f32>() / 256.0
    };
    let step = |index: usize| index as isize - REACH as isize;
    let streak: [[f32; LANES]; SIDE] =
        from_fn(|row| from_fn(|col| if col < SIDE { departure(step(row), step(col)) } else { 0.0 }));
    // There are three new nodes for each streak.
    let size = (streak.as_flattened().iter().map(|height| height * height).sum::<f32>() / 3.0).sqrt();
    streak.map(|row| Lanes(row) * (1.0 / size))
}
