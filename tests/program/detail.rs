//! `grid --fractal`.

use ndarray::{Array2, s};

use crate::support::{Folder, Point, assert_near, fractal, line, mean_difference, scatter};

const RASTER: &str = "--extent 0 0 256 256 --cell-size 1";

fn centres(count: usize, seed: u64) -> Vec<Point> {
    scatter(count, 256.0, seed).iter().map(|(x, y)| (x.floor() + 0.5, y.floor() + 0.5)).collect()
}

#[test]
fn detail_from_600_samples_measures_like_the_truth() {
    let folder = Folder::new();
    let worst_miss = |(seed, hurst): (u64, f64)| {
        let truth = fractal(256, hurst, if seed % 4 == 0 { 2.0 } else { 1.0 }, seed);
        folder.points("p.csv", &centres(600, seed), |x, y| truth[((256.0 - y) as usize, x as usize)]);
        let made = folder.make(&format!("grid p.csv --fractal {RASTER}")).cells;
        let steps = (1..=4).flat_map(|lag| [(lag, 0), (0, lag as isize)]);
        steps
            .map(|step| (mean_difference(&made, step) / mean_difference(&truth, step) - 1.0).abs())
            .fold(0.0, f64::max)
    };
    let misses: Vec<f64> = (1..).zip([0.4, 0.6, 0.8, 0.7, 0.5, 0.7, 0.9, 0.5]).map(worst_miss).collect();
    assert!(misses.iter().all(|&miss| miss <= 0.25), "{misses:?}");
    assert!(misses.iter().sum::<f64>() / 8.0 < 0.15, "{misses:?}");
}

#[test]
fn exact_detail_passes_through_the_samples_and_keeps_to_the_limits() {
    let (folder, truth, places) = (Folder::new(), fractal(256, 0.6, 1.0, 1), centres(300, 1));
    let height = |x: f64, y: f64| truth[((256.0 - y) as usize, x as usize)].clamp(-30.0, 30.0);
    folder.points("p.csv", &places, height);
    let grid = |flags: &str| {
        folder.make(&format!("grid p.csv --fractal --exact --extent 0 0 200 256 --cell-size 1 {flags}"))
    };
    let made = grid("--threads 1");
    places
        .iter()
        .filter(|at| at.0 < 200.0)
        .for_each(|&(x, y)| assert_near(made.at(x, y), height(x, y), 0.006));
    assert_eq!(made.cells, grid("--threads 3").cells);
    assert_ne!(made.cells, grid("--seed 1").cells);
    let within = |cells: &Array2<f64>| cells.iter().all(|z| z.abs() <= 30.0);
    assert!(!within(&made.cells) && within(&grid("--min -30 --max 30").cells));
}

#[test]
fn detail_is_independent_across_a_barrier_and_spares_breaklines() {
    let folder = Folder::new();
    folder.points("p.csv", &centres(30, 1), |x, _| if x < 100.0 { 100.0 } else { 200.0 });
    folder.shapes(
        "b.csv",
        &[line(&[(100.0, 0.0), (100.0, 256.0)]), "POLYGON ((20 20, 24 20, 24 24, 20 24, 20 20))".into()],
    );
    folder.shapes("kerb.csv", &["LINESTRING Z (180.5 0 200, 180.5 256 200)"]);
    folder.write("lone.csv", "x,y,z\n22,22,100\n");
    for method in ["pyramid", "classic"] {
        let flags = format!("--barriers b.csv --breaklines kerb.csv --method {method} {RASTER}");
        let made = folder.make(&format!("grid p.csv lone.csv --fractal --hurst 0.7 --sigma 0.1 {flags}"));
        assert!(made.worst_error(|x, _| if x < 100.0 { 100.0 } else { 200.0 }) < 15.0);
        let steps = |col: usize| made.cells.column(col).diff(1, ndarray::Axis(0));
        let likeness = |a: usize, b: usize| {
            steps(a).dot(&steps(b)) / (steps(a).dot(&steps(a)) * steps(b).dot(&steps(b))).sqrt()
        };
        assert!(
            likeness(98, 99) > 0.5 && likeness(99, 100).abs() < 0.25,
            "{} {}",
            likeness(98, 99),
            likeness(99, 100)
        );
        assert!(made.cells.column(180).iter().all(|z| (z - 200.0).abs() < 0.15), "{method}");
    }
    folder.fails("grid lone.csv --fractal -o o.tif", 1, &["lone.csv", "too few", "--hurst"]);
}

#[test]
fn detail_is_as_rough_as_the_samples_around_and_none_on_a_lake() {
    let (folder, hills) = (Folder::new(), fractal(256, 0.8, 1.0, 2));
    let height =
        |x: f64, y: f64| hills[((256.0 - y) as usize, x as usize)] * ((x - 90.0) / 80.0).clamp(0.0, 1.0);
    folder.points("p.csv", &centres(2000, 2), height);
    for method in ["pyramid", "classic"] {
        let grid = |flags: &str| folder.make(&format!("grid p.csv --method {method} {RASTER} {flags}"));
        let (smooth, rough, half) = (grid("").cells, grid("--fractal"), grid("--fractal --detail 0.5").cells);
        let size =
            |cells: &Array2<f64>, from: usize| (cells - &smooth).slice(s![.., from..from + 40]).std(0.0);
        let [lake, foot, top] = [10, 100, 200].map(|from| size(&rough.cells, from));
        assert!(lake < 0.02 * top && foot < 0.7 * top, "{method}: {lake} {foot} {top}");
        assert_near(size(&half, 200) / top, 0.55, 0.1);
        assert_eq!(rough.json["parameters"]["fractal"]["method"], "terrain");
    }
    folder.fails("grid p.csv --detail 2 -o o.tif", 2, &["--fractal"]);
}

#[test]
fn one_side_of_a_barrier_gets_no_detail_from_the_other() {
    let (folder, hills) = (Folder::new(), fractal(256, 0.7, 1.0, 3));
    let is_sea = |x: f64, y: f64| x < 60.3 + 0.25 * y;
    folder.points("p.csv", &centres(900, 3), |x, y| {
        if is_sea(x, y) { -500.0 } else { hills[(y as usize, x as usize)] }
    });
    folder.shapes("b.csv", &[line(&[(60.3, 0.0), (124.3, 256.0)])]);
    let made = folder.make(&format!("grid p.csv --barriers b.csv --fractal {RASTER}"));
    assert!(made.worst_error(|x, y| if is_sea(x, y) { -500.0 } else { made.at(x, y) }) < 1e-3);
    assert!(
        made.worst_error(|x, y| if is_sea(x, y) { -500.0 } else { hills[(y as usize, x as usize)] }) < 30.0
    );
}

#[test]
fn the_samples_own_noise_is_not_taken_for_roughness() {
    let (folder, noise) = (Folder::new(), fractal(256, 0.0, 1.0, 4));
    let ground = |x: f64, y: f64| 40.0 * (x / 50.0).sin() * (y / 40.0).cos();
    let places = centres(3000, 4);
    let shuffled = |x: f64, y: f64| {
        noise[((x as usize * 101 + y as usize * 7) % 256, (y as usize * 59 + x as usize * 13) % 256)]
    };
    folder.points("p.csv", &places, |x, y| {
        ground(x, y) + (shuffled(x, y) - noise.mean().unwrap()) / noise.std(0.0)
    });
    let [smooth, rough] =
        ["", "--fractal"].map(|flag| folder.make(&format!("grid p.csv {RASTER} {flag}")).cells);
    assert!(mean_difference(&(rough - smooth), (0, 1)) < 0.1);
}
