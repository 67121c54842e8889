//! The ground between breaks of slope, which is straight.
//!
//! The TIN is the prior mean, with a weight that is full in a triangle whose corners are all at breaks, and fades to
//! nothing among spot heights. The spline creases only along breaklines, so around a loose shot at a break, and
//! around the `steps`, the surface is also blended into the TIN. It then meets that shot, and a wall is a step.

use std::collections::{HashMap, HashSet};

use geo_types::{Coord, Point, Rect};
use ndarray::{Array2, Zip};
use rstar::primitives::Rectangle;
use rstar::{AABB, RTree};

use super::breaks::Breaks;
use super::steps::Steps;
use crate::error::Result;
use crate::gridding::constraint::Constraint;
use crate::gridding::interpolate::pyramid::PriorMean;
use crate::gridding::interpolate::tin::{Tin, Triangulated};
use crate::gridding::prepared::PreparedSurvey;
use crate::types::{Grid, PlaceKey, Profile, Sample, Window, bounds, grown, place_key};
use crate::uncertainty::Blunder;

/// At full weight, 1 / straightness is this share of the sample spacing. Empirical.
const STRAIGHT_OVER: f64 = 0.15;
/// Right at a loose break it is so many times that more, which keeps the spline's rounding of it within the blend.
const AT_A_BREAK: f64 = 3.0;
/// The straightness is at most this per cell. More would outweigh the samples. Empirical.
const MAX_PER_CELL: f64 = 2.0;
/// A triangle on the hull with an angle over 150° joins shots that have nothing to do with each other.
const SLIVER_COSINE: f64 = -0.866;

#[derive(Clone, Copy, Default)]
struct Corner {
    is_on_line: bool,
    /// The TIN's weight in the blend there: how surely it is at a break that the spline cannot follow.
    weight: f64,
}

pub struct StraightGround {
    /// Of the values with their drift.
    tin: Tin,
    corners: Vec<Corner>,
    straightness: f64,
    blends: bool,
    /// The boxes of the triangles that have any weight. They may be very few.
    weighted: RTree<Rectangle<Point>>,
}

impl StraightGround {
    /// `None` if no ground is straight. The values of `total` include the drift. The TIN leaves out the `blunders`.
    pub fn new(
        total: &PreparedSurvey,
        breaks: &Breaks,
        steps: &Steps,
        blunders: &[Blunder],
    ) -> Result<Option<Self>> {
        let (blends, lines) = (
            !steps.is_empty() || breaks.weights.iter().any(|&weight| weight > 0.0),
            total.surveyed_breaklines(),
        );
        if !blends && lines.is_empty() {
            return Ok(None);
        }
        let parts: Vec<[Profile; 3]> = steps.parts(total).collect();
        let on_ends = parts.iter().flat_map(|[start, _, end]| [start, end]).flatten().map(Sample::place_key);
        let loose = breaks.loose.iter().map(Sample::place_key).zip(breaks.weights.iter().copied());
        let weights: HashMap<PlaceKey, f64> =
            loose.chain(on_ends.chain(steps.shots.iter().copied()).map(|place| (place, 1.0))).collect();
        let on_lines: HashSet<PlaceKey> =
            parts[..lines.len()].iter().flatten().flatten().map(Sample::place_key).collect();

        // A shot on a line would only repeat its vertex.
        let mut left_out = breaks.on_lines.clone();
        left_out.extend(blunders.iter().map(|blunder| blunder.sample.place_key()));
        let samples: Vec<Sample> =
            total.samples.iter().copied().filter(|sample| !left_out.contains(&sample.place_key())).collect();
        let mut triangulated =
            Triangulated::new(total, &samples, parts.iter().flatten().chain(&total.contours))?;
        let corner = |place: PlaceKey| Corner {
            is_on_line: on_lines.contains(&place),
            weight: weights.get(&place).copied().unwrap_or(0.0),
        };
        let mut corners: Vec<Corner> =
            triangulated.mesh.vertices.iter().map(|vertex| corner(place_key(vertex.0))).collect();
        triangulated.mesh.trim_hull(SLIVER_COSINE);
        triangulated.mesh.follow_creases(|vertex| {
            corners[vertex as usize].weight >= 0.5 && !corners[vertex as usize].is_on_line
        });
        // Where no line cuts it, the spline rounds a step over the triangles beside it, which must hide that.
        let is_at_step =
            |corner: &u32| steps.twins.contains(&place_key(triangulated.mesh.vertices[*corner as usize].0));
        let beside = triangulated
            .mesh
            .triangles
            .iter()
            .map(|triangle| triangle.corners)
            .filter(|corners| corners.iter().any(is_at_step));
        beside.flatten().for_each(|corner| corners[corner as usize].weight = 1.0);
        let straightness = 1.0 / (STRAIGHT_OVER * total.observations(&total.samples).spread().spacing);
        let tin = Tin::of(triangulated, total, &samples)?;
        let mut straight = Self { tin, corners, straightness, blends, weighted: RTree::new() };
        let has_weight = |&triangle: &usize| {
            straight.weight_of(triangle) > 0.0
                || straight.corners_of(triangle).iter().any(|own| own.weight > 0.0)
        };
        let mesh = straight.tin.mesh();
        let boxes = (0..mesh.triangles.len()).filter(has_weight).filter_map(|own| bounds(mesh.places(own)));
        let boxes = boxes.map(|own| grown(own, 1e-6 * (own.width() + own.height())));
        straight.weighted = RTree::bulk_load(
            boxes.map(|own| Rectangle::from_corners(own.min().into(), own.max().into())).collect(),
        );
        Ok((blends || straight.share() > 0.0).then_some(straight))
    }

