//! Breaklines, contours, limits, exactness and blanking.

use crate::support::{Folder, Point, assert_near, line, scatter};

const RASTER: &str = "--extent 0 0 100 100 --cell-size 1";

#[test]
fn a_breakline_creases_the_surface_and_leaves_it_continuous() {
    let folder = Folder::new();
    let roof = |x: f64, y: f64| 40.0 + 0.1 * y - 0.8 * (x - 30.0 - 0.4 * y).abs();
    folder.points("p.csv", &scatter(60, 100.0, 1), roof);
    folder.shapes("ridge.csv", &["LINESTRING Z (30 0 40, 70 100 50)"]);
    assert_near(
        folder.make(&format!("grid p.csv --breaklines ridge.csv {RASTER}")).worst_error(roof),
        0.0,
        0.05,
    );
    assert!(folder.make(&format!("grid p.csv --contours ridge.csv {RASTER}")).worst_error(roof) > 0.5);
    folder.shapes("flat.csv", &["LINESTRING Z (0 0 1, 5 5 1)", &line(&[(30.0, 0.0), (70.0, 100.0)])]);
    folder.fails("grid p.csv --breaklines flat.csv -o o.tif", 1, &["flat.csv", "line 3", "2D"]);
}

#[test]
fn contours_alone_give_a_slope_without_terraces() {
    let folder = Folder::new();
    let ring = |radius: f64| {
        line(
            &(0..=90)
                .map(|i| f64::from(i * 4).to_radians().sin_cos())
                .map(|(s, c)| (50.0 + radius * c, 50.0 + radius * s))
                .collect::<Vec<_>>(),
        )
    };
    let rows: String = [10.0, 20.0, 30.0, 40.0, 50.0]
        .map(|radius| format!("{},\"{}\"\n", 100.0 - radius, ring(radius)))
        .concat();
    folder.write("c.csv", format!("hoehe,WKT\n{rows}"));
    let made = folder.make(&format!("grid --contours c.csv --contour-field hoehe {RASTER}"));
    for x in 66..95 {
        assert_near(made.at(f64::from(x), 50.5) - made.at(f64::from(x + 1), 50.5), 1.0, 0.1);
    }
    assert!((92.0..100.0).contains(&made.at(50.0, 50.0)), "the summit rises above its last contour");
    assert_near(
        folder
            .make(&format!("grid --contours c.csv --contour-field hoehe --method classic {RASTER}"))
            .at(79.5, 50.5),
        70.0,
        1.0,
    );
}

fn bumpy(x: f64, y: f64) -> f64 {
    50.0 + 20.0 * (x / 9.0).sin() * (y / 7.0).cos() + 6.0 * (x * y).sin()
}

#[test]
fn exact_passes_through_each_sample_or_the_mean_of_a_cells() {
    let folder = Folder::new();
    let mut centres: Vec<Point> =
        scatter(900, 100.0, 2).iter().map(|(x, y)| (x.floor() + 0.5, y.floor() + 0.5)).collect();
    centres.retain(|&centre| centre != (50.5, 50.5));
    folder.points("p.csv", &centres, bumpy);
    folder.write("pair.csv", "x,y,z\n50.25,50.5,30\n50.75,50.5,60\n");
    let miss = |flags: &str| {
        let made = folder.make(&format!("grid p.csv pair.csv {RASTER} {flags}"));
        assert!(!made.warns("--exact misses") && !made.warns("converge"));
        centres
            .iter()
            .map(|&(x, y)| (made.at(x, y) - bumpy(x, y)).abs())
            .fold((made.at(50.5, 50.5) - 45.0).abs(), f64::max)
    };
    assert_near(miss("--exact"), 0.0, 52.0 * 1e-4);
    assert!(miss("") > 2.0);
}

#[test]
fn limits_bend_the_surface_instead_of_cutting_it() {
    let folder = Folder::new();
    let places: Vec<Point> =
        (0..100).map(|i| (f64::from(i % 10) * 10.0 + 5.5, f64::from(i / 10) * 10.0 + 5.5)).collect();
    folder.points("p.csv", &places, |x, _| if x < 50.0 { 0.0 } else { 100.0 });
    let grid = |flags: &str| {
        folder.make(&format!(
            "grid p.csv {RASTER} --exact --tension 0 --reversion 0 --anisotropy 1 --grain 0 {flags}"
        ))
    };
    let (free, held) = (grid(""), grid("--min 0 --max 100"));
    assert!(free.at(41.5, 50.5) < -5.0 && held.cells.iter().all(|z| (0.0..=100.0).contains(z)));
    // A cut would leave the free surface's steep foot beside the last sample at 0.
    assert!(
        held.at(46.5, 45.5) < 0.7 * free.at(46.5, 45.5),
        "{} {}",
        held.at(46.5, 45.5),
        free.at(46.5, 45.5)
    );
    assert!(places.iter().all(|&(x, y)| (held.at(x, y) - free.at(x, y)).abs() < 0.1));
    folder.fails("grid p.csv --exact --max 90 -o o.tif", 1, &["p.csv", "100", "--max"]);
    folder.fails("grid p.csv --min 9 --max 1 -o o.tif", 2, &["--min"]);
}

#[test]
fn log_writes_the_geometric_middle_and_refuses_what_has_no_logarithm() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n10.5,50.5,10\n90.5,50.5,1000\n");
    assert_near(folder.make(&format!("grid p.csv --log {RASTER}")).at(50.5, 50.5), 100.0, 1.0);
    folder.write("p.csv", "x,y,z\n1,2,10\n3,4,0\n");
    folder.fails("grid p.csv --log -o o.tif", 1, &["p.csv", "(3, 4)", "--log"]);
}

#[test]
fn cells_far_from_the_samples_or_outside_their_hull_can_be_blanked() {
    let folder = Folder::new();
    let places = [(10.5, 10.5), (80.5, 10.5), (10.5, 80.5), (30.2, 30.7)];
    folder.points("p.csv", &places, |_, _| 3.0);
    let kept = |flags: &str, keep: &dyn Fn(f64, f64) -> bool| {
        assert_eq!(
            folder.make(&format!("grid p.csv {RASTER} {flags}")).worst_error(|x, y| if keep(x, y) {
                3.0
            } else {
                f64::NAN
            }),
            0.0
        );
    };
    kept("--max-distance 17.3", &|x, y| places.iter().any(|(px, py)| (x - px).hypot(y - py) <= 17.3));
    kept("--hull", &|x, y| x.min(y) >= 10.5 && x + y <= 91.0);

    let places = scatter(400, 100.0, 1);
    folder.points("p.csv", &places, |_, _| 3.0);
    kept("--max-distance 3", &|x, y| places.iter().any(|(px, py)| (x - px).hypot(y - py) <= 3.0));
}
