//! What shows only when a survey's layers are seen together.

use geo::Contains;
use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo_types::{MultiPolygon, Polygon};
use rayon::prelude::*;

use super::console::Console;
use crate::error::{Failure, Result};
use crate::gridding::{Lake, PreparedSurvey, Survey};
use crate::io::{Crs, Features, Messages, Source, lies_apart};
use crate::phrases::{counted, place, rounded};
use crate::survey::{Crossing, Faces, FaultyFaces};
use crate::types::{Grid, Ground, Sample};

/// Polygons that hold under this share of the samples were most likely meant to hold none.
const STRAY_SHARE: f64 = 0.1;
/// Ground reaches the sea if it comes within this share of its range of 0.
const SEA_SHARE: f64 = 0.1;

/// The triangulated surface whose points are the `vertices`, if there is one.
pub fn surface_in(
    features: &Features,
    vertices: &[Sample],
    ground: Ground,
    console: &Console,
) -> Option<Faces> {
    let (source, corners) = (&features.source, features.faces_among_samples());
    if let lost @ 1.. = features.faces.len() - corners.len() {
        console.warn(&format!(
            "{source}: left out {} with a corner that has no value or no place, so the surface has holes",
            counted(lost, "face")
        ));
    }
    let Some(faces) = Faces::new(vertices, &corners, ground) else {
        if !corners.is_empty() {
            console.warn(&format!(
                "{source}: none of its faces has an area in plan, so their corners count as loose points"
            ));
        }
        return None;
    };
    if let Some(FaultyFaces { count, at, .. }) = faces.without_area {
        console.warn(&format!(
            "{source}: left out {} with no area in plan, the first at {}; that is harmless for a vertical wall, and otherwise check the surface there",
            counted(count, "face"),
            place(at)
        ));
    }
    if let Some(FaultyFaces { at, .. }) = faces.overlapping {
        console.warn(&format!(
            "{source}: its faces overlap, first near {}, and there the highest counts; if it holds two surfaces, choose one with |layername=",
            place(at)
        ));
    }
    Some(faces)
}

/// Names the breaklines that meet at different heights. `names` are those of the drawn ones.
pub fn check_breaklines(survey: &PreparedSurvey, names: &[String], console: &Console) {
    const NAMED: usize = 5;
    if let Some(&first) = survey.walls.first() {
        console.note(&format!(
            "{} where two breaklines share a plan line at different heights, the first at {}; the surface steps there",
            counted(survey.walls.len(), "wall"),
            place(first)
        ));
    }
    let named = survey.crossings.iter().take(NAMED).map(|&Crossing { lines, at, heights }| {
        let [low, high] = [0, 1].map(|i| {
            format!(
                "{} has {}",
                names.get(lines[i]).map_or("an edge between faces", String::as_str),
                rounded(heights[i], 7)
            )
        });
        format!("\n  at {}: {low}, and {high}", place(at))
    });
    if !survey.crossings.is_empty() {
        console.warn(&format!(
            "breaklines meet at different heights in {}, where the surface takes the mean; correct or shorten one of each pair:{}",
            counted(survey.crossings.len(), "place"),
            named.collect::<String>()
        ));
    }
}

/// Lines whose Z is 0 throughout may have lost their heights, or be a shore.
pub fn check_lines_at_zero(survey: &Survey, sources: &[&Source], console: &Console) -> Result<()> {
    let heights = || survey.values().map(|sample| sample.value).filter(|&value| value != 0.0);
    for source in sources {
        if survey.samples.is_empty() && heights().next().is_none() {
            return Err(Failure::file(
                source,
                "has no heights, as its Z is 0 throughout; export it with them, or name a field with --contour-field",
            ));
        }
        let text = format!(
            "{source}: its Z is 0 throughout, which is taken as a height; if it has none, give it to --barriers or leave it out"
        );
        if lies_apart(0.0, heights()) { console.warn(&text) } else { console.note(&text) }
    }
    Ok(())
}

