//! Directional midpoint displacement on triangles, after Qin, Bu, Xia, Deng and Luo.

use geo_types::Coord;

use super::roughness::{PowerLaw, Roughness};
use super::subdivide::{Scheme, Stage, spacing_at};

/// How far a node that sees neither end of its edge looks for other old nodes.
const RESCUE_REACH: usize = 3;

/// Each square is cut from its top left to its bottom right, and every edge is displaced once.
pub struct Midpoint {
    pub roughness: Roughness,
    /// The ground distance between the source's nodes.
    pub spacing: Coord,
}

impl Scheme for Midpoint {
    const HALO: usize = RESCUE_REACH.div_ceil(2);

    fn fill(&self, stage: &mut Stage) {
        let half = spacing_at(self.spacing, stage.level);
        // The paper's equation 6 lacks this square root, without which the variance is wrong.
        let spread =
            |law: PowerLaw, half: f64| law.deviation(half) * (1.0 - 2f64.powf(2.0 * law.hurst - 2.0)).sqrt();
        let Roughness { x, y, diagonal, .. } = self.roughness;
        let edges = [
            ((0, 1), spread(x, half.x)),
            ((1, 0), spread(y, half.y)),
            ((1, 1), spread(diagonal, half.x.hypot(half.y))),
        ];
        let near = stage.near_barriers(1);
        let (rows, cols) = stage.nodes.dim();
        for ((down, across), spread) in edges {
            for row in (down..rows).step_by(2) {
                for col in (across..cols).step_by(2) {
                    let (node, ends) = ((row, col), [(row - down, col - across), (row + down, col + across)]);
                    let mean = if near.as_ref().is_some_and(|near| near[node]) {
                        visible_mean(stage, node, ends.into_iter()).unwrap_or_else(|| rescue(stage, node))
                    } else {
                        (stage.nodes[ends[0]] + stage.nodes[ends[1]]) / 2.0
                    };
                    stage.nodes[node] = mean + spread * stage.noise(node);
                }
            }
        }
    }
}

fn visible_mean(
    stage: &Stage,
    node: (usize, usize),
    others: impl Iterator<Item = (usize, usize)>,
) -> Option<f64> {
    let seen = others.filter(|&other| stage.sees(node, other));
    let (sum, count) = seen.fold((0.0, 0.0), |(sum, count), other| (sum + stage.nodes[other], count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean of the old nodes around that a node sees, or NoData if barriers hide them all.
fn rescue(stage: &Stage, node: (usize, usize)) -> f64 {
    let around = |middle: usize| {
        (middle.saturating_sub(RESCUE_REACH)..=middle + RESCUE_REACH).filter(|index| index % 2 == 0)
    };
    let old = around(node.0).flat_map(|row| around(node.1).map(move |col| (row, col)));
    visible_mean(
        stage,
        node,
        old.filter(|&other| stage.nodes.get(other).is_some_and(|height| !height.is_nan())),
    )
    .unwrap_or(f64::NAN)
}
