//! Clouds of a few thousand points, in blocks of a few hundred.

use std::sync::Arc;

use geo_types::{Coord, Rect};
use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Tiling;
use crate::error::Result;
use crate::gridding::options::Sizes;
use crate::gridding::{
    Diagnostic, Extras, Layout, Method, Model, Options, Plan, PreparedSurvey, Products, Region,
};
use crate::kriging::Fixed;
use crate::stored::scratch::Scratch;
use crate::survey::{Lake, Survey, WholeSurvey};
use crate::types::{Raster, Sample};

fn ground(at: Coord) -> f64 {
    50.0 + 3.0 * (at.x / 31.0).sin() * (at.y / 23.0).cos()
}

fn cloud(is_kept: impl Fn(Coord) -> bool) -> Vec<Sample> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let places =
        (0..8000).map(|_| Coord { x: random.random_range(0.0..200.0), y: random.random_range(0.0..200.0) });
    places
        .filter(|&at| is_kept(at))
        .zip(0..)
        .map(|(at, number)| Sample { number, ..Sample::new(at, ground(at)) })
        .collect()
}

/// For four blocks.
fn options(method: Method) -> Options {
    let layout =
        Layout { extent: Some(Rect::new((0.0, 0.0), (200.0, 200.0))), cell_size: Some(2.0), like: None };
    let parameters = Fixed { grain: matches!(method, Method::Pyramid).then_some(0.0), ..Fixed::default() };
    Options {
        method: Some(method),
        layout,
        parameters,
        sizes: Sizes { full_effort: 500, block: 2100, max_block: 9000 },
        ..Options::default()
    }
}

fn in_blocks(
    points: &[Sample],
    lines: Survey,
    options: &Options,
    extras: Extras,
    capacity: usize,
) -> Result<Products<'static>> {
    let whole = WholeSurvey {
        size: (Rect::new((0.0, 0.0), (200.0, 200.0)), points.len()),
        hull: None,
        #[cfg(feature = "program")]
        range: None,
    };
    let store = Arc::new(Scratch::new(tempfile::tempfile().unwrap()).unwrap());
    let mut tiling =
        Tiling::new(Survey { whole: Some(whole), ..lines }, options, 2.24, |grid| Ok(grid.whole()), store)?;
    assert_eq!(tiling.sorted.blocks.count(), 4);
    tiling.add(points.iter().copied())?;
    tiling.keep()?;
    tiling.solve(extras, capacity, &())
}

fn cells(raster: &dyn Raster) -> Array2<f64> {
    raster.read(&raster.grid().whole()).unwrap()
}

#[test]
fn a_tin_bridges_a_void_across_blocks_and_ends_at_the_whole_hull() {
    let points = cloud(|at| (at.x - 100.0).hypot(at.y - 100.0) > 60.0 && at.x + at.y > 70.0);
    let options = options(Method::Tin);
    let tiled = cells(
        &*in_blocks(&points, Survey::default(), &options, Extras::default(), usize::MAX).unwrap().cells,
    );
    let survey = PreparedSurvey::new(Survey { samples: points, ..Survey::default() }, &options).unwrap();
    let (window, plan) = (survey.grid.whole(), Plan::analyse(survey.into(), &options, None, &()).unwrap());
    let whole = cells(&Model::solve(plan.into(), Region::Cells(window), None, &()).unwrap().cells());
    assert_eq!(tiled.mapv(f64::is_nan), whole.mapv(f64::is_nan));
    let differences = (tiled - whole).mapv(|difference| difference.abs().max(0.0));
    assert!(differences.mean().unwrap() < 1e-4, "{}", differences.mean().unwrap());
}

