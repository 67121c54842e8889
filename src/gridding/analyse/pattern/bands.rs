//! Interpolation between contours. A band is the ground between two adjacent contours. Their heights bound the
//! surface, and the prior mean interpolates between them by the distances d:
//!
//! ```text
//! prior mean = (low / d_low + high / d_high) / (1 / d_low + 1 / d_high)
//! ```
//!
//! The "gap" is the typical ground distance between contours, and the "interval" their difference in height. The
//! constants were chosen on the cases in `docs/accuracy.md`, and `benches/accuracy` shows the effect of a change.

use std::sync::Arc;

use geo_types::Coord;
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::neighbours::Neighbours;
use crate::barriers::UnionFind;
use crate::error::Result;
use crate::gridding::constraint::Constraint;
use crate::gridding::interpolate::tin::Triangulated;
use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::Fixed;
use crate::mesh::{Edge, Index, Mesh};
use crate::types::{Grid, Sample, Window, densified, length};
use crate::uncertainty::quantile;

/// Contours are densified to this many vertices per gap, and distances are measured to those vertices.
const VERTICES_IN_GAP: f64 = 12.0;
/// The number of vertices at which the slope log-ratio is measured.
const PROBES: usize = 3000;
/// The slope log-ratio (see [`Bands`]) of ordinary hills.
const TYPICAL_SLOPE_LOG_RATIO: f64 = 0.9;
/// On such hills, 1 / straightness is this share of the gap.
const STRAIGHT_OVER: f64 = 0.27;
/// A band's straightness is raised once the next band is this many times as steep.
const STIFFENING_SLOPE_RATIO: f64 = 6.0;
/// The largest factor by which it is raised.
pub const MAX_STIFFENING: f64 = 16.0;
/// The bounds on the standard error, in contour intervals per unit of the slope log-ratio.
const MIN_STANDARD_ERROR: f64 = 0.13;
const MAX_STANDARD_ERROR: f64 = 0.24;

#[derive(Clone, Copy)]
struct Band {
    low: f64,
    high: f64,
    /// Whether the band spans only two adjacent contour levels.
    is_adjacent: bool,
}

pub struct Bands {
    index: Index,
    /// The band of each triangle. A triangle with a corner on a barrier has none.
    bands: Vec<Option<Band>>,
    /// The contour levels in ascending order, each with the vertices of its contours.
    levels: Vec<(f64, Neighbours)>,
    /// Spot heights: the samples, and points along the breaklines.
    spots: (Neighbours, Vec<f64>),
    survey: Arc<PreparedSurvey>,
    /// The contour interval, in the unit of the values, and the gap, in ground units.
    interval: f64,
    gap: f64,
    /// The mean of |ln(slope above a contour / slope below it)|. It measures roughness, and is 0 on a plane.
    slope_log_ratio: f64,
}

/// The mean ground distance between contours, if they have at least two heights.
pub fn mean_gap(survey: &PreparedSurvey) -> Option<f64> {
    let (first, ground) = (survey.contours.first()?.first()?.value, survey.observations(&[]));
    let segments = survey.contours.iter().flat_map(|line| line.windows(2));
    let total: f64 = segments.map(|ends| length(ground.on_ground(ends[1].at - ends[0].at))).sum();
    let size = ground.on_ground(survey.data.0.max() - survey.data.0.min());
    let varies = survey.contours.iter().flatten().any(|vertex| vertex.value != first);
    Some(size.x * size.y / total).filter(|gap| varies && gap.is_normal())
}

impl Bands {
    /// `gap` is the contours' [`mean_gap`].
    pub fn new(survey: &PreparedSurvey, gap: f64) -> Result<Self> {
        let (step, ground) = (gap / survey.scale.x.max(survey.scale.y), survey.observations(&[]));
        let denser = |step: f64| survey.contours.iter().map(move |line| densified(line, step));
        let lines: Vec<_> = denser(step / 3.0).chain(survey.breaklines.iter().cloned()).collect();
        let index = Index::new(Triangulated::new(survey, &survey.samples, lines.iter())?.mesh);
        let mut vertices: Vec<Sample> = denser(step / VERTICES_IN_GAP).flatten().collect();
        vertices.par_sort_by(|a, b| a.value.total_cmp(&b.value));
        let levels: Vec<_> = (vertices.par_chunk_by(|a, b| a.value == b.value))
            .map(|same| (same[0].value, Neighbours::new(&ground, same)))
            .collect();
        let heights: Vec<f64> = levels.iter().map(|level| level.0).collect();
        let interval = quantile(heights.windows(2).map(|pair| pair[1] - pair[0]), 0.7).unwrap_or(1.0);
        let creases = survey.breaklines.iter().flat_map(|line| densified(line, step / VERTICES_IN_GAP));
        let spots: Vec<Sample> = survey.samples.iter().copied().chain(creases).collect();
        let mut all = Self {
            bands: bands(&index.mesh, &heights, interval),
            index,
            slope_log_ratio: slope_log_ratio(&levels, vertices.len()),
            levels,
            spots: (Neighbours::new(&ground, &spots), spots.iter().map(|spot| spot.value).collect()),
            survey: survey.clone().into(),
            interval,
            gap,
        };
        // Wide bands cover more of the map than narrow ones, so the gap is weighted by area. In an even band the
        // median distance to the nearer contour is a quarter of the gap.
        let probes = Grid::covering(survey.data.0, survey.data.0.width().max(survey.data.0.height()) / 50.0)?;
        let nearest = |cell: usize| {
            let (_, low, high) = all.around(probes.centre(cell % probes.cols, cell / probes.cols))?;
            Some(low.min(high))
        };
        let distances = (0..probes.cols * probes.rows).filter_map(nearest);
        all.gap = quantile(distances, 0.5).map_or(gap, |distance| 4.0 * distance).max(gap / 4.0);
        Ok(all)
    }

