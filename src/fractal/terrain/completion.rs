//! Completes a patch that barriers, holes or the raster's edge leave incomplete, by ordinary kriging from its known
//! nodes.

use std::array::from_fn;
use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;

use super::shape::{NODES, Patch, offset};
use crate::fractal::memo::Memo;

/// The number of patterns of missing nodes whose weights are cached. It bounds the memory along ragged edges.
const MAX_PATTERNS: usize = 20_000;

/// For each pattern of missing nodes, the weights of each known node on the whole patch.
pub struct Completion(Memo<u32, Arc<[Patch; NODES]>>);

impl Completion {
    pub fn new() -> Self {
        Self(Memo::new(MAX_PATTERNS))
    }

    /// `missing` has a bit for each node, and never the middle one's.
    pub fn whole(&self, patch: &Patch, missing: u32) -> Patch {
        let (weights, mut whole) = (self.0.get(missing, || Arc::new(kriged(missing))), [0.0; NODES]);
        for node in (0..NODES).filter(|node| missing >> node & 1 == 0) {
            whole.iter_mut().zip(&weights[node]).for_each(|(height, weight)| *height += weight * patch[node]);
        }
        whole
    }
}

fn kriged(missing: u32) -> [Patch; NODES] {
    let known: Vec<usize> = (0..NODES).filter(|node| missing >> node & 1 == 0).collect();
    // The variogram d² is that of a random plane, so planes are extrapolated. The small d^1.5 term keeps the system
    // regular.
    let variogram = |a: usize, b: usize| {
        let squared = ((offset(a).0 - offset(b).0).pow(2) + (offset(a).1 - offset(b).1).pow(2)) as f64;
        1e-6 * squared.powf(0.75) + squared
    };
    let system = Mat::from_fn(known.len() + 1, known.len() + 1, |i, j| match (known.get(i), known.get(j)) {
        (Some(&a), Some(&b)) => variogram(a, b),
        _ => f64::from(i != j),
    });
    let targets =
        Mat::from_fn(known.len() + 1, NODES, |i, to| known.get(i).map_or(1.0, |&from| variogram(from, to)));
    let (solution, mut weights) = (system.partial_piv_lu().solve(&targets), [[0.0; NODES]; NODES]);
    for (i, &from) in known.iter().enumerate() {
        let is_missing = |to: usize| missing >> to & 1 == 1;
        weights[from] =
            from_fn(|to| if is_missing(to) { solution[(i, to)] as f32 } else { f32::from(to == from) });
    }
    weights
}
