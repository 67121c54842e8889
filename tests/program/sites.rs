//! Site surveys, and surveys of several kinds: the surface adapts by place, and meets its shots.

use std::f64::consts::TAU;

use rand::RngExt;

use crate::support::{Folder, Point, Tiff, assert_near, line, number, random, scatter};

const RASTER: &str = "--extent 0 0 100 80 --cell-size 0.2";

fn hillside(x: f64, y: f64) -> f64 {
    100.0 + 0.02 * x + 0.4 * (x / 17.0).sin() * (y / 13.0).cos()
}

/// Spot heights about 10 apart.
fn spots(is_clear: impl Fn(f64, f64) -> bool) -> Vec<Point> {
    let mut random = random(1);
    let mut near = |node: i32| f64::from(node * 10) + random.random_range(-1.5..1.5);
    (0..99).map(|i| (near(i % 11), near(i / 11))).filter(|&(x, y)| is_clear(x, y)).collect()
}

/// Shots with their codes, and an error of up to 5 mm.
fn write_shots(folder: &Folder, shots: &[(Point, String)], height: impl Fn(f64, f64) -> f64) {
    let mut random = random(2);
    let row = |&((x, y), ref code): &(Point, String)| {
        format!("{x:.3},{y:.3},{:.3},{code}\n", height(x, y) + random.random_range(-0.005..0.005))
    };
    folder.write("p.csv", format!("x,y,z,code\n{}", shots.iter().map(row).collect::<String>()));
}

fn coded(code: &str, places: impl IntoIterator<Item = Point>) -> Vec<(Point, String)> {
    places.into_iter().map(|at| (at, code.into())).collect()
}

fn string(code: &str, places: impl IntoIterator<Item = Point>, last: &str) -> Vec<(Point, String)> {
    let mut shots = coded(code, places);
    shots[0].1 += " B";
    shots.last_mut().unwrap().1 += last;
    shots
}

fn along(y: f64, from: usize, to: usize) -> impl Iterator<Item = Point> {
    (from..=to).step_by(10).map(move |x| (x as f64, y))
}

/// The RMSE and the largest error, over the cells of a region.
fn errors(made: &Tiff, truth: impl Fn(f64, f64) -> f64, is_in: impl Fn(f64, f64) -> bool) -> (f64, f64) {
    let all: Vec<f64> =
        made.nodes().filter(|&(x, y, _)| is_in(x, y)).map(|(x, y, z)| z - truth(x, y)).collect();
    assert!(!all.is_empty() && all.iter().all(|error| error.is_finite()));
    let squares: f64 = all.iter().map(|error| error * error).sum();
    ((squares / all.len() as f64).sqrt(), all.iter().fold(0.0, |worst, error| error.abs().max(worst)))
}

fn is_inner(x: f64, y: f64) -> bool {
    (5.0..95.0).contains(&x) && (5.0..75.0).contains(&y)
}

#[test]
fn a_pile_is_straight_between_its_strings_and_the_ground_around_is_smooth() {
    let (folder, radius) = (Folder::new(), |x: f64, y: f64| (x - 50.0).hypot(y - 40.0));
    let height = |x: f64, y: f64| hillside(x, y) + 0.6 * (12.0 - radius(x, y)).clamp(0.0, 9.0);
    let ring = |radius: f64| {
        (0..24)
            .map(move |i| (f64::from(i) * TAU / 24.0).sin_cos())
            .map(move |(x, y)| (50.0 + radius * x, 40.0 + radius * y))
    };
    let ground = coded("GS", spots(|x, y| radius(x, y) > 14.0));
    write_shots(
        &folder,
        &[string("TOE", ring(12.0), " CLS"), string("TOP", ring(3.0), " CLS"), ground].concat(),
        height,
    );
    let [own, tin] = ["", "--method tin"].map(|method| folder.make(&format!("grid p.csv {RASTER} {method}")));
    assert!(errors(&own, height, |x, y| (4.0..11.0).contains(&radius(x, y))).1 < 0.1);
    let around = |made: &Tiff| errors(made, height, |x, y| is_inner(x, y) && radius(x, y) > 14.0).0;
    assert!(around(&own) < 0.5 * around(&tin), "{} {}", around(&own), around(&tin));
}

