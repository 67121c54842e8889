//! The terrain prior, on the example DEM, which it was not trained on.

use gdal::{Dataset, Metadata};
use ndarray::{Array2, s};
use rand::RngExt;
use serde_json::Value;

use crate::support::{Folder, Point, Tiff, assert_near, line, number, random, scatter};

const SIDE: usize = 160;
const RASTER: &str = "--extent 0 0 160 160 --cell-size 1";

/// Real hills on unit cells, as `dem.tif` too.
fn hills(folder: &Folder) -> Array2<f64> {
    let heights =
        folder.read("data/terrain/jacksboro.tif").cells.slice(s![100..100 + SIDE, 30..30 + SIDE]).to_owned();
    folder.dem("dem.tif", &heights, (1.0, 1.0));
    heights
}

fn at(heights: &Array2<f64>) -> impl Fn(f64, f64) -> f64 {
    |x, y| heights[(SIDE - 1 - y as usize, x as usize)]
}

fn centres(count: usize) -> Vec<Point> {
    scatter(count, SIDE as f64, 5).into_iter().map(|(x, y)| (x.floor() + 0.5, y.floor() + 0.5)).collect()
}

fn rmse(made: &Tiff, truth: &Array2<f64>) -> f64 {
    let (rows, cols) = made.cells.dim();
    (&made.cells - &truth.slice(s![..rows, ..cols])).mapv(|own| own * own).mean().unwrap().sqrt()
}

fn strength(made: &Tiff) -> f64 {
    number(&made.json["parameters"]["prior"]["strength"])
}

#[test]
fn contours_give_a_truer_surface_that_keeps_between_them_with_an_honest_band() {
    let folder = Folder::new();
    let truth = hills(&folder);
    folder.run("contours dem.tif --contour-interval 60 --contour-output c.gpkg");
    let grid = |flags: &str| folder.make(&format!("grid --contours c.gpkg {RASTER} {flags}"));
    let (plain, made) = (grid("--prior none"), grid("--uncertainty sd.tif"));
    assert!(strength(&plain) == 0.0 && strength(&made) > 0.8);
    assert!(
        rmse(&made, &truth) < 0.85 * rmse(&plain, &truth),
        "{} {}",
        rmse(&made, &truth),
        rmse(&plain, &truth)
    );
    let strays = |made: &Tiff| {
        let is_astray = |(z, truth): (&f64, &f64)| (z - (60.0 * (truth / 60.0).floor() + 30.0)).abs() > 36.0;
        made.cells.iter().zip(&truth).filter(|own| is_astray(*own)).count()
    };
    assert!(strays(&made) <= strays(&plain) && strays(&made) < truth.len() / 200, "{}", strays(&made));
    let scores = (&made.cells - &truth) / folder.read("sd.tif").cells;
    assert_near(scores.mapv(|own| f64::from(own.abs() < 1.96)).mean().unwrap(), 0.94, 0.04);
    let stored =
        Dataset::open(folder.path("out.tif")).unwrap().metadata_item("FRACDEM_PARAMETERS", "").unwrap();
    assert_eq!(stored.parse::<Value>().unwrap()["prior"], made.json["parameters"]["prior"]);
}

#[test]
fn spot_heights_gain_too_and_noise_and_prices_get_none() {
    let folder = Folder::new();
    let truth = hills(&folder);
    folder.points("p.csv", &centres(2000), at(&truth));
    let grid = |flags: &str| folder.make(&format!("grid p.csv {RASTER} {flags}"));
    let made = grid("");
    assert!(strength(&made) > 0.5 && rmse(&made, &truth) < 0.99 * rmse(&grid("--prior none"), &truth));
    assert_eq!(strength(&grid("--log")), 0.0);
    let mut dice = random(1);
    let noisy =
        Array2::from_shape_fn((SIDE, SIDE), |(row, _)| (row as f64 / 20.0).sin() + dice.random::<f64>());
    folder.points("p.csv", &centres(2000), at(&noisy));
    assert_eq!(strength(&grid("")), 0.0);
    let said = folder.output(&format!("grid p.csv {RASTER} -o said.tif")).stderr;
    assert!(String::from_utf8_lossy(&said).contains("no terrain prior, as withheld data"));
    folder.fails("grid p.csv --method tin --prior terrain -o no.tif", 2, &["only the pyramid", "--prior"]);
}

#[test]
fn samples_breaklines_limits_and_lakes_hold() {
    let folder = Folder::new();
    let (truth, places) = (hills(&folder), centres(900));
    folder.points("p.csv", &places, at(&truth));
    let grid = |flags: &str| folder.make(&format!("grid p.csv {RASTER} {flags}"));
    let exact = grid("--exact --prior terrain");
    let range = truth.fold(0.0, |high, &own| own.max(high)) - truth.fold(f64::MAX, |low, &own| own.min(low));
    assert!(places.iter().all(|&(x, y)| (exact.at(x, y) - at(&truth)(x, y)).abs() < 1e-4 * range));

    folder.shapes("k.csv", &["LINESTRING Z (20 80.5 500, 140 80.5 620)"]);
    folder.shapes("w.csv", &["POLYGON Z ((30 20 450, 60 20 450, 60 40 450, 30 40 450, 30 20 450))"]);
    let flags = "--breaklines k.csv --water w.csv --max 800";
    let [plain, made] = ["none", "terrain"].map(|prior| grid(&format!("{flags} --prior {prior}")));
    assert!(made.worst_error(|x, y| plain.at(x, y)) > 5.0 && made.cells.iter().all(|&z| z <= 800.0));
    assert!((21..139).map(|x| f64::from(x) + 0.5).all(|x| made.at(x, 80.5) == plain.at(x, 80.5)));
    assert_eq!([made.at(30.5, 20.5), made.at(45.0, 30.0)], [450.0; 2]);
}

