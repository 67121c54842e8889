//! Convex solids of about unit size: their volumes and their intersections.

use super::hull;
use super::hull::{Point, cross, dot, minus};

/// A vertex this close to a plane lies in it.
const FLUSH: f64 = 1e-11;

#[derive(Clone)]
pub struct Polytope {
    /// Convex polygons, with their vertices in order either way round.
    faces: Vec<Vec<Point>>,
}

/// The points whose dot product with a unit normal is at most a limit.
pub type HalfSpace = (Point, f64);

impl Polytope {
    pub fn hull(points: &[Point]) -> Self {
        Self {
            faces: hull::triangles(points).into_iter().map(|face| face.map(|i| points[i]).into()).collect(),
        }
    }

    fn vertices(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        self.faces.iter().flatten().copied()
    }

    /// The sum of the tetrahedra between the faces and a point inside.
    pub fn volume(&self) -> f64 {
        let middle = mean(self.vertices());
        let cone = |face: &Vec<Point>| {
            let fan = face[1..].windows(2).map(|edge| {
                dot(minus(face[0], middle), cross(minus(edge[0], middle), minus(edge[1], middle)))
            });
            fan.sum::<f64>().abs() / 6.0
        };
        self.faces.iter().map(cone).fold(0.0, |sum, cone| sum + cone)
    }

    /// The half-spaces that a hull is the intersection of.
    pub fn half_spaces(&self) -> Vec<HalfSpace> {
        let bounding = |face: &Vec<Point>| {
            let normal = cross(minus(face[1], face[0]), minus(face[2], face[0]));
            let length = dot(normal, normal).sqrt();
            let normal = normal.map(|part| part / length);
            // A sliver's normal is mostly rounding, so the plane is moved out to touch the solid.
            (length > 0.0)
                .then(|| (normal, self.vertices().map(|vertex| dot(normal, vertex)).fold(f64::MIN, f64::max)))
        };
        self.faces.iter().filter_map(bounding).collect()
    }

    pub fn clipped(mut self, (normal, limit): HalfSpace) -> Self {
        let beyond = |vertex: Point| {
            Some(dot(normal, vertex) - limit).filter(|excess| excess.abs() > FLUSH).unwrap_or(0.0)
        };
        if self.vertices().all(|vertex| beyond(vertex) <= 0.0) {
            return self;
        }
        let mut cap = Vec::new();
        self.faces.retain_mut(|face| {
            if face.iter().all(|&vertex| beyond(vertex) < 0.0) {
                return true;
            }
            let reaches_inside = face.iter().any(|&vertex| beyond(vertex) < 0.0);
            let mut kept = Vec::new();
            for (&from, &to) in face.iter().zip(face.iter().cycle().skip(1)) {
                let (a, b) = (beyond(from), beyond(to));
                kept.extend((a <= 0.0).then_some(from));
                let crossing =
                    (a * b < 0.0).then(|| [0, 1, 2].map(|k| from[k] + a / (a - b) * (to[k] - from[k])));
                kept.extend(crossing);
                cap.extend(crossing.or((a == 0.0 && reaches_inside).then_some(from)));
            }
            *face = kept;
            reaches_inside
        });
        if !cap.is_empty() {
            let middle = mean(cap.iter().copied());
            let first = cross(normal, if normal[0].abs() < 0.5 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] });
            let angle = |vertex: &Point| {
                dot(minus(*vertex, middle), first).atan2(dot(minus(*vertex, middle), cross(normal, first)))
            };
            cap.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            cap.dedup_by(|a, b| minus(*a, *b).iter().all(|gap| gap.abs() < FLUSH));
            self.faces.push(cap);
        }
        self
    }
}

fn mean(points: impl Iterator<Item = Point> + Clone) -> Point {
    let count = points.clone().count() as f64;
    points.fold([0.0; 3], |sum, point| [0, 1, 2].map(|k| sum[k] + point[k] / count))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cube(shift: Point) -> Polytope {
        let corners: Vec<Point> =
            (0..8).map(|i| [0, 1, 2].map(|k| f64::from(i >> k & 1) + shift[k])).collect();
        Polytope::hull(&corners)
    }

    #[test]
    fn cubes_that_coincide_overlap_or_touch_share_the_right_volume() {
        for (shift, shared) in
            [([0.0; 3], 1.0), ([0.0, 0.0, 0.3], 0.7), ([0.5, 0.25, -0.5], 0.1875), ([1.0, 0.0, 0.0], 0.0)]
        {
            let common = cube(shift).half_spaces().into_iter().fold(cube([0.0; 3]), Polytope::clipped);
            assert!((common.volume() - shared).abs() < 1e-12, "{shift:?}");
        }
    }
}
