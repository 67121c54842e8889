//! The default method: what it reproduces, what leaves it unchanged, and what it fits.

use gdal::vector::LayerAccess;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::support::{Folder, Point, Tiff, assert_near, fractal, line, number, random, scatter};

const RASTER: &str = "--extent 0 0 100 100 --cell-size 1";

/// Samples of fractal terrain over 100 × 100, and the terrain itself.
fn terrain(folder: &Folder, count: usize, stretch: f64) -> (Vec<Point>, impl Fn(f64, f64) -> f64 + use<>) {
    let heights = fractal(400, 0.85, stretch, 7);
    let height = move |x: f64, y: f64| heights[((4.0 * (100.0 - y)) as usize, (4.0 * x) as usize)];
    let places = scatter(count, 100.0, 8);
    folder.points("p.csv", &places, &height);
    (places, height)
}

fn rms(made: &Tiff, other: impl Fn(f64, f64) -> f64) -> f64 {
    (made.nodes().map(|(x, y, z)| (z - other(x, y)).powi(2)).sum::<f64>() / made.cells.len() as f64).sqrt()
}

#[test]
fn without_tension_or_reversion_planes_are_reproduced_on_each_side_of_a_barrier() {
    let folder = Folder::new();
    let (one, other) = (|x: f64, y: f64| 10.0 + 0.3 * x - 0.2 * y, |x: f64, y: f64| 90.0 - 0.5 * x + 0.1 * y);
    let faulted = |x: f64, y: f64| if x < 30.2 + 0.37 * y { one(x, y) } else { other(x, y) };
    folder.points("one.csv", &scatter(40, 100.0, 1), one);
    folder.points("two.csv", &scatter(40, 100.0, 1), faulted);
    folder.shapes("b.csv", &[line(&[(30.2, 0.0), (67.2, 100.0)])]);
    let free = format!("{RASTER} --tension 0 --reversion 0");
    assert_near(folder.make(&format!("grid one.csv {free}")).worst_error(one), 0.0, 1e-3);
    assert_near(
        folder.make(&format!("grid two.csv --barriers b.csv {free}")).worst_error(faulted),
        0.0,
        1e-3,
    );
}

#[test]
fn the_cell_size_and_the_extent_move_the_surface_far_less_than_its_error() {
    let folder = Folder::new();
    let (_, truth) = terrain(&folder, 300, 1.0);
    folder.shapes("b.csv", &[line(&[(30.2, -500.0), (47.0, 30.0), (60.0, 70.0)])]);
    let grid = |raster: &str| folder.make(&format!("grid p.csv --barriers b.csv {raster}"));
    let base = grid(RASTER);
    let error = rms(&base, truth);
    for raster in
        ["--extent 0.25 0.25 100.25 100.25 --cell-size 0.5", "--extent -80 -33 141 190 --cell-size 1"]
    {
        let other = grid(raster);
        assert_near(rms(&base, |x, y| other.at(x, y)) / error, 0.0, 0.08);
    }
    let part = grid("--extent 20 30 70 60 --cell-size 1");
    assert_near(rms(&part, |x, y| base.at(x, y)) / error, 0.0, 0.08);
}

#[test]
fn shifting_rescaling_and_reordering_change_nothing_but_rounding() {
    let folder = Folder::new();
    let (scattered, height) = terrain(&folder, 200, 1.0);
    let regular: Vec<Point> =
        (0..196).map(|i| (f64::from(i % 14) * 7.3 + 1.1, f64::from(i / 14) * 7.3 + 2.1)).collect();
    for places in [scattered, regular] {
        let grid = |places: &[Point], (dx, dy): Point, (scale, offset): Point| {
            let rows: String = places
                .iter()
                .map(|&(x, y)| format!("{},{},{}\n", x + dx, y + dy, height(x, y) * scale + offset))
                .collect();
            folder.write("p.csv", format!("x,y,z\n{rows}"));
            folder.shapes("b.csv", &[line(&[(30.2 + dx, dy - 9.0), (60.0 + dx, 70.3 + dy)])]);
            let extent = format!("{dx} {dy} {} {}", dx + 100.0, dy + 100.0);
            (folder.make(&format!("grid p.csv --barriers b.csv --cell-size 1 --extent {extent}")).cells
                - offset)
                / scale
        };
        let base = grid(&places, (0.0, 0.0), (1.0, 0.0));
        let reversed: Vec<Point> = places.iter().rev().copied().collect();
        assert_eq!(grid(&reversed, (0.0, 0.0), (1.0, 0.0)), base);
        for other in
            [grid(&places, (21_530_599.0, 6_782_932.0), (1.0, 0.0)), grid(&places, (0.0, 0.0), (1e-6, 3e-5))]
        {
            assert_near(
                (other - &base).iter().fold(0.0, |most, d| d.abs().max(most)) / base.std(0.0),
                0.0,
                1e-4,
            );
        }
    }
}

