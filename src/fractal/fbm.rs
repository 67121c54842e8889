//! Fractional Brownian detail: each new node is drawn from its distribution given the known nodes
//! that it sees. Unlike midpoint displacement, this continues the power law and leaves no creases.

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;
use geo_types::Coord;
use ndarray::{Array2, Axis, Slice, Zip};

use super::memo::Memo;
use super::roughness::Roughness;
use super::subdivide::{Scheme, Stage, spacing_at};
use crate::simd::vectorised;

/// A node is drawn from the known ones within so many steps on both axes.
const REACH: usize = 3;
/// The parities of row and column: old nodes, then square centres, x edges and y edges as drawn.
const PARITIES: [(usize, usize); 4] = [(0, 0), (1, 1), (0, 1), (1, 0)];
/// Bounds the memory that weights take along ragged barriers and holes.
const MAX_DRAWS: usize = 50_000;
/// Neighbouring windows share most nodes that are so many halvings from the end, and each has many
/// segments in reach, so what they see is remembered.
const SHARED_FROM: u32 = 3;
const MAX_SIGHTS: usize = 200_000;

/// Steps down and across.
type Offset = (isize, isize);

pub struct Fbm {
    /// The variance of the difference between two heights, for a ground offset east and north.
    variance: Box<dyn Fn(Coord) -> f64 + Send + Sync>,
    /// The ground distance between the source's nodes.
    spacing: Coord,
    /// What a node starts from if barriers hide every known one.
    hidden: f64,
    /// By level, pass and the set of neighbours in use.
    draws: Memo<(u32, usize, u64), Arc<Draw>>,
    /// The neighbours that barriers hide, by level and node.
    sights: Memo<(u32, (usize, usize)), u64>,
}

/// A node's mean as weights on its neighbours, and its standard deviation.
struct Draw {
    weights: Vec<(Offset, f64)>,
    deviation: f64,
}

impl Fbm {
    /// Continues the laws along x and y, each with its own exponent. A power of at most 1 of a sum
    /// of variograms is a variogram, and with equal exponents this one is an ellipse.
    pub fn continuing(roughness: &Roughness, spacing: Coord) -> Self {
        let Roughness { x, y, diagonal, .. } = *roughness;
        let hurst = x.hurst.max(y.hurst).max(0.25);
        let ellipse = move |offset: Coord| {
            let along = [x.deviation(offset.x.abs()), y.deviation(offset.y.abs())];
            along.map(|deviation| deviation.powf(2.0 / hurst)).iter().sum::<f64>().powf(hurst)
        };
        // The axes' laws fix the diagonal's. Where it measures otherwise, they meet halfway.
        let typical = spacing / 4.0;
        let balance =
            diagonal.deviation(typical.x.hypot(typical.y)) / ellipse(typical).sqrt().max(f64::MIN_POSITIVE);
        Self {
            hidden: f64::NAN,
            ..Self::field(move |offset| balance.clamp(0.8, 1.25) * ellipse(offset), spacing)
        }
    }

    /// For a field about 0, which has a value even in zones too small to hold an old node.
    pub fn field(variance: impl Fn(Coord) -> f64 + Send + Sync + 'static, spacing: Coord) -> Self {
        Self {
            variance: Box::new(variance),
            spacing,
            hidden: 0.0,
            draws: Memo::new(MAX_DRAWS),
            sights: Memo::new(MAX_SIGHTS),
        }
    }

    fn draw(&self, level: u32, pass: usize, neighbours: &[Offset], used: u64) -> Arc<Draw> {
        let offsets = neighbours.iter().enumerate().filter(|(i, _)| used >> i & 1 == 1).map(|(_, &at)| at);
        self.draws.get((level, pass, used), || Arc::new(self.krige(level, offsets.collect())))
    }

    fn variance_over(&self, level: u32, (down, across): Offset) -> f64 {
        let step = spacing_at(self.spacing, level);
        (self.variance)(Coord { x: across as f64 * step.x, y: -down as f64 * step.y })
    }

