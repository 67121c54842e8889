//! The points, dealt to their blocks and stored.

use std::ops::Range;
use std::sync::Arc;

use geo_types::Coord;

use super::layout::Blocks;
use super::store::Store;
use crate::error::Result;
use crate::types::{Sample, Window};

/// All that wait are stored once they are so many numbers.
const WAITING: usize = 1 << 23;

pub struct Sorted<'a> {
    pub(super) blocks: Blocks,
    pub(super) store: Arc<dyn Store + 'a>,
    /// For each block, if the window needs it.
    bins: Vec<Option<Bin>>,
    waiting: usize,
}

/// Each point is four numbers: its offset from the block's corner, which keeps its millimetres, its value, and the
/// bits of its number.
struct Bin {
    corner: Coord,
    waiting: Vec<f32>,
    stored: Vec<Range<u64>>,
    /// So many of those are of earlier files.
    kept: usize,
}

impl<'a> Sorted<'a> {
    pub fn new(blocks: Blocks, window: &Window, store: Arc<dyn Store + 'a>) -> Self {
        let mut bins: Vec<Option<Bin>> = (0..blocks.count()).map(|_| None).collect();
        for block in blocks.wanted(window) {
            let corner = blocks.part(block).reach(&blocks.grid).min();
            bins[block] = Some(Bin { corner, waiting: Vec::new(), stored: Vec::new(), kept: 0 });
        }
        Self { blocks, store, bins, waiting: 0 }
    }

    /// Whether any point within an area could be wanted.
    #[cfg(feature = "program")]
    pub fn wants(&self, area: geo_types::Rect) -> bool {
        let mut wanted = (0..self.bins.len()).filter(|&block| self.bins[block].is_some());
        wanted.any(|block| {
            geo::Intersects::intersects(&self.blocks.part(block).reach(&self.blocks.grid), &area)
        })
    }

    pub fn add(&mut self, points: impl Iterator<Item = Sample>) -> Result<()> {
        let holding = self.blocks.holding();
        for Sample { at, value, number, .. } in points {
            holding(at, &mut |block| {
                if let Some(Bin { corner, waiting, .. }) = &mut self.bins[block] {
                    waiting.extend([at.x - corner.x, at.y - corner.y, value].map(|number| number as f32));
                    waiting.push(f32::from_bits(number));
                    self.waiting += 4;
                }
            });
        }
        if self.waiting > WAITING { self.store_waiting() } else { Ok(()) }
    }

    fn store_waiting(&mut self) -> Result<()> {
        for bin in self.bins.iter_mut().flatten().filter(|bin| !bin.waiting.is_empty()) {
            bin.stored.push(
                self.store
                    .put(&std::mem::take(&mut bin.waiting))
                    .map_err(|error| self.store.failure(error))?,
            );
        }
        self.waiting = 0;
        Ok(())
    }

    /// Keeps all that were added.
    pub fn keep(&mut self) -> Result<()> {
        self.store_waiting()?;
        self.bins.iter_mut().flatten().for_each(|bin| bin.kept = bin.stored.len());
        Ok(())
    }

    /// Drops those that were added since.
    #[cfg(feature = "program")]
    pub fn drop_unkept(&mut self) {
        for bin in self.bins.iter_mut().flatten() {
            bin.waiting.clear();
            bin.stored.truncate(bin.kept);
        }
    }

    /// How many points a block has, with those of its margin.
    pub fn count(&self, block: usize) -> usize {
        self.bins[block]
            .iter()
            .flat_map(|bin| &bin.stored)
            .map(|range| (range.end - range.start) as usize / 4)
            .sum()
    }

    pub(super) fn for_each(&self, block: usize, mut visit: impl FnMut(Sample)) -> Result<()> {
        let Some(Bin { corner, stored, .. }) = &self.bins[block] else { return Ok(()) };
        for range in stored {
            for &[x, y, value, number] in
                self.store.get(range.clone()).map_err(|error| self.store.failure(error))?.as_chunks().0
            {
                visit(Sample {
                    number: number.to_bits(),
                    ..Sample::new(*corner + Coord { x: x.into(), y: y.into() }, value.into())
                });
            }
        }
        Ok(())
    }
}