#[test]
fn noise_and_anisotropy_are_recovered() {
    let folder = Folder::new();
    let (places, height) = terrain(&folder, 1500, 3.0);
    let noisy = |x: f64, y: f64| height(x, y) + 4.0 * random(x.to_bits()).sample::<f64, _>(StandardNormal);
    folder.points("p.csv", &places, noisy);
    let fitted = &folder.make("grid p.csv --cell-size 1").json["parameters"];
    assert_near(number(&fitted["noise"]), 4.0, 1.0);
    assert_near(number(&fitted["anisotropy"]), 3.0, 0.8);
    assert_near(number(&fitted["azimuth"]), 90.0, 10.0);
}

#[test]
fn on_the_example_the_barrier_the_grain_and_the_prior_each_lower_the_error_at_check_points() {
    let folder = Folder::new();
    let checks = gdal::Dataset::open(folder.path("data/terrain/check.shp")).unwrap();
    let error = |flags: &str| {
        let made =
            folder.make(&format!("grid data/terrain/points.shp --like data/terrain/jacksboro.tif {flags}"));
        let miss = |check: gdal::vector::Feature| {
            let (x, y, _) = check.geometry().unwrap().get_point(0);
            (made.at(x, y) - check.field_as_double(0).unwrap().unwrap()).powi(2)
        };
        (checks.layer(0).unwrap().features().map(miss).sum::<f64>() / 1000.0).sqrt()
    };
    let fault = "--barriers data/terrain/fault.shp";
    let (best, spline) = (error(fault), error(&format!("{fault} --prior none")));
    // The terrain prior follows ridges too, so the grain's own gain shows without it.
    assert!(spline < 0.99 * error(&format!("{fault} --prior none --grain 0")));
    assert!(best < 0.98 * spline && best < 0.98 * error(""));
    assert!(best < 0.7 * error(&format!("{fault} --method classic")));
}

#[test]
fn a_very_large_survey_follows_ridges_that_its_middle_lacks_unless_the_cells_are_too_wide_to_show_them() {
    let folder = Folder::new();
    let ridges = |x: f64, y: f64| {
        (x / 5.0 + 2.0 * (y / 17.0).sin()).sin().abs() + (y / 7.0 + (x / 13.0).sin()).sin().abs()
    };
    let speckle = |x: f64, y: f64| 0.01 * (977.0 * x * y).sin();
    let share = |x: f64, y: f64| ((x - 400.0).hypot(y - 400.0) / 40.0 - 2.0).clamp(0.0, 1.0);
    let ground = |x: f64, y: f64| 10.0 * share(x, y) * ridges(x, y);
    folder.points("p.csv", &scatter(310_000, 800.0, 3), |x, y| ground(x, y) + speckle(x, y));
    let part =
        |flags: &str| folder.make(&format!("grid p.csv --extent 0 0 800 800 --window 20 20 100 100 {flags}"));
    let [followed, plain] =
        ["--cell-size 1", "--cell-size 1 --grain 0"].map(|flags| rms(&part(flags), ground));
    assert!(followed < 0.95 * plain, "{followed} and {plain}");
    assert_eq!(part("--cell-size 4").json["parameters"]["grain"], 0.0);
}