    /// The nodes of one pass are drawn at once, yet what their neighbours leave unknown is correlated,
    /// above all along ridges. Blurring the noise by [w 1 w] towards `next` gives it that correlation.
    fn blur_weight(&self, level: u32, draw: &Draw, next: Offset) -> f64 {
        let side = 4 * REACH as isize + 1;
        let variances: Vec<f64> = (0..side * side)
            .map(|i| self.variance_over(level, (i / side - side / 2 + next.0, i % side - side / 2 + next.1)))
            .collect();
        let terms = || draw.weights.iter().copied().chain([((0, 0), -1.0)]);
        let products = terms()
            .flat_map(|(a, first)| terms().map(move |(b, second)| (b.0 - a.0, b.1 - a.1, first * second)));
        let covariance: f64 = products
            .map(|(down, across, weight)| {
                -weight * variances[((down + side / 2) * side + across + side / 2) as usize] / 2.0
            })
            .sum();
        let correlation = (covariance / draw.deviation.powi(2).max(f64::MIN_POSITIVE)).clamp(-0.6, 0.6);
        correlation / (1.0 + (1.0 - 2.0 * correlation * correlation).sqrt())
    }

    /// Ordinary kriging of the node at the origin.
    fn krige(&self, level: u32, offsets: Vec<Offset>) -> Draw {
        let variance = |offset: Offset| self.variance_over(level, offset);
        let unit = variance((1, 1)).max(f64::MIN_POSITIVE);
        // A trace of a plain variogram keeps the system solvable where the ground is flat in some direction.
        let half = |(down, across): Offset| {
            variance((down, across)) / unit / 2.0 + 1e-9 * (down as f64).hypot(across as f64)
        };
        let count = offsets.len();
        let system = Mat::from_fn(count + 1, count + 1, |i, j| match (offsets.get(i), offsets.get(j)) {
            (Some(a), Some(b)) => half((a.0 - b.0, a.1 - b.1)),
            _ => f64::from(i != j),
        });
        let target = Mat::from_fn(count + 1, 1, |i, _| offsets.get(i).map_or(1.0, |&offset| half(offset)));
        let solution = system.partial_piv_lu().solve(&target);
        let left = (0..=count).map(|i| solution[(i, 0)] * target[(i, 0)]).sum::<f64>();
        Draw {
            weights: offsets.into_iter().zip(solution.col(0).iter().copied()).collect(),
            deviation: (left.max(0.0) * unit).sqrt(),
        }
    }

    /// A node beside a barrier, a hole or the edge. It is NoData if an end of its edge is, or a
    /// corner of its square.
    fn irregular(
        &self,
        stage: &Stage,
        pass: usize,
        neighbours: &[Offset],
        node: (usize, usize),
        near_barrier: bool,
        blurred_noise: f64,
    ) -> f64 {
        let place =
            |(down, across): Offset| (node.0.wrapping_add_signed(down), node.1.wrapping_add_signed(across));
        let hidden = match (near_barrier, stage.halvings_left >= SHARED_FROM) {
            (false, _) => 0,
            (true, false) => stage.hidden(node, neighbours),
            (true, true) => {
                self.sights.get((stage.level, stage.in_raster(node)), || stage.hidden(node, neighbours))
            }
        };
        let (own, mut used) = (PARITIES[pass], 0);
        for (bit, &offset) in neighbours.iter().enumerate().filter(|(bit, _)| hidden >> bit & 1 == 0) {
            match stage.nodes.get(place(offset)) {
                Some(height) if !height.is_nan() => used |= 1 << bit,
                Some(_) if (offset.0.unsigned_abs(), offset.1.unsigned_abs()) == own => return f64::NAN,
                _ => {}
            }
        }
        if used == 0 {
            return self.hidden + self.variance_over(stage.level, (1, 1)).sqrt() * stage.noise(node);
        }
        let draw = self.draw(stage.level, pass, neighbours, used);
        let mean: f64 =
            draw.weights.iter().map(|&(offset, weight)| weight * stage.nodes[place(offset)]).sum();
        // Blurred noise is shared with the nodes around, so it is only for those that see them all.
        mean + draw.deviation
            * if draw.weights.len() == neighbours.len() { blurred_noise } else { stage.noise(node) }
    }
}

