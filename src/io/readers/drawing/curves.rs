//! Arcs and splines as straight segments.

use std::f64::consts::TAU;

use super::records::{Group, point, runs, value};
use super::transform::{difference, length, moved, scaled, unit};
use crate::io::geometry::Vertex;

const DEGREES_PER_SEGMENT: f64 = 4.0;
const SEGMENTS_PER_SPAN: usize = 8;
/// Well above what CAD programs write. The work grows with its square.
const MAX_DEGREE: usize = 32;

/// The points `centre + major cos t + minor sin t`.
pub struct Ellipse {
    pub centre: Vertex,
    pub major: Vertex,
    pub minor: Vertex,
}

impl Ellipse {
    pub fn circle(centre: Vertex, radius: f64) -> Self {
        Self { centre, major: [radius, 0.0, 0.0], minor: [0.0, radius, 0.0] }
    }

    /// With t rising from `start` to `end`, in radians. Equal ends make a whole turn, which closes exactly.
    pub fn arc(&self, start: f64, end: f64) -> Vec<Vertex> {
        let sweep = (end - start).rem_euclid(TAU);
        let is_whole = !(1e-6..TAU - 1e-6).contains(&sweep);
        let mut path = self.swept(start, if is_whole { TAU } else { sweep });
        if let (true, [first, .., last]) = (is_whole, &mut path[..]) {
            *last = *first;
        }
        path
    }

    fn swept(&self, start: f64, sweep: f64) -> Vec<Vertex> {
        let segments = ((sweep.abs().to_degrees() / DEGREES_PER_SEGMENT).ceil() as usize).max(1);
        let at = |step: usize| {
            let (sin, cos) = (start + sweep * step as f64 / segments as f64).sin_cos();
            moved(moved(self.centre, self.major, cos), self.minor, sin)
        };
        (0..=segments).map(at).collect()
    }
}

#[derive(Clone, Copy)]
pub struct PolylineVertex {
    pub at: Vertex,
    /// Of the segment that starts here: the tangent of a quarter of its arc's angle, anticlockwise.
    pub bulge: f64,
}

impl PolylineVertex {
    /// Those that one record lists, as a LWPOLYLINE or a hatch does.
    pub fn listed(groups: &[Group]) -> Vec<Self> {
        let vertex = |run| Some(Self { at: point(run, 10)?, bulge: value(run, 42).unwrap_or(0.0) });
        runs(groups, 10).filter_map(vertex).collect()
    }
}

pub fn polyline(vertices: &[PolylineVertex], is_closed: bool) -> Vec<Vertex> {
    let mut path: Vec<Vertex> = vertices.iter().take(1).map(|first| first.at).collect();
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    for (&PolylineVertex { at: from, bulge }, to) in vertices.iter().zip(ends) {
        let [dx, dy, dz] = difference(to.at, from);
        if bulge.abs() > 1e-6 && (dx, dy) != (0.0, 0.0) {
            // The centre lies to the left of the chord's middle, by this many chords.
            let offset = (1.0 / bulge - bulge) / 4.0;
            let [x, y] = [offset * dy - dx / 2.0, -offset * dx - dy / 2.0];
            let circle = Ellipse::circle([from[0] - x, from[1] - y, from[2]], x.hypot(y));
            let arc = circle.swept(y.atan2(x), 4.0 * bulge.atan());
            let segments = arc.len() - 1;
            path.extend((1..segments).map(|i| moved(arc[i], [0.0, 0.0, dz], i as f64 / segments as f64)));
        }
        path.extend((to.at != from).then_some(to.at));
    }
    path
}

pub struct Spline {
    pub degree: usize,
    pub knots: Vec<f64>,
    pub control_points: Vec<Vertex>,
    pub weights: Vec<f64>,
    pub fit_points: Vec<Vertex>,
    /// The directions at the first and the last fit point.
    pub tangents: [Option<Vertex>; 2],
    pub is_closed: bool,
}

impl Spline {
    pub fn path(&self) -> Option<Vec<Vertex>> {
        let mut path = self.by_control_points().or_else(|| self.by_fit_points())?;
        if let [first, .., last] = &mut path[..]
            && length(difference(*last, *first)) < 1e-6
        {
            *last = *first;
        }
        Some(path)
    }

