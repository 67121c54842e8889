//! What shows only when a survey's layers are seen together.

use geo::Contains;
use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo_types::{Coord, MultiPolygon, Polygon};
use rayon::prelude::*;

use super::console::Console;
use crate::api::request::{Lake, Survey};
use crate::error::{Failure, Result};
use crate::io::{Crs, Features, Messages, Source, lies_apart};
use crate::phrases::{counted, place, rounded};
use crate::types::Grid;

/// Polygons that hold under this share of the samples were most likely meant to hold none.
const STRAY_SHARE: f64 = 0.1;
/// Ground reaches the sea if it comes within this share of its range of 0.
const SEA_SHARE: f64 = 0.1;

/// The survey's values, or for samples that are still to be read, the lowest and the highest.
fn known_values(survey: &Survey) -> impl Iterator<Item = f64> {
    survey
        .values()
        .map(|sample| sample.value)
        .chain(survey.whole.iter().flat_map(|whole| whole.range).flatten())
}

/// Lines whose Z is 0 throughout may have lost their heights, or be a shore.
pub fn check_lines_at_zero(survey: &Survey, sources: &[&Source], console: &Console) -> Result<()> {
    let heights = || known_values(survey).filter(|&value| value != 0.0);
    for source in sources {
        if survey.samples.is_empty() && survey.whole.is_none() && heights().next().is_none() {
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
    let source = &features.source;
    let (low, high) = known_values(survey)
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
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
        is_level_estimated: false,
    };
    features.polygons_with_heights().map(lake).collect()
}

/// A river or a lake that holds one sample takes values throughout. `places` are those of the samples.
pub fn check_barrier_polygons(
    polygons: Vec<Polygon>,
    places: impl ExactSizeIterator<Item = Coord> + Clone,
    console: &Console,
) {
    const ENOUGH: usize = 200;
    if polygons.is_empty() {
        return;
    }
    let (index, count) = (IntervalTreeMultiPolygon::new(&MultiPolygon(polygons)), places.len());
    // Parcels hold most samples, which shows without testing them all.
    if places.clone().step_by(count.div_ceil(ENOUGH).max(1)).filter(|at| index.contains(at)).count()
        > ENOUGH / 2
    {
        return;
    }
    let strays: Vec<Coord> = Vec::from_iter(places).into_par_iter().filter(|at| index.contains(at)).collect();
    if let Some(&first) =
        strays.first().filter(|_| strays.len() as f64 <= (STRAY_SHARE * count as f64).max(1.0))
    {
        console.warn(&format!(
            "the barriers' polygons hold {}, the first at {}, and so take values inside; to keep them empty, as a river should be, give them to --mask",
            counted(strays.len(), "sample"),
            place(first)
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
