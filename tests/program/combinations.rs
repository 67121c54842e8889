//! Features in pairs: none switches another off, and no output moves a cell.

use std::f64::consts::PI;

use ndarray::Array2;
use rand::RngExt;

use crate::support::{Folder, Tiff, assert_near, number, random, scatter};

const SAMPLES: usize = 160;
const LAKE_LEVEL: f64 = 55.0;
const CEILING: f64 = 60.0;
const RASTER: &str = "--extent 0 0 100 100 --cell-size 4";

const FEATURES: [&str; 11] = [
    "--barriers barrier.csv",
    "--breaklines breakline.csv",
    "--contours contours.csv",
    "--streams stream.csv",
    "--water lake.csv",
    "--mask mask.csv",
    "--covariate-raster covariate.tif",
    "--max 60",
    "--log --back-transform mean",
    "--method tin",
    "--fractal",
];

fn ground(x: f64, y: f64) -> f64 {
    (50.0 + y / 10.0 + 3.0 * (x / 15.0).sin() * (PI * y / 50.0).sin()).min(CEILING)
}

fn is_in_lake(x: f64, y: f64) -> bool {
    (8.0..24.0).contains(&x) && (44.0..60.0).contains(&y)
}

fn is_masked(x: f64, y: f64) -> bool {
    (80.0..96.0).contains(&x) && (60.0..76.0).contains(&y)
}

/// Every layer agrees with the ground, except that the lake is level.
fn site() -> Folder {
    let (folder, random) = (Folder::new(), std::cell::RefCell::new(random(2)));
    folder.points("p.csv", &scatter(SAMPLES, 100.0, 1), |x, y| {
        ground(x, y) + random.borrow_mut().random_range(-0.1..0.1)
    });
    folder.shapes("barrier.csv", &["LINESTRING (47.1 -5, 47.1 40)"]);
    let along: Vec<String> = (30..60).map(f64::from).map(|x| format!("{x} 70 {}", ground(x, 70.0))).collect();
    folder.shapes("breakline.csv", &[format!("LINESTRING Z ({})", along.join(", "))]);
    folder.shapes("contours.csv", &["LINESTRING Z (0 0 50, 100 0 50)", "LINESTRING Z (30 50 55, 100 50 55)"]);
    folder.shapes("stream.csv", &["LINESTRING (70.7 25, 70.7 48)"]);
    folder.shapes("lake.csv", &["POLYGON Z ((8 44 55, 24 44 55, 24 60 55, 8 60 55, 8 44 55))"]);
    folder.shapes("mask.csv", &["POLYGON ((80 60, 96 60, 96 76, 80 76, 80 60))"]);
    let covariate = Array2::from_shape_fn((52, 52), |(row, col)| {
        ground(2.0 * col as f64 + 1.0, 103.0 - 2.0 * row as f64) + (col as f64 / 7.0).cos()
    });
    folder.dem("covariate.tif", &covariate, (2.0, 2.0));
    folder
}

fn check(folder: &Folder, flags: &str, outputs: &str) {
    let plain = folder.make(&format!("grid p.csv {flags} {RASTER}"));
    let full = folder.make(&format!(
        "grid p.csv {flags} {RASTER} --uncertainty se.tif --blunders --contour-output c.gpkg {outputs}"
    ));
    assert_eq!(plain.cells.mapv(f64::to_bits), full.cells.mapv(f64::to_bits), "{flags}");

    let (has_lake, has_mask) = (flags.contains("--water"), flags.contains("--mask"));
    let is_left_out = |&(x, y): &(f64, f64)| has_lake && is_in_lake(x, y) || has_mask && is_masked(x, y);
    let left_out = scatter(SAMPLES, 100.0, 1).into_iter().filter(is_left_out).count();
    assert_eq!(
        full.json["samples"],
        serde_json::json!({ "used": SAMPLES - left_out, "skipped": left_out }),
        "{flags}"
    );

    let (errors, mut in_band) = (folder.read("se.tif"), Vec::new());
    for (x, y, z) in full.nodes() {
        if has_lake && is_in_lake(x, y) {
            assert!((z - LAKE_LEVEL).abs() < 1e-4 && errors.at(x, y) == 0.0, "{flags}: {z} in the lake");
        } else if has_mask && is_masked(x, y) {
            assert!(z.is_nan(), "{flags}");
        } else if !(z.is_nan() || (has_lake && x < 40.0 && (28.0..76.0).contains(&y))) {
            let error = if flags.contains("--log") { (z / ground(x, y)).ln() } else { z - ground(x, y) };
            in_band.push(error.abs() <= 1.96 * errors.at(x, y));
        }
        assert!(!flags.contains("--max") || z.is_nan() || z <= CEILING, "{flags}");
    }
    // Of 625 cells, the TIN's hull, the mask and the lake with its banks leave over 400.
    let share = in_band.iter().filter(|&&is_in| is_in).count() as f64 / in_band.len() as f64;
    assert!(in_band.len() > 400 && share > 0.88, "{flags}: {share} of {} cells", in_band.len());
}