    /// The NURBS curve, by de Boor's algorithm.
    fn by_control_points(&self) -> Option<Vec<Vertex>> {
        let (degree, count) = (self.degree, self.control_points.len());
        if !(1..=MAX_DEGREE).contains(&degree) || count <= degree {
            return None;
        }
        let clamped = || (0..=count + degree).map(|i| i.clamp(degree, count) as f64).collect();
        let knots: Vec<f64> = if self.knots.is_empty() { clamped() } else { self.knots.clone() };
        if knots.len() != count + degree + 1 || !knots.is_sorted() {
            return None;
        }
        // Working from the first point keeps a level spline exactly level.
        let origin = self.control_points[0];
        let homogeneous = |i: usize| {
            let weight = self.weights.get(i).copied().filter(|&weight| weight > 0.0).unwrap_or(1.0);
            let [x, y, z] = scaled(difference(self.control_points[i], origin), weight);
            [x, y, z, weight]
        };
        let at = |span: usize, step: usize| {
            let t = knots[span] + (knots[span + 1] - knots[span]) * step as f64 / SEGMENTS_PER_SPAN as f64;
            let mut points: Vec<[f64; 4]> = (span - degree..=span).map(homogeneous).collect();
            for round in 1..=degree {
                for i in (round..=degree).rev() {
                    let (low, high) = (knots[span - degree + i], knots[span + 1 + i - round]);
                    let (share, before, own) = ((t - low) / (high - low), points[i - 1], points[i]);
                    points[i] = [0, 1, 2, 3].map(|axis| before[axis] + share * (own[axis] - before[axis]));
                }
            }
            let [x, y, z, weight] = points[degree];
            moved(origin, [x, y, z], 1.0 / weight)
        };
        let spans = (degree..count).filter(|&span| knots[span] < knots[span + 1]);
        let mut path = vec![at(spans.clone().next()?, 0)];
        spans.for_each(|span| path.extend((1..=SEGMENTS_PER_SPAN).map(|step| at(span, step))));
        Some(path)
    }

    /// The cubic spline in chord length, which is what CAD draws. An end without a tangent is natural.
    fn by_fit_points(&self) -> Option<Vec<Vertex>> {
        let mut points = self.fit_points.clone();
        points.extend(self.fit_points.first().filter(|_| self.is_closed));
        points.dedup();
        let chords: Vec<Vertex> = points.windows(2).map(|ends| difference(ends[1], ends[0])).collect();
        let (first, last) = (unit(*chords.first()?)?, unit(*chords.last()?)?);
        let seam = self.is_closed.then(|| moved(first, last, 1.0));
        let slopes =
            slopes(&chords, self.tangents.map(|tangent| tangent.and_then(unit).or(seam.and_then(unit))));
        let mut path = vec![points[0]];
        for (i, &chord) in chords.iter().enumerate() {
            path.extend((1..SEGMENTS_PER_SPAN).map(|step| {
                // The cubic Hermite basis.
                let t = step as f64 / SEGMENTS_PER_SPAN as f64;
                let bend = moved(scaled(slopes[i], 1.0 - t), slopes[i + 1], -t);
                moved(moved(points[i], chord, t * t * (3.0 - 2.0 * t)), bend, length(chord) * t * (1.0 - t))
            }));
            path.push(points[i + 1]);
        }
        Some(path)
    }
}

/// The derivatives m at the fit points that make the curvature continuous. With chords c of length h,
/// `m[i-1]/h[i-1] + 2 m[i] (1/h[i-1] + 1/h[i]) + m[i+1]/h[i] = 3 (c[i-1]/h[i-1]² + c[i]/h[i]²)`,
/// which the Thomas algorithm solves.
fn slopes(chords: &[Vertex], [start, end]: [Option<Vertex>; 2]) -> Vec<Vertex> {
    let side = |chord: Option<&Vertex>| {
        chord.map_or((0.0, [0.0; 3]), |&chord| {
            (1.0 / length(chord), scaled(chord, 3.0 / length(chord).powi(2)))
        })
    };
    let mut rows: Vec<(f64, Vertex)> = Vec::new();
    for i in 0..=chords.len() {
        let given = start.filter(|_| i == 0).or(end.filter(|_| i == chords.len()));
        let ((lower, before), (upper, after)) = (side(chords[..i].last()), side(chords.get(i)));
        let (last_upper, last_right) = rows.last().copied().unwrap_or_default();
        let pivot = 2.0 * (lower + upper) - lower * last_upper;
        let right = moved(moved(before, after, 1.0), last_right, -lower);
        rows.push(given.map_or((upper / pivot, scaled(right, 1.0 / pivot)), |slope| (0.0, slope)));
    }
    let mut slopes = vec![[0.0; 3]; rows.len() + 1];
    for (i, &(upper, right)) in rows.iter().enumerate().rev() {
        slopes[i] = moved(right, slopes[i + 1], -upper);
    }
    slopes.pop();
    slopes
}
