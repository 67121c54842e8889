//! Which nodes the barriers hide from an old node: those of its patch, and the new ones that its streak covers.

use std::sync::LazyLock;

use super::shape::{AROUND, NODES, offset};
use super::streaks::{REACH, SIDE};
use crate::fractal::memo::Memo;
use crate::fractal::subdivide::Stage;

/// Visibility is cached at levels with at least this many halvings left. Adjacent windows share most of those
/// nodes, and each has many barrier segments in reach. Empirical.
const SHARED_FROM: u32 = 3;
const MAX_SIGHTS: usize = 200_000;

#[derive(Clone, Copy, Default)]
pub struct Hidden {
    /// A bit for each node of the patch.
    pub old: u32,
    /// A bit for each node of a streak.
    new: u64,
}

impl Hidden {
    pub fn any_new(self) -> bool {
        self.new != 0
    }

    /// Whether a barrier enters one of the four squares around the node.
    pub fn is_beside_barrier(self) -> bool {
        let hides = |&(down, across): &(isize, isize)| {
            self.has((down, across)) || self.old >> (12 + 5 * down + across) & 1 == 1
        };
        (self.any_new() || self.old != 0) && AROUND.iter().any(hides)
    }

    /// Whether the new node at an offset of `down` rows and `across` columns is hidden.
    pub fn has(self, (down, across): (isize, isize)) -> bool {
        self.new >> ((down + REACH as isize) * SIDE as isize + across + REACH as isize) & 1 == 1
    }
}

/// The offsets of the 24 other old nodes and the 40 new ones, which fill a 64-bit mask, and each one's bit in
/// [`Hidden`].
type Steps = (Vec<(isize, isize)>, Vec<Hidden>);

static STEPS: LazyLock<Steps> = LazyLock::new(|| {
    let old =
        (0..NODES).map(|node| ((2 * offset(node).0, 2 * offset(node).1), Hidden { old: 1 << node, new: 0 }));
    let step = |index: usize| index as isize - REACH as isize;
    let new = (0..SIDE * SIDE)
        .map(|node| ((step(node / SIDE), step(node % SIDE)), Hidden { old: 0, new: 1 << node }));
    let new = new.filter(|((down, across), _)| down % 2 != 0 || across % 2 != 0);
    old.filter(|(step, _)| *step != (0, 0)).chain(new).unzip()
});

pub struct Sights(Memo<(u32, (usize, usize)), Hidden>);

impl Sights {
    pub fn new() -> Self {
        Self(Memo::new(MAX_SIGHTS))
    }

    pub fn from(&self, stage: &Stage, node: (usize, usize)) -> Hidden {
        let look = || {
            let (steps, bits) = &*STEPS;
            let crossing = stage.hidden(node, steps);
            let hidden = bits.iter().enumerate().filter(|(step, _)| crossing >> step & 1 == 1);
            hidden.fold(Hidden::default(), |all, (_, one)| Hidden {
                old: all.old | one.old,
                new: all.new | one.new,
            })
        };
        if stage.halvings_left >= SHARED_FROM {
            self.0.get((stage.level, stage.in_raster(node)), look)
        } else {
            look()
        }
    }
}