#[test]
fn a_saved_model_gives_the_same_cells_and_flags_override_it() {
    let folder = Folder::new();
    let prices = "grid data/values/boston.gpkg|layername=prices --cell-size 500";
    let first = folder.make(&format!("{prices} --log --save-model m.json"));
    assert_eq!(folder.make(&format!("{prices} --model m.json")).cells, first.cells);
    let changed = folder.make(&format!("{prices} --model m.json --noise 0.5")).json;
    assert_eq!(
        (number(&changed["parameters"]["noise"]), &changed["parameters"]["tension"]),
        (0.5, &first.json["parameters"]["tension"])
    );
    folder.fails(&format!("{prices} --save-model o.tif -o o.tif"), 1, &["two outputs"]);
}

#[test]
fn a_model_file_of_format_1_opens_and_others_are_refused_by_name() {
    let folder = Folder::new();
    let stored = include_str!("../formats/model-1.json");
    folder.points("p.csv", &scatter(50, 100.0, 1), |x, y| x * y);
    folder.write("m.json", stored);
    let used = folder.make("grid p.csv --cell-size 5 --model m.json").json;
    for (key, value) in stored.parse::<serde_json::Value>().unwrap()["parameters"].as_object().unwrap() {
        assert_eq!(&used["parameters"][key], value);
    }
    folder.fails("grid p.csv --log --model m.json -o o.tif", 1, &["m.json", "without --log"]);
    folder.write("m.json", stored.replace("\"format_version\": 1", "\"format_version\": 99"));
    folder.fails("grid p.csv --model m.json -o o.tif", 1, &["m.json", "newer fracdem"]);
    folder.fails("grid p.csv --model p.csv -o o.tif", 1, &["p.csv", "--save-model"]);
}

#[test]
fn degrees_give_the_surface_that_metres_do() {
    let folder = Folder::new();
    let (places, height) = terrain(&folder, 200, 1.0);
    let (east, north) = (55_800.0, 111_412.3);
    let rows: String = places
        .iter()
        .map(|&(x, y)| format!("{},{},{}\n", x / east, 60.0 + y / north, height(x, y)))
        .collect();
    folder.write("d.csv", format!("lon,lat,z\n{rows}"));
    let flags = "--anisotropy 1 --grain 0";
    let metres = folder.make(&format!("grid p.csv --cell-size 1 {flags}")).json;
    let degrees = folder.make(&format!("grid d.csv --source-crs EPSG:4326 {flags}")).json;
    for key in ["tension", "amplitude"] {
        assert_near(number(&degrees["parameters"][key]) / number(&metres["parameters"][key]), 1.0, 0.03);
    }
}

