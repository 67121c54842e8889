//! Keeps a halving from making pits. New nodes are lifted until they drain to an old one, and an old
//! node that is shut in has an outlet cut through the new ones.

use ndarray::Array2;

use super::shape::AROUND;
use crate::fractal::subdivide::Stage;
use crate::simd::vectorised;

/// A new node drains to an old one within so many steps.
pub const LIFT_REACH: usize = 3;
/// An outlet ends within so many steps.
pub const OUTLET_REACH: usize = 4;
/// As shares of the relief around: the least fall from a lifted node, and the deepest cut out of a pit that
/// the old nodes had. A DEM's cells miss most of a narrow valley's floor, which leaves such pits along it.
const FALL: f64 = 0.03;
const DEEPEST_CUT: f64 = 1.0;

type Node = (usize, usize);

pub struct Drainage<'a> {
    /// Around each old node.
    pub relief: &'a Array2<f32>,
    /// Nodes on flats and beside barriers, holes and the edge. Water leaves there, so they are not lifted.
    pub open: &'a Array2<bool>,
    /// How much of each lift is made.
    pub share: f64,
}

impl Drainage<'_> {
    pub fn apply(&self, stage: &mut Stage) {
        self.lift(&mut stage.nodes);
        let (rows, cols) = stage.nodes.dim();
        // All outlets are found before any is cut, so that none depends on the order.
        let (heights, mut cuts) = (stage.nodes.as_slice().unwrap_or_default(), Vec::new());
        for row in (2..rows - 1).step_by(2) {
            let [above, own, below] = [row - 1, row, row + 1].map(|row| &heights[row * cols..][..cols]);
            for col in (2..cols - 1).step_by(2) {
                let falls =
                    |to: &[f64]| (to[col - 1] < own[col]) | (to[col] < own[col]) | (to[col + 1] < own[col]);
                if !(falls(above) | falls(own) | falls(below)) {
                    cuts.extend(self.outlet(stage, (row, col)).into_iter().flatten());
                }
            }
        }
        for (node, height) in cuts {
            stage.nodes[node] = stage.nodes[node].min(height);
        }
    }

    /// Floods the new nodes, and lets the water down one step at a time.
    fn lift(&self, nodes: &mut Array2<f64>) {
        let (rows, cols) = nodes.dim();
        let (Some(ground), Some(open), Some(relief)) =
            (nodes.as_slice_mut(), self.open.as_slice(), self.relief.as_slice())
        else {
            return;
        };
        // A node that keeps its height has no end of fall to spare.
        let mut falls = vec![f32::NEG_INFINITY; rows * cols];
        for (row, (falls, open)) in falls.chunks_mut(cols).zip(open.chunks(cols)).enumerate() {
            let relief = &relief[row / 2 * cols.div_ceil(2)..];
            for col in (1 - row % 2..cols).step_by(2 - row % 2).filter(|&col| !open[col]) {
                falls[col] = FALL as f32 * relief[col / 2];
            }
        }
        let flooded = |(&height, &fall): (&f64, &f32)| if fall < 0.0 { height } else { f64::INFINITY };
        let mut water: Vec<f64> = ground.iter().zip(&falls).map(flooded).collect();
        let mut lowered = water.clone();
        let (first, count) = (cols + 1, (rows * cols).saturating_sub(2 * cols + 2));
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..LIFT_REACH {
                    let [a, b, c, d, e, f, g, h] = AROUND.map(|(down, across)| {
                        &water[first.wrapping_add_signed(down * cols as isize + across)..][..count]
                    });
                    let (ground, falls) = (&ground[first..][..count], &falls[first..][..count]);
                    let (out, low) =
                        (&mut lowered[first..][..count], |a: f64, b: f64| if a < b { a } else { b });
                    for i in 0..count {
                        let lowest =
                            low(low(low(a[i], b[i]), low(c[i], d[i])), low(low(e[i], f[i]), low(g[i], h[i])));
                        let level = lowest + f64::from(falls[i]);
                        out[i] = if level > ground[i] { level } else { ground[i] };
                    }
                    std::mem::swap(&mut water, &mut lowered);
                }
            },
        );
        ground.iter_mut().zip(water).for_each(|(height, level)| *height += self.share * (level - *height));
    }

    /// The nodes on the lowest way out of an old node, each with a height that makes the way fall evenly.
    fn outlet(&self, stage: &Stage, pit: Node) -> Option<Vec<(Node, f64)>> {
        let (nodes, floor) = (&stage.nodes, stage.nodes[pit]);
        let beside = |(row, col): Node, steps: isize| {
            AROUND.map(|(down, across)| {
                (row.wrapping_add_signed(steps * down), col.wrapping_add_signed(steps * across))
            })
        };
        let drained = beside(pit, 2).iter().any(|&old| nodes[old] < floor);
        if !drained && !beside(pit, 1).iter().all(|&new| nodes[new] > floor) {
            return None;
        }
        let relief = f64::from(self.relief[(pit.0 / 2, pit.1 / 2)]);
        let highest = if drained { f64::INFINITY } else { floor + DEEPEST_CUT * relief };

        // Each node that was reached, with the place in this list of the one before it.
        let (mut reached, mut waiting) = (vec![(pit, 0)], vec![0]);
        let mut is_reached = [[false; 2 * OUTLET_REACH + 1]; 2 * OUTLET_REACH + 1];
        let last = loop {
            let height = |&slot: &usize| nodes[reached[waiting[slot]].0];
            let index =
                waiting.swap_remove((0..waiting.len()).min_by(|a, b| height(a).total_cmp(&height(b)))?);
            let node = reached[index].0;
            if nodes[node] < floor {
                break index;
            } else if nodes[node] > highest {
                return None;
            }
            for next in beside(node, 1) {
                let Some(&height) = nodes.get(next) else { continue };
                let is_old = next.0 % 2 == 0 && next.1 % 2 == 0;
                let can_pass = !is_old && next.0.abs_diff(pit.0).max(next.1.abs_diff(pit.1)) < OUTLET_REACH;
                let seen = &mut is_reached[next.0 + OUTLET_REACH - pit.0][next.1 + OUTLET_REACH - pit.1];
                if (height < floor || can_pass && height >= floor)
                    && !*seen
                    && (!self.open[node] || stage.sees(node, next))
                {
                    *seen = true;
                    waiting.push(reached.len());
                    reached.push((next, index));
                }
            }
        };
        let way: Vec<usize> =
            std::iter::successors(Some(last), |&index| Some(reached[index].1).filter(|&before| before > 0))
                .collect();
        let end = nodes[reached[last].0];
        let height = |step: usize| end + (floor - end) * step as f64 / way.len() as f64;
        Some(way.iter().enumerate().skip(1).map(|(step, &index)| (reached[index].0, height(step))).collect())
    }
}
