//! Runs the ground filter over the clouds that need it. They are filtered together, so that tiles join.

use std::collections::HashMap;

use geo_types::{Coord, Rect};

use super::console::Console;
use crate::api::clouds::{Classes, Filter, InMemory, PointClass, Store};
use crate::error::{Failure, Result};
use crate::io::{
    Batch, Cloud, CloudUnits, Found, Layers, Messages, Record, Selection, Source, points_that_fit,
};
use crate::phrases::{counted, listed};
use crate::types::{Progress, bounds, enclosing};

/// A point that waits for the filter in memory takes about this much less room than one that is gridded.
const WAITING_PER_SAMPLE: u64 = 4;
/// Up to so many points stay in memory as they were decompressed, at 20 to 67 bytes each, to be gridded from there.
const MAX_DECODED: u64 = 12_000_000;

/// Which clouds are filtered.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Unclassified,
    /// Whatever their classes, even of noise.
    All,
    /// Whatever their classes, but points that are marked as noise take no part.
    AllButNoise,
}

/// The clouds that were filtered, with the classes of their points.
#[derive(Default)]
pub struct Filtered {
    /// For the clouds of each CRS and unit.
    groups: Vec<Classes>,
    tiles: HashMap<String, FilteredTile>,
}

struct FilteredTile {
    group: usize,
    /// The number of its first point in the group.
    first: u64,
    count: u64,
    is_classified: bool,
    decoded: Vec<Batch>,
}

struct Tile<'a> {
    source: &'a Source,
    count: u64,
    extent: Rect,
    is_wanted: bool,
}

/// What the filter is asked.
pub struct Filtering<'a> {
    pub scope: Scope,
    pub layers: &'a Layers<'a>,
    /// Where the points wait. Without one, that is in memory.
    pub store: Option<&'a dyn Store>,
    pub console: &'a Console,
}