#[test]
fn evidence_moves_no_cell_and_is_counted_once() {
    let mut points = cloud(|_| true);
    let wrong = points.iter().position(|point| (point.at.x - 100.0).abs() < 2.0).unwrap();
    points[wrong].value += 5.0;
    let lines = || Survey {
        boundary: vec![
            Rect::new((0.0, 0.0), (200.0, 150.0)).into(),
            Rect::new((90.0, 0.0), (110.0, 200.0)).into(),
        ],
        ..Survey::default()
    };
    let options = Options { robust: true, hull: true, ..options(Method::Pyramid) };
    let plain = in_blocks(&points, lines(), &options, Extras::default(), usize::MAX).unwrap();
    let extras = Extras { standard_errors: true, blunders: true, saved: true, withheld: 400 };
    let full = in_blocks(&points, lines(), &options, extras, usize::MAX).unwrap();
    assert_eq!(cells(&*plain.cells).mapv(f64::to_bits), cells(&*full.cells).mapv(f64::to_bits));

    let outside =
        points.iter().filter(|point| point.at.y > 150.0 && (point.at.x - 100.0).abs() > 10.0).count();
    assert!(full.evidence.findings.diagnostics.contains(&Diagnostic::SamplesOutside { count: outside }));
    assert_eq!(full.evidence.used, points.len() - outside);
    let suspects: Vec<u32> =
        full.evidence.blunders.unwrap().iter().map(|blunder| blunder.sample.number).collect();
    assert!(suspects[0] as usize == wrong && !suspects[1..].contains(&suspects[0]));
    let residuals = &full.evidence.validation.residuals;
    assert!(
        residuals.len() > 200 && residuals.iter().filter(|residual| residual.error().abs() > 0.2).count() < 5
    );
}

#[test]
fn a_lake_across_blocks_has_one_level() {
    let lake = Lake {
        polygon: Rect::new((70.0, 80.0), (140.0, 125.0)).into(),
        level: None,
        is_level_estimated: false,
    };
    let (points, mut lines) = (cloud(|_| true), Survey::default());
    lines.waters.lakes.push(lake);
    let made = in_blocks(&points, lines, &options(Method::Pyramid), Extras::default(), usize::MAX).unwrap();
    let (water, cells) = (made.evidence.findings.water.unwrap(), cells(&*made.cells));
    assert!(cells.slice(ndarray::s![38..60, 35..70]).iter().all(|z| (z - water.levels[0]).abs() < 1e-4));
    let afloat = points
        .iter()
        .filter(|point| (70.0..140.0).contains(&point.at.x) && (80.0..125.0).contains(&point.at.y))
        .count();
    assert_eq!((water.levels.len(), water.drowned, made.evidence.used), (1, afloat, points.len() - afloat));
}

#[test]
fn a_crowded_block_is_quartered_and_then_thinned_with_a_warning_and_one_past_the_memory_is_refused() {
    let (points, mut options) = (cloud(|_| true), options(Method::Tin));
    assert!(in_blocks(&points, Survey::default(), &options, Extras::default(), 1000).is_err());
    for (max_block, is_thinned) in [(3000, false), (300, true)] {
        options.sizes.max_block = max_block;
        let made = in_blocks(&points, Survey::default(), &options, Extras::default(), usize::MAX).unwrap();
        let thinned = made
            .evidence
            .findings
            .diagnostics
            .iter()
            .any(|found| matches!(found, Diagnostic::BlockThinned { .. }));
        let inner = cells(&*made.cells).slice(ndarray::s![10..90, 10..90]).to_owned();
        let error = |((row, col), z): ((usize, usize), &f64)| {
            (z - ground(made.grid.centre(col + 10, row + 10))).abs()
        };
        assert!(
            thinned == is_thinned && inner.indexed_iter().map(error).all(|error| error < 0.5),
            "{max_block}"
        );
    }
}

#[test]
fn a_lake_fills_a_block_without_points() {
    let lake = Lake {
        polygon: Rect::new((55.0, 55.0), (190.0, 201.0)).into(),
        level: Some(46.0),
        is_level_estimated: false,
    };
    let (points, mut lines) = (cloud(|at| at.x.min(at.y) < 55.0), Survey::default());
    lines.waters.lakes.push(lake);
    let cells = cells(
        &*in_blocks(&points, lines, &options(Method::Pyramid), Extras::default(), usize::MAX).unwrap().cells,
    );
    assert!(
        cells.slice(ndarray::s![..72, 28..95]).iter().all(|z| (z - 46.0).abs() < 1e-4)
            && cells[(0, 99)].is_nan()
    );
}
