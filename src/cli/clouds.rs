//! LAS and LAZ tiles that are gridded in blocks, because all their points need not fit in memory.

use std::sync::Arc;

use geo::Intersects;
use geo_types::{Coord, Rect};

use super::console::Console;
use super::filtering::Filtered;
use super::flags::{Origins, WindowFlag};
use super::job::JobFlags;
use super::provenance::Provenance;
use crate::api::Gridder;
use crate::api::request::{Extras, Options, Survey, Tiling, WholeSurvey};
use crate::api::results::Products;
use crate::error::{Failure, Result};
use crate::io::{
    Cloud, Expanded, Layers, Messages, Move, Request, Role, Source, Spill, Vertex, points_that_fit,
};
use crate::phrases::counted;
use crate::types::{Progress, Sample, enclosing, grown};

/// Files that are named one by one and hold no more points than this are read whole.
const HELD_WHOLE: u64 = 5_000_000;
/// A tile is checked for sentinels and stray points on about so many of its points, and on its extremes.
const CHECKED: u64 = 100_000;

struct Tile {
    source: Source,
    count: u64,
    /// In the output's CRS, by its header.
    extent: Rect,
    /// The lowest and the highest of all its points, by its header.
    heights: [f64; 2],
    moving: Move,
}

pub struct Clouds<'a> {
    tiles: Vec<Tile>,
    layers: Layers<'a>,
}

impl<'a> Clouds<'a> {
    /// There are none unless the points are a folder of tiles or many, and the options allow blocks.
    pub fn open(flags: &JobFlags, options: &Options, console: &'a Console) -> Result<Option<Self>> {
        let expanded = Expanded::new(&flags.survey.points);
        if !expanded.sources.iter().all(Source::is_cloud) {
            return Ok(None);
        }
        let header = |source: &Source| {
            let cloud = source
                .check_exists()
                .and_then(|()| Cloud::open(source))
                .map_err(|problem| Failure::file(source, problem))?;
            Ok((source.clone(), cloud.count(), cloud.extent(), cloud.heights()))
        };
        let headers = expanded.sources.iter().map(header).collect::<Result<Vec<_>>>()?;
        let (headers, empty): (Vec<_>, Vec<_>) = headers.into_iter().partition(|header| header.1 > 0);
        let is_folder = !flags.survey.points.iter().all(Source::is_cloud);
        let has_area = headers.iter().any(|header| (header.2.width() * header.2.height()).is_normal());
        if !has_area || !is_folder && headers.iter().map(|header| header.1).sum::<u64>() <= HELD_WHOLE {
            return Ok(None);
        }
        if let Some(obstacle) = Tiling::obstacle(options, flags.needs_all_samples()) {
            console.note(&format!("all points are read at once and not in blocks, because {obstacle}"));
            return Ok(None);
        }
        expanded.report(console);
        empty.iter().for_each(|header| console.note(&format!("{}: left out, as it has no points", header.0)));
        let mut layers = flags.layout.layers(&flags.survey.reading, &options.layout, console)?;
        layers.filters_by_default = options.has_site_defaults();
        let tile = |(source, count, extent, heights): (Source, u64, Rect, [f64; 2])| {
            let request = Request { is_outline: true, ..flags.survey.request(Role::Samples) };
            let outline = layers.read(&source, request)?;
            let moving = layers.move_of(&outline, &request);
            let extent = moving.of_extent(extent).map_err(|problem| Failure::file(&source, problem))?;
            Ok(Tile { source, count, extent, heights, moving })
        };
        let tiles = headers.into_iter().map(tile).collect::<Result<_>>()?;
        Ok(Some(Self { tiles, layers }))
    }

    /// How many points the headers state.
    pub fn count(&self) -> usize {
        self.tiles.iter().map(|tile| tile.count as usize).sum()
    }