/// Cross-sections of a ditch along y = 10, and shots at the foot and the top of a wall along y = 55.
fn with_uncoded_works(blunder: f64) -> (Folder, impl Fn(f64, f64) -> f64 + Copy) {
    let height = |x: f64, y: f64| {
        hillside(x, y) - ((2.5 - (y - 10.0).abs()) / 2.0).clamp(0.0, 1.0) + if y > 55.02 { 1.5 } else { 0.0 }
    };
    let works = [7.5, 9.5, 10.5, 12.5, 55.0, 55.05].into_iter().flat_map(|y| along(y, 0, 100));
    let (folder, ground) = (Folder::new(), spots(|_, y| (y - 10.0).abs() > 4.0));
    let is_wrong = |x: f64, y: f64| (x - 50.0).hypot(y - 30.0) < 3.0;
    write_shots(&folder, &coded("", works.chain(ground)), |x, y| {
        height(x, y) + blunder * f64::from(is_wrong(x, y))
    });
    (folder, height)
}

#[test]
fn uncoded_shots_are_met_and_a_wall_is_a_step() {
    let (folder, height) = with_uncoded_works(0.0);
    let made = folder.make(&format!("grid p.csv {RASTER} --save-model m.json"));
    assert!(number(&made.json["misfit95"]) < 0.03 && number(&made.json["parameters"]["noise"]) < 0.03);
    let worst = errors(&made, height, is_inner).1;
    assert!(worst < 0.1 && !made.warns("far off"), "{worst} {}", made.json);

    assert_eq!(folder.make(&format!("grid p.csv {RASTER} --model m.json")).cells, made.cells);
    let window = folder.make(&format!("grid p.csv {RASTER} --model m.json --window 130 100 64 64"));
    assert_eq!(window.worst_error(|x, y| made.at(x, y)), 0.0);

    let log = String::from_utf8(folder.output("grid p.csv -o told.tif").stderr).unwrap();
    let at = |words: &str| log.find(words).unwrap_or_else(|| panic!("{log}"));
    assert!(
        at("the surface meets 95% of the samples within 0.0")
            < at("straight between breaks").min(at("tension"))
    );
}

#[test]
fn a_blunder_among_uncoded_breaks_is_listed_and_can_be_weighed_down() {
    let (folder, height) = with_uncoded_works(2.0);
    let made = folder.make(&format!("grid p.csv {RASTER} --robust"));
    assert_near(number(&made.json["blunders"][0]["y"]), 30.0, 1.5);
    assert!(errors(&made, height, |x, y| (x - 50.0).hypot(y - 30.0) < 12.0).1 < 0.1);
}

#[test]
fn a_kerb_that_ends_makes_no_mound_however_it_was_shot() {
    let folder = Folder::new();
    let height = |x: f64, y: f64| hillside(x, y) + if (35.01..35.1).contains(&y) { 0.15 } else { 0.0 };
    let foot = || string("EP", along(35.0, 20, 70), "");
    let tops = [
        string("TC", along(35.04, 20, 70), ""),
        string("TC", along(35.04, 26, 66), ""),
        coded("TC", along(35.04, 20, 70)),
        coded("GS", [(45.0, 35.04)]),
    ];
    for top in tops {
        write_shots(&folder, &[foot(), top, coded("GS", spots(|_, _| true))].concat(), height);
        for more in ["", "--exact"] {
            let made = folder.make(&format!("grid p.csv {RASTER} {more}"));
            let worst = errors(&made, hillside, is_inner).1;
            assert!(worst < 2.0 * 0.15 && number(&made.json["misfit95"]) < 0.03, "{worst} {more}");
        }
    }
}

