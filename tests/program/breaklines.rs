//! Breaklines as people draw them.

use rand::RngExt;

use crate::support::{Folder, random, scatter};

const METHODS: [&str; 3] = ["--method pyramid", "--survey picked", "--method tin"];
const CORNERS: [(f64, f64); 4] = [(0.0, 0.0), (100.0, 0.0), (0.0, 100.0), (100.0, 100.0)];

#[test]
#[ignore = "slow: scripts/test runs it"]
fn lines_that_repeat_overlap_and_share_a_point_far_from_the_origin_leave_a_plane_a_plane() {
    let (folder, plane) = (Folder::new(), |x: f64, y: f64| 100.0 + (x - 5e5) / 20.0 - (y - 4e6) / 50.0);
    let far = |(x, y): (f64, f64)| (5e5 + (x * 1e3).round() / 1e3, 4e6 + (y * 1e3).round() / 1e3);
    for seed in 0..6 {
        let places: Vec<_> = scatter(60, 100.0, seed).into_iter().chain(CORNERS).map(far).collect();
        folder.points("p.csv", &places, plane);
        let (mut random, mut lines) = (random(seed + 100), Vec::new());
        for _ in 0..10 {
            let (turn, reach) = (random.random_range(0.0..3.2_f64), random.random_range(10.0..40.0));
            let vertex = |along: f64| {
                let (x, y) = far((47.3 + along * reach * turn.cos(), 52.9 + along * reach * turn.sin()));
                format!("{x:.3} {y:.3} {:.3}", plane(x, y))
            };
            for [from, to] in [[-1.0, 1.0], [1.0, -1.0], [-0.4, 0.7]] {
                lines.push(format!("LINESTRING Z ({}, {})", vertex(from), vertex(to)));
            }
        }
        folder.shapes("l.csv", &lines);
        let made = folder
            .make(&format!("grid p.csv --breaklines l.csv --cell-size 2 {}", METHODS[seed as usize % 3]));
        assert!(made.worst_error(plane) < 0.01 && !made.warns("different heights"), "{seed}");
    }
}

#[test]
fn a_wall_on_one_plan_line_is_a_step_with_its_top_on_the_high_side() {
    let folder = Folder::new();
    let places = [&CORNERS[..], &scatter(300, 100.0, 1)].concat();
    // It has a corner, and its two lines have other vertices and run in opposite directions.
    let is_behind = |x: f64, y: f64| x > 50.0 && y < 60.0;
    let wall = [
        "LINESTRING Z (50 0 100, 50 60 103, 100 60 103)",
        "LINESTRING Z (100 60 106, 50 60 106, 50 20 104, 50 0 103)",
    ];
    folder.shapes("wall.csv", &wall);
    for (method, is_terrace) in METHODS.into_iter().flat_map(|method| [(method, true), (method, false)]) {
        let ground = |x, y| 100.0 + y / 20.0 + if is_behind(x, y) == is_terrace { 3.0 } else { 0.0 };
        folder.points("p.csv", &places, ground);
        let made = folder.make(&format!("grid p.csv --breaklines wall.csv --cell-size 1 {method}"));
        assert!(
            made.worst_error(ground) < 0.1 && !made.warns("different heights"),
            "{method}: {}",
            made.worst_error(ground)
        );
    }
}

#[test]
fn lines_that_cross_at_two_heights_are_named_with_the_place_and_both() {
    let folder = Folder::new();
    folder.points("p.csv", &CORNERS, |_, _| 100.0);
    folder.shapes("l.csv", &["LINESTRING Z (10 50 100, 90 50 100)", "LINESTRING Z (40 45 102, 40 55 103)"]);
    for method in METHODS {
        let made = folder.make(&format!("grid p.csv --breaklines l.csv {method}"));
        assert!(
            made.warns("at (40, 50): l.csv, line 2 has 100, and l.csv, line 3 has 102.5"),
            "{}",
            made.json
        );
    }
}

#[test]
fn a_line_that_ends_on_a_barrier_gives_its_height_to_its_own_side() {
    let (folder, ground) = (Folder::new(), |x: f64, _| if x > 50.0 { 103.0 } else { 100.0 });
    folder.points("p.csv", &[&CORNERS[..], &scatter(200, 100.0, 2)].concat(), ground);
    folder.shapes("b.csv", &["LINESTRING (50 -5, 50 105)"]);
    let lines = ["LINESTRING Z (10 60 100, 50 60 100)", "LINESTRING Z (90 33 103, 50 21.7 103)"];
    folder.shapes("l.csv", &lines);
    for (method, role) in
        METHODS.into_iter().flat_map(|method| [(method, "breaklines"), (method, "contours")])
    {
        let made = folder.make(&format!("grid p.csv --barriers b.csv --{role} l.csv --cell-size 1 {method}"));
        assert!(made.worst_error(ground) < 0.01, "{method} {role}");
    }
}

#[test]
fn a_toe_that_is_also_the_boundary_gives_the_base_of_a_stockpile() {
    let (folder, ring) = (Folder::new(), "10 10 100, 90 10 104, 90 90 104, 10 90 100, 10 10 100");
    folder.shapes("toe.csv", &[format!("LINESTRING Z ({ring})")]);
    folder.shapes("edge.csv", &[format!("POLYGON Z (({ring}))")]);
    for method in ["pyramid", "tin"] {
        let made = folder
            .make(&format!("grid --breaklines toe.csv --boundary edge.csv --cell-size 2 --method {method}"));
        assert!(
            made.worst_error(|x, _| 99.5 + x / 20.0) < 0.1,
            "{method}: {}",
            made.worst_error(|x, _| 99.5 + x / 20.0)
        );
    }
}

#[test]
fn a_withheld_sample_is_not_given_away_by_the_breakline_through_it() {
    let folder = Folder::new();
    let (string, height) =
        (
            (0..20).map(|i| (5.0 * f64::from(i), 50.0)),
            |x: f64, y: f64| if y == 50.0 { x % 10.0 } else { 0.0 },
        );
    let vertices: Vec<_> = string.clone().map(|(x, y)| format!("{x} {y} {}", height(x, y))).collect();
    folder.points("p.csv", &string.chain(CORNERS).collect::<Vec<_>>(), height);
    folder.shapes("l.csv", &[format!("LINESTRING Z ({})", vertices.join(", "))]);
    let tested = folder.run("validate p.csv --breaklines l.csv --method tin");
    assert!(tested["rmse"].as_f64().unwrap() > 2.0, "{tested}");
}
