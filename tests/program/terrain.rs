//! `refine --method terrain`, the default.

use ndarray::{Array2, ArrayView2, Axis, s};

use crate::support::{Folder, assert_near, fractal, line};

/// The example's real DEM, cut so that every fourth node reaches its edges.
fn real_ground(folder: &Folder) -> Array2<f64> {
    folder.read("data/terrain/jacksboro.tif").cells.slice(s![..289, ..289]).to_owned()
}

fn refined_back(folder: &Folder, truth: &Array2<f64>, flags: &str) -> Array2<f64> {
    folder.dem("thin.tif", &truth.slice(s![..;4, ..;4]).to_owned(), (4.0, 4.0));
    folder.make(&format!("refine thin.tif --levels 2 {flags}")).cells
}

fn bending(cells: ArrayView2<f64>) -> f64 {
    [0, 1].map(|axis| cells.diff(2, Axis(axis)).abs().mean().unwrap()).iter().sum()
}

/// The inner nodes that are lower than all their neighbours.
fn pits(cells: &Array2<f64>) -> Vec<(usize, usize)> {
    let is_pit = |&(row, col): &(usize, usize)| {
        cells.slice(s![row - 1..row + 2, col - 1..col + 2]).iter().filter(|&&z| z > cells[(row, col)]).count()
            == 8
    };
    (1..cells.nrows() - 1)
        .flat_map(|row| (1..cells.ncols() - 1).map(move |col| (row, col)))
        .filter(is_pit)
        .collect()
}

#[test]
fn real_ground_gets_its_own_roughness_back_with_no_creases() {
    let folder = Folder::new();
    let truth = real_ground(&folder);
    let made = refined_back(&folder, &truth, "");
    assert_near(bending(made.view()) / bending(truth.view()), 1.0, 0.2);
    let bends = made.diff(2, Axis(0)).abs();
    for first in 0..4 {
        assert_near(bends.slice(s![first..;4, ..]).mean().unwrap() / bends.mean().unwrap(), 1.0, 0.08);
    }
}