#[test]
fn nothing_crosses_a_barrier() {
    let folder = Folder::new();
    let truth = hills(&folder);
    folder.shapes("b.csv", &[line(&[(60.0, -1.0), (100.5, 161.0)])]);
    let is_west = |x: f64, y: f64| x < 60.25 + y / 4.0;
    let model =
        "--tension 0.02 --reversion 0 --noise 0 --amplitude 20 --anisotropy 1 --grain 0 --survey scattered";
    let [first, second] = [1.0, -3.0].map(|factor| {
        folder.points("p.csv", &centres(1500), |x, y| {
            at(&truth)(x, y) * if is_west(x, y) { 1.0 } else { factor }
        });
        ["none", "terrain"].map(|prior| {
            folder.make(&format!("grid p.csv --barriers b.csv {RASTER} {model} --prior {prior}"))
        })
    });
    let largest_in_west = |a: &Tiff, b: &Tiff| {
        a.nodes()
            .filter(|own| is_west(own.0, own.1))
            .map(|(x, y, z)| (z - b.at(x, y)).abs())
            .fold(0.0, f64::max)
    };
    // The solver stops at a tolerance, so the spline itself differs a little.
    let (of_spline, of_both) =
        (largest_in_west(&first[0], &second[0]), largest_in_west(&first[1], &second[1]));
    assert!(
        of_both < 2.0 * of_spline + 0.01 && largest_in_west(&first[0], &first[1]) > 5.0,
        "{of_spline} {of_both}"
    );
}

#[test]
fn windows_and_threads_move_no_cell_and_a_saved_model_names_its_weights() {
    let folder = Folder::new();
    let truth = hills(&folder);
    folder.points("p.csv", &centres(9000), at(&truth));
    let grid =
        |flags: &str| folder.make(&format!("grid p.csv {RASTER} --survey scattered --grain 0.8 {flags}"));
    let whole = grid("--threads 1 --save-model m.json");
    assert!(strength(&whole) > 0.0 && whole.cells == grid("--threads 3").cells);
    assert_eq!(grid("--model m.json --window 70 10 30 40").cells, whole.cells.slice(s![10..50, 70..100]));
    assert_ne!(grid("--model m.json --prior none").cells, whole.cells);
    let saved = std::fs::read_to_string(folder.path("m.json")).unwrap();
    folder.write("m.json", saved.replace("terrain-1", "terrain-99"));
    folder.fails("grid p.csv --model m.json -o no.tif", 1, &["m.json", "weights"]);
}

#[test]
fn the_best_estimate_between_a_dems_cells_gains_and_keeps_those_cells_and_water() {
    let folder = Folder::new();
    let truth = hills(&folder).mapv(|z| z.max(400.0));
    let coarse = truth.slice(s![..;4, ..;4]).to_owned();
    folder.dem("coarse.tif", &coarse, (4.0, 4.0));
    let refine = |flags: &str| folder.make(&format!("refine coarse.tif --detail 0 {flags}"));
    let (plain, made) = (refine("--levels 2 --prior none"), refine("--levels 2 --prior terrain"));
    assert!(
        rmse(&made, &truth) < 0.99 * rmse(&plain, &truth),
        "{} {}",
        rmse(&made, &truth),
        rmse(&plain, &truth)
    );
    assert_eq!(made.cells.slice(s![..;4, ..;4]), plain.cells.slice(s![..;4, ..;4]));
    let level = |((row, col), _): &((usize, usize), &f64)| {
        [row / 4, row / 4 + 1]
            .iter()
            .all(|&row| [col / 4, col / 4 + 1].iter().all(|&col| coarse.get((row, col)) == Some(&400.0)))
    };
    let water: Vec<f64> = made.cells.indexed_iter().filter(level).map(|own| *own.1).collect();
    assert!(water.len() > 100 && water.iter().all(|&z| z == 400.0), "{}", water.len());
    assert!(strength(&folder.make("refine dem.tif --detail 0")) > 0.5);
    folder.fails("refine coarse.tif --prior terrain -o no.tif", 2, &["detail of 0"]);
}

#[test]
fn fractal_detail_on_hills_has_about_the_pits_of_the_real_ground() {
    let folder = Folder::new();
    let truth = hills(&folder);
    folder.points("p.csv", &centres(700), at(&truth));
    let pits = |cells: &Array2<f64>| {
        cells.windows((3, 3)).into_iter().filter(|nine| nine.iter().all(|&z| z >= nine[(1, 1)])).count()
    };
    let made = folder.make(&format!("grid p.csv {RASTER} --fractal --prior none"));
    assert!(pits(&made.cells) < pits(&truth) * 3 / 2, "{} {}", pits(&made.cells), pits(&truth));
}
