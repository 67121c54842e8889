//! The outline of a hatch.

use geo::Contains;
use geo_types::{Coord, Polygon};

use super::curves::{Ellipse, PolylineVertex, Spline, polyline};
use super::records::{Group, point, points, runs, value, values};
use super::transform::{difference, length, scaled};
use crate::io::geometry::{Vertex, closed, flat};

/// Its polygons in its OCS, each as its rings with the outer one first.
pub fn polygons(groups: &[Group]) -> Vec<Vec<Vec<Vertex>>> {
    // The pattern follows the boundary paths, and uses their codes again.
    let paths = groups.split(|group| matches!(group.code, 75 | 76 | 98)).next().unwrap_or_default();
    let rings: Vec<Vec<Vertex>> = runs(paths, 92).filter_map(ring).collect();
    let areas: Vec<Polygon> = rings.iter().map(|ring| Polygon::new(flat(ring), Vec::new())).collect();
    let around = |inner: usize| -> Vec<usize> {
        let [x, y, _] = rings[inner][0];
        (0..rings.len()).filter(|&outer| outer != inner && areas[outer].contains(&Coord { x, y })).collect()
    };
    let around: Vec<Vec<usize>> = (0..rings.len()).map(around).collect();
    let polygon = |outer: usize| {
        let is_hole = |&i: &usize| around[i].len() == around[outer].len() + 1 && around[i].contains(&outer);
        std::iter::once(outer).chain((0..rings.len()).filter(is_hole)).map(|i| rings[i].clone()).collect()
    };
    (0..rings.len()).filter(|&i| around[i].len().is_multiple_of(2)).map(polygon).collect()
}

fn ring(path: &[Group]) -> Option<Vec<Vertex>> {
    const IS_POLYLINE: i64 = 2;
    let mut ring = Vec::new();
    if path[0].value as i64 & IS_POLYLINE != 0 {
        ring = polyline(&PolylineVertex::listed(path), true);
    } else {
        for edge in runs(path, 72) {
            join(&mut ring, self::edge(edge)?);
        }
    }
    Some(closed(ring))
        .filter(|ring| ring.len() > 3 && ring.as_flattened().iter().all(|part| part.is_finite()))
}

/// Edges come in order, but not always in one direction.
fn join(ring: &mut Vec<Vertex>, mut edge: Vec<Vertex>) {
    if let (Some(&first), Some(&last), Some(&start), Some(&end)) =
        (ring.first(), ring.last(), edge.first(), edge.last())
    {
        let gap = |a: Vertex, b: Vertex| length(difference(a, b));
        if 2.0 * gap(first, start).min(gap(first, end)) + 1e-6 < gap(last, start).min(gap(last, end)) {
            ring.reverse();
        }
        let tip = ring[ring.len() - 1];
        if gap(tip, end) < gap(tip, start) {
            edge.reverse();
        }
        ring.pop_if(|_| gap(tip, edge[0]) < 1e-6);
    }
    ring.extend(edge);
}

fn edge(groups: &[Group]) -> Option<Vec<Vertex>> {
    // A clockwise arc counts its angles clockwise.
    let turn = if value(groups, 73) == Some(0.0) { -1.0 } else { 1.0 };
    let arc = |major: Vertex, ratio: f64| {
        let minor = scaled([-major[1], major[0], 0.0], turn * ratio);
        let parameter = |code: u16| {
            let (sin, cos) = value(groups, code)?.to_radians().sin_cos();
            Some((sin / ratio).atan2(cos))
        };
        Some(Ellipse { centre: point(groups, 10)?, major, minor }.arc(parameter(50)?, parameter(51)?))
    };
    match groups[0].value as i64 {
        1 => Some(vec![point(groups, 10)?, point(groups, 11)?]),
        2 => arc([value(groups, 40)?, 0.0, 0.0], 1.0),
        3 => arc(point(groups, 11)?, value(groups, 40)?),
        4 => Spline {
            degree: value(groups, 94)? as usize,
            knots: values(groups, 40).collect(),
            control_points: points(groups, 10),
            weights: values(groups, 42).collect(),
            fit_points: points(groups, 11),
            tangents: [12, 13].map(|code| point(groups, code)),
            is_closed: false,
        }
        .path(),
        _ => None,
    }
}