#[test]
fn without_random_detail_it_is_nearer_the_truth_than_a_cubic() {
    let folder = Folder::new();
    let truth = real_ground(&folder);
    let best = refined_back(&folder, &truth, "--detail 0");
    assert_eq!(best, refined_back(&folder, &truth, "--detail 0 --seed 9"));
    let weight = |apart: f64| match apart.abs() {
        t if t < 1.0 => 1.5 * t.powi(3) - 2.5 * t * t + 1.0,
        t => -0.5 * t.powi(3) + 2.5 * t * t - 4.0 * t + 2.0,
    };
    let around = |node: usize| {
        (node / 4 - 1..node / 4 + 3).map(move |old| (4 * old, weight(node as f64 / 4.0 - old as f64)))
    };
    let cubic = |row, col| {
        around(row)
            .flat_map(|(y, a)| around(col).map(move |(x, b)| (y, x, a * b)))
            .map(|(y, x, w)| w * truth[(y, x)])
            .sum()
    };
    let error = |of: &dyn Fn(usize, usize) -> f64| {
        (4..284)
            .flat_map(|row| (4..284).map(move |col| (row, col)))
            .map(|at| (of(at.0, at.1) - truth[at]).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    assert!(error(&|row, col| best[(row, col)]) < 0.97 * error(&cubic));
}

#[test]
fn every_pit_is_one_that_the_dem_had_and_most_of_those_in_valleys_drain() {
    let folder = Folder::new();
    for (truth, share) in [(real_ground(&folder), 0.5), (fractal(289, 0.5, 1.0, 1), 1.0)] {
        let (made, before) =
            (pits(&refined_back(&folder, &truth, "--detail 2")), pits(&folder.read("thin.tif").cells));
        assert!(made.iter().all(|(row, col)| row % 4 + col % 4 == 0 && before.contains(&(row / 4, col / 4))));
        assert!(made.len() as f64 <= share * before.len() as f64, "{} of {}", made.len(), before.len());
    }
}

#[test]
fn a_lake_stays_level_and_a_plain_smooth_beside_rough_hills() {
    let (folder, hills) = (Folder::new(), fractal(90, 0.8, 1.0, 2));
    let mut heights = hills.clone();
    heights.slice_mut(s![..30, ..]).mapv_inplace(|z| z / 100.0);
    heights.slice_mut(s![50..70, 20..60]).fill(-3.3);
    folder.dem("d.tif", &heights, (1.0, 1.0));
    let made = folder.make("refine d.tif --levels 3").cells;
    assert!(made.slice(s![400..=552, 160..=472]).iter().all(|&z| z == f64::from(-3.3f32)));
    assert!(bending(made.slice(s![..200, ..])) < 0.15 * bending(made.slice(s![600.., ..])));
}

#[test]
fn whole_metre_steps_are_not_amplified() {
    let folder = Folder::new();
    let slope = |x: f64, y: f64| 0.11 * x + 0.07 * y + (x / 15.0).sin();
    let heights =
        Array2::from_shape_fn((80, 80), |(row, col)| slope(col as f64 + 0.5, 79.5 - row as f64).round());
    folder.dem("d.tif", &heights, (1.0, 1.0));
    let made = folder.make("refine d.tif --levels 3");
    assert!(made.worst_error(slope) < 0.65, "{}", made.worst_error(slope));
    // Bilinear heights would rise by an eighth in a step.
    assert!(made.cells.diff(1, Axis(1)).iter().all(|rise| rise.abs() < 0.2));
}

#[test]
fn a_plane_stays_a_plane_up_to_edges_holes_and_barriers() {
    let folder = Folder::new();
    let plane = |x: f64, y: f64| 0.75 * x - 0.25 * y + if y > 0.61 * x + 2.13 { 50.0 } else { 0.0 };
    let mut heights =
        Array2::from_shape_fn((30, 30), |(row, col)| plane(col as f64 + 0.5, 29.5 - row as f64));
    heights[(4, 9)] = f64::NAN;
    folder.dem("d.tif", &heights, (1.0, 1.0));
    folder.shapes("b.csv", &[line(&[(0.0, 2.13), (30.0, 20.43)])]);
    let made = folder.make("refine d.tif --barriers b.csv --levels 2");
    let errors = made.nodes().filter(|node| !node.2.is_nan()).map(|(x, y, z)| (z - plane(x, y)).abs());
    let errors: Vec<f64> = errors.collect();
    assert!(errors.len() == 117 * 117 - 49 && errors.iter().all(|&error| error < 1e-3));
}

#[test]
fn a_tiny_dem_gets_detail_in_proportion() {
    let folder = Folder::new();
    for side in [3, 5, 12] {
        let heights = fractal(side, 0.8, 1.0, 5);
        folder.dem("d.tif", &heights, (1.0, 1.0));
        let [best, rough] =
            [0, 1].map(|detail| folder.make(&format!("refine d.tif --levels 3 --detail {detail}")).cells);
        let share = (rough - best).std(0.0) / bending(heights.view());
        assert!((0.01..0.3).contains(&share), "{side}: {share}");
    }
}

#[test]
fn the_flags_of_a_power_law_still_mean_fbm() {
    let folder = Folder::new();
    folder.dem("d.tif", &fractal(20, 0.7, 1.0, 1), (1.0, 1.0));
    let usual = folder.make("refine d.tif").json;
    assert!(usual["method"] == "terrain" && usual["parameters"]["roughness"]["all"]["hurst"].is_number());
    for flag in ["--hurst 0.5", "--sigma 1", "--isotropic", "--max-lag 8"] {
        assert_eq!(folder.make(&format!("refine d.tif {flag}")).json["method"], "fbm");
        folder.fails(&format!("refine d.tif --method terrain {flag} -o o.tif"), 2, &["--detail"]);
        folder.fails(&format!("refine d.tif --detail 1 {flag} -o o.tif"), 2, &["--detail"]);
    }
}
