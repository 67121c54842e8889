//! Lakes: their levels, and the constraint that the water is level and the banks do not dip below it. The constants
//! are empirical.

use std::sync::Arc;

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::orient::Direction;
use geo::{BoundingRect, Contains, Intersects, Orient};
use geo_types::{Coord, Line, LineString, MultiPolygon, Point, Rect};
use ndarray::Array2;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::bodies::{Bodies, Body, KnownLevel, envelope, join, rings};
use crate::barriers::{Barriers, Nearest, clip};
use crate::gridding::constraint::Constraint;
use crate::gridding::prepared::PreparedSurvey;
use crate::types::{Grid, Profile, Sample, Window, densified, grown, length, share_along};
use crate::uncertainty::quantile;

/// The width of the bank that is held above the water, in sample spacings.
const BANK: f64 = 2.0;
/// An unknown level is this quantile of the first surface along the shore. A smooth surface bridges the hollow that
/// holds a lake, so most of its shore is too high.
const SHORE_QUANTILE: f64 = 0.25;
/// Readings in a lake give its level if they are at least this many, and agree.
const MIN_WATER_READINGS: usize = 5;
/// They agree if their interquartile range is under this multiple of the noise.
const MAX_WATER_SCATTER: f64 = 2.0;
/// The noise of readings on water is capped at this share of the values' range, since the fitted noise includes
/// rough ground.
const MAX_WATER_NOISE: f64 = 0.005;
/// Polygons touch if they are within this share of the sample spacing, which covers rounding between map sheets.
const TOUCHING: f64 = 1e-3;

struct Water {
    level: f64,
    rings: Vec<LineString>,
    inside: IntervalTreeMultiPolygon<f64>,
    shore: RTree<Line>,
    /// The places on its banks with a value below its level, as below a dam.
    lower: (Vec<Coord>, Nearest),
}

pub struct Lakes {
    waters: Vec<Water>,
    /// The bounding box of each lake with its banks, and its index in `waters`.
    areas: RTree<GeomWithData<Rectangle<Point>, usize>>,
    /// The width of the banks, in map units.
    bank: f64,
    barriers: Arc<Barriers>,
    /// The lakes whose level was given, if there are any.
    given: Option<IntervalTreeMultiPolygon<f64>>,
    /// Where lakes of different levels touch.
    pub steps: Vec<Coord>,
}

impl Lakes {
    /// `first` gives the first surface's height at a place. A lake whose level cannot be estimated is left out.
    pub fn new(survey: &PreparedSurvey, noise: f64, first: impl Fn(Coord) -> f64 + Sync) -> Self {
        let spacing =
            survey.observations(&survey.samples).spread().spacing / survey.scale.x.max(survey.scale.y);
        let range = survey.value_range();
        let (bank, noise) = (BANK * spacing, noise.max(1e-3 * range));
        let values = survey
            .samples
            .iter()
            .chain(survey.profiles().flatten())
            .filter(|_| !survey.waters.lakes.is_empty());
        let values = RTree::bulk_load(
            values.map(|sample| GeomWithData::new(Point(sample.at), sample.value)).collect(),
        );
        let values_in = |area: Rect| {
            values.locate_in_envelope(&envelope(area)).map(|found| Sample::new(found.geom().0, found.data))
        };
        let water_noise = noise.min(MAX_WATER_NOISE * range);
        let Bodies { bodies, mut steps } =
            join(&survey.waters.lakes, TOUCHING * spacing, |extent, inside| {
                let afloat: Vec<Sample> =
                    values_in(extent).filter(|sample| inside.contains(&sample.at)).collect();
                level_of(&afloat, water_noise)
                    .map(|value| KnownLevel { value, tolerance: MAX_WATER_SCATTER * water_noise })
            });
        steps.retain(|at| survey.area.intersects(at));
        let water = |Body { area: polygons, level }: &Body| {
            let area = grown(polygons.bounding_rect()?, bank);
            let rings: Vec<LineString> = polygons.iter().flat_map(rings).cloned().collect();
            let inside = IntervalTreeMultiPolygon::new(polygons);
            let (afloat, ashore): (Vec<_>, Vec<_>) =
                values_in(area).partition(|sample| inside.contains(&sample.at));
            let segments = || rings.iter().flat_map(LineString::lines);
            let dry = segments().filter(|&segment| !is_seam(segment, &inside, TOUCHING * spacing));
            let shore = (dry.filter_map(|segment| clip(segment, survey.area))).flat_map(|line| {
                densified(&[line.start, line.end].map(|at| Sample::new(at, 0.0)), spacing / 4.0)
            });
            let level = level.or_else(|| level_of(&afloat, water_noise)).or_else(|| {
                let (shore, index) = (
                    shore.collect::<Vec<_>>(),
                    Nearest::new(ashore.iter().map(|bank| bank.at), survey.scale),
                );
                let banks =
                    shore.iter().flat_map(|vertex| index.of(vertex.at, 1)).map(|i| ashore[i as usize].value);
                let estimate = quantile(shore.iter().map(|vertex| first(vertex.at)), SHORE_QUANTILE)?;
                Some(estimate.min(quantile(banks, 0.1).unwrap_or(estimate)))
            })?;
            let lower: Vec<Coord> =
                ashore.iter().filter(|bank| bank.value < level - 3.0 * noise).map(|bank| bank.at).collect();
            let (index, shore) =
                (Nearest::new(lower.iter().copied(), survey.scale), RTree::bulk_load(segments().collect()));
            area.intersects(&survey.area)
                .then_some((area, Water { level, rings, inside, shore, lower: (lower, index) }))
        };
        let (areas, waters): (Vec<Rect>, Vec<Water>) = bodies.par_iter().filter_map(water).unzip();
        let entry = |(i, area): (usize, Rect)| GeomWithData::new(Rectangle::from_aabb(envelope(area)), i);
        let areas = RTree::bulk_load(areas.into_iter().enumerate().map(entry).collect());
        let given =
            survey.waters.lakes.iter().filter(|lake| lake.level.is_some() && !lake.is_level_estimated);
        let given: MultiPolygon = given.map(|lake| lake.polygon.orient(Direction::Default)).collect();
        let given = (!given.0.is_empty()).then(|| IntervalTreeMultiPolygon::new(&given));
        Self { waters, areas, bank, barriers: survey.barriers.clone(), given, steps }
    }

