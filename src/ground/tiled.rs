//! The ground filter over a cloud of any size, a block at a time.
//!
//! The points wait in a store, and pass by a block's filter three times. So its memory follows the block's area, and
//! not its points. Each block sees a margin of its neighbours' points, but classifies only its own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};

use geo::Intersects;
use geo_types::{Coord, Rect};
use rayon::prelude::*;

use super::block::candidates::{Candidates, MIN_OCCUPIED};
use super::block::network::NETWORKS;
use super::block::points::GroundSurface;
use super::block::rounds::Rounds;
use super::block::{PointClass, Return};
use crate::error::Result;
use crate::gridding::Store;
use crate::types::Progress;

/// The bounds on a block's side, and its margin, in metres. No feature of a candidate looks much past the margin.
const SIDES: [f64; 2] = [512.0, 1024.0];
const MARGIN: f64 = 128.0;
/// Parts of a block's work use one thread, so two blocks overlap well. Each takes up to about 700 MiB.
const AT_ONCE: usize = 2;
/// The points go to the store after so many. Larger buffers would cost more in page faults than they save in writes.
const WAITING: u64 = 1 << 16;
/// The flags beside a stored point's number.
const IS_LAST: u32 = 1 << 29;
const IS_OWN: u32 = 1 << 28;

type BlockIndex = [i64; 2];

pub struct Filter<'a> {
    /// In the cloud's coordinates.
    origin: Coord,
    /// The metres in a unit of x, y and z.
    metres: [f64; 3],
    sides: [f64; 2],
    /// How many blocks cover the extent, along x and y.
    counts: [i64; 2],
    store: &'a dyn Store,
    bins: BTreeMap<BlockIndex, Bin>,
    count: u64,
}

/// The points of a block and its margin. Each is four `f32`: x and y from the margin's corner, z, and the bits of its
/// flags and its number within a run of [`WAITING`].
#[derive(Default)]
struct Bin {
    waiting: Vec<f32>,
    /// Each range in the store, after the number that its points' own are added to.
    stored: Vec<(u64, Range<u64>)>,
    has_own: bool,
}

/// The class of each point, in two bits.
pub struct Classes {
    packed: Vec<AtomicU8>,
    /// How many points were too few or too far apart to be filtered. They count as ground.
    pub unfiltered: u64,
}

impl Classes {
    /// A point that was not judged is of no use as ground.
    pub fn of(&self, number: u64) -> PointClass {
        let byte = self.packed.get((number / 4) as usize).map_or(0, |byte| byte.load(Ordering::Relaxed));
        PointClass::ALL[usize::from(byte >> (2 * (number % 4)) & 3)]
    }

    fn set(&self, number: u64, class: PointClass) {
        self.packed[(number / 4) as usize].fetch_or((class as u8) << (2 * (number % 4)), Ordering::Relaxed);
    }
}

impl<'a> Filter<'a> {
    /// The blocks divide the `extent` evenly, and go on beyond it for any point that lies there.
    pub fn new(extent: Rect, metres: [f64; 3], store: &'a dyn Store) -> Self {
        let lengths = [extent.width() * metres[0] + 2.0, extent.height() * metres[1] + 2.0];
        let sides = lengths.map(|length| (length / (length / SIDES[1]).ceil()).ceil().max(SIDES[0]));
        let counts = lengths.map(|length| (length / SIDES[1]).ceil() as i64);
        // Points on the extent's edge stay inside, whatever their rounding.
        let origin = extent.min() - Coord { x: 0.5 / metres[0], y: 0.5 / metres[1] };
        Self { origin, metres, sides, counts, store, bins: BTreeMap::new(), count: 0 }
    }

    fn in_metres(&self, at: Coord) -> [f64; 2] {
        [(at.x - self.origin.x) * self.metres[0], (at.y - self.origin.y) * self.metres[1]]
    }

    /// The first block and the last that lie within `reach` metres of an area.
    fn blocks_near(&self, area: Rect, reach: f64) -> Rect<i64> {
        let [first, last] = [(area.min(), -reach), (area.max(), reach)].map(|(corner, reach)| {
            let at = self.in_metres(corner);
            [0, 1].map(|axis| ((at[axis] + reach) / self.sides[axis]).floor() as i64)
        });
        Rect::new(first, last)
    }

    /// Whether points in the `other` area have a part in the classes of those in an `area`.
    #[cfg(feature = "program")]
    pub fn depends_on(&self, area: Rect, other: Rect) -> bool {
        self.blocks_near(area, 0.0).intersects(&self.blocks_near(other, MARGIN))
    }

    /// The number that the next point gets.
    #[cfg(feature = "program")]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Adds points, each with whether it is a last return. One that is `None` only takes up a number.
    pub fn add(&mut self, points: impl Iterator<Item = Option<([f64; 3], bool)>>) -> Result<()> {
        for point in points {
            point.into_iter().for_each(|(at, is_last)| self.deal(at, is_last));
            self.count += 1;
            if self.count.is_multiple_of(WAITING) {
                self.store_waiting()?;
            }
        }
        Ok(())
    }