    /// The parameters for a contour map: a thin plate with slight tension, which makes no terraces and reproduces a
    /// plane.
    pub fn model(&self) -> Fixed {
        Fixed {
            tension: Some(0.3 * (self.slope_log_ratio / 0.5).min(1.0).powi(3) / self.gap),
            reversion: Some(0.0),
            noise: None,
            amplitude: Some(2.0 * self.slope_log_ratio.max(0.05) * self.interval / self.gap),
            anisotropy: Some((1.0, 0.0)),
            grain: Some(0.0),
        }
    }

    /// The weight of the prior mean, per ground unit. It rises with the roughness of the ground.
    pub fn straightness(&self) -> f64 {
        (self.slope_log_ratio / TYPICAL_SLOPE_LOG_RATIO).min(1.3).powf(1.3) / (STRAIGHT_OVER * self.gap)
    }

    /// The lower and the upper bound on the standard error, in the unit of the values.
    pub fn error_bounds(&self) -> (f64, f64) {
        let unit = self.slope_log_ratio.max(0.02) * self.interval;
        (MIN_STANDARD_ERROR * unit, MAX_STANDARD_ERROR * unit)
    }

    /// The index of the nearest of `places`, and its ground distance. `None` if a barrier hides it.
    fn distance(&self, at: Coord, places: &Neighbours) -> Option<(usize, f64)> {
        let PreparedSurvey { barriers, area, scale, .. } = &*self.survey;
        let (nearest, offset) =
            places.around(self.survey.observations(&[]).on_ground(at - area.min()), 1).pop()?;
        let place = at + Coord { x: offset.x / scale.x, y: offset.y / scale.y };
        (!barriers.separate(at, place)).then(|| (nearest, length(offset).max(1e-9 * self.gap)))
    }

    /// The band at a place, if it spans adjacent levels, and the ground distances to its lower and its upper
    /// contour.
    fn around(&self, at: Coord) -> Option<(Band, f64, f64)> {
        let band = self.bands[self.index.locate(at)?.0].filter(|band| band.is_adjacent)?;
        let [low, high] = [band.low, band.high].map(|height| {
            let level = self.levels.partition_point(|level| level.0 < height - 1e-6 * self.interval);
            let level = self.levels.get(level).filter(|level| level.0 < height + 1e-6 * self.interval);
            level.and_then(|level| self.distance(at, &level.1)).map_or(f64::INFINITY, |found| found.1)
        });
        low.min(high).is_finite().then_some((band, low, high))
    }

    /// The factor on a band's straightness, given the height of and the distance to each of its contours. Beside a
    /// far steeper band, a smooth surface would continue that slope and make a false trough or mound.
    fn stiffening(&self, at: Coord, sides: [(f64, f64); 2]) -> f64 {
        let ([(low, below), (high, above)], slack) = (sides, 1e-6 * self.interval);
        let beyond = [
            (self.levels.partition_point(|level| level.0 < low - slack).checked_sub(1), low, below),
            (Some(self.levels.partition_point(|level| level.0 < high + slack)), high, above),
        ];
        let slopes = beyond.into_iter().filter_map(|(level, height, near)| {
            let (next, vertices) = self.levels.get(level?)?;
            Some((next - height).abs() / (self.distance(at, vertices)?.1 - near)).filter(|slope| *slope > 0.0)
        });
        let steeper = slopes.fold(0.0, f64::max) * (below + above) / (high - low);
        (steeper / STIFFENING_SLOPE_RATIO).powi(2).clamp(1.0, MAX_STIFFENING)
    }

    /// The prior mean at a place, and the factor on the straightness there. The mean weights the two contours, and
    /// any spot height between them, by inverse distance.
    pub fn straight_at(&self, at: Coord) -> Option<(f64, f64)> {
        let (Band { low, high, .. }, below, above) = self.around(at)?;
        // A summit or a valley floor has only one contour nearby, yet is not level. Capping the other distance lets
        // the prior mean go up to half an interval beyond that contour.
        let farthest = below.min(above) + 4.0 * self.gap;
        let spot = self.distance(at, &self.spots.0).map(|(i, distance)| (self.spots.1[i], distance));
        let heights = [(low, below.min(farthest)), (high, above.min(farthest))];
        let stiffening = if below.max(above) <= farthest { self.stiffening(at, heights) } else { 1.0 };
        let heights = heights.into_iter().chain(spot.filter(|spot| (low..=high).contains(&spot.0)));
        let (sum, weights) = heights.fold((0.0, 0.0), |(sum, weights), (height, distance)| {
            (sum + height / distance, weights + 1.0 / distance)
        });
        Some((sum / weights, stiffening))
    }
}

