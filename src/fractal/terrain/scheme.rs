//! One halving of the cells: each new node takes the mean of the predictions from the old nodes around it.

use ndarray::{Array2, s};

use super::completion::Completion;
use super::drainage::{Drainage, LIFT_REACH, OUTLET_REACH};
use super::proposals::{Node, Proposals};
use super::shape::AROUND;
use super::sight::{Hidden, Sights};
use super::streaks::REACH;
use super::texture::Texture;
use crate::fractal::subdivide::{Scheme, Stage};

/// The steps from a node to the rim of its patch.
const PATCH_REACH: usize = 4;

pub struct Terrain {
    texture: Texture,
    completion: Completion,
    sights: Sights,
}

/// What the barriers hide from each old node of a stage, and the nodes that lie beside one.
#[derive(Clone)]
struct Shadows {
    hidden: Array2<Hidden>,
    near: Option<Array2<bool>>,
}

impl Scheme for Terrain {
    const HALO: usize = (2 * OUTLET_REACH - 1 + LIFT_REACH + REACH + PATCH_REACH).div_ceil(2);

    fn fill(&self, stage: &mut Stage) {
        self.fill_under(stage, self.shadows(stage), Some(&self.texture));
    }
}

impl Terrain {
    pub fn new(texture: Texture) -> Self {
        Self { texture, completion: Completion::new(), sights: Sights::new() }
    }

    /// Fills the `rough` stage with detail, and the `smooth` one by cubic interpolation alone.
    pub fn fill_beside_smooth(&self, [rough, smooth]: &mut [Stage; 2]) {
        let shadows = self.shadows(rough);
        self.fill_under(rough, shadows.clone(), Some(&self.texture));
        self.fill_under(smooth, shadows, None);
    }

    fn shadows(&self, stage: &Stage) -> Shadows {
        let (rows, cols) = stage.nodes.dim();
        let mut hidden = Array2::<Hidden>::default((rows.div_ceil(2), cols.div_ceil(2)));
        let mut near = None;
        for (row, col) in
            marked(&stage.near_barriers(PATCH_REACH)).filter(|(row, col)| row % 2 + col % 2 == 0)
        {
            hidden[(row / 2, col / 2)] = self.sights.from(stage, (row, col));
            // The stage's own mask is conservative and varies with the window, so an exact one is made here.
            if hidden[(row / 2, col / 2)].is_beside_barrier() {
                let around = |middle: usize, count: usize| middle.saturating_sub(1)..(middle + 2).min(count);
                let near = near.get_or_insert_with(|| Array2::from_elem((rows, cols), false));
                near.slice_mut(s![around(row, rows), around(col, cols)]).fill(true);
            }
        }
        Shadows { hidden, near }
    }

    fn fill_under(&self, stage: &mut Stage, Shadows { hidden, near }: Shadows, texture: Option<&Texture>) {
        let (rows, cols) = stage.nodes.dim();
        let all = Proposals::new(stage, hidden, &self.completion, texture);
        settle(&all, &mut stage.nodes);
        for (row, col) in marked(&near).filter(|(row, col)| row % 2 + col % 2 > 0) {
            stage.nodes[(row, col)] =
                beside_barrier(stage, &all, (row, col)) + f64::from(all.streaks(row)[col]);
        }
        let mut open = near.unwrap_or_else(|| Array2::from_elem((rows, cols), false));
        keep_flats(&all, &mut stage.nodes, &mut open);
        if let Some(texture) = texture.filter(|_| rows.min(cols) >= 3) {
            open.slice_mut(s![..;rows - 1, ..]).fill(true);
            open.slice_mut(s![.., ..;cols - 1]).fill(true);
            Drainage { relief: &all.relief, open: &open, share: texture.scale(stage.level).filling }
                .apply(stage);
        }
    }
}

fn marked(mask: &Option<Array2<bool>>) -> impl Iterator<Item = Node> {
    let (marks, cols) =
        mask.as_ref().map_or((&[][..], 1), |mask| (mask.as_slice().unwrap_or_default(), mask.ncols()));
    (0..marks.len()).filter(move |&node| marks[node]).map(move |node| (node / cols, node % cols))
}

