//! No value crosses a closed barrier, by any method, however the barrier lies on the cells.

use geo::Contains;
use geo_types::Polygon;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, Point, line, scatter};

const METHODS: [&str; 2] = ["classic", "pyramid"];
const RASTER: &str = "--extent 0 0 40 40 --cell-size 1";

/// Checks that every cell has the value of its zone. A centre on a barrier may have either side's.
fn assert_sealed(barriers: &[String], extra: &[Point], zone: impl Fn(f64, f64) -> f64) {
    let folder = Folder::new();
    folder.points("p.csv", &[&scatter(150, 40.0, 3), extra].concat(), &zone);
    folder.shapes("b.csv", barriers);
    for method in METHODS {
        for (x, y, z) in
            folder.make(&format!("grid p.csv --barriers b.csv --method {method} {RASTER}")).nodes()
        {
            let mut sides = (0..360)
                .map(|turn| f64::from(turn).to_radians().sin_cos())
                .map(|(dx, dy)| zone(x + 1e-6 * dx, y + 1e-6 * dy));
            assert!(
                sides.any(|side| (z - side).abs() < 1e-3),
                "{method}: {z} at ({x}, {y}) with {barriers:?}"
            );
        }
    }
}

fn either(side: bool) -> f64 {
    if side { 100.0 } else { 200.0 }
}

#[test]
fn through_cell_centres() {
    assert_sealed(&[line(&[(20.5, 0.0), (20.5, 40.0)])], &[], |x, _| either(x < 20.5));
    assert_sealed(&[line(&[(-3.0, 7.5), (45.0, 7.5)])], &[], |_, y| either(y < 7.5));
}

#[test]
fn through_cell_corners() {
    assert_sealed(&[line(&[(0.0, 0.0), (40.0, 40.0)])], &[], |x, y| either(x < y));
    assert_sealed(&[line(&[(0.0, 30.0), (40.0, 10.0)])], &[], |x, y| either(y < 30.0 - x / 2.0));
}

#[test]
fn along_cell_edges() {
    // 27 and 13 are edges of the coarsest cells too.
    assert_sealed(&[line(&[(27.0, 0.0), (27.0, 13.0), (9.0, 13.0), (9.0, 40.0)])], &[], |x, y| {
        either(x < if y < 13.0 { 27.0 } else { 9.0 })
    });
}

#[test]
fn around_a_ring_with_a_hole() {
    let polygon = "MULTIPOLYGON (((5 5, 30 5, 30 30, 5 30, 5 5), (10.5 10.5, 20.5 10.5, 20.5 20.5, 10.5 20.5, 10.5 10.5)))";
    let within = |x: f64, y: f64, low: f64, high: f64| x.min(y) > low && x.max(y) < high;
    assert_sealed(&[polygon.into()], &[], |x, y| {
        either(within(x, y, 5.0, 30.0) && !within(x, y, 10.5, 20.5))
    });
}

#[test]
fn at_a_t_junction_whose_stem_ends_on_a_slope_only_to_rounding() {
    let bar = |y: f64| 10.0 + y / 3.0;
    let barriers =
        [line(&[(bar(-1.0), -1.0), (bar(41.0), 41.0)]), line(&[(bar(17.3) + 1e-12, 17.3), (40.0, 17.3)])];
    assert_sealed(&barriers, &[], |x, y| if x < bar(y) { 300.0 } else { either(y < 17.3) });
}

#[test]
fn where_barriers_cross() {
    let cross = "MULTILINESTRING ((0 0, 40 40), (0 37, 37 0))";
    assert_sealed(&[cross.into()], &[], |x, y| either(x < y) + 3.0 * either(x + y < 37.0));
}

#[test]
fn influence_flows_around_the_tip_of_an_open_barrier() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n10,5,100\n10,12,100\n30,5,200\n30,12,200\n");
    folder.shapes("b.csv", &[line(&[(20.0, -1.0), (20.0, 22.0)])]);
    for method in METHODS {
        let made = folder.make(&format!("grid p.csv --barriers b.csv --method {method} {RASTER}"));
        let jump = |y: f64| made.at(20.5, y) - made.at(19.5, y);
        assert!(jump(4.5) > 35.0 && jump(35.5).abs() < 5.0, "{method}: {} and {}", jump(4.5), jump(35.5));
        assert!((105.0..195.0).contains(&made.at(18.5, 35.5)), "{method}");
    }
}

#[test]
fn a_zone_with_no_sample_is_no_data_with_a_warning() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n1,1,5\n38,2,5\n3,39,5\n");
    folder.shapes("b.csv", &["POLYGON ((10 10, 20 10, 20 20, 10 20, 10 10))"]);
    for method in METHODS {
        let made = folder.make(&format!("grid p.csv --barriers b.csv --method {method} {RASTER}"));
        assert!(
            made.worst_error(|x, y| if x.min(y) > 10.0 && x.max(y) < 20.0 { f64::NAN } else { 5.0 }) < 1e-5
        );
        assert!(made.warns("1 zone with no sample"));
    }
}

#[test]
fn a_boundary_is_the_union_of_its_polygons_and_keeps_samples_on_its_outline() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n5,5,7\n5,20,7\n10,30,7\n38,38,900\n");
    folder.shapes(
        "b.csv",
        &["POLYGON ((5 5, 20 5, 20 30, 5 30, 5 5))", "POLYGON ((20 5, 20 30, 30 30, 30 5, 20 5))"],
    );
    for method in METHODS {
        let made = folder.make(&format!("grid p.csv --boundary b.csv --method {method} {RASTER}"));
        assert!(
            made.worst_error(|x, y| if x.min(y) > 5.0 && x.max(y) < 30.0 { 7.0 } else { f64::NAN }) < 1e-5
        );
        assert_eq!(made.json["samples"], serde_json::json!({ "used": 3, "skipped": 1 }));
        assert!(made.warns("1 sample outside") && !made.warns("no sample"));
    }
}

#[test]
fn a_sample_on_a_barrier_joins_the_side_that_it_agrees_with() {
    let top_and_foot = [(20.0, 10.0), (20.0, 30.0)];
    let zone = |x: f64, y: f64| either(if x == 20.0 { y < 20.0 } else { x < 20.0 });
    assert_sealed(&[line(&[(20.0, 0.0), (20.0, 40.0)])], &top_and_foot, zone);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Spiky stars, half of them with every vertex on a cell's corner, centre or edge.
    #[test]
    #[ignore = "slow: scripts/test runs it"]
    fn around_random_rings(radii in prop::collection::vec(3.0..18.0f64, 4..24), turn in 0.0..1.0f64, on_lattice: bool) {
        let round = |v: f64| if on_lattice { (2.0 * v).round() / 2.0 } else { v };
        let vertex = |(i, radius): (usize, &f64)| {
            let (sin, cos) = (turn + std::f64::consts::TAU * i as f64 / radii.len() as f64).sin_cos();
            (round(20.0 + radius * cos), round(20.0 + radius * sin))
        };
        let star = Polygon::new(radii.iter().enumerate().map(vertex).collect(), vec![]);
        let ring: Vec<Point> = star.exterior().coords().map(|at| at.x_y()).collect();
        assert_sealed(&[line(&ring)], &[(20.0, 20.0)], |x, y| either(star.contains(&geo_types::Point::new(x, y))));
    }
}
