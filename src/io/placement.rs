//! Signs that a layer's coordinates are not what they seem, and longitudes across the antimeridian.

use geo::Intersects;
use geo_types::{Coord, Rect};

use super::crs::Crs;
use super::features::Features;
use super::geometry::Vertex;
use super::request::Role;
use crate::error::Result;
use crate::measure::percentile;
use crate::phrases::place;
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

/// The rectangle of the places that stand for a survey: those nearest its middle, up to a wide gap or else
/// nine in ten. A placeholder counts once, however often it was written.
fn core_of(mut places: Vec<Coord>) -> Option<Rect> {
    places.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    places.dedup();
    let median = |axis: fn(&Coord) -> f64| percentile(places.iter().map(axis), 0.5);
    let middle = Coord { x: median(|at| at.x), y: median(|at| at.y) };
    let distance = |at: &Coord| (at.x - middle.x).abs().max((at.y - middle.y).abs());
    places.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let most = places.len() - places.len().div_ceil(10);
    let gap = (places.len() / 2 + 1..most)
        .find(|&count| distance(&places[count]) > ABSURD * distance(&places[count - 1]));
    bounds(places[..gap.unwrap_or(most)].iter().copied())
        .filter(|&core| places.len() >= 5 && span(core) > 0.0)
}

/// Instruments and geocoders write (0, 0) where they have no position.
pub fn check_strays(features: &mut Features) {
    let others = features.places().filter(|&at| at != Coord::zero());
    let (mut count, mut strays) = (0usize, 0);
    let is_other = |&at: &Coord| {
        *(if at == Coord::zero() { &mut strays } else { &mut count }) += 1;
        at != Coord::zero()
    };
    let rest = bounds(features.places().filter(is_other));
    let Some(rest) = rest.filter(|&rest| count >= 3 && span(rest) > 0.0) else { return };
    let is_beyond = |area: Rect, times: f64, at: Coord| !grown(area, times * span(area)).intersects(&at);
    // Points beyond the antimeridian only seem far.
    let in_degrees = features.crs.as_ref().is_some_and(|crs| crs.is_geographic()) && rest.width() > 180.0;
    let core = core_of(others.clone().step_by(count.div_ceil(1000)).collect())
        .filter(|_| count >= 10 && !in_degrees);
    let leaving =
        core.filter(|&core| is_beyond(core, ABSURD, rest.min()) || is_beyond(core, ABSURD, rest.max()));
    let far: Vec<Coord> =
        leaving.map_or(Vec::new(), |core| others.filter(|&at| is_beyond(core, ABSURD, at)).collect());
    if let Some(first) = far.first().copied().map(place) {
        let warning = match far.len() {
            1 => format!(
                "the point at {first} lies far from the rest and widens the default extent; check it, or give --extent"
            ),
            count => format!(
                "{count} points lie far from the rest, the first at {first}, and widen the default extent; if they have no position, leave them out with --where, or else give --extent"
            ),
        };
        features.warn(warning);
    }
    if strays > 0 && is_beyond(rest, ABSURD, Coord::zero()) {
        features.skip_origin();
    } else if strays > 0 && is_beyond(rest, SUSPECT, Coord::zero()) {
        features.warnings.push("a point at (0, 0) lies far from the rest and widens the default extent; if it has no position, remove it".into());
    }
}

fn is_on_globe(area: Rect) -> bool {
    area.min().y >= -90.001 && area.max().y <= 90.001 && area.min().x >= -540.0 && area.max().x <= 540.0
}

/// For a layer that is in degrees only by its format's default. A CRS that the user `named` holds instead,
/// unless the numbers lie in its area only as degrees, which shows that it was named for another layer.
pub fn is_in_degrees(features: &Features, named: Option<&Crs>) -> bool {
    let Some(extent) = features.extent() else { return true };
    let is_for_another = |crs: &Crs| {
        let is_near = |area: Option<Rect>| area.is_some_and(|area| widened(area, 0.5).intersects(&extent));
        !crs.is_geographic()
            && is_near(crs.area_in_degrees())
            && !crs.usual_area().is_some_and(|area| area.intersects(&extent))
    };
    match named {
        Some(crs) => is_on_globe(extent) && is_for_another(crs),
        None => is_on_globe(extent) || is_on_globe(swapped(extent)),
    }
}

/// By a share of its shorter side.
fn widened(area: Rect, share: f64) -> Rect {
    grown(area, share * area.width().min(area.height()))
}