impl Scheme for Fbm {
    const HALO: usize = (3 * REACH).div_ceil(2);

    fn fill(&self, stage: &mut Stage) {
        let near = stage.near_barriers(REACH);
        let (rows, cols) = stage.nodes.dim();
        for (pass, &(first_row, first_col)) in PARITIES.iter().enumerate().skip(1) {
            let neighbours = known_before(pass);
            let open = self.draw(stage.level, pass, &neighbours, (1 << neighbours.len()) - 1);
            let inner_cols = (REACH + (REACH + first_col) % 2..cols.saturating_sub(REACH)).step_by(2);
            let blur = [(2, 0), (0, 2)].map(|next| self.blur_weight(stage.level, &open, next));
            let shape = ((rows - first_row).div_ceil(2), (cols - first_col).div_ceil(2));
            let noise = blurred(
                Array2::from_shape_fn(shape, |(row, col)| {
                    stage.noise((first_row + 2 * row, first_col + 2 * col))
                }),
                blur,
            );
            let mut means = Vec::new();
            for row in (first_row..rows).step_by(2) {
                means.clear();
                if (REACH..rows.saturating_sub(REACH)).contains(&row)
                    && let Some(first) = inner_cols.clone().next()
                {
                    means.resize(inner_cols.len(), 0.0);
                    add_means(
                        stage.nodes.as_slice().unwrap_or_default(),
                        row * cols + first,
                        cols,
                        &open,
                        &mut means,
                    );
                }
                for col in (first_col..cols).step_by(2) {
                    let near_barrier = near.as_ref().is_some_and(|near| near[(row, col)]);
                    stage.nodes[(row, col)] = match means.get(col.wrapping_sub(REACH) / 2) {
                        Some(mean) if !near_barrier && !mean.is_nan() => {
                            mean + open.deviation * noise[(row / 2, col / 2)]
                        }
                        _ => self.irregular(
                            stage,
                            pass,
                            &neighbours,
                            (row, col),
                            near_barrier,
                            noise[(row / 2, col / 2)],
                        ),
                    };
                }
            }
        }
    }
}

/// Unit noise blurred by [w 1 w] along each axis, and unit again except at the edges.
fn blurred(mut noise: Array2<f64>, weights: [f64; 2]) -> Array2<f64> {
    for (axis, weight) in [Axis(0), Axis(1)].into_iter().zip(weights) {
        if noise.len_of(axis) > 2 {
            let (plain, scale) = (noise.clone(), 1.0 / (1.0 + 2.0 * weight * weight).sqrt());
            let [before, after] =
                [Slice::from(..-2), Slice::from(2..)].map(|part| plain.slice_axis(axis, part));
            Zip::from(noise.slice_axis_mut(axis, Slice::new(1, Some(-1), 1)))
                .and(before)
                .and(after)
                .for_each(|own, before, after| *own = scale * (*own + weight * (before + after)));
        }
    }
    noise
}

/// The offsets from a node of this pass to the nodes of earlier passes.
fn known_before(pass: usize) -> Vec<Offset> {
    let steps = || -(REACH as isize)..=REACH as isize;
    let parity = |own: usize, step: isize| (own + step.unsigned_abs()) % 2;
    let (row, col) = PARITIES[pass];
    let offsets = steps().flat_map(|down| steps().map(move |across| (down, across)));
    offsets
        .filter(|&(down, across)| PARITIES[..pass].contains(&(parity(row, down), parity(col, across))))
        .collect()
}

/// The means of every second node from `first` on, in a window of `cols` columns.
fn add_means(nodes: &[f64], first: usize, cols: usize, draw: &Draw, means: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for &((down, across), weight) in &draw.weights {
                let from = &nodes[first.wrapping_add_signed(down * cols as isize + across)..];
                let (pairs, last) = from.as_chunks::<2>();
                for (mean, pair) in means.iter_mut().zip(pairs) {
                    *mean += weight * pair[0];
                }
                if let (Some(mean), Some(height)) = (means.get_mut(pairs.len()), last.first()) {
                    *mean += weight * height;
                }
            }
        },
    );
}