    pub fn grid<'s>(
        mut self,
        (flags, window): (&JobFlags, &WindowFlag),
        options: &Options,
        extras: Extras,
        spill: Spill<'s>,
        console: &Console,
    ) -> Result<(Products<'s>, Provenance)> {
        let (names, count, mut origins) = (flags.survey.names(), self.count(), Origins::default());
        let area = enclosing(self.tiles.iter().map(|tile| tile.extent))
            .ok_or_else(|| Failure::file(&names, "has no points"))?;
        let covered: f64 = self.tiles.iter().map(|tile| tile.extent.width() * tile.extent.height()).sum();
        let spacing = (covered.min(area.width() * area.height()) / count as f64).sqrt();
        let heights = self
            .tiles
            .iter()
            .flat_map(|tile| tile.heights)
            .map(self.layers.heights())
            .filter(|z| !z.is_nan());
        let range = heights.map(|z| [z; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let whole = Survey {
            whole: Some(WholeSurvey { size: (area, count), hull: None, range }),
            ..Survey::default()
        };
        let survey = flags.survey.read_lines(whole, &mut origins, &mut self.layers, console)?;
        flags.layout.check_degrees(&survey, console)?;
        let spill = Arc::new(spill);
        let tiling =
            Gridder::of(survey, options.clone()).tiling(spacing, |grid| window.cells(grid), spill.clone());
        let mut tiling = tiling.map_err(|failure| failure.in_file(&names))?;
        let sources = self.tiles.iter().map(|tile| (&tile.source, tiling.wants(tile.extent)));
        let filtered = flags.survey.point_flags.filter(sources, Some(&*spill), &self.layers, console)?;
        spill.empty()?;
        self.deal((flags, filtered), &mut tiling, &mut origins, console)?;
        let products =
            tiling.solve(extras, points_that_fit(), console).map_err(|failure| failure.in_file(&names))?;
        if products.evidence.used == 0 && !origins.bounds.is_empty() && !window.is_set() {
            return Err(origins.nothing_inside(&names));
        }
        Ok((products, flags.provenance(origins, &self.layers)))
    }

    /// Reads the tiles that are wanted, by their headers.
    fn deal(
        &self,
        (flags, filtered): (&JobFlags, Filtered),
        tiling: &mut Tiling,
        origins: &mut Origins,
        console: &Console,
    ) -> Result<()> {
        let wanted: Vec<&Tile> = self.tiles.iter().filter(|tile| tiling.wants(tile.extent)).collect();
        let total: u64 = wanted.iter().map(|tile| tile.count).sum();
        let (mut done, mut taken, mut lacks) = (0, 0, Vec::new());
        for tile in wanted.iter().copied() {
            let (source, first) = (&tile.source, origins.add_cloud(&tile.source, tile.count));
            let (mut dealt, mut failure) = (Dealt::default(), None);
            let read = Cloud::open(source).and_then(|cloud| {
                cloud.read(
                    filtered.selection(source, flags.survey.request(Role::Samples).selection),
                    |returns| {
                        if returns.starts_over {
                            tiling.drop_unkept();
                            dealt = Dealt::default();
                        }
                        let share =
                            (done + returns.points.last().map_or(0, |last| last.0)) as f64 / total as f64;
                        let added = dealt
                            .add(returns.points, (tile, first), &self.layers, tiling)
                            .and_then(|()| console.advance("Reading", share));
                        added.map_err(|cause| failure = Some(cause)).map_err(|()| String::new())
                    },
                )
            });
            let classes =
                read.map_err(|problem| failure.unwrap_or_else(|| Failure::file(source, problem)))?;
            done += tile.count;
            if dealt.taken == 0 || classes.lacks_ground() {
                tiling.drop_unkept();
                lacks.push((source, classes.lack()));
                continue;
            }
            tiling.keep()?;
            (taken, origins.skipped) = (taken + dealt.taken, origins.skipped + dealt.without_value);
            classes.warning().inspect(|warning| console.warn(&format!("{source}: {warning}")));
            dealt.report(source, &self.layers, console);
        }
        if let Some((source, lack)) = lacks.first().filter(|_| lacks.len() == self.tiles.len()) {
            return Err(Failure::file(source, lack));
        }
        lacks.iter().for_each(|(source, lack)| console.note(&format!("{source}: left out, as it {lack}")));
        let (points, tiles) = (counted(taken, "point"), counted(self.tiles.len(), "tile"));
        console.note(&format!("{points} from {} of {tiles}, to be gridded in blocks", wanted.len()));
        Ok(())
    }
}

/// What has become of one tile's points.
#[derive(Default)]
struct Dealt {
    taken: usize,
    without_value: usize,
    /// Those outside the bounds in its header.
    strays: usize,
    /// Some that stand for all, with their heights as they are stored.
    checked: Vec<Vertex>,
}

impl Dealt {
    /// The tile's points are numbered from `first`.
    fn add(
        &mut self,
        points: &[(u64, Vertex)],
        (tile, first): (&Tile, u64),
        layers: &Layers,
        tiling: &mut Tiling,
    ) -> Result<()> {
        let mut vertices: Vec<Vertex> = points.iter().map(|point| point.1).collect();
        tile.moving.apply(&mut vertices).map_err(|problem| Failure::file(&tile.source, problem))?;
        let (every, mut extremes) = (tile.count.div_ceil(CHECKED) as usize, [0; 6]);
        let mut reached = [f64::INFINITY; 6];
        for (index, &[x, y, z]) in vertices.iter().enumerate().filter(|_| every > 1) {
            for (side, own) in [x, y, z, -x, -y, -z].into_iter().enumerate() {
                if own < reached[side] {
                    (reached[side], extremes[side]) = (own, index);
                }
            }
        }
        let chosen: std::collections::BTreeSet<usize> =
            (0..vertices.len()).step_by(every).chain(extremes).collect();
        self.checked.extend(chosen.into_iter().filter_map(|index| vertices.get(index)));

        let (stated, height) = (grown(tile.extent, tiling.grid().cell_width), layers.heights());
        let samples = points.iter().zip(vertices).filter_map(|(&(id, _), [x, y, z])| {
            let sample = Sample {
                number: u32::try_from(first + id).unwrap_or(u32::MAX),
                ..Sample::new(Coord { x, y }, height(z))
            };
            *(if sample.value.is_nan() { &mut self.without_value } else { &mut self.taken }) += 1;
            self.strays += usize::from(!stated.intersects(&sample.at));
            (!sample.value.is_nan()).then_some(sample)
        });
        tiling.add(samples)
    }

    fn report(self, source: &Source, layers: &Layers, console: &Console) {
        if self.without_value > 0 {
            console
                .warn(&format!("{source}: skipped {} with no value", counted(self.without_value, "point")));
        }
        if self.strays > 0 {
            let points = counted(self.strays, "point");
            console.warn(&format!("{source}: has {points} outside its header's bounds, which the raster and its windows go by; mend the header"));
        }
        layers.check_points(source, self.checked);
    }
}
