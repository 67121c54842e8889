//! The multigrid hierarchy: the unknowns of every level. They depend only on the pieces, and so serve many solves.

use std::sync::Arc;

use super::basis::Basis;
use super::narrow::Narrow;
use super::transfer::Transfer;
use crate::barriers::{Piece, Zones};

/// A level with at most this many cells is factorised. It is empirical, and affects only the speed.
const DIRECT_CELLS: usize = 150;

pub struct Hierarchy {
    pub zones: Zones,
    /// The basis of the finest level.
    pub basis: Arc<Basis>,
    /// Each coarser level, with the transfer to it from the one before.
    pub(super) coarser: Vec<(Basis, Transfer)>,
    /// For each level, the zones that are narrow there and on no finer one.
    pub(super) narrow: Vec<Option<Narrow>>,
    /// For each level and piece, whether its zone needs no iteration: it is factorised on this level or a finer
    /// one, or has no observations.
    closed: Vec<Vec<bool>>,
    /// Whether every zone is closed by the last level, so that no coarsest system remains.
    pub(super) is_all_narrow: bool,
}

impl Hierarchy {
    /// Each level of `zones` must halve the one before. Only the `open` zones may have observations.
    pub fn new(zones: Zones, mut open: Vec<bool>) -> Self {
        let basis = Arc::new(Basis::new(zones.pieces(0)));
        let (mut coarser, mut narrow) = (Vec::<(Basis, Transfer)>::new(), Vec::new());
        let mut closed = Vec::new();
        loop {
            let (depth, fine) = (coarser.len(), coarser.last().map_or(&*basis, |level| &level.0));
            let zone_of = if zones.count() > 1 { zones.of_slots(depth) } else { Vec::new() };
            let take = || Narrow::take(zones.pieces(depth), &zone_of, fine, &mut open);
            narrow.push((!zone_of.is_empty()).then(take).flatten());
            closed.push(zone_of.iter().map(|zone| zone.is_some_and(|zone| !open[zone as usize])).collect());
            let is_all_narrow = !open.contains(&true);
            if is_all_narrow || fine.cols * fine.rows <= DIRECT_CELLS || fine.cols % 2 + fine.rows % 2 > 0 {
                return Self { zones, basis, coarser, narrow, closed, is_all_narrow };
            }
            let coarse = Basis::new(zones.pieces(depth + 1));
            let transfer = Transfer::new(fine, &coarse, |piece| zones.parent(depth, piece));
            coarser.push((coarse, transfer));
        }
    }

    /// Whether the iterations on a level can leave a piece out.
    #[inline]
    pub(super) fn is_closed(&self, depth: usize, piece: Piece) -> bool {
        let closed = &self.closed[depth];
        !closed.is_empty() && closed[self.zones.pieces(depth).slot(piece)]
    }
}