fn check_pairs(firsts: impl Iterator<Item = usize>) {
    let folder = site();
    for first in firsts {
        check(
            &folder,
            FEATURES[first],
            if FEATURES[first].contains("tin") { "" } else { "--save-model m.json" },
        );
        for second in &FEATURES[first + 1..] {
            // Local anisotropy takes most of the time, and each feature meets it alone.
            let pair = format!("{} {second}", FEATURES[first]);
            check(&folder, &if pair.contains("tin") { pair } else { pair + " --grain 0" }, "");
        }
    }
}

/// The pairs are in two halves, which run side by side.
#[test]
#[ignore = "slow: scripts/test runs it"]
fn features_work_in_pairs() {
    check_pairs((0..FEATURES.len()).step_by(2));
}

#[test]
fn the_other_features_work_in_pairs() {
    check_pairs((1..FEATURES.len()).step_by(2));
}

#[test]
#[ignore = "slow: scripts/test runs it"]
fn nearly_all_features_work_at_once_with_a_report() {
    check(&site(), &(FEATURES[..9].join(" ") + " --grain 0"), "--report r.html");
}

#[test]
#[ignore = "slow: scripts/test runs it"]
fn with_a_covariate_survey_lines_are_still_withheld_whole() {
    let folder = site();
    let tracks: Vec<_> =
        (0..=5).flat_map(|row| (0..200).map(move |i| (f64::from(i) / 2.0, f64::from(row) * 20.0))).collect();
    folder.points("lines.csv", &tracks, |x, y| ground(x, y) + (x / 5.0).sin() * (y / 9.0).cos());
    let tested = folder.run("validate lines.csv --covariate-raster covariate.tif --folds 3");
    assert!(
        tested["test"].to_string().contains("whole survey lines") && number(&tested["rmse"]) > 0.3,
        "{tested}"
    );
}

#[test]
#[ignore = "slow: scripts/test runs it"]
fn with_a_covariate_a_limit_bends_the_surface_and_lines_alone_are_enough() {
    let folder = site();
    let grid = |words: &str| folder.make(&format!("grid {words} --covariate-raster covariate.tif {RASTER}"));
    let (free, held) = (grid("p.csv"), grid("p.csv --min 54"));
    assert!(free.nodes().any(|(x, y, z)| z > 54.0 && (held.at(x, y) - z).abs() > 0.02));
    let of_lines = grid("--contours contours.csv --breaklines breakline.csv");
    assert_near(of_lines.at(62.0, 50.0), 55.0, 0.05);
    assert_near(of_lines.at(42.0, 70.0), ground(42.0, 70.0), 0.05);
}

#[test]
fn a_tin_takes_a_kind_of_survey_and_saved_effects() {
    let folder = site();
    let flags = format!("--method tin --covariate-raster covariate.tif {RASTER}");
    let fitted = folder.make(&format!("grid p.csv {flags} --survey scattered --save-model m.json"));
    let loaded = folder.make(&format!("grid p.csv {flags} --model m.json"));
    assert!(loaded.worst_error(|x, y| fitted.at(x, y)) < 1e-4);
    let plain = folder.make(&format!("grid p.csv --method tin {RASTER}"));
    let error = |made: &Tiff| made.nodes().map(|(x, y, z)| (z - ground(x, y)).abs().max(0.0)).sum::<f64>();
    assert!(error(&loaded) < error(&plain));
    folder.fails("grid p.csv --method tin --robust -o o.tif", 2, &["less weight", "--robust"]);
}

#[test]
fn streams_leave_a_picked_survey_its_straight_slopes() {
    let folder = Folder::new();
    let valley = |x: f64, y: f64| {
        y / 20.0 + 8.0 * ((x - 50.0).abs() / 12.0).tanh() + 2.0 * (x / 5.0).sin() * (y / 6.0).sin()
    };
    folder.points("p.csv", &scatter(150, 100.0, 3), valley);
    folder.shapes("s.csv", &["LINESTRING (50 0, 50 100)"]);
    let grid = |words: &str| folder.make(&format!("grid p.csv --streams s.csv {words} {RASTER}"));
    let tin = grid("--method tin");
    let off_the_tin =
        |made: Tiff| made.nodes().map(|(x, y, z)| (z - tin.at(x, y)).abs().max(0.0)).sum::<f64>();
    assert!(
        off_the_tin(grid("--survey picked --straightness 2"))
            < 0.72 * off_the_tin(grid("--survey scattered"))
    );
}

