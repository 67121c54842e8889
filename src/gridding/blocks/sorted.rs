//! The points, sorted into their blocks and kept in the store.

use std::ops::Range;
use std::sync::Arc;

use geo_types::Coord;

use super::layout::Blocks;
use super::store::Store;
use crate::error::Result;
use crate::types::{Sample, Window};

/// The buffers are written to the store once they hold this many numbers, which is 2 MiB. Larger ones would cost
/// more in page faults than they save in writes.
const WAITING: usize = 1 << 19;

pub struct Sorted<'a> {
    pub(super) blocks: Blocks,
    pub(super) store: Arc<dyn Store + 'a>,
    /// The bin of each block that the window needs.
    bins: Vec<Option<Bin>>,
    waiting: usize,
}

/// The points of one block. Each is four `f32`: x and y from the block's corner, which preserves millimetres, the
/// value, and the bits of the sample's number.
struct Bin {
    corner: Coord,
    waiting: Vec<f32>,
    stored: Vec<Range<u64>>,
    /// The number of ranges in `stored` that [`Sorted::keep`] has committed.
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
        let (holding, across) = (self.blocks.holding(), self.blocks.counts()[0]);
        for Sample { at, value, number, .. } in points {
            let [cols, rows] = holding(at);
            for row in rows {
                for col in cols.clone() {
                    let Some(Bin { corner, waiting, .. }) = &mut self.bins[row * across + col] else {
                        continue;
                    };
                    let (x, y) = ((at.x - corner.x) as f32, (at.y - corner.y) as f32);
                    waiting.extend([x, y, value as f32, f32::from_bits(number)]);
                    self.waiting += 4;
                }
            }
            if self.waiting > WAITING {
                self.store_waiting()?;
            }
        }
        Ok(())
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

    /// Commits the points that were added.
    pub fn keep(&mut self) -> Result<()> {
        self.store_waiting()?;
        self.bins.iter_mut().flatten().for_each(|bin| bin.kept = bin.stored.len());
        Ok(())
    }

    /// Drops the points that were added since the last [`Self::keep`].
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
