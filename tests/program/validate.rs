//! `validate`, uncertainty and blunders.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::support::{Folder, Point, assert_near, fractal, line, number, random, scatter};

const RASTER: &str = "--extent 0 0 100 100 --cell-size 0.5";

fn terrain() -> impl Fn(f64, f64) -> f64 {
    let heights = fractal(400, 0.8, 1.0, 3);
    move |x, y| heights[((4.0 * (100.0 - y)) as usize, (4.0 * x) as usize)]
}

fn normal(x: f64) -> f64 {
    random(x.to_bits()).sample(StandardNormal)
}

/// A column of a CSV file without quotes.
fn column(folder: &Folder, file: &str, name: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(folder.path(file)).unwrap();
    let index = text.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    text.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

#[test]
fn cross_validation_is_close_to_the_true_error_with_barriers_in_force() {
    let (folder, height) = (Folder::new(), terrain());
    let faulted = |x: f64, y: f64| height(x, y) + if x < 40.0 { 100.0 } else { 0.0 };
    folder.points("p.csv", &scatter(800, 100.0, 1), faulted);
    folder.points("check.csv", &scatter(3000, 100.0, 2), faulted);
    folder.shapes("b.csv", &[line(&[(40.0, -1.0), (40.0, 101.0)])]);
    for method in ["pyramid", "classic"] {
        let flags = format!("p.csv --barriers b.csv --method {method} {RASTER}");
        let made = folder.make(&format!("grid {flags}"));
        let truth =
            mean(made.nodes().map(|(x, y, z)| (z - faulted(x, y)).powi(2)).collect::<Vec<_>>().into_iter())
                .sqrt();
        let validate = |test: &str| folder.run(&format!("validate {flags} {test}"));
        let (folds, checked) = (validate("--folds 5"), validate("--check check.csv"));
        assert_near(number(&folds["rmse"]) / truth, 1.05, 0.12);
        assert_near(number(&checked["rmse"]) / truth, 1.0, 0.06);
        assert_eq!((number(&folds["count"]), number(&checked["count"])), (800.0, 3000.0));
        assert!(number(&validate("--blocks 25 --folds 4")["rmse"]) > 1.5 * truth);
        assert_eq!(
            checked["coverage95"].as_f64().map(|share| (0.92..0.98).contains(&share)),
            (method == "pyramid").then_some(true)
        );
    }
}

#[test]
fn the_statistics_equal_values_worked_out_by_hand() {
    let folder = Folder::new();
    // The surface is 100 west of the barrier and 400 east of it.
    folder.write("p.csv", "x,y,z\n0,0,100\n1,9,100\n9,0,400\n10,9,400\n");
    folder.shapes("b.csv", &[line(&[(5.0, -1.0), (5.0, 11.0)])]);
    folder.write("c.csv", "x,y,z\n1,1,80\n2,2,100\n3,3,125\n7,7,500\n8,8,800\n");
    let plain = folder.run("validate p.csv --barriers b.csv --check c.csv --residuals r.csv");
    for (key, value) in [("rmse", 184.945_938), ("mae", 109.0), ("bias", -101.0), ("p95", 340.0)] {
        assert_near(number(&plain[key]), value, 1e-3);
    }
    assert_eq!(column(&folder, "r.csv", "id"), [2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_near(column(&folder, "r.csv", "residual")[0], 20.0, 1e-3);
    // The ratios are 1.25, 1, 0.8, 0.8 and 0.5.
    let logs = folder.run("validate p.csv --barriers b.csv --check c.csv --log");
    assert_near(number(&logs["bias"]), 0.4f64.ln() / 5.0, 1e-5);
    for (key, value) in [("median", 0.8), ("cod", 23.75), ("prd", 1.269_409), ("prb", -0.215_665)] {
        assert_near(number(&logs["ratio_study"][key]), value, 1e-4);
    }
}

#[test]
fn duplicates_of_a_place_stay_in_one_fold_and_tuning_never_sees_the_withheld() {
    let (folder, places) = (Folder::new(), scatter(60, 100.0, 1));
    folder.points("p.csv", &places.repeat(2), |x, _| normal(x));
    assert!(number(&folder.run("validate p.csv --folds 3 --residuals r.csv")["rmse"]) > 0.7);
    let (folds, before) = (column(&folder, "r.csv", "fold"), column(&folder, "r.csv", "predicted"));
    assert_eq!(folds[..60], folds[60..]);
    folder.points("p.csv", &places.repeat(2), |x, _| if x == places[0].0 { 500.0 } else { normal(x) });
    folder.run("validate p.csv --folds 3 --residuals r.csv");
    for (i, after) in column(&folder, "r.csv", "predicted").into_iter().enumerate() {
        assert_eq!(after == before[i], folds[i] == folds[0]);
    }
}

#[test]
fn uncertainty_grows_away_from_samples_and_behind_a_barrier() {
    let folder = Folder::new();
    let west: Vec<Point> = scatter(900, 100.0, 1).into_iter().filter(|&(x, _)| x < 50.0).collect();
    folder.points("p.csv", &west, terrain());
    folder.shapes(
        "b.csv",
        &[line(&[(50.0, -1.0), (50.0, 60.0)]), "POLYGON ((90 90, 95 90, 95 95, 90 90))".into()],
    );
    let deviations = |flags: &str| {
        let made = folder.make(&format!("grid p.csv {RASTER} --uncertainty sd.tif {flags}"));
        let deviations = folder.read("sd.tif");
        assert!(made.cells.iter().zip(&deviations.cells).all(|(z, sd)| if z.is_nan() {
            sd.is_nan()
        } else {
            *sd > 0.0
        }));
        deviations
    };
    let (open, hidden) = (deviations(""), deviations("--barriers b.csv --threads 1"));
    assert!([25.0, 55.0, 65.0, 85.0].map(|x| open.at(x, 20.0)).is_sorted());
    assert!(open.at(west[0].0, west[0].1) < 0.5 * open.at(55.0, 20.0));
    assert!(
        hidden.at(50.2, 20.0) > 3.0 * open.at(50.2, 20.0)
            && hidden.at(49.8, 20.0) < 1.5 * open.at(49.8, 20.0)
    );
    assert_eq!(
        hidden.cells.mapv(f64::to_bits),
        deviations("--barriers b.csv --threads 3").cells.mapv(f64::to_bits)
    );
}

#[test]
fn the_mean_back_transform_gives_unbiased_totals() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(2000, 100.0, 1), |x, y| (y / 100.0 + 0.8 * normal(x)).exp());
    folder.shapes("all.csv", &["POLYGON ((0 0, 100 0, 100 100, 0 100, 0 0))"]);
    let truth = 1e4 * (1f64.exp() - 1.0) * 0.32f64.exp();
    for (kind, share) in [("median", 0.73), ("mean", 1.0)] {
        folder.make(&format!("grid p.csv --log --back-transform {kind} {RASTER}"));
        let zones = folder.run("zones out.tif --zones all.csv");
        assert_near(number(&zones["total"]) / truth, share, 0.05);
        assert_eq!(zones["warnings"].to_string().contains("--back-transform mean"), kind == "median");
    }
}

#[test]
fn blunders_in_real_terrain_are_listed_and_robust_weighs_them_down() {
    let folder = Folder::new();
    let dem = folder.read("data/terrain/jacksboro.tif");
    let nodes: Vec<_> = dem.nodes().collect();
    let mut picks = random(1);
    let [samples, checks] = [(); 2].map(|()| {
        rand::seq::index::sample(&mut picks, nodes.len(), 3000)
            .into_iter()
            .map(|i| nodes[i])
            .collect::<Vec<_>>()
    });
    let write = |name: &str, points: &[(f64, f64, f64)], blunder: f64| {
        let row = |(i, (x, y, z)): (usize, &(f64, f64, f64))| {
            format!("{x},{y},{}\n", z + [blunder, -blunder, 0.0][if i % 50 == 0 { i / 50 % 2 } else { 2 }])
        };
        folder.write(name, format!("x,y,z\n{}", points.iter().enumerate().map(row).collect::<String>()));
    };
    write("check.csv", &checks, 0.0);
    write("clean.csv", &samples, 0.0);
    let rmse = |words: &str| {
        number(&folder.run(&format!("validate {words} --check check.csv --cell-size 90"))["rmse"])
    };
    let usual = rmse("clean.csv");
    write("p.csv", &samples, 10.0 * usual);
    assert!(rmse("p.csv --robust") < 1.15 * usual && rmse("p.csv") > 1.15 * usual);

    let made = folder.make("grid p.csv --cell-size 90");
    let listed = made.json["blunders"].as_array().unwrap();
    let real: Vec<_> = listed.iter().filter(|blunder| number(&blunder["id"]) % 50.0 == 2.0).collect();
    assert!(real.len() >= 54 && listed.len() - real.len() < 20, "{} of {}", real.len(), listed.len());
    assert_eq!(number(&real[0]["x"]), samples[number(&real[0]["id"]) as usize - 2].0);
    assert!(made.warns("p.csv, line") && made.json["samples"]["used"] == 3000);
}

#[test]
fn each_samples_own_accuracy_lets_the_good_ones_rule() {
    let (folder, height) = (Folder::new(), terrain());
    let row = |(i, (x, y)): (usize, Point)| {
        let sigma = if i % 2 == 0 { 0.01 } else { 40.0 };
        format!("{x},{y},{},{sigma}\n", height(x, y) + sigma * normal(x))
    };
    folder.write(
        "p.csv",
        format!(
            "x,y,z,accuracy\n{}",
            scatter(800, 100.0, 1).into_iter().enumerate().map(row).collect::<String>()
        ),
    );
    folder.points("check.csv", &scatter(1000, 100.0, 2), &height);
    let rmse =
        |flags: &str| number(&folder.run(&format!("validate p.csv --check check.csv {flags}"))["rmse"]);
    let weighed = rmse("--sigma-field accuracy");
    let (alike, good_alone) = (rmse(""), rmse("--where accuracy<1"));
    assert!(weighed < 0.8 * alike && weighed < 1.03 * good_alone, "{weighed}, {alike}, {good_alone}");
}
