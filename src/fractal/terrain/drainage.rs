//! Removes the pits that a halving makes. New nodes are raised until they drain to an old one (filling), and an old
//! node that they enclose gets an outlet cut through them (breaching). See Lindsay, 2016, *Efficient Hybrid
//! Breaching-Filling Sink Removal Methods for Flow Path Enforcement in Digital Elevation Models*. The constants are
//! empirical.

use std::array::from_fn;

use ndarray::Array2;

use super::shape::AROUND;
use crate::fractal::subdivide::Stage;
use crate::simd::vectorised;

/// A new node drains to an old one within this many steps.
pub const LIFT_REACH: usize = 3;
/// An outlet ends within this many steps.
pub const OUTLET_REACH: usize = 4;
/// The least fall from a raised node, as a share of the local relief.
const FALL: f64 = 0.03;
/// The deepest breach out of a pit that the old nodes already had, as a share of the local relief. A DEM's cells
/// miss most of a narrow valley's floor, which leaves such pits along it.
const DEEPEST_CUT: f64 = 1.0;
/// The initial capacity of a search for an outlet, in nodes.
const USUAL_SEARCH: usize = 40;

type Node = (usize, usize);

pub struct Drainage<'a> {
    /// The local relief at each old node.
    pub relief: &'a Array2<f32>,
    /// Nodes on flats and beside barriers, holes and the edge. Water leaves there, so they are not lifted.
    pub open: &'a Array2<bool>,
    /// The share of each pit's depth that is filled, from 0 to 1.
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

    /// Floods the new nodes and lowers the water one step at a time, as in Planchon and Darboux, 2002, *A Fast,
    /// Simple and Versatile Algorithm to Fill the Depressions of Digital Elevation Models*. Each step runs one row
    /// behind the last, so that the few rows of water stay in the CPU's cache.
    fn lift(&self, nodes: &mut Array2<f64>) {
        let (rows, cols) = nodes.dim();
        let ground = nodes.as_slice_mut().unwrap_or_default();
        let mut falls: [_; LIFT_REACH + 1] = from_fn(|_| vec![0.0; cols + 1]);
        let mut water: [[_; 3]; LIFT_REACH + 1] = from_fn(|_| from_fn(|_| vec![0.0; cols]));
        vectorised(
            #[inline(always)]
            || {
                for lead in 0..rows + LIFT_REACH {
                    for step in (lead + 1).saturating_sub(rows)..=lead.min(LIFT_REACH) {
                        let row = lead - step;
                        let (ground, falls) =
                            (&mut ground[row * cols..][..cols], &mut falls[row % (LIFT_REACH + 1)]);
                        let (before, after) = water.split_at_mut(step);
                        let out = &mut after[0][row % 3];
                        match before.last() {
                            None => self.flood(row, ground, falls, out),
                            Some(_) if row == 0 || row == rows - 1 => out.copy_from_slice(ground),
                            Some(water) => {
                                let_down(
                                    [row - 1, row, row + 1].map(|row| &water[row % 3][..]),
                                    ground,
                                    falls,
                                    out,
                                );
                            }
                        }
                        if step == LIFT_REACH {
                            for (height, level) in ground.iter_mut().zip(&*out) {
                                *height += self.share * (level - *height);
                            }
                        }
                    }
                }
            },
        );
    }

    /// Sets each node's least fall and initial water level along a row. A node that must keep its height gets a
    /// fall of −∞.
    #[inline(always)]
    fn flood(&self, row: usize, ground: &[f64], falls: &mut [f64], water: &mut [f64]) {
        let relief = &self.relief.as_slice().unwrap_or_default()[row / 2 * self.relief.ncols()..];
        for (pair, relief) in falls.as_chunks_mut().0.iter_mut().zip(relief) {
            let fall = f64::from(FALL as f32 * relief);
            *pair = [if row % 2 == 1 { fall } else { f64::NEG_INFINITY }, fall];
        }
        let open = &self.open.as_slice().unwrap_or_default()[row * ground.len()..];
        for (((fall, &open), water), &height) in falls.iter_mut().zip(open).zip(water).zip(ground) {
            *fall = if open { f64::NEG_INFINITY } else { *fall };
            *water = if *fall < 0.0 { height } else { f64::INFINITY };
        }
    }

    /// The nodes on the lowest path out of a pit at an old node, each with a height that makes the path fall
    /// evenly.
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
        let mut reached = Vec::with_capacity(USUAL_SEARCH);
        let mut waiting = Vec::with_capacity(USUAL_SEARCH);
        reached.push((pit, 0));
        waiting.push((floor, 0));
        let mut is_reached = [[false; 2 * OUTLET_REACH + 1]; 2 * OUTLET_REACH + 1];
        let last = loop {
            let lowest = waiting.iter().enumerate().reduce(|a, b| if b.1.0 < a.1.0 { b } else { a })?.0;
            let (level, index) = waiting.swap_remove(lowest);
            let node = reached[index].0;
            if level < floor {
                break index;
            } else if level > highest {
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
                    waiting.push((height, reached.len()));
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

/// One step of lowering the water in the middle of three rows: max(ground, lowest neighbour's water + least fall).
#[inline(always)]
fn let_down(water: [&[f64]; 3], ground: &[f64], falls: &[f64], out: &mut [f64]) {
    let count = ground.len() - 2;
    (out[0], out[count + 1]) = (ground[0], ground[count + 1]);
    let [a, b, c, d, e, f, g, h] =
        AROUND.map(|(down, across)| &water[(1 + down) as usize][(1 + across) as usize..][..count]);
    let (ground, falls, out) = (&ground[1..][..count], &falls[1..][..count], &mut out[1..][..count]);
    let low = |a: f64, b: f64| if a < b { a } else { b };
    for i in 0..count {
        let level =
            low(low(low(a[i], b[i]), low(c[i], d[i])), low(low(e[i], f[i]), low(g[i], h[i]))) + falls[i];
        out[i] = if level > ground[i] { level } else { ground[i] };
    }
}
