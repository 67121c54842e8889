//! What the surface is fitted to: samples, lines with heights, and the lines that cut it.
//!
//! Their values have been through `gridding::Transform`. Tuning, solving and uncertainty see no others.

use std::sync::Arc;

use geo_types::{Coord, Line, Rect, coord};
use rstar::{AABB, RTree, primitives::GeomWithData};
use serde::{Deserialize, Serialize};

use crate::barriers::{Barriers, Boundary, clip};
use crate::types::{Grid, Profile, Sample, bounds, grown};

/// Lattices are whole multiples of this many cells, so that they halve evenly.
const LATTICE_BLOCK: f64 = 16.0;
/// A lattice extends beyond the area by this many sample spacings. Empirical.
const MARGIN: f64 = 3.0;
/// It extends by at least this many cells, so that a tile at the edge has faded in before the area begins.
pub const LEAST_MARGIN: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Observations<'a> {
    pub samples: &'a [Sample],
    pub lines: &'a HeightLines,
    pub barriers: &'a Barriers,
    /// The barriers and the breaklines. The surface is cut along both. A breakline's heights are then observed on
    /// each side, which keeps the value continuous and frees the slope.
    pub cuts: &'a Arc<Barriers>,
    pub boundary: Option<&'a Boundary>,
    /// The rectangle that holds the raster and the data.
    pub area: Rect,
    /// Ground units in one map unit, along x and y.
    pub scale: Coord,
    /// Up to this many samples are solved with the full effort.
    pub full_effort: usize,
}

/// The size and density of the data, in ground units.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Spread {
    /// The top-left corner of the data.
    pub corner: Coord,
    pub span: f64,
    /// The distance between samples if they were spread evenly.
    pub spacing: f64,
}

