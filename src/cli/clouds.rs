//! LAS and LAZ tiles that are gridded in blocks, because all their points need not fit in memory.

use geo::{ConvexHull, Intersects};
use geo_types::{Coord, LineString, Rect};

use super::console::Console;
use super::flags::Origins;
use super::job::JobFlags;
use crate::barriers::Boundary;
use crate::error::{Failure, Result};
use crate::gridding::{Blocks, Method, Settings, Sorted, Survey, WholeSurvey};
use crate::io::{Cloud, Expanded, Layers, Messages, Request, Role, Source};
use crate::phrases::counted;
use crate::types::{Progress, enclosing, grown};

/// Files that are named one by one and hold no more points than this are read whole.
const HELD_WHOLE: u64 = 5_000_000;

struct Tile {
    source: Source,
    count: u64,
    extent: Rect,
}

pub struct Clouds<'a> {
    tiles: Vec<Tile>,
    pub layers: Layers<'a>,
    /// All of the survey but its samples.
    pub lines: Survey,
    pub blocks: Blocks,
}

impl<'a> Clouds<'a> {
    /// There are none unless the points are a folder of tiles or many, and nothing asked for needs them all at once.
    pub fn open(flags: &JobFlags, settings: &Settings, console: &'a Console) -> Result<Option<Self>> {
        let expanded = Expanded::new(&flags.survey.points);
        let needs_all = settings.blunders
            || settings.hull
            || settings.exact
            || settings.robust
            || settings.detail.is_some()
            || settings.effects.is_some()
            || flags.has_attributes()
            || matches!(settings.method, Method::Classic(_))
            || flags.survey.inputs().any(|input| matches!(input.1, Role::Streams | Role::Water));
        if needs_all || !expanded.sources.iter().all(Source::is_cloud) {
            return Ok(None);
        }
        let tile = |source: Source| {
            let cloud = source
                .check_exists()
                .and_then(|()| Cloud::open(&source))
                .map_err(|problem| Failure::file(&source, problem))?;
            Ok(Tile { count: cloud.count(), extent: cloud.extent(), source })
        };
        let tiles = expanded.sources.iter().cloned().map(tile).collect::<Result<Vec<_>>>()?;
        let (tiles, empty): (Vec<Tile>, Vec<Tile>) = tiles.into_iter().partition(|tile| tile.count > 0);
        let (count, is_folder) = (
            tiles.iter().map(|tile| tile.count).sum::<u64>(),
            !flags.survey.points.iter().all(Source::is_cloud),
        );
        let covered: f64 = tiles.iter().map(|tile| tile.extent.width() * tile.extent.height()).sum();
        let Some(area) = enclosing(tiles.iter().map(|tile| tile.extent))
            .filter(|_| covered.is_normal() && (is_folder || count > HELD_WHOLE))
        else {
            return Ok(None);
        };
        let (like, mut layers) = flags.layout.begin(&flags.survey.reading, console)?;
        for tile in &tiles {
            let outline = layers
                .read(&tile.source, Request { is_outline: true, ..flags.survey.request(Role::Samples) })?;
            if outline.extent() != Some(tile.extent) {
                console.forget_warnings();
                console.note(&format!(
                    "{}: has to be moved into another CRS, so all points are read at once",
                    tile.source
                ));
                return Ok(None);
            }
        }
        expanded.report(console);
        empty
            .iter()
            .for_each(|tile| console.note(&format!("{}: left out, as it has no points", tile.source)));
        let hull =
            LineString::from_iter(tiles.iter().flat_map(|tile| tile.extent.to_polygon().into_inner().0))
                .convex_hull()
                .into_inner()
                .0;
        let whole =
            Survey { whole: Some(WholeSurvey { size: (area, count as usize), hull }), ..Survey::default() };
        let mut lines = flags.survey.read_lines(whole, &mut Origins::default(), &mut layers, console)?;
        let grid = like.map_or_else(|| flags.layout.grid(&lines, &[], console), Ok)?;
        let outline = lines.boundary.as_ref().map_or(&[][..], Boundary::outline);
        flags.survey.barriers.close_gaps(&mut lines.barriers, outline, &grid, console);
        let blocks = Blocks::new(grid, (covered.min(area.width() * area.height()) / count as f64).sqrt());
        Ok(Some(Self { tiles, layers, lines, blocks }))
    }

    /// Reads the tiles that are wanted, by their headers. Returns how many points of theirs were taken.
    pub fn deal(&self, flags: &JobFlags, sorted: &mut Sorted, console: &Console) -> Result<usize> {
        let wanted: Vec<&Tile> = self.tiles.iter().filter(|tile| sorted.wants(tile.extent)).collect();
        let (total, height) = (wanted.iter().map(|tile| tile.count).sum::<u64>(), self.layers.heights());
        let (mut done, mut used, mut lacks) = (0, 0, Vec::new());
        for Tile { source, count, extent } in wanted.iter().copied() {
            let (mut own, mut strays, mut failure) = (0, 0, None);
            let stated = grown(*extent, self.blocks.grid.cell_width);
            let read = Cloud::open(source).and_then(|mut cloud| {
                cloud.read(flags.survey.request(Role::Samples).classes, |returns| {
                    if returns.starts_over {
                        sorted.drop_unkept();
                        (own, strays) = (0, 0);
                    }
                    let points = returns.points.iter().map(|&(_, [x, y, z])| (Coord { x, y }, height(z)));
                    let points = points.filter(|point| !point.1.is_nan()).inspect(|point| {
                        (own, strays) = (own + 1, strays + usize::from(!stated.intersects(&point.0)));
                    });
                    let share = (done + returns.points.last().map_or(0, |last| last.0)) as f64 / total as f64;
                    let added = sorted.add(points).and_then(|()| console.advance("Reading", share));
                    added.map_err(|cause| failure = Some(cause)).map_err(|()| String::new())
                })
            });
            let classes =
                read.map_err(|problem| failure.unwrap_or_else(|| Failure::file(source, problem)))?;
            done += count;
            if own == 0 || classes.lacks_ground() {
                sorted.drop_unkept();
                lacks.push((source, classes.lack()));
                continue;
            }
            sorted.keep()?;
            used += own;
            classes.warning().inspect(|warning| console.warn(&format!("{source}: {warning}")));
            if strays > 0 {
                let points = counted(strays, "point");
                console.warn(&format!("{source}: has {points} outside its header's bounds, which the raster and its windows go by; mend the header"));
            }
        }
        if let Some((source, lack)) = lacks.first().filter(|_| lacks.len() == self.tiles.len()) {
            return Err(Failure::file(source, lack));
        }
        lacks.iter().for_each(|(source, lack)| console.note(&format!("{source}: left out, as it {lack}")));
        let blocks = counted(self.blocks.count(), "block");
        console.note(&format!(
            "{} from {} of {}; the raster has {blocks}",
            counted(used, "point"),
            wanted.len(),
            counted(self.tiles.len(), "tile")
        ));
        Ok(used)
    }
}
