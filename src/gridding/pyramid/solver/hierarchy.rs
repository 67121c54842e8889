//! The unknowns of every level, which depend on the pieces alone and so serve many solves.

use std::sync::Arc;

use super::basis::Basis;
use super::transfer::Transfer;
use crate::barriers::{Partition, Zones};

/// A level with no more cells than this is solved directly.
const DIRECT_CELLS: usize = 150;

pub struct Hierarchy {
    pub zones: Zones,
    /// The finest level's.
    pub basis: Arc<Basis>,
    /// Each level on cells twice as wide, with the way to it from the one before.
    pub(super) coarser: Vec<(Basis, Transfer)>,
}

impl Hierarchy {
    pub fn new(partition: Partition) -> Self {
        let zones = Zones::new(partition, 2);
        let basis = Arc::new(Basis::new(zones.pieces(0)));
        let mut coarser: Vec<(Basis, Transfer)> = Vec::new();
        loop {
            let (depth, fine) = (coarser.len(), coarser.last().map_or(&*basis, |level| &level.0));
            if fine.cols * fine.rows <= DIRECT_CELLS || fine.cols % 2 + fine.rows % 2 > 0 {
                return Self { zones, basis, coarser };
            }
            let coarse = Basis::new(zones.pieces(depth + 1));
            let transfer = Transfer::new(fine, &coarse, |piece| zones.parent(depth, piece));
            coarser.push((coarse, transfer));
        }
    }
}
