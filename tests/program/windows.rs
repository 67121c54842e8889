//! Parts of a grid, and how little of a large survey they read.

use ndarray::s;
use serde_json::Value;

use crate::support::{Folder, Point, Tiff, assert_near, fractal, line, number, scatter};

const RASTER: &str = "--extent 0 0 900 300 --cell-size 1";

fn ground(x: f64, y: f64) -> f64 {
    // Sawteeth keep the values alike on any machine, which a sine would not.
    let wave = |t: f64| (t % 2.0 - 1.0).abs();
    (50.0
        + 20.0 * wave(x / 70.0 + y / 110.0) * wave(y / 45.0)
        + 3.0 * wave(x / 7.0) * wave(y / 9.0)
        + x / 30.0) as f32 as f64
}

/// About 24,000 places, with a wide gap and a dense knot.
fn places() -> Vec<Point> {
    let mut places: Vec<Point> = scatter(22_000, 300.0, 1).iter().map(|(x, y)| (3.0 * x, *y)).collect();
    places.retain(|&(x, y)| !(350.0..550.0).contains(&x) || y < 30.0);
    places.extend(scatter(6000, 30.0, 2).iter().map(|(x, y)| (x + 300.0, y + 135.0)));
    places
}

/// Checks that a window is the same as that part of the `whole`, and returns what the run said.
#[track_caller]
fn joins(folder: &Folder, words: &str, whole: &Tiff, (col, row): (usize, usize)) -> (f64, String) {
    let words =
        format!("grid {words} --model m.json --window {col} {row} 70 50 -o part.tif --json --overwrite");
    let output = folder.output(&words);
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{words}: {said}");
    let (part, (rows, cols)) = (folder.read("part.tif"), whole.cells.dim());
    let expected = whole.cells.slice(s![row..rows.min(row + 50), col..cols.min(col + 70)]);
    assert!(part.cells.mapv(f64::to_bits) == expected.mapv(f64::to_bits), "{words}");
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    (number(&json["samples"]["used"]) / number(&whole.json["samples"]["used"]), said)
}

#[test]
fn windows_of_a_small_survey_join_across_gaps_and_barriers_with_detail_and_blunders() {
    let (folder, heights) = (Folder::new(), fractal(300, 0.8, 1.0, 1));
    let mut places = scatter(2500, 300.0, 1);
    places.retain(|&(x, y)| !(100.0..220.0).contains(&x) || y < 30.0);
    places.extend(scatter(1500, 30.0, 2).iter().map(|(x, y)| (x + 70.0, y + 135.0)));
    let blunder = |x: f64| if x.fract() < 0.02 { 2.0 * x.ln() } else { 0.0 };
    folder.points("p.csv", &places, |x, y| heights[(y as usize, x as usize)] + blunder(x));
    folder.shapes("b.csv", &[line(&[(0.0, 140.0), (180.0, 160.0)])]);
    let words = "p.csv --barriers b.csv --extent 0 0 300 300 --cell-size 1 --fractal --robust";
    let whole = folder.make(&format!("grid {words} --save-model m.json"));
    for (col, row) in [(90, 150), (160, 100), (270, 280)] {
        joins(&folder, words, &whole, (col, row));
        let transform = folder.read("part.tif").transform;
        assert_eq!((transform[0], transform[3]), (col as f64, 300.0 - row as f64));
    }
    assert!(folder.path("m.json").metadata().unwrap().len() < 1000);
    folder.fails("grid p.csv --cell-size 1 --window 400 0 9 9 -o o.tif", 2, &["--window", "300 × 300"]);
}

#[test]
#[ignore = "slow: scripts/test runs it"]
fn windows_of_a_large_survey_join_from_the_samples_near_them_under_any_method_flags() {
    let folder = Folder::new();
    folder.points("p.csv", &places(), |x, y| ground(x, y) + if x.fract() < 0.002 { 9.0 } else { 0.0 });
    folder.shapes("b.csv", &[line(&[(0.0, 140.0), (480.0, 160.0)]), line(&[(800.0, 0.0), (850.0, 300.0)])]);
    folder.shapes("k.csv", &["LINESTRING Z (20 280 60, 500 250 75)"]);
    folder.shapes("o.csv", &["POLYGON ((5 5, 890 0, 900 295, 0 300, 5 5))"]);
    // A grain or the terrain prior needs a wider margin. `--exact` thins the knot, so less of the survey is kept solved.
    for (flags, most) in [
        ("--barriers b.csv --grain 0 --fractal --seed 3 --prior none", 0.5),
        ("--grain 0 --fractal --hurst 0.7 --prior none", 0.5),
        ("--grain 1 --breaklines k.csv --boundary o.csv --survey scattered --prior none", 0.8),
        ("--grain 0 --log --robust --max 90 --hull --max-distance 40", 0.5),
        ("--grain 0 --exact --survey scattered --prior none", 0.8),
    ] {
        let words = format!("p.csv {RASTER} {flags}");
        let whole = folder.make(&format!("grid {words}"));
        folder.make(&format!("grid {words} --save-model m.json --window 0 0 1 1"));
        for corner in [(0, 0), (290, 120), (420, 100), (860, 270)] {
            let (share, said) = joins(&folder, &words, &whole, corner);
            assert!(share < most, "{flags}: {share} {said}");
        }
    }
    // The prior works on whole tiles, of which this survey has few, so a window may read nearly all of it.
    let words = format!("p.csv {RASTER} --barriers b.csv --grain 0 --fractal --prior terrain");
    let whole = folder.make(&format!("grid {words} --save-model m.json"));
    let shares = [(0, 0), (290, 120), (860, 270)].map(|corner| joins(&folder, &words, &whole, corner).0);
    assert!(shares[0] < 0.8, "{shares:?}");
    // By default these adapt by place, which takes a TIN of every sample.
    for flags in ["--grain 1 --breaklines k.csv --boundary o.csv", "--grain 0 --exact"] {
        let words = format!("p.csv {RASTER} {flags}");
        let whole = folder.make(&format!("grid {words} --save-model m.json"));
        assert_near(joins(&folder, &words, &whole, (290, 120)).0, 1.0, 1e-12);
    }
}