impl Constraint for Bands {
    fn at(&self, at: Coord, value: f64) -> f64 {
        let band = self.index.locate(at).and_then(|(triangle, _)| self.bands[triangle]);
        band.map_or(value, |band| value.clamp(band.low, band.high))
    }

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        let limit =
            |of: fn(Band) -> f64| self.index.paint(grid, window, |i| [self.bands[i].map_or(f64::NAN, of); 3]);
        Zip::from(cells).and(&limit(|band| band.low)).and(&limit(|band| band.high)).for_each(
            |cell, &low, &high| {
                *cell = if low <= high { cell.clamp(low, high) } else { *cell };
            },
        );
    }
}

/// The band of each triangle. It depends only on nearby triangles, so a break in a contour has only a local effect.
fn bands(mesh: &Mesh, levels: &[f64], interval: f64) -> Vec<Option<Band>> {
    let is_level = |height: f64| levels.binary_search_by(|level| level.total_cmp(&height)).is_ok();
    let own = |triangle: usize| {
        let mut heights = mesh.values(triangle);
        heights.sort_by(f64::total_cmp);
        let [low, middle, high] = heights;
        // A spot height lies between two levels, of which one may have no contour on the map.
        let below = |height: f64| {
            let level = levels[levels.partition_point(|&level| level <= height).max(1) - 1];
            level + ((height - level) / interval).floor() * interval
        };
        let band = Band {
            low: if is_level(low) { low } else { below(low) },
            high: if is_level(high) { high } else { below(high) + interval },
            is_adjacent: true,
        };
        let is_inner = |height: f64| is_level(height) && height > band.low && height < band.high;
        (!(low + high).is_nan()).then(|| Band { is_adjacent: !is_inner(middle), ..band })
    };
    let mut bands: Vec<Option<Band>> = (0..mesh.triangles.len()).map(own).collect();

    // A flat triangle, with all corners on one contour, takes the band of the ground beyond its unconstrained
    // edges.
    let is_flat: Vec<bool> =
        bands.iter().map(|band| band.is_some_and(|band| band.low == band.high)).collect();
    let flats = || (0..is_flat.len()).filter(|&triangle| is_flat[triangle]);
    let mut sets = UnionFind::new(bands.len());
    for triangle in flats() {
        let joined = mesh.triangles[triangle]
            .neighbours()
            .filter(|&(other, edge)| edge == Edge::Open && is_flat[other]);
        joined.for_each(|(other, _)| sets.join(triangle, other));
    }
    let (groups, count) = sets.into_labels();
    // For each connected group of flat triangles: [fall, rise] beyond its unconstrained edges, and beyond its
    // contour.
    let mut beyond = vec![[[0f64; 2]; 2]; count];
    for triangle in flats() {
        let level = mesh.values(triangle)[0];
        for (other, edge) in mesh.triangles[triangle].neighbours().filter(|(_, edge)| *edge != Edge::Barrier)
        {
            let [fall, rise] = &mut beyond[groups[triangle] as usize][usize::from(edge == Edge::Line)];
            let unknown = if edge == Edge::Open { interval } else { 0.0 };
            let (down, up) =
                bands[other].map_or((unknown, unknown), |band| (level - band.low, band.high - level));
            (*fall, *rise) = (fall.max(down), rise.max(up));
        }
    }
    for triangle in flats() {
        let (fall, rise) = match beyond[groups[triangle] as usize] {
            [[fall, rise], _] if fall + rise > 0.0 => (fall, rise),
            [_, [fall, 0.0]] if fall > 0.0 => (0.0, interval),
            [_, [0.0, rise]] if rise > 0.0 => (interval, 0.0),
            _ => (interval, interval),
        };
        let level = mesh.values(triangle)[0];
        bands[triangle] =
            Some(Band { low: level - fall, high: level + rise, is_adjacent: fall * rise == 0.0 });
    }
    bands
}

/// The mean of |ln(slope above / slope below)| at the contours, weighted by the distance to the nearer neighbour.
fn slope_log_ratio(levels: &[(f64, Neighbours)], vertices: usize) -> f64 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for [below, own, above] in levels.windows(3).filter_map(<[_]>::first_chunk) {
        for &at in own.1.places.iter().step_by(vertices.div_ceil(PROBES)) {
            let [down, up] = [below, above].map(|level| length(level.1.around(at, 1)[0].1));
            let log_ratio = ((above.0 - own.0) / up / ((own.0 - below.0) / down)).ln().abs();
            if log_ratio.is_finite() {
                (sum, weights) = (sum + down.min(up) * log_ratio, weights + down.min(up));
            }
        }
    }
    // Two levels give no pair of slopes to compare.
    if weights > 0.0 { sum / weights } else { TYPICAL_SLOPE_LOG_RATIO }
}
