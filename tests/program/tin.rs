//! `--method tin`.

use rand::RngExt;

use crate::support::{Folder, assert_near, line, number, random, scatter};

const TIN: &str = "--method tin --extent 0 0 100 100 --cell-size 1";
const CORNERS: [(f64, f64); 4] = [(0.0, 0.0), (100.0, 0.0), (0.0, 100.0), (100.0, 100.0)];

#[test]
fn it_gives_a_plane_within_the_hull_or_the_boundary() {
    let (folder, plane) = (Folder::new(), |x: f64, y: f64| 5.0 + x / 4.0 - y / 8.0);
    let mut places = vec![(0.0, 0.0), (100.2, 0.0), (0.0, 100.2)];
    places.extend(scatter(200, 100.0, 1).into_iter().filter(|(x, y)| x + y < 100.0));
    folder.points("p.csv", &places, plane);
    let within = |x: f64, y: f64| if x + y < 100.2 { plane(x, y) } else { f64::NAN };
    assert!(folder.make(&format!("grid p.csv {TIN}")).worst_error(within) < 1e-4);
    folder.shapes("b.csv", &["POLYGON ((0 0, 70 0, 70 70, 0 70, 0 0))"]);
    let bounded = folder.make(&format!("grid p.csv --boundary b.csv {TIN}"));
    assert!(bounded.nodes().all(|(x, y, z)| z.is_nan() == (x.max(y) > 70.0)));
    folder.fails("grid p.csv --method tin --tension 1 -o o.tif", 2, &["only the pyramid", "--method"]);
}

#[test]
fn a_breakline_is_an_edge_and_a_barrier_a_step() {
    let folder = Folder::new();
    folder.points("corners.csv", &CORNERS, |_, _| 0.0);
    folder.shapes("ridge.csv", &["LINESTRING Z (30 0 6, 30 100 6)"]);
    let roof = folder.make(&format!("grid corners.csv --breaklines ridge.csv {TIN}"));
    assert!(roof.worst_error(|x, _| (x / 5.0).min((100.0 - x) * 6.0 / 70.0)) < 1e-4);

    let step = |x: f64, y: f64| if x < 40.2 + y / 5.0 { 10.0 } else { 70.0 };
    folder.points("p.csv", &[&CORNERS[..], &scatter(150, 100.0, 2)].concat(), step);
    folder.shapes("b.csv", &[line(&[(40.2, 0.0), (60.2, 100.0)])]);
    let made = folder.make(&format!("grid p.csv --barriers b.csv {TIN}"));
    assert!(
        made.worst_error(|x, y| if (x - 40.2 - y / 5.0).abs() < 0.01 { made.at(x, y) } else { step(x, y) })
            < 1e-4
    );
}

/// Samples from 0 to 8, barriers and breaklines, all on a lattice so coarse that they often coincide.
fn write_tangled_survey(folder: &Folder, seed: u64) {
    let mut random = random(seed);
    let mut place =
        || (f64::from(random.random_range(0..=10)) * 10.0, f64::from(random.random_range(0..=10)) * 10.0);
    let places: Vec<_> = (0..30).map(|_| place()).chain(CORNERS).collect();
    folder.points("p.csv", &places, |x, y| (x * 7.0 + y * 3.0) % 9.0);
    folder.shapes("b.csv", &(0..4).map(|_| line(&[place(), place(), place()])).collect::<Vec<_>>());
    let crease = |[a, b]: [(f64, f64); 2]| format!("LINESTRING Z ({} {} 2, {} {} 7)", a.0, a.1, b.0, b.1);
    folder.shapes("k.csv", &(0..8).map(|_| crease([place(), place()])).collect::<Vec<_>>());
}

#[test]
fn lines_that_cross_touch_and_repeat_give_a_value_in_every_zone_that_has_one() {
    let folder = Folder::new();
    for seed in 0..12 {
        write_tangled_survey(&folder, seed);
        let made = folder.make(&format!("grid p.csv --breaklines k.csv {TIN}"));
        assert!(made.cells.iter().all(|z| (-1e-4..8.001).contains(z)), "{seed}");

        // The classic method finds the zones from cells, and not from triangles.
        let cut = format!("grid p.csv --breaklines k.csv --barriers b.csv {TIN}");
        let [tin, classic] = [&cut, &cut.replace("tin", "classic")].map(|words| folder.make(words));
        assert!(tin.cells.mapv(f64::is_nan) == classic.cells.mapv(f64::is_nan), "{seed}");
        assert!(tin.cells.iter().all(|z| z.is_nan() || (-2.001..10.001).contains(z)), "{seed}");
    }
}

#[test]
fn validate_compares_it_with_the_default_on_the_same_points() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(300, 100.0, 3), |x, y| (x / 15.0).sin() * (y / 20.0).cos());
    let (both, tin) = (folder.run("validate p.csv --compare tin"), folder.run("validate p.csv --method tin"));
    assert_near(number(&both["compared"]["rmse"]), number(&tin["rmse"]), 1e-12);
    assert_eq!(both["compared"]["count"], tin["count"]);
    assert!(number(&both["compared"]["own_rmse"]) < 0.5 * number(&tin["rmse"]));
}

#[test]
fn a_boundary_through_or_around_the_outermost_points_leaves_a_level_yard_level() {
    let folder = Folder::new();
    let places: Vec<_> =
        (0..=20).flat_map(|i| [0.0, 2.0, 98.0, 100.0].map(|y| (10.0 * f64::from(i), y))).collect();
    let yard = |_, y: f64| 100.0 + 2.5 * y.min(100.0 - y).min(2.0);
    folder.points("p.csv", &places, yard);
    for margin in [0.0, 0.01, 3.0] {
        let (left, right) = (0.0 - margin, 200.0 + margin);
        folder.shapes(
            "b.csv",
            &[format!("POLYGON (({left} 0, {right} 0, {right} 100, {left} 100, {left} 0))")],
        );
        let made = folder.make("grid p.csv --boundary b.csv --method tin --extent 0 0 200 100 --cell-size 1");
        assert!(
            made.worst_error(yard) < if margin == 0.0 { 1e-3 } else { 2.5 },
            "{margin}: {}",
            made.worst_error(yard)
        );
        assert!(
            made.nodes().all(|(_, y, z)| !(20.0..80.0).contains(&y) || (z - 105.0).abs() < 0.5),
            "{margin}"
        );
    }
}