/// A Z of 0 throughout is the sea's level only where the ground comes down to it.
pub fn lakes_in(features: &Features, survey: &Survey, console: &Console) -> Vec<Lake> {
    let (source, values) = (&features.source, || survey.values().map(|sample| sample.value));
    let (low, high) =
        values().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let is_in_plan = features.is_all_at_zero() && low.max(-high) > SEA_SHARE * (high - low);
    if is_in_plan {
        console.note(&format!(
            "{source}: its Z is 0 throughout, far from the ground, so levels come from the shores"
        ));
    }
    let sloping = features
        .polygons_with_heights()
        .filter_map(|lake| lake.1)
        .filter(|z| z[2] - z[0] > 0.01 * (high - low));
    if let count @ 1.. = sloping.count() {
        console.warn(&format!(
            "{source}: levelled {} whose Z varies, at the middle Z; give a sloping river's banks to --breaklines",
            counted(count, "polygon")
        ));
    }
    let lake = |(polygon, heights): (Polygon, Option<[f64; 3]>)| Lake {
        polygon,
        level: heights.filter(|_| !is_in_plan).map(|z| z[1]),
    };
    features.polygons_with_heights().map(lake).collect()
}

pub fn count_lines_outside(survey: &Survey, console: &Console) {
    let Some(boundary) = &survey.boundary else { return };
    for (lines, noun) in [(&survey.contours, "contour"), (&survey.breaklines, "breakline")] {
        let outside = lines
            .par_iter()
            .filter(|line| !boundary.covers_line(line.iter().map(|vertex| vertex.at)))
            .count();
        if outside > 0 {
            console.warn(&format!(
                "left out all or part of {} {}",
                counted(outside, noun),
                boundary.beyond()
            ));
        }
    }
}

/// A river or a lake that holds one sample takes values throughout.
pub fn check_barrier_polygons(polygons: Vec<Polygon>, survey: &Survey, console: &Console) {
    const ENOUGH: usize = 200;
    if polygons.is_empty() {
        return;
    }
    let (index, samples) = (IntervalTreeMultiPolygon::new(&MultiPolygon(polygons)), &survey.samples);
    let is_stray = |sample: &&Sample| {
        index.contains(&sample.at)
            && survey.boundary.as_ref().is_none_or(|boundary| boundary.contains(sample.at))
    };
    // Parcels hold most samples, which shows without testing them all.
    let thinned = samples.iter().step_by(samples.len().div_ceil(ENOUGH).max(1));
    if thinned.filter(is_stray).count() > ENOUGH / 2 {
        return;
    }
    let strays: Vec<&Sample> = samples.par_iter().filter(is_stray).collect();
    if let Some(first) =
        strays.first().filter(|_| strays.len() as f64 <= (STRAY_SHARE * samples.len() as f64).max(1.0))
    {
        console.warn(&format!(
            "the barriers' polygons hold {}, the first at {}, and so take values inside; to keep them empty, as a river should be, give them to --mask",
            counted(strays.len(), "sample"),
            place(first.at)
        ));
    }
}

/// Areas are measured on the map.
pub fn check_map_scale(source: &Source, crs: Option<&Crs>, grid: &Grid, console: &Console) {
    // National grids keep within a few parts in a thousand.
    const TOLERANCE: f64 = 0.005;
    let extent = grid.extent();
    let scales =
        [extent.min(), extent.center(), extent.max()].into_iter().filter_map(|at| crs?.map_scale(at));
    if let Some(scale) = scales
        .max_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs()))
        .filter(|scale| (scale - 1.0).abs() > TOLERANCE)
    {
        console.warn(&format!(
            "{source}: the map scale of its CRS is {} here, so areas come out {} times their size; reproject it to a local CRS, such as UTM",
            rounded(scale, 3),
            rounded(scale * scale, 3)
        ));
    }
}