#[test]
fn noise_among_crowded_samples_is_not_taken_for_breaks() {
    let folder = Folder::new();
    for seed in 0..4 {
        let (crowd, mut random) = (scatter(200, 20.0, seed + 10), random(seed));
        let noisy = |&(x, y): &Point| {
            format!(
                "{x},{y},{}\n",
                hillside(x, y) + (0..6).map(|_| random.random_range(-0.2..0.2)).sum::<f64>()
            )
        };
        folder.write(
            "p.csv",
            format!(
                "x,y,z\n{}",
                scatter(200, 100.0, seed).iter().chain(&crowd).map(noisy).collect::<String>()
            ),
        );
        let cells = |more: &str| folder.make(&format!("grid p.csv --cell-size 2 --grain 0 {more}")).cells;
        assert_eq!(cells(""), cells("--survey scattered"));
    }
}

fn hills(x: f64, y: f64) -> f64 {
    230.0 + 25.0 * (x / 70.0).sin() * (y / 55.0).cos() + 8.0 * ((x + 2.0 * y) / 45.0).sin()
}

#[test]
fn contours_on_one_half_leave_the_spot_heights_of_the_other_smooth() {
    let folder = Folder::new();
    folder.points(
        "west.csv",
        &(0..2000).map(|i| (f64::from(i % 40) * 4.0, f64::from(i / 40) * 6.0)).collect::<Vec<_>>(),
        hills,
    );
    folder.make("grid west.csv --cell-size 3 --contour-output c.gpkg --contour-interval 2");
    folder.points(
        "p.csv",
        &scatter(250, 300.0, 1).into_iter().filter(|at| at.0 > 150.0).collect::<Vec<_>>(),
        hills,
    );
    let [own, scattered] = ["", "--survey scattered"].map(|kind| {
        let made =
            folder.make(&format!("grid p.csv --contours c.gpkg --extent 0 0 300 300 --cell-size 3 {kind}"));
        [20.0..140.0, 180.0..280.0]
            .map(|half| errors(&made, hills, |x, y| half.contains(&x) && (20.0..280.0).contains(&y)).0)
    });
    assert!(own[0] < 0.2 && own[1] < 1.15 * scattered[1], "{own:?} {scattered:?}");
}

#[test]
fn a_far_spot_height_in_line_with_the_ends_of_contours_makes_no_step() {
    let folder = Folder::new();
    folder.shapes(
        "c.csv",
        &[
            "LINESTRING Z (20 0 10, 20 94 10)",
            "LINESTRING Z (10 0 12, 10 100 12)",
            "LINESTRING Z (0 0 14, 0 100 14)",
        ],
    );
    let spots = (0..99).map(|i| (f64::from(35 + i % 11 * 10), f64::from(i / 11 * 10 + i % 3)));
    let valley = |x: f64, _| 6.0 + (x - 55.0).powi(2) / 300.0;
    folder.points("p.csv", &spots.chain([(95.0, 100.0)]).collect::<Vec<_>>(), valley);
    let made = folder.make("grid p.csv --contours c.csv --extent 0 0 140 100 --cell-size 1");
    let step = |y: i32| (made.at(45.5, f64::from(y) + 0.5) - made.at(45.5, f64::from(y) - 0.5)).abs();
    assert_near((1..100).map(step).fold(0.0, f64::max), 0.0, 0.4);
}

