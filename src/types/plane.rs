//! Products of offsets in the plane.

use geo_types::Coord;

pub fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

/// It is positive if `b` points to the left of `a`.
pub fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

pub fn length(offset: Coord) -> f64 {
    dot(offset, offset).sqrt()
}

/// How far along from `start` to `end` the nearest point to a place lies, from 0 to 1.
pub fn share_along(start: Coord, end: Coord, at: Coord) -> f64 {
    (dot(at - start, end - start) / dot(end - start, end - start).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}
