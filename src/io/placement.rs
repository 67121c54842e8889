//! Signs that a layer's coordinates are not what they seem, and longitudes across the antimeridian.

use geo::Intersects;
use geo_types::{Coord, Rect};

use super::features::Features;
use super::request::Role;
use crate::error::Result;
use crate::phrases::{counted, place};
use crate::types::{bounds, grown, swapped};

/// A point is suspect this many times the others' span away from them, and no sample at this many.
const SUSPECT: f64 = 3.0;
const ABSURD: f64 = 20.0;

fn span(area: Rect) -> f64 {
    area.width().max(area.height())
}

pub fn are_far_apart(a: Rect, b: Rect) -> bool {
    span(a).min(span(b)) > 0.0 && !grown(a, ABSURD * span(a).max(span(b))).intersects(&b)
}

/// Instruments and geocoders write (0, 0) where they have no position.
pub fn check_strays(features: &mut Features) {
    let others = features.places().filter(|&at| at != Coord::zero());
    let (count, strays) =
        (others.clone().count(), features.places().filter(|&at| at == Coord::zero()).count());
    let Some(rest) = bounds(others.clone()).filter(|&rest| count >= 3 && span(rest) > 0.0) else { return };
    let is_beyond = |area: Rect, times: f64, at: Coord| !grown(area, times * span(area)).intersects(&at);
    // The middle nine tenths of a thousand points stand for the survey.
    let thinned: Vec<Coord> = others.clone().step_by(count.div_ceil(1000)).collect();
    let middle = |axis: fn(&Coord) -> f64| {
        let mut values: Vec<f64> = thinned.iter().map(axis).collect();
        values.sort_by(f64::total_cmp);
        let left_out = values.len().div_ceil(20);
        (values[left_out], values[values.len() - 1 - left_out])
    };
    let ((left, right), (bottom, top)) = (middle(|at| at.x), middle(|at| at.y));
    let core = Rect::new((left, bottom), (right, top));
    // Points beyond the antimeridian only seem far.
    let in_degrees = features.crs.as_ref().is_some_and(|crs| crs.is_geographic()) && rest.width() > 180.0;
    let far =
        { others }.find(|&at| count >= 10 && span(core) > 0.0 && !in_degrees && is_beyond(core, ABSURD, at));
    features.warnings.extend(far.map(|at| format!("the point at {} lies far from the rest and widens the default extent; check it, or give --extent", place(at))));
    if strays > 0 && is_beyond(rest, ABSURD, Coord::zero()) {
        features.skip_origin();
        features.warnings.push(format!(
            "skipped {} at (0, 0), far from the rest, as having no position",
            counted(strays, "point")
        ));
    } else if strays > 0 && is_beyond(rest, SUSPECT, Coord::zero()) {
        features.warnings.push("a point at (0, 0) lies far from the rest and widens the default extent; if it has no position, remove it".into());
    }
}

/// Compares the layer with where its CRS is used.
pub fn check_axes(features: &mut Features, role: Role) -> Result<(), String> {
    let (Some(crs), Some(extent)) = (&features.crs, features.extent()) else { return Ok(()) };
    let remedy = if role == Role::Samples { "add --swap-xy" } else { "swap its axes" };
    let on_globe = |area: Rect| {
        area.min().y >= -90.001 && area.max().y <= 90.001 && area.min().x >= -540.0 && area.max().x <= 540.0
    };
    if crs.is_geographic() && !on_globe(extent) {
        let corner = place(if extent.max().y > 90.0 { extent.max() } else { extent.min() });
        return Err(match on_globe(swapped(extent)) {
            true => format!("reaches {corner}, a latitude beyond 90°, so x and y seem swapped; {remedy}"),
            false => {
                format!("reaches {corner}, which cannot be degrees in {}; give it its real CRS", crs.name())
            }
        });
    }
    if let Some(usual) = crs.usual_area().filter(|usual| !usual.intersects(&extent))
        && usual.intersects(&swapped(extent))
    {
        features.warnings.push(format!(
            "lies outside the area of {}, but inside it with x and y swapped; if X is the northing, {remedy}",
            crs.name()
        ));
    }
    Ok(())
}

/// Moves longitudes by whole turns to lie around `meridian`. If there is none yet, it becomes the
/// middle of the narrowest way to see the layer.
pub fn unwrap_longitudes(features: &mut Features, meridian: &mut Option<f64>) {
    let around = |centre: f64, x: f64| x + 360.0 * ((centre - x) / 360.0).round();
    let seen_from = |centre: f64| bounds(features.places().map(|at| Coord { x: around(centre, at.x), ..at }));
    let Some(plain) = features.extent() else { return };
    let narrow = [180.0, 0.0]
        .into_iter()
        .filter_map(seen_from)
        .find(|seen| plain.width() > 180.0 && seen.width() > 0.0 && seen.width() < 180.0);
    let meridian = *meridian.get_or_insert(narrow.unwrap_or(plain).center().x);
    for path in features.paths_mut() {
        for i in 1..path.len() {
            // An edge of exactly one turn belongs to an outline of the whole world.
            if (path[i][0] - path[i - 1][0]).abs() < 360.0 {
                path[i][0] = around(path[i - 1][0], path[i][0]);
            }
        }
        let middle = path.iter().map(|vertex| vertex[0]).sum::<f64>() / path.len() as f64;
        let turns =
            if (middle - meridian).abs() > 180.0 { ((meridian - middle) / 360.0).round() } else { 0.0 };
        path.iter_mut().for_each(|vertex| vertex[0] += 360.0 * turns);
    }
}