#[test]
fn a_hill_drawn_at_a_wider_interval_than_its_neighbour_keeps_its_top() {
    let ring = |centre: f64, level: usize| {
        let radius = 100.0 * ((139.0 - level as f64) / 39.0).sqrt();
        let around = (0..=40).map(|i| (f64::from(i % 40) * TAU / 40.0).sin_cos());
        format!(
            "{level},\"{}\"\n",
            line(&around.map(|(x, y)| (centre + radius * x, radius * y)).collect::<Vec<_>>())
        )
    };
    let hill = |centre: f64, interval: usize| {
        (100..139).step_by(interval).map(|level| ring(centre, level)).collect::<String>()
    };
    let folder = Folder::new();
    folder.write("c.csv", format!("level,WKT\n{}{}", hill(0.0, 2), hill(220.0, 10)));
    assert_near(folder.make("grid --contours c.csv --cell-size 4").at(220.0, 0.0), 139.0, 1.0);
}

#[test]
fn more_spot_heights_around_a_roads_sections_change_the_surface_little() {
    let folder = Folder::new();
    let road = (0..270).map(|i| (f64::from(i / 9) * 13.0, 192.0 + f64::from(i % 9) * 2.0));
    let (road, spots): (Vec<Point>, _) = (road.collect(), scatter(320, 400.0, 3));
    let error = |count: usize, kind: &str| {
        folder.points("p.csv", &[&road, &spots[..count]].concat(), hills);
        let made = folder.make(&format!("grid p.csv --extent 40 40 360 360 --cell-size 8 --grain 0 {kind}"));
        errors(&made, hills, |_, _| true).0
    };
    for count in [140, 180, 220, 320] {
        let [own, scattered] = ["", "--survey scattered"].map(|kind| error(count, kind));
        assert!(own < 1.25 * scattered, "{count}: {own} {scattered}");
    }
}

#[test]
fn a_withheld_shot_does_not_stay_in_the_curve_through_it() {
    let (folder, mut random) = (Folder::new(), random(4));
    let arc = |radius: i32| {
        let mut shot = |i: i32| {
            let (sin, cos) = (f64::from(i) * 0.1).sin_cos();
            let mark = [(0, " B BC"), (14, " EC")].iter().find(|mark| mark.0 == i).map_or("", |mark| mark.1);
            format!(
                "{:.3},{:.3},{:.3},K{radius}{mark}\n",
                f64::from(radius) * cos,
                f64::from(radius) * sin,
                100.0 + random.random_range(-0.5..0.5)
            )
        };
        (0..15).map(&mut shot).collect::<String>()
    };
    folder.write("p.csv", format!("x,y,z,code\n{}", (60..120).step_by(10).map(arc).collect::<String>()));
    // The shots scatter by 0.29, and nothing predicts that.
    assert!(number(&folder.run("validate p.csv --method tin")["rmse"]) > 0.27);
}

#[test]
fn the_log_says_when_cells_are_too_coarse_for_the_kerbs() {
    let folder = Folder::new();
    let log = |flags: &str| {
        let line = format!("grid data/site/survey.csv -o site.tif --overwrite {flags}");
        String::from_utf8(folder.output(&line).stderr).unwrap()
    };
    let metres_after = |log: &str, words: &str| {
        let figure = log.split_once(words).and_then(|(_, rest)| rest.split_once(" m")?.0.parse::<f64>().ok());
        figure.unwrap_or_else(|| panic!("{log}"))
    };
    let coarse = log("--cell-size 0.5");
    assert!(metres_after(&coarse, "the surface meets 95% of the samples within ") < 0.01);
    folder.run("validate site.tif --check data/site/survey.csv --residuals r.csv");
    let mut table = csv::Reader::from_path(folder.path("r.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "residual").unwrap();
    let mut misses: Vec<f64> =
        table.records().filter_map(|row| row.unwrap()[column].parse().ok()).map(f64::abs).collect();
    misses.sort_by(f64::total_cmp);
    let (said, measured) = (metres_after(&coarse, "only within "), misses[misses.len() * 95 / 100]);
    assert!(measured > 0.03 && (said - measured).abs() < 0.005, "{said} {measured}");
    assert!(
        !log("--cell-size 0.04 --method tin --extent 745030 4052015 745060 4052035").contains("too coarse")
    );
}