impl Filtering<'_> {
    /// Each source comes with whether its classes are wanted. The others are read only where they border on those.
    pub fn run<'s>(&self, sources: impl Iterator<Item = (&'s Source, bool)>) -> Result<Filtered> {
        let mut groups: Vec<(CloudUnits, Vec<Tile>)> = Vec::new();
        for (source, is_wanted) in sources.filter(|source| source.0.is_cloud()) {
            let cloud = source.check_exists().and_then(|()| Cloud::open(source));
            let cloud = cloud.map_err(|problem| Failure::file(source, problem))?;
            if cloud.count() == 0 {
                continue;
            }
            let (units, tile) = (
                self.layers.cloud_units(source, &cloud),
                Tile { source, count: cloud.count(), extent: cloud.extent(), is_wanted },
            );
            match groups.iter_mut().find(|group| group.0 == units) {
                Some(group) => group.1.push(tile),
                None => groups.push((units, vec![tile])),
            }
        }
        let mut filtered = Filtered::default();
        groups.iter().try_for_each(|(units, tiles)| self.filter(tiles, units, &mut filtered))?;
        self.report(&filtered);
        Ok(filtered)
    }

    fn filter(&self, tiles: &[Tile], units: &CloudUnits, filtered: &mut Filtered) -> Result<()> {
        let (memory, is_sound) =
            (InMemory::default(), |extent: &Rect| extent.width().is_finite() && extent.height().is_finite());
        let extent = enclosing(tiles.iter().map(|tile| tile.extent).filter(is_sound))
            .unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
        let mut filter = Filter::new(extent, units.metres_at(extent.center()), self.store.unwrap_or(&memory));
        let borders =
            |tile: &Tile| tiles.iter().any(|own| own.is_wanted && filter.depends_on(own.extent, tile.extent));
        let read: Vec<&Tile> = tiles.iter().filter(|tile| tile.is_wanted || borders(tile)).collect();
        let (total, mut done, mut areas) = (read.iter().map(|tile| tile.count).sum::<u64>(), 0, Vec::new());
        for tile in read {
            let (group, first, count) = (filtered.groups.len(), filter.count(), tile.count);
            let mut own = FilteredTile { group, first, count, is_classified: false, decoded: Vec::new() };
            let kept: u64 = filtered.tiles.values().map(|tile| tile.count).sum();
            let keeps = kept + count <= MAX_DECODED.min(points_that_fit() as u64 / 2);
            let added = self.add(tile.source, &mut filter, |batch| {
                let share = (done + batch.end()) as f64 / total as f64;
                own.decoded.extend(keeps.then_some(batch));
                self.console.advance("Reading classes", share)
            })?;
            if let Some((area, is_classified)) = added.filter(|_| tile.is_wanted) {
                filtered.tiles.insert(tile.source.path.clone(), FilteredTile { is_classified, ..own });
                areas.push(area);
            }
            done += count;
        }
        filter.classify(&areas, self.console).map(|classes| filtered.groups.push(classes))
    }

    /// Returns where its points really lie and whether it has classes, unless those put it out of scope.
    fn add(
        &self,
        source: &Source,
        filter: &mut Filter,
        mut after: impl FnMut(Batch) -> Result<()>,
    ) -> Result<Option<(Rect, bool)>> {
        let unread = |problem: String| Failure::file(source, problem);
        let (height, mut area, mut is_classified) = (self.layers.heights(), None, false);
        Cloud::open(source).map_err(unread)?.visit(unread, |batch| {
            is_classified |= batch.records().any(Record::is_classified);
            if is_classified && self.scope == Scope::Unclassified {
                area = None;
                return Ok(false);
            }
            if self.store.is_none() && filter.count() / WAITING_PER_SAMPLE > points_that_fit() as u64 {
                return Err(unread(
                    "has more points than the memory holds; classify it first, with fracdem ground".into(),
                ));
            }
            let skips_noise = self.scope != Scope::All;
            filter.add(batch.records().map(|record| {
                let (at, is_left_out) =
                    (record.vertex(), record.is_withheld() || (skips_noise && record.is_noise()));
                (!is_left_out && !height(at[2]).is_nan()).then(|| (at, record.is_last_return()))
            }))?;
            let places = batch.records().map(Record::vertex).map(|[x, y, _]| Coord { x, y });
            area = enclosing(area.into_iter().chain(bounds(places)));
            after(batch).map(|()| true)
        })?;
        Ok(area.map(|area| (area, is_classified)))
    }

    fn report(&self, filtered: &Filtered) {
        let mut paths: Vec<&String> = filtered.tiles.keys().collect();
        paths.sort();
        let (names, tiles) = (listed(paths.into_iter().cloned(), 2), || filtered.tiles.values());
        let count: u64 = tiles().map(|tile| tile.count).sum();
        let unfiltered = filtered.groups.iter().map(|classes| classes.unfiltered).sum::<u64>().min(count);
        if unfiltered < count {
            let kept = |tile: &FilteredTile| {
                let numbers = tile.first..tile.first + tile.count;
                numbers.filter(|&number| filtered.groups[tile.group].of(number) == PointClass::Ground).count()
            };
            let share = 100.0 * tiles().map(kept).sum::<usize>() as f64 / count as f64;
            let reason = if self.scope == Scope::Unclassified { "not classified, so " } else { "" };
            self.console.note(&format!(
                "{names}: {reason}the ground filter kept {share:.1}% of {}",
                counted(count as usize, "point")
            ));
        }
        if unfiltered > 0 {
            self.console.warn(&format!(
                "{names}: has {} that are not classified, and too few or too far apart to filter, so they count as ground with any trees and roofs; if the unit is not the metre, name the CRS with --source-crs",
                counted(unfiltered as usize, "point")
            ));
        }
    }
}

impl Filtered {
    pub fn found(&self, source: &Source) -> Option<Found<'_>> {
        self.tiles.get(&source.path).map(|tile| Found {
            classes: &self.groups[tile.group],
            first: tile.first,
            decoded: &tile.decoded,
        })
    }

    /// The points to take from a source: the ground that was found, or else those that were `asked` for.
    pub fn selection<'a>(&'a self, source: &Source, asked: Selection<'a>) -> Selection<'a> {
        self.found(source).map_or(asked, Selection::Filtered)
    }

    pub fn had_classes(&self, source: &Source) -> bool {
        self.tiles.get(&source.path).is_some_and(|tile| tile.is_classified)
    }
}