#[test]
fn a_value_at_a_place_does_not_depend_on_other_targets() {
    let folder = site();
    let predicted = |targets: &str, flags: &str| {
        folder.write("t.csv", format!("x,y\n30,30\n-4,60\n{targets}"));
        folder.run(&format!("predict p.csv --at t.csv {flags} -o v.csv"));
        let text = std::fs::read_to_string(folder.path("v.csv")).unwrap();
        text.lines().skip(1).map(String::from).collect::<Vec<_>>()
    };
    let (near, with_far) = (predicted("", ""), predicted("4000000,500000\n", ""));
    assert!(near == with_far[..2] && !near.concat().contains("place") && with_far[2].contains("place"));
    assert_near(near[1].split(',').nth(2).unwrap().parse().unwrap(), ground(-4.0, 60.0), 1.0);
}

#[test]
fn the_attributes_of_sales_go_with_lines_and_lakes() {
    let folder = site();
    let row =
        |((x, y), i): ((f64, f64), u32)| format!("{x},{y},{},{}\n", ground(x, y) + f64::from(i % 5), i % 5);
    let rows: String = scatter(SAMPLES, 100.0, 1).into_iter().zip(0..).map(row).collect();
    folder.write("sales.csv", format!("x,y,z,floors\n{rows}"));
    let made = folder.make(&format!(
        "grid sales.csv --covariate floors=0 --breaklines breakline.csv --water lake.csv {RASTER}"
    ));
    assert_near(made.at(14.0, 50.0), LAKE_LEVEL, 1e-4);
    assert_near(made.at(42.0, 70.0), ground(42.0, 70.0), 0.05);
    assert_near(made.at(70.0, 22.0), ground(70.0, 22.0), 0.5);
}

#[test]
fn a_restraint_on_the_standard_lots_surface_does_not_hold_other_lots() {
    let folder = Folder::new();
    let row = |((x, y), i): ((f64, f64), u32)| {
        format!("{x},{y},{},{}\n", 100.0 + x / 50.0 + 30.0 * f64::from(i % 10), i % 10)
    };
    let rows: String =
        (0..120).map(|i| ((f64::from(i * 37 % 101), f64::from(i * 59 % 103)), i)).map(row).collect();
    folder.write("sales.csv", format!("x,y,z,floors\n{rows}50,50,251,5\n53,50,291,5\n"));
    folder.write("t.csv", "x,y,floors\n10,10,1\n10,10,9\n");
    let made = folder.run("predict sales.csv --covariate floors --noise 0.01 --at t.csv -o v.csv");
    assert!(made["warnings"].to_string().contains("disagree"), "{made}");
    let text = std::fs::read_to_string(folder.path("v.csv")).unwrap();
    for (line, expected) in text.lines().skip(1).zip([130.2, 370.2]) {
        assert_near(line.split(',').nth(3).unwrap().parse().unwrap(), expected, 5.0);
    }
}

#[test]
fn places_and_standard_errors_have_no_value_where_the_cells_have_none() {
    let folder = site();
    folder.dem(
        "holed.tif",
        &Array2::from_shape_fn((50, 50), |(row, col)| if row.max(col) < 6 { f64::NAN } else { col as f64 }),
        (2.0, 2.0),
    );
    let made = folder
        .make(&format!("grid p.csv --covariate-raster holed.tif --uncertainty se.tif --grain 0 {RASTER}"));
    assert!(
        made.at(2.0, 98.0).is_nan()
            && folder.read("se.tif").cells.mapv(f64::is_nan) == made.cells.mapv(f64::is_nan)
    );

    folder.shapes("bay.csv", &["POLYGON Z ((90 40 -2, 140 40 -2, 140 60 -2, 90 60 -2, 90 40 -2))"]);
    folder.write("t.csv", "x,y\n50,50\n110,65\n");
    let predicted =
        folder.run("predict p.csv --method tin --water bay.csv --extent 0 0 150 100 --at t.csv -o v.csv");
    assert_eq!(predicted["valued"], 1);
    folder.fails("grid p.csv --water bay.csv --log -o o.tif", 1, &["lake", "no logarithm"]);
}
