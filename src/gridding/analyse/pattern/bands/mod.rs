//! Interpolation between contours. A band is the ground between two adjacent contours. Their heights bound the
//! surface, and the prior mean interpolates between them by the distances d:
//!
//! ```text
//! prior mean = (low / d_low + high / d_high) / (1 / d_low + 1 / d_high)
//! ```
//!
//! The "gap" is the typical ground distance between contours, and the "interval" their difference in height. The
//! constants were chosen on the cases in `docs/accuracy.md`, and `benches/accuracy` shows the effect of a change.

mod triangles;
mod wiggle;

use std::sync::Arc;

use geo_types::Coord;
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::neighbours::Neighbours;
use super::ramp::ramp;
use crate::error::Result;
use crate::gridding::constraint::Constraint;
use crate::gridding::interpolate::pyramid::PriorMean;
use crate::gridding::interpolate::tin::Triangulated;
use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::Fixed;
use crate::mesh::Index;
use crate::types::{Grid, Sample, Window, bounds, densified, length};
use crate::uncertainty::{ErrorBound, quantile};
use triangles::{Band, bands, cover};
use wiggle::wiggle;

/// Contours are densified to this many vertices per gap, and distances are measured to those vertices.
const VERTICES_IN_GAP: f64 = 12.0;
/// The number of vertices at which the slope log-ratio is measured.
const PROBES: usize = 3000;
/// The slope log-ratio (see [`Bands`]) of ordinary hills.
const TYPICAL_SLOPE_LOG_RATIO: f64 = 0.9;
/// On such hills, 1 / straightness is this share of the gap.
const STRAIGHT_OVER: f64 = 0.27;
/// A thin plate would carry the contours' wiggles on between them as mounds and pits. So as the wiggle grows through
/// this range, the least straightness grows to so many per gap.
const WIGGLES: [f64; 2] = [0.03, 0.055];
const WIGGLY_STRAIGHTNESS: f64 = 8.0;
/// A band's straightness is raised once the next band is this many times as steep.
const STIFFENING_SLOPE_RATIO: f64 = 6.0;
/// The largest factor by which it is raised.
const MAX_STIFFENING: f64 = 16.0;
/// From this factor on the band is a bench, on which the terrain prior would draw troughs and mounds.
const BENCH_STIFFENING: f64 = 6.0;
/// Stiffening raises the straightness to at most this per cell. More would outweigh the contours.
const MAX_STRAIGHTNESS_PER_CELL: f64 = 2.5;
/// The bounds on the standard error, in contour intervals per unit of the slope log-ratio.
const MIN_STANDARD_ERROR: f64 = 0.13;
const MAX_STANDARD_ERROR: f64 = 0.24;
/// Far from any contour, in gaps, the ground may be anywhere in its band however smooth the rest is. The upper bound
/// there is at least this many intervals.
const FAR: [f64; 2] = [0.2, 1.2];
const WIDE_BAND_ERROR: f64 = 0.23;
/// On ground smoother than this, the error falls with the square of the slope log-ratio.
const SMOOTH_SLOPE_LOG_RATIO: f64 = 0.45;
/// The wiggle adds a standard error of so many times itself, in full from this share of the gap away from a contour.
const WIGGLE_ERROR: f64 = 1.6;
const WIGGLE_REACH: f64 = 0.22;
/// A plain that only one contour bounds may lie anywhere in its band, which adds 1/√12 of an interval. That holds so
/// many gaps from that contour, where the other is so many farther.
const PLAIN_ERROR: f64 = 0.29;
const ON_A_PLAIN: [f64; 2] = [0.8, 1.2];
const UNBOUNDED: [f64; 2] = [4.0, 8.0];

pub struct Bands {
    index: Index,
    /// The band of each triangle. A triangle with a corner on a barrier has none.
    bands: Vec<Option<Band>>,
    /// For each vertex, how far it is on the contour map. Without it the map covers everything, at one interval.
    cover: Option<Vec<f64>>,
    /// The weight of the prior mean, per ground unit.
    pub straightness: f64,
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
    /// The roughness along the contours, in intervals. Older model files do without it.
    wiggle: Option<f64>,
}

/// A place in a band.
struct Around {
    band: Band,
    /// The ground distances to the lower and the upper contour.
    below: f64,
    above: f64,
    cover: f64,
}

/// The mean ground distance between contours, if they have at least two heights. They are taken to spread over all
/// the data, or `by_place` over their own extent.
pub fn mean_gap(survey: &PreparedSurvey, by_place: bool) -> Option<f64> {
    let (first, ground) = (survey.contours.first()?.first()?.value, survey.observations(&[]));
    let segments = survey.contours.iter().flat_map(|line| line.windows(2));
    let total: f64 = segments.map(|ends| length(ground.on_ground(ends[1].at - ends[0].at))).sum();
    let area = if by_place {
        bounds(survey.contours.iter().flatten().map(|vertex| vertex.at))?
    } else {
        survey.data.0
    };
    let size = ground.on_ground(area.max() - area.min());
    let varies = survey.contours.iter().flatten().any(|vertex| vertex.value != first);
    Some(size.x * size.y / total).filter(|gap| varies && gap.is_normal())
}