/// Gives every new node its height, as if there were no barriers.
fn settle(all: &Proposals, nodes: &mut Array2<f64>) {
    let (cols, rings) = (all.rings.ncols(), all.rings.as_slice().unwrap_or_default());
    for (row, out) in nodes.as_slice_mut().unwrap_or_default().chunks_mut(2 * cols - 1).enumerate() {
        let [(upper, above), (lower, below)] =
            [row / 2, row.div_ceil(2)].map(|old| (all.heights(old), &rings[old * cols..][..cols]));
        let streaks = &all.streaks(row)[..out.len()];
        if row % 2 == 0 {
            for col in 1..cols {
                let rise = (above[col - 1].0[4] + above[col].0[3]) / 2.0 + streaks[2 * col - 1];
                out[2 * col - 1] = (upper[col - 1] + upper[col]) / 2.0 + f64::from(rise);
            }
            continue;
        }
        for col in 0..cols {
            let rise = (above[col].0[6] + below[col].0[1]) / 2.0 + streaks[2 * col];
            out[2 * col] = (upper[col] + lower[col]) / 2.0 + f64::from(rise);
        }
        for col in 1..cols {
            let rises = (above[col - 1].0[7] + below[col].0[0]) + (above[col].0[5] + below[col - 1].0[2]);
            let corners = (upper[col - 1] + lower[col]) + (upper[col] + lower[col - 1]);
            out[2 * col - 1] = corners / 4.0 + f64::from(rises / 4.0 + streaks[2 * col - 1]);
        }
    }
}

/// The mean of the predictions that no barrier hides from a new node. It is NaN if a visible old neighbour is NaN.
fn beside_barrier(stage: &Stage, all: &Proposals, (row, col): Node) -> f64 {
    let proposal = |(slot, &(down, across)): (usize, &(isize, isize))| {
        let from = (row.wrapping_add_signed(-down), col.wrapping_add_signed(-across));
        let old = Some((from.0 / 2, from.1 / 2)).filter(|_| from.0 % 2 + from.1 % 2 == 0)?;
        (!all.hidden[old].has((down, across))).then(|| stage.nodes[from] + f64::from(all.rings[old].0[slot]))
    };
    mean(AROUND.iter().enumerate().filter_map(proposal))
        .or_else(|| from_farther_nodes(stage, all, (row, col)))
        .unwrap_or(f64::NAN)
}

/// The fallback for a new node that barriers hide from all adjacent old ones: the mean prediction of the next old
/// nodes that see it.
fn from_farther_nodes(stage: &Stage, all: &Proposals, (row, col): Node) -> Option<f64> {
    let around = |middle: usize| middle.saturating_sub(REACH).div_ceil(2)..=(middle + REACH) / 2;
    let expected = |old: Node| {
        let own = stage.nodes.get((2 * old.0, 2 * old.1)).filter(|own| !own.is_nan())?;
        let (down, across) = (row + PATCH_REACH - 2 * old.0, col + PATCH_REACH - 2 * old.1);
        let step = (down as isize - PATCH_REACH as isize, across as isize - PATCH_REACH as isize);
        let patch = (!all.hidden[old].has(step)).then(|| all.whole_patch(old))?;
        let along = |down: usize| patch[5 * down + across / 2] + patch[5 * down + across.div_ceil(2)];
        Some(own + f64::from(along(down / 2) + along(down.div_ceil(2))) / 4.0)
    };
    mean(around(row).flat_map(|row| around(col).map(move |col| (row, col))).filter_map(expected))
}

fn mean(heights: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = heights.fold((0.0, 0.0), |(sum, count), height| (sum + height, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Levels each square whose corners are level, as on water. Marks those, and the nodes beside holes, as open.
fn keep_flats(all: &Proposals, nodes: &mut Array2<f64>, open: &mut Array2<bool>) {
    for row in 1..all.hidden.nrows() {
        for (col, (upper, lower)) in
            all.heights(row - 1).windows(2).zip(all.heights(row).windows(2)).enumerate()
        {
            let spread =
                (upper[0] - upper[1]).abs() + (upper[0] - lower[0]).abs() + (upper[0] - lower[1]).abs();
            let is_cut = || (0..4).any(|corner| all.hidden[(row - corner / 2, col + corner % 2)].any_new());
            if spread.is_nan() || spread == 0.0 && !is_cut() {
                for node in (0..9).map(|node| (2 * row - node / 3, 2 * col + node % 3)) {
                    open[node] = true;
                    nodes[node] = if spread == 0.0 { upper[0] } else { nodes[node] };
                }
            }
        }
    }
}