    pub fn has_given_level(&self) -> bool {
        self.given.is_some()
    }

    pub fn is_level_given_at(&self, at: Coord) -> bool {
        self.given.as_ref().is_some_and(|given| given.contains(&at))
    }

    pub fn levels(&self) -> Vec<f64> {
        self.waters.iter().map(|water| water.level).collect()
    }

    pub fn shores(&self) -> impl Iterator<Item = Profile> {
        self.waters.iter().flat_map(|water| {
            water.rings.iter().map(|ring| ring.coords().map(|&at| Sample::new(at, water.level)).collect())
        })
    }

    fn near(&self, area: Rect) -> impl Iterator<Item = &Water> {
        self.areas.locate_in_envelope_intersecting(&envelope(area)).map(|found| &self.waters[found.data])
    }

    /// The level of the water at a place, if there is any.
    pub fn level_at(&self, at: Coord) -> Option<f64> {
        self.near(Rect::new(at, at)).find(|water| water.inside.contains(&at)).map(|water| water.level)
    }

    /// The share of a dip below the water level that is filled at a place. It falls smoothly to 0 at the outer edge
    /// of the bank, or at a sample that is itself below the water.
    fn support(&self, water: &Water, at: Coord) -> Option<f64> {
        let (line, squared) = water.shore.nearest_neighbor_iter_with_distance_2(&Point(at)).next()?;
        let to_lower = water.lower.1.of(at, 1).pop().map(|i| length(water.lower.0[i as usize] - at));
        let end = to_lower.map_or(self.bank, |to_lower| (squared.sqrt() + to_lower).min(self.bank));
        let shore = line.start + line.delta() * share_along(line.start, line.end, at);
        let share = (2.0 - 2.0 * squared.sqrt() / end).clamp(0.0, 1.0);
        // The test ends just inland, because the shore may be a barrier too.
        (share > 0.0 && !self.barriers.separate(at, shore + (at - shore) * 1e-3))
            .then_some(share * share * (3.0 - 2.0 * share))
    }
}

/// Whether water lies on both sides of an edge, as at a gap of up to `width` between two map sheets.
fn is_seam(edge: Line, water: &IntervalTreeMultiPolygon<f64>, width: f64) -> bool {
    let (middle, along) = ((edge.start + edge.end) / 2.0, edge.delta());
    let across = Coord { x: -along.y, y: along.x } * (2.0 * width / length(along));
    length(along) > 0.0 && water.contains(&(middle + across)) && water.contains(&(middle - across))
}

/// The median of the readings in a lake, if they agree as those of a water surface do. Soundings of its bed do not.
fn level_of(afloat: &[Sample], noise: f64) -> Option<f64> {
    let at = |share: f64| quantile(afloat.iter().map(|sample| sample.value), share);
    at(0.5).filter(|_| {
        afloat.len() >= MIN_WATER_READINGS
            && at(0.75).zip(at(0.25)).is_some_and(|(high, low)| high - low < MAX_WATER_SCATTER * noise)
    })
}

impl Constraint for Lakes {
    fn at(&self, at: Coord, value: f64) -> f64 {
        if value.is_nan() {
            return value;
        }
        self.level_at(at).unwrap_or_else(|| {
            let higher = self.near(Rect::new(at, at)).filter(|water| water.level > value);
            higher
                .filter_map(|water| Some(value + (water.level - value) * self.support(water, at)?))
                .fold(value, f64::max)
        })
    }

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        for tile in
            window.tiles(32, 32).iter().filter(|tile| self.near(grid.part(tile).extent()).next().is_some())
        {
            for ((row, col), cell) in cells.slice_mut(window.slice_of(tile)).indexed_iter_mut() {
                *cell = self.at(grid.centre(tile.cols.start + col, tile.rows.start + row), *cell);
            }
        }
    }
}