impl Bands {
    /// `gap` is the contours' [`mean_gap`].
    pub fn new(survey: &PreparedSurvey, gap: f64, by_place: bool) -> Result<Self> {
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
            bands: bands(&index.mesh, &heights, interval, by_place),
            cover: by_place.then(|| cover(&index.mesh, &heights)),
            straightness: 0.0,
            wiggle: None,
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
            let Around { band, below, above, cover } =
                all.around(probes.centre(cell % probes.cols, cell / probes.cols))?;
            (cover > 0.5).then(|| below.min(above) / all.coarseness(band))
        };
        let distances = (0..probes.cols * probes.rows).filter_map(nearest);
        all.gap = quantile(distances, 0.5).map_or(gap, |distance| 4.0 * distance).max(gap / 4.0);
        // It rises with the roughness of the ground.
        all.straightness =
            (all.slope_log_ratio / TYPICAL_SLOPE_LOG_RATIO).min(1.3).powf(1.3) / (STRAIGHT_OVER * all.gap);
        Ok(all)
    }

    /// Allows for the roughness along the contours too.
    pub fn with_wiggle(self) -> Self {
        let wiggle = wiggle(&self.survey, self.gap);
        // On a steady slope the wiggle is all the roughness there is, and counts up to double.
        let smoothness = (self.slope_log_ratio / SMOOTH_SLOPE_LOG_RATIO).clamp(0.5, 1.0);
        let least = ramp(wiggle / smoothness, WIGGLES) * WIGGLY_STRAIGHTNESS / self.gap;
        Self { wiggle: Some(wiggle), straightness: self.straightness.max(least), ..self }
    }

    /// The standard error that the wiggle or a plain adds at a place.
    fn added_error(&self, at: Coord, wiggle: f64) -> f64 {
        let in_intervals = |Around { band, below, above, .. }| {
            let coarseness = self.coarseness(band);
            let [near, far] = [below.min(above), below.max(above)].map(|own| own / (coarseness * self.gap));
            let of_wiggle = WIGGLE_ERROR * wiggle * ramp(near / (near + far).min(1.0), [0.0, WIGGLE_REACH]);
            coarseness * of_wiggle.hypot(PLAIN_ERROR * ramp(near, ON_A_PLAIN) * ramp(far - near, UNBOUNDED))
        };
        self.interval * self.around(at).map_or(WIGGLE_ERROR * wiggle, in_intervals)
    }

    /// The share of the area that the contour map covers.
    pub fn share(&self) -> f64 {
        self.index.mesh.mean_by_area(|triangle| self.least_cover(triangle))
    }

    fn cover_of(&self, triangle: usize) -> [f64; 3] {
        let corners = self.index.mesh.triangles[triangle].corners;
        self.cover.as_ref().map_or([1.0; 3], |cover| corners.map(|corner| cover[corner as usize]))
    }

    /// A sliver from two contours to a far spot height says nothing of the ground within it, so its least corner counts.
    fn least_cover(&self, triangle: usize) -> f64 {
        self.cover_of(triangle).into_iter().fold(1.0, f64::min)
    }

    /// How far a place is on the map.
    fn cover_at(&self, at: Coord) -> Option<f64> {
        let (triangle, shares) = self.index.locate(at)?;
        let lack: f64 =
            self.cover_of(triangle).iter().zip(shares).map(|(cover, share)| (1.0 - cover) * share).sum();
        Some(1.0 - lack)
    }

    /// A band's interval over the map's. Its gap is taken to be that much wider too.
    fn coarseness(&self, band: Band) -> f64 {
        if self.cover.is_some() && band.is_adjacent {
            ((band.high - band.low) / self.interval).max(1.0)
        } else {
            1.0
        }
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

    /// The bounds on the standard error. Beyond the values' hull they hold with the weight `outside`.
    pub fn error_bound(self: Arc<Self>, outside: f64) -> ErrorBound {
        let unit = self.slope_log_ratio.max(0.02) * self.interval;
        let bound = ErrorBound::new(
            (MIN_STANDARD_ERROR * unit, MAX_STANDARD_ERROR * unit),
            self.survey.hull(),
            f64::INFINITY,
        );
        let bands = self.clone();
        let bound = match self.wiggle {
            // Spot heights off the map show the roughness themselves.
            Some(wiggle) => bound.adding(move |at| outside * bands.added_error(at, wiggle)),
            None => bound,
        };
        if self.cover.is_none() {
            return bound;
        }
        let smoothness = (self.slope_log_ratio / SMOOTH_SLOPE_LOG_RATIO).clamp(0.2, 1.0);
        let widest = WIDE_BAND_ERROR * self.interval / (MAX_STANDARD_ERROR * unit);
        bound.by_place(move |at| {
            let factor = |Around { band, below, above, .. }| {
                let coarseness = self.coarseness(band);
                let far = ramp(below.min(above) / (coarseness * self.gap), FAR);
                coarseness * smoothness * (1.0 + (widest - 1.0).max(0.0) * far)
            };
            (self.cover_at(at).map_or(outside, |cover| cover.powi(4)), self.around(at).map_or(1.0, factor))
        })
    }

    /// The index of the nearest of `places`, and its ground distance. `None` if a barrier hides it.
    fn distance(&self, at: Coord, places: &Neighbours) -> Option<(usize, f64)> {
        let PreparedSurvey { barriers, area, scale, .. } = &*self.survey;
        let (nearest, offset) =
            places.around(self.survey.observations(&[]).on_ground(at - area.min()), 1).pop()?;
        let place = at + Coord { x: offset.x / scale.x, y: offset.y / scale.y };
        (!barriers.separate(at, place)).then(|| (nearest, length(offset).max(1e-9 * self.gap)))
    }

    /// `None` unless the place is on the map, in a band that spans adjacent levels.
    fn around(&self, at: Coord) -> Option<Around> {
        let triangle = self.index.locate(at)?.0;
        let cover = self.least_cover(triangle);
        let band = self.bands[triangle].filter(|band| band.is_adjacent && cover > 0.0)?;
        let [below, above] = [band.low, band.high].map(|height| {
            let level = self.levels.partition_point(|level| level.0 < height - 1e-6 * self.interval);
            let level = self.levels.get(level).filter(|level| level.0 < height + 1e-6 * self.interval);
            level.and_then(|level| self.distance(at, &level.1)).map_or(f64::INFINITY, |found| found.1)
        });
        below.min(above).is_finite().then_some(Around { band, below, above, cover })
    }

    /// A summit or a valley floor has only one contour nearby, yet is not level. Capping the other distance at this
    /// lets the prior mean go up to half an interval beyond that contour.
    fn farthest(&self, &Around { band, below, above, .. }: &Around) -> f64 {
        below.min(above) + 4.0 * self.gap * self.coarseness(band)
    }

    /// The factor on a band's straightness. Beside a far steeper band, a smooth surface would continue that slope
    /// and make a false trough or mound.
    fn stiffening(&self, at: Coord, around: &Around) -> f64 {
        let (&Around { band: Band { low, high, .. }, below, above, .. }, slack) =
            (around, 1e-6 * self.interval);
        if below.max(above) > self.farthest(around) {
            return 1.0;
        }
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
}

impl PriorMean for Bands {
    fn most_straightness(&self) -> f64 {
        MAX_STIFFENING * self.straightness
    }

    fn includes_drift(&self) -> bool {
        true
    }

    fn is_decisive(&self, at: Coord, _step: f64) -> bool {
        self.around(at).is_some_and(|around| self.stiffening(at, &around) >= BENCH_STIFFENING)
    }

    /// The mean weights the two contours, and any spot height between them, by inverse distance.
    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)> {
        let around = self.around(at)?;
        let Around { band: band @ Band { low, high, .. }, below, above, cover } = around;
        let straightness = cover * self.straightness / self.coarseness(band);
        let (farthest, stiffening) = (self.farthest(&around), self.stiffening(at, &around));
        let spot = self.distance(at, &self.spots.0).map(|(i, distance)| (self.spots.1[i], distance));
        let heights = [(low, below.min(farthest)), (high, above.min(farthest))];
        let heights = heights.into_iter().chain(spot.filter(|spot| (low..=high).contains(&spot.0)));
        let (sum, weights) = heights.fold((0.0, 0.0), |(sum, weights), (height, distance)| {
            (sum + height / distance, weights + 1.0 / distance)
        });
        Some((
            sum / weights,
            (stiffening * straightness).min(MAX_STRAIGHTNESS_PER_CELL / step).max(straightness),
        ))
    }
}

impl Constraint for Bands {
    fn at(&self, at: Coord, value: f64) -> f64 {
        match self.index.locate(at).map(|(triangle, _)| (self.bands[triangle], triangle)) {
            Some((Some(band), triangle)) => held(value, [band.low, band.high], self.least_cover(triangle)),
            _ => value,
        }
    }

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        let limit =
            |of: fn(Band) -> f64| self.index.paint(grid, window, |i| [self.bands[i].map_or(f64::NAN, of); 3]);
        let (lows, highs) = (limit(|band| band.low), limit(|band| band.high));
        let covers = self.index.paint(grid, window, |triangle| [self.least_cover(triangle); 3]);
        Zip::from(cells).and(&lows).and(&highs).and(&covers).for_each(|cell, &low, &high, &cover| {
            *cell = if low <= high { held(*cell, [low, high], cover) } else { *cell };
        });
    }
}

/// Holds a value between two heights, as far as its place is on the map.
fn held(value: f64, [low, high]: [f64; 2], cover: f64) -> f64 {
    let within = value.clamp(low, high);
    within + (1.0 - cover) * (value - within)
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