/// What converts the coordinates of a format that states its unit apart from its CRS, if those differ.
pub fn unit_factor(features: &Features) -> Option<f64> {
    let (unit, metres) =
        (features.unit?, features.crs.as_ref().filter(|crs| !crs.is_geographic())?.metres_per_unit());
    (!unit.is_about(metres)).then(|| unit.metres / metres)
}

pub fn bring_into_crs_unit(features: &mut Features) {
    if let Some((unit, factor)) = features.unit.zip(unit_factor(features)) {
        features.paths_mut().flatten().flat_map(|vertex| &mut vertex[..2]).for_each(|v| *v *= factor);
        features.warn(format!(
            "its unit is the {}, unlike its CRS's, so its coordinates are converted; its heights are not",
            unit.name
        ));
    }
}

/// A spreadsheet in another locale takes the point in 48.137154 for thousands, and leaves 48137154.
fn mangled_degrees(features: &Features) -> Option<String> {
    let is_off = |&[x, y, _]: &Vertex| x.abs().max(y.abs()) > 540.0;
    let (part, &[x, y, _]) =
        features.parts.iter().find_map(|part| Some((part, part.shape.vertices().find(|at| is_off(at))?)))?;
    let numbers = || features.places().flat_map(|at| [at.x, at.y]);
    let are_whole = numbers().all(|number| number.abs() <= 540.0 || number.fract() == 0.0);
    let some_survive = numbers().any(|number| number.abs() <= 540.0 && number.fract() != 0.0);
    (features.axes.is_some() && are_whole && (features.says_degrees || some_survive)).then(|| {
        format!(
            "{} {} lies at {}, which looks like degrees that have lost their decimal mark, as when a spreadsheet takes it for thousands; import the original again with those columns as text",
            features.noun, part.id, place(Coord { x, y })
        )
    })
}

/// Compares the layer with where its CRS is used.
pub fn check_axes(features: &mut Features, role: Role) -> Result<(), String> {
    let Some(extent) = features.extent() else { return Ok(()) };
    let Some(crs) = features.crs.clone() else {
        features.warnings.extend(features.says_degrees.then(|| mangled_degrees(features)).flatten());
        return Ok(());
    };
    let remedy = if role == Role::Samples { "add --swap-xy" } else { "swap its axes" };
    if crs.is_geographic() && !is_on_globe(extent) {
        let corner = place(if extent.max().y > 90.0 { extent.max() } else { extent.min() });
        return Err(mangled_degrees(features).unwrap_or_else(|| match is_on_globe(swapped(extent)) {
            true => format!("reaches {corner}, a latitude beyond 90°, so x and y seem swapped; {remedy}"),
            false => {
                format!("reaches {corner}, which cannot be degrees in {}; give it its real CRS", crs.name())
            }
        }));
    }
    let Some(usual) = crs.usual_area().filter(|&usual| !widened(usual, 0.1).intersects(&extent)) else {
        return Ok(());
    };
    let in_unit = |factor: f64| usual.intersects(&Rect::new(extent.min() * factor, extent.max() * factor));
    let hint = if !widened(usual, 0.5).intersects(&extent) && widened(usual, 0.5).intersects(&swapped(extent))
    {
        format!(", but inside it with x and y swapped; if X is the northing, {remedy}")
    } else if crs.area_in_degrees().is_some_and(|area| area.intersects(&extent)) {
        ", and may be in degrees; if so, give it the CRS EPSG:4326".into()
    } else if in_unit(1000.0) {
        ", and may be in kilometres; if so, convert it, or else check its CRS".into()
    } else {
        "; check its CRS and its unit".into()
    };
    features.warn(format!("lies outside the area of {}{hint}", crs.name()));
    Ok(())
}

/// Degrees are gridded as a plane at the scale of their middle latitude, whose edges do not meet.
pub fn check_span_in_degrees(features: &mut Features) {
    const MOST_STRETCH: f64 = 1.25;
    let Some(extent) = features.extent() else { return };
    let width_at = |y: f64| y.to_radians().cos().max(1e-6);
    let stretch =
        [extent.min().y, extent.max().y].map(|y| (width_at(y) / width_at(extent.center().y)).ln().abs());
    if extent.width() > 180.0 || stretch[0].max(stretch[1]) > MOST_STRETCH.ln() {
        features.warn(format!(
            "spans {:.0} by {:.0} degrees, too many to grid as a plane: distances are distorted, and the east and west edges do not join; give a projected --crs for a region",
            extent.width(), extent.height()
        ));
    }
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