#[test]
fn a_layer_hands_over_only_the_features_near_a_window() {
    let folder = Folder::new();
    let layer = |name: &str, options: &str, row: &dyn Fn(f64, f64) -> Option<(f64, f64)>| {
        let row = |&(x, y): &Point| row(x, y).map(|(a, b)| format!("POINT ({a} {b}),{}\n", ground(x, y)));
        folder.layer(
            name,
            &format!("WKT,z\n{}", places().iter().filter_map(row).collect::<String>()),
            options,
        );
    };
    layer("plain.shp", "", &|x, y| Some((x, y)));
    layer("indexed.shp", "-lco SPATIAL_INDEX=YES", &|x, y| Some((x, y)));
    layer("swapped.gpkg", "", &|x, y| Some((y, x)));
    layer("west.gpkg", "-s_srs EPSG:3857 -t_srs EPSG:4326", &|x, y| (x < 600.0).then_some((x, y)));
    layer("east.gpkg", "-a_srs EPSG:3857", &|x, y| (x >= 600.0).then_some((x, y)));
    for sources in ["plain.shp", "indexed.shp", "swapped.gpkg --swap-xy --where z<95", "east.gpkg west.gpkg"]
    {
        // The grain and the terrain prior each widen the margin.
        let words = format!("{sources} --cell-size 1 --grain 0 --prior none");
        let whole = folder.make(&format!("grid {words} --save-model m.json"));
        let (share, said) = joins(&folder, &words, &whole, (100, 200));
        let counts = said.lines().filter_map(|note| note.split_once(" samples, with")?.0.rsplit(' ').next());
        let read: f64 = counts.map(|count| count.replace(',', "").parse::<f64>().unwrap()).sum();
        assert!(share < 0.3 && !said.contains("warning"), "{said}");
        assert_near(read / number(&whole.json["samples"]["used"]), share, 0.01);
    }
}

#[test]
#[ignore = "slow: scripts/test runs it"]
fn a_model_of_another_run_gives_its_parameters_and_nothing_else() {
    let (folder, places) = (Folder::new(), places());
    folder.points("p.csv", &places, ground);
    folder.points("edited.csv", &places, |x, y| ground(x, y) + f64::from((x, y) == places[0]));
    folder.points("more.csv", &[&places[..], &[(899.0, 1.0)]].concat(), ground);
    folder.shapes("b.csv", &[line(&[(0.0, 140.0), (480.0, 160.0)])]);
    folder.make(&format!("grid p.csv {RASTER} --grain 0 --save-model m.json"));
    let corner = (places[0].0 as usize, 299 - places[0].1 as usize);
    let declines = |words: &str, reason: &str| {
        let whole = folder.make(&format!("grid {words} --model m.json"));
        let (share, said) = joins(&folder, words, &whole, corner);
        assert!(share == 1.0 && said.contains(reason), "{words}: {said}");
    };
    for (words, reason) in [
        ("edited.csv", "other samples"),
        ("more.csv", "other samples"),
        ("p.csv --barriers b.csv", "other barriers"),
        ("p.csv --fractal", "other method"),
        ("p.csv --noise 1", "other method"),
        ("p.csv --min 60", "other method"),
        ("p.csv --blunders", "--blunders"),
    ] {
        declines(&format!("{words} {RASTER}"), reason);
    }
    declines("p.csv --extent 0 0 1000 300 --cell-size 1", "other cells");
    let saved = std::fs::read_to_string(folder.path("m.json")).unwrap();
    for (from, to, reason) in
        [("\"revision\": ", "\"revision\": 9", "another version"), ("AAAA", "ABAA", "damaged")]
    {
        folder.write("m.json", saved.replacen(from, to, 1));
        declines(&format!("p.csv {RASTER}"), reason);
    }
}

/// When a change to the solver fails this, raise the cache's revision, and keep this file's parameters opening.
#[test]
fn a_stored_digest_still_stands_for_the_far_samples() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(16_500, 300.0, 1), ground);
    let words = "grid p.csv --extent 0 0 300 300 --cell-size 1.5";
    // That of an earlier revision is passed over, and its window reads every sample.
    for (name, is_current) in [("model-1-digest.json", false), ("model-2-digest.json", true)] {
        folder.write(
            "m.json",
            std::fs::read(format!("{}/tests/formats/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
        let whole = folder.make(&format!("{words} --model m.json"));
        let part = folder.make(&format!("{words} --model m.json --window 150 150 50 50"));
        assert_eq!(number(&part.json["samples"]["used"]) < 8000.0, is_current, "{name}");
        assert_near(part.worst_error(|x, y| whole.at(x, y)), 0.0, 1e-4);
    }
}