    fn deal(&mut self, [x, y, z]: [f64; 3], is_last: bool) {
        let at = self.in_metres(Coord { x, y });
        let index = |axis: usize, reach: f64| {
            let position = (at[axis] + reach) / self.sides[axis];
            // `floor` is a call into the C library on the baseline processor.
            (position as i64).saturating_sub(i64::from(position < 0.0))
        };
        let own = [0, 1].map(|axis| index(axis, 0.0));
        // Blocks beyond the extent hold only strays, and would more than double the points of a small site.
        let [cols, rows] = [0, 1].map(|axis| match (0..self.counts[axis]).contains(&own[axis]) {
            true => index(axis, -MARGIN).max(0)..=index(axis, MARGIN).min(self.counts[axis] - 1),
            false => index(axis, -MARGIN)..=index(axis, MARGIN),
        });
        for block in cols.flat_map(|col| rows.clone().map(move |row| [col, row])) {
            let [left, bottom] = self.corner(block);
            let flags = u32::from(is_last) * IS_LAST + u32::from(block == own) * IS_OWN;
            let bin = self.bins.entry(block).or_default();
            bin.waiting.extend([at[0] - left, at[1] - bottom, z * self.metres[2]].map(|own| own as f32));
            bin.waiting.push(f32::from_bits(flags | (self.count % WAITING) as u32));
            bin.has_own |= block == own;
        }
    }

    fn corner(&self, block: BlockIndex) -> [f64; 2] {
        [0, 1].map(|axis| block[axis] as f64 * self.sides[axis] - MARGIN)
    }

    fn store_waiting(&mut self) -> Result<()> {
        let first = self.count.saturating_sub(1) / WAITING * WAITING;
        for bin in self.bins.values_mut().filter(|bin| !bin.waiting.is_empty()) {
            let range = self.store.put(&std::mem::take(&mut bin.waiting));
            bin.stored.push((first, range.map_err(|error| self.store.failure(error))?));
        }
        Ok(())
    }

    /// Classifies the points in some areas, and any others that share their blocks.
    pub fn classify(mut self, areas: &[Rect], progress: &dyn Progress) -> Result<Classes> {
        self.store_waiting()?;
        let packed =
            std::iter::repeat_with(AtomicU8::default).take(self.count.div_ceil(4) as usize).collect();
        let mut classes = Classes { packed, unfiltered: 0 };
        let spans: Vec<Rect<i64>> = areas.iter().map(|&area| self.blocks_near(area, 0.0)).collect();
        let is_wanted = |block: &BlockIndex| spans.iter().any(|span| span.intersects(&Coord::from(*block)));
        let wanted: Vec<_> =
            self.bins.iter().filter(|(block, bin)| bin.has_own && is_wanted(block)).collect();
        for (done, some) in wanted.chunks(AT_ONCE).enumerate() {
            progress.advance("Finding the ground", (done * AT_ONCE) as f64 / wanted.len() as f64)?;
            let each = some.par_iter().map(|&(&block, bin)| self.classify_block(block, bin, &classes));
            classes.unfiltered += each.sum::<Result<u64>>()?;
        }
        Ok(classes)
    }

    /// Returns how many of its points could not be filtered.
    fn classify_block(&self, block: BlockIndex, bin: &Bin, classes: &Classes) -> Result<u64> {
        let fetch =
            |range: &Range<u64>| self.store.get(range.clone()).map_err(|error| self.store.failure(error));
        let point =
            |&[x, y, z, bits]: &[f32; 4]| Return { at: [x, y, z], is_last: bits.to_bits() & IS_LAST != 0 };
        let returns = |visit: &mut dyn FnMut(&[Return])| {
            bin.stored.iter().try_for_each(|(_, range)| {
                fetch(range)
                    .map(|numbers| visit(&numbers.as_chunks().0.iter().map(point).collect::<Vec<_>>()))
            })
        };
        let count: u64 = bin.stored.iter().map(|(_, range)| (range.end - range.start) / 4).sum();
        let size = self.sides.map(|side| (side + 2.0 * MARGIN) as f32);
        let candidates = if count < MIN_OCCUPIED as u64 {
            None
        } else {
            Candidates::of(&returns, self.corner(block), size)?
        };
        let (for_candidates, for_points) = NETWORKS.split_at(NETWORKS.len() - 1);
        let surface = candidates.map(|all| GroundSurface::of(Rounds::all(all, for_candidates)));
        let classify = |(first, range): &(u64, Range<u64>)| {
            let numbers = fetch(range)?;
            let own = numbers.as_chunks::<4>().0.iter().filter(|own| own[3].to_bits() & IS_OWN != 0);
            let found = match &surface {
                Some(surface) => {
                    surface.classify(&own.clone().map(point).collect::<Vec<_>>(), &for_points[0])
                }
                None => own.clone().map(|_| PointClass::Ground).collect(),
            };
            let unfiltered = if surface.is_none() { found.len() as u64 } else { 0 };
            own.zip(found)
                .for_each(|(own, class)| classes.set(first + u64::from(own[3].to_bits()) % WAITING, class));
            Ok(unfiltered)
        };
        bin.stored.par_iter().map(classify).sum()
    }
}
