//! Mistakes that are caught, with their likely cause.

use super::rows;
use crate::support::{Folder, line};

#[test]
fn a_stray_point_does_not_blow_up_the_extent_unnoticed() {
    let folder = Folder::with_survey();
    folder.write("p.csv", format!("x,y,z\n0,0,0\n{}", rows("{e},{n},{z}\n")));
    assert!(folder.like_clean("p.csv").warns("1 point at (0, 0)"));
    folder.write("p.csv", format!("x,y,z\n505000,4000020,1000\n{}", rows("{e},{n},{z}\n").repeat(2)));
    assert!(folder.quick("p.csv").warns("(505000, 4000020) lies far"));
    folder.write("p.csv", "x,y,z\n0,0,1\n10,0,1\n0,10,1\n10,10,1\n");
    assert!(!folder.quick("p.csv").warns("far"));
}

#[test]
fn swapped_axes_show_by_the_crs_or_by_another_layer() {
    let folder = Folder::with_survey();
    folder.write("p.csv", format!("x,y,z\n{}", rows("{n},{e},{z}\n")));
    assert!(folder.quick("p.csv --source-crs EPSG:32616").warns("--swap-xy"));
    assert!(!folder.like_clean("p.csv --source-crs EPSG:32616 --swap-xy").warns("swap"));
    folder.shapes("b.csv", &[line(&[(500_000.0, 4_000_000.0), (500_050.0, 4_000_050.0)])]);
    assert!(folder.quick("p.csv --barriers b.csv").warns("x and y swapped"));
    folder.write("p.csv", "x,y,z\n39.9,116.4,1\n39.8,116.5,2\n");
    folder.refuses("p.csv --source-crs EPSG:4326", &["p.csv", "latitude", "--swap-xy"]);
    folder.refuses("clean.csv --source-crs EPSG:4326", &["clean.csv", "cannot be degrees"]);
}

#[test]
fn barriers_or_a_boundary_that_miss_the_samples() {
    let folder = Folder::with_survey();
    folder.shapes("b.csv", &["POLYGON ((0 0, 9 0, 9 9, 0 0))"]);
    assert!(folder.like_clean("clean.csv --barriers b.csv").warns("b.csv: does not overlap clean.csv"));
    folder.refuses("clean.csv --boundary b.csv", &["b.csv", "no sample", "CRS"]);
}

#[test]
fn a_metre_sized_cell_in_degrees() {
    let folder = Folder::new();
    folder.write("p.csv", "lon,lat,z\n116.4,39.9,1\n116.5,39.8,2\n");
    folder.fails(
        "grid p.csv --source-crs EPSG:4326 --cell-size 5 -o o.tif",
        2,
        &["degrees", "--cell-size 0.000045", "--crs"],
    );
}

#[test]
fn a_barrier_that_stops_just_short_leaks_until_it_is_snapped() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n10,50,5\n55,45,100\n55,55,200\n");
    folder.shapes("b.csv", &[line(&[(50.0, 0.0), (50.0, 100.0)]), line(&[(50.4, 50.0), (100.0, 50.0)])]);
    let grid = |flags: &str| folder.make(&format!("grid p.csv --extent 0 0 100 100 --cell-size 1 {flags}"));
    let zone = |x: f64, y: f64| {
        if x < 50.0 {
            5.0
        } else if y < 50.0 {
            100.0
        } else {
            200.0
        }
    };
    let (leaky, snapped) = (grid("--barriers b.csv"), grid("--barriers b.csv --snap 0.6"));
    assert!(
        leaky.warns("0.4 wide, at (50.4, 50)") && leaky.warns("--snap 0.6") && leaky.worst_error(zone) > 1.0
    );
    assert!(!snapped.warns("leak") && snapped.worst_error(zone) < 1e-3);
    folder.shapes("ring.csv", &[line(&[(5.0, 40.0), (20.0, 40.0), (20.0, 60.0), (5.0, 60.0), (5.0, 40.3)])]);
    assert!(grid("--barriers ring.csv").warns("leak"));
    assert_eq!(grid("--barriers ring.csv --snap 1").at(19.5, 59.5), 5.0);
    // Neither a line's own vertices nor the next stretch of it make a gap.
    folder.shapes(
        "chain.csv",
        &[line(&[(30.0, 20.0), (30.0, 20.2), (30.0, 20.4)]), line(&[(30.0, 20.4), (30.0, 70.0)])],
    );
    assert!(!grid("--barriers chain.csv").warns("leak"));
}