#[test]
fn awkward_samples_give_a_sane_surface() {
    let folder = Folder::new();
    let hill = |x: f64, y: f64| 50.0 + 10.0 * (x / 20.0).sin() * (y / 25.0).cos();
    let cluster =
        |(x, y): Point, seed| scatter(300, 0.8, seed).into_iter().map(move |(dx, dy)| (x + dx, y + dy));
    // Each has the most that a cell may pass the values by, as a share of their range. That is large only
    // where most of the raster is extrapolated.
    let layouts: [(&str, f64, Vec<Point>); 7] = [
        ("one", 0.0, vec![(40.0, 40.0)]),
        ("two", 0.1, vec![(20.0, 40.0), (70.0, 45.0)]),
        ("collinear", 0.6, (0..30).map(|i| (f64::from(i) * 3.0, f64::from(i) * 2.0 + 10.0)).collect()),
        ("along an axis", 0.2, (0..30).map(|i| (f64::from(i) * 3.0, 50.0)).collect()),
        ("repeated", 0.14, [scatter(20, 100.0, 1), scatter(20, 100.0, 1), vec![(5.0, 5.0); 50]].concat()),
        (
            "clusters",
            0.4,
            cluster((10.0, 10.0), 1)
                .chain(cluster((80.0, 30.0), 2))
                .chain(cluster((40.0, 90.0), 3))
                .collect(),
        ),
        (
            "survey lines",
            0.05,
            (0..2000).map(|i| (f64::from(i % 400) / 4.0, f64::from(i / 400) * 22.0 + 5.0)).collect(),
        ),
    ];
    for (name, most_overshoot, places) in layouts {
        for noise in [0.0, 0.5] {
            let (case, mut random) = (format!("{name} with noise {noise}"), random(5));
            let (mut rows, mut low, mut high) = (String::from("x,y,z\n"), f64::INFINITY, f64::NEG_INFINITY);
            for &(x, y) in &places {
                let z = hill(x, y) + noise * random.sample::<f64, _>(StandardNormal);
                rows += &format!("{x},{y},{z}\n");
                (low, high) = (low.min(z), high.max(z));
            }
            folder.write("p.csv", rows);
            let made = folder.make(&format!("grid p.csv {RASTER}"));
            assert!(
                places.iter().all(|&(x, y)| (made.at(x, y) - hill(x, y)).abs() < 0.5 + 4.0 * noise),
                "{case}"
            );
            let is_within = |share: f64| {
                let margin = share * (high - low) + 1e-4;
                made.cells.iter().all(|z| (low - margin..=high + margin).contains(z))
            };
            assert!(is_within(most_overshoot), "{case}: {} to {}", made.json["min"], made.json["max"]);

            // The warning is due at 15% of the range, and no other is.
            let (warnings, warns) = (made.json["warnings"].as_array().unwrap(), made.warns("overshoots"));
            assert!(if warns { !is_within(0.145) } else { is_within(0.155) }, "{case}: {warnings:?}");
            assert_eq!(warnings.len(), usize::from(warns), "{case}: {warnings:?}");
        }
    }
}

#[test]
fn a_constant_stays_constant_and_disagreeing_duplicates_meet_in_the_middle() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(50, 100.0, 1), |_, _| 1234.5);
    assert_eq!(folder.make("grid p.csv --cell-size 2").worst_error(|_, _| 1234.5), 0.0);
    folder.write("q.csv", "x,y,z\n5,5,10\n5,5,20\n");
    assert_near(folder.make("grid q.csv").worst_error(|_, _| 15.0), 0.0, 1e-4);
    assert_eq!(folder.make("grid p.csv q.csv --cell-size 2").json["samples"]["used"], 52);
}

#[test]
fn a_zone_with_one_sample_is_level() {
    let folder = Folder::new();
    let (places, height) = terrain(&folder, 200, 1.0);
    let inside = |x: f64, y: f64| x.min(y) > 40.0 && x.max(y) < 60.0;
    let places: Vec<Point> =
        places.into_iter().filter(|&(x, y)| !inside(x, y)).chain([(43.0, 55.0)]).collect();
    folder.points("p.csv", &places, |x, y| if inside(x, y) { 5000.0 } else { height(x, y) });
    folder.shapes("b.csv", &["POLYGON ((40 40, 60 40, 60 60, 40 60, 40 40))"]);
    let made = folder.make(&format!("grid p.csv --barriers b.csv {RASTER}"));
    assert!(made.nodes().all(|(x, y, z)| inside(x, y) == ((z - 5000.0).abs() < 0.01)));
}

#[test]
fn a_dense_patch_inside_a_sparse_survey_keeps_its_detail_without_seams() {
    let folder = Folder::new();
    let ground = |x: f64, y: f64| {
        x / 50.0 + (x / 1.5).sin() * (y / 2.0).cos() * (-(x - 500.0).hypot(y - 500.0).powi(2) / 400.0).exp()
    };
    let dense = scatter(12_000, 100.0, 2).into_iter().map(|(x, y)| (x + 450.0, y + 450.0));
    folder.points("p.csv", &dense.chain(scatter(200, 1000.0, 3)).collect::<Vec<_>>(), ground);
    let made = folder.make("grid p.csv --extent 400 400 600 600 --cell-size 0.25");
    assert_near(rms(&made, ground), 0.0, 0.004);
    assert_near(made.worst_error(ground), 0.0, 0.2);
}