impl Observations<'_> {
    pub fn on_ground(&self, offset: Coord) -> Coord {
        coord! { x: offset.x * self.scale.x, y: offset.y * self.scale.y }
    }

    /// The lowest value and the highest.
    pub fn extremes(&self) -> [f64; 2] {
        let values = self.samples.iter().copied().chain(self.lines.vertices()).map(|sample| sample.value);
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    }

    /// The highest value less the lowest, or 1 if all are equal.
    pub fn value_range(&self) -> f64 {
        let [low, high] = self.extremes();
        if high > low { high - low } else { 1.0 }
    }

    pub fn spread(&self) -> Spread {
        let places =
            self.samples.iter().map(|sample| sample.at).chain(self.lines.vertices().map(|vertex| vertex.at));
        let data = bounds(places).filter(|data| data.width() + data.height() > 0.0).unwrap_or(self.area);
        let size = self.on_ground(data.max() - data.min());
        let (span, count) = (size.x.max(size.y), (self.samples.len() + self.lines.0.size()).max(1) as f64);
        Spread {
            corner: coord! { x: data.min().x, y: data.max().y },
            span,
            spacing: (size.x * size.y / count).sqrt().max(span / count),
        }
    }

    /// A lattice over the area with cells of `step` ground units, doubled until there are at most
    /// `max_cells`. Its lines depend on the data alone, so another extent moves none of them. A
    /// margin keeps its free edge from bending the surface at the outer samples.
    pub fn lattice(&self, spread: &Spread, step: f64, max_cells: f64) -> Grid {
        let (cell_width, cell_height) = (step / self.scale.x, step / self.scale.y);
        let anchored =
            Grid { left: spread.corner.x, top: spread.corner.y, cell_width, cell_height, cols: 1, rows: 1 };
        let margin = ((MARGIN * spread.spacing).min(spread.span / 4.0) / step).max(LEAST_MARGIN);
        let (low, high) = (anchored.position(self.area.min()), anchored.position(self.area.max()));
        // The arbitrary fractions keep samples on a regular grid from landing on the cells' edges.
        let (left, top) =
            ((low.x - margin + 0.01).floor() - 0.2137, (high.y - margin + 0.01).floor() - 0.1873);
        let [cols, rows] = [high.x + margin - left, low.y + margin - top]
            .map(|cells| (cells / LATTICE_BLOCK).ceil() * LATTICE_BLOCK);
        if cols * rows > max_cells {
            return self.lattice(spread, 2.0 * step, max_cells);
        }
        let corner = anchored.place(left, top);
        Grid { left: corner.x, top: corner.y, cols: cols as usize, rows: rows as usize, ..anchored }
    }

    /// The ground length of a lattice's cells.
    pub fn step(&self, lattice: &Grid) -> f64 {
        lattice.cell_width * self.scale.x
    }

    /// The shorter ground side of a raster's cells, which need not be square on the ground.
    pub fn narrowest_side(&self, raster: &Grid) -> f64 {
        (raster.cell_width * self.scale.x).min(raster.cell_height * self.scale.y)
    }

    /// Samples along the lines within a lattice, two for each cell's length.
    pub fn line_samples(&self, lattice: &Grid) -> Vec<Sample> {
        let extent = lattice.extent();
        let hair = 32.0 * self.cuts.tolerance();
        // A shore may be both a contour and the boundary. Its heights must then be observed on the inside only.
        let is_on_outline =
            |at: Coord, distance: f64| self.boundary.is_some() && self.barriers.touch(at, distance);
        let mut samples = Vec::new();
        for found in self
            .lines
            .0
            .locate_in_envelope_intersecting(&AABB::from_corners(extent.min().into(), extent.max().into()))
        {
            let (segment, Heights { start, end, creases }) = (*found.geom(), found.data);
            let Some(inside) = clip(segment, grown(extent, -hair)) else { continue };
            let length = segment.dx().hypot(segment.dy());
            let aside = coord! { x: -segment.dy(), y: segment.dx() } * (hair / length);
            let count = (2.0 * (inside.dx() / lattice.cell_width).hypot(inside.dy() / lattice.cell_height))
                .ceil()
                .max(1.0);
            for i in 0..count as usize {
                let at = inside.start + inside.delta() * ((i as f64 + 0.5) / count);
                let value =
                    start + (end - start) * (at.x - segment.start.x).hypot(at.y - segment.start.y) / length;
                let sides: &[f64] =
                    if creases || is_on_outline(at, hair / 2.0) { &[-1.0, 1.0] } else { &[0.0] };
                samples.extend(sides.iter().map(|&side| Sample::new(at + aside * side, value)));
            }
        }
        samples.retain(|sample| {
            self.boundary.is_none_or(|boundary| boundary.contains(sample.at))
                && !is_on_outline(sample.at, hair / 8.0)
        });
        samples
    }
}

#[derive(Clone, Copy)]
struct Heights {
    start: f64,
    end: f64,
    creases: bool,
}

/// The segments of breaklines and contours.
#[derive(Clone)]
pub struct HeightLines(RTree<GeomWithData<Line, Heights>>);

impl HeightLines {
    pub fn new(breaklines: &[Profile], contours: &[Profile]) -> Self {
        let lines =
            breaklines.iter().map(|line| (line, true)).chain(contours.iter().map(|line| (line, false)));
        let segments = lines.flat_map(|(line, creases)| {
            line.windows(2).filter(|ends| ends[0].at != ends[1].at).map(move |ends| {
                GeomWithData::new(
                    Line::new(ends[0].at, ends[1].at),
                    Heights { start: ends[0].value, end: ends[1].value, creases },
                )
            })
        });
        Self(RTree::bulk_load(segments.collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    /// The segments that may meet an area.
    pub fn near(&self, area: Rect) -> impl Iterator<Item = Line> + '_ {
        let area = AABB::from_corners(area.min().into(), area.max().into());
        self.0.locate_in_envelope_intersecting(&area).map(|found| *found.geom())
    }

    /// Both ends of every segment.
    pub fn vertices(&self) -> impl Iterator<Item = Sample> + '_ {
        self.0.iter().flat_map(|found| {
            [Sample::new(found.geom().start, found.data.start), Sample::new(found.geom().end, found.data.end)]
        })
    }
}
