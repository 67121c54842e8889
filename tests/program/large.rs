//! Windows, overviews and surveys too large for the full effort.

use ndarray::s;

use crate::support::{Folder, assert_near, fractal, line, number, scatter};

#[test]
fn windows_join_into_the_whole_grid_across_gaps_and_barriers_and_with_detail() {
    let (folder, heights) = (Folder::new(), fractal(300, 0.8, 1.0, 1));
    let mut places = scatter(2500, 300.0, 1);
    places.retain(|&(x, y)| !(100.0..220.0).contains(&x) || y < 30.0);
    places.extend(scatter(1500, 30.0, 2).iter().map(|(x, y)| (x + 70.0, y + 135.0)));
    folder.points("p.csv", &places, |x, y| heights[(y as usize, x as usize)]);
    folder.shapes("b.csv", &[line(&[(0.0, 140.0), (180.0, 160.0)])]);
    let grid = |flags: &str| {
        folder.make(&format!(
            "grid p.csv --barriers b.csv --extent 0 0 300 300 --cell-size 1 --fractal {flags}"
        ))
    };
    let whole = grid("--save-model m.json");
    for (col, row) in [(0, 0), (90, 150), (160, 100), (270, 280)] {
        let part = grid(&format!("--model m.json --window {col} {row} 70 50"));
        assert_eq!(part.cells, whole.cells.slice(s![row..300.min(row + 50), col..300.min(col + 70)]));
        assert_eq!((part.transform[0], part.transform[3]), (col as f64, 300.0 - row as f64));
    }
    folder.fails("grid p.csv --cell-size 1 --window 400 0 9 9 -o o.tif", 2, &["--window", "300 × 300"]);
}

#[test]
fn a_large_survey_is_accurate_sealed_and_alike_at_any_thread_count() {
    let folder = Folder::new();
    let ground =
        |x: f64, y: f64| 10.0 * (x / 9.0).sin() * (y / 13.0).cos() + if x < 200.3 { 100.0 } else { 0.0 };
    folder.points("p.csv", &scatter(120_000, 400.0, 1), ground);
    folder.shapes("b.csv", &[line(&[(200.3, -1.0), (200.3, 401.0)])]);
    let grid = |threads: u8| {
        folder.make(&format!(
            "grid p.csv --barriers b.csv --extent 5 5 395 395 --cell-size 0.5 --threads {threads}"
        ))
    };
    let made = grid(1);
    assert_near(made.worst_error(ground), 0.0, 0.3);
    assert_eq!(made.cells, grid(3).cells);
    assert!(made.json["blunders"].is_null() && number(&made.json["samples"]["used"]) == 120_000.0);
}

#[test]
fn overviews_are_inside_the_file() {
    let folder = Folder::new();
    folder.make("refine data/terrain/jacksboro.tif --levels 2 --overviews");
    let dataset = gdal::Dataset::open(folder.path("out.tif")).unwrap();
    let band = dataset.rasterband(1).unwrap();
    assert_eq!((band.overview_count().unwrap(), folder.names()), (3, vec!["out.tif".into()]));
    assert!(
        band.overview(2)
            .unwrap()
            .read_band_as::<f32>()
            .unwrap()
            .data()
            .iter()
            .all(|z| (200.0..1200.0).contains(z))
    );
}