    pub fn blends(&self) -> bool {
        self.blends
    }

    fn corners_of(&self, triangle: usize) -> [Corner; 3] {
        self.tin.mesh().triangles[triangle].corners.map(|corner| self.corners[corner as usize])
    }

    /// The least of its corners' weights.
    fn weight_of(&self, triangle: usize) -> f64 {
        let weights =
            self.corners_of(triangle).map(|corner| if corner.is_on_line { 1.0 } else { corner.weight });
        weights.into_iter().fold(1.0, f64::min)
    }

    fn has_weight_in(&self, area: Rect) -> bool {
        let area = AABB::from_corners(area.min().into(), area.max().into());
        self.weighted.locate_in_envelope_intersecting(&area).next().is_some()
    }

    /// The TIN's height at a place, its weight in the blend there, and how far the whole triangle is straight.
    fn weighed_at(&self, at: Coord) -> Option<(f64, f64, f64)> {
        self.has_weight_in(Rect::new(at, at)).then_some(())?;
        let (triangle, shares, height) = self.tin.locate(at)?;
        let weight =
            self.corners_of(triangle).into_iter().zip(shares).map(|(corner, share)| corner.weight * share);
        Some((height, weight.sum(), self.weight_of(triangle))).filter(|_| !height.is_nan())
    }

    /// The share of the TIN's area that is straight.
    pub fn share(&self) -> f64 {
        self.tin.mesh().mean_by_area(|triangle| self.weight_of(triangle))
    }
}

impl PriorMean for StraightGround {
    fn most_straightness(&self) -> f64 {
        self.straightness * if self.blends { 1.0 + AT_A_BREAK } else { 1.0 }
    }

    fn includes_drift(&self) -> bool {
        true
    }

    fn is_decisive(&self, at: Coord, step: f64) -> bool {
        PriorMean::at(self, at, step).is_some()
    }

    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)> {
        let (height, loose, whole) = self.weighed_at(at)?;
        let straightness = (loose.max(whole) + AT_A_BREAK * loose.powi(4)) * self.straightness;
        (straightness > 0.0).then(|| (height, straightness.min(MAX_PER_CELL / step)))
    }
}

impl Constraint for StraightGround {
    fn at(&self, at: Coord, value: f64) -> f64 {
        self.weighed_at(at).map_or(value, |(height, weight, _)| value + weight * (height - value))
    }

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        if !self.has_weight_in(grid.part(window).extent()) {
            return;
        }
        let weights =
            self.tin.paint(grid, window, |triangle| self.corners_of(triangle).map(|corner| corner.weight));
        Zip::from(cells).and(&weights).and(&self.tin.on(grid, window)).for_each(|cell, &weight, &height| {
            if weight > 0.0 && !height.is_nan() {
                *cell += weight * (height - *cell);
            }
        });
    }
}
