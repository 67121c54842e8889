//! Mistakes that are caught, with their likely cause.

use super::rows;
use crate::support::{Folder, line, scatter};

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

#[test]
fn many_placeholders_are_noticed_like_one() {
    let folder = Folder::new();
    let near = scatter(40, 10.0, 1).into_iter().map(|(x, y)| (1000.0 + x, 1000.0 + y));
    folder.points("p.csv", &near.chain([(1.0, 1.0); 15]).collect::<Vec<_>>(), |x, _| x);
    assert!(folder.quick("p.csv").warns("15 points lie far"));
}

#[test]
fn zero_for_no_height_is_refused_or_warned_of() {
    let folder = Folder::with_survey();
    folder.layer("p.shp", &format!("WKT,id\n{}", rows("POINT Z ({e} {n} 0),{p}\n")), "");
    folder.refuses("p.shp", &["p.shp", "no heights"]);
    folder.shapes("b.csv", &["LINESTRING Z (500020 4000030 0, 500080 4000030 0)"]);
    assert!(folder.quick("clean.csv --breaklines b.csv").warns("0 throughout"));
}

#[test]
fn a_stray_sample_in_a_river_is_told_of_and_a_mask_keeps_the_river_empty() {
    let folder = Folder::with_survey();
    let river = "POLYGON ((500045 3999990, 500070 3999990, 500070 4000110, 500045 4000110, 500045 3999990))";
    folder.shapes("river.csv", &[river]);
    let filled = folder.quick("clean.csv --barriers river.csv");
    assert!(filled.warns("--mask") && !filled.at(500_055.0, 4_000_030.0).is_nan());
    let masked = folder.quick("clean.csv --mask river.csv");
    assert!(
        masked.nodes().all(|(x, _, z)| z.is_nan() == (500_045.0..500_070.0).contains(&x) || x == 500_045.0)
    );
    assert_eq!(masked.json["samples"]["used"], 5);
    folder.shapes("bridge.csv", &["LINESTRING Z (500020 4000030 1010, 500080 4000030 1010)"]);
    assert!(folder.quick("clean.csv --mask river.csv --breaklines bridge.csv").warns("part of 1 breakline"));
}

#[test]
fn a_shore_that_is_also_a_contour_still_masks_and_contours_beyond_it_are_counted() {
    let folder = Folder::new();
    let shore: Vec<_> = (0..=37).map(|i| f64::from(i % 37) / 37.0 * std::f64::consts::TAU).collect();
    let shore: Vec<_> =
        shore.iter().map(|a| format!("{} {}", 50.0 + 49.0 * a.cos(), 50.0 + 43.0 * a.sin())).collect();
    let lake = format!("WKT,depth\n\"POLYGON (({}))\",0\n", shore.join(","));
    folder.write("lake.csv", &lake);
    folder.write("lines.csv", lake + "\"LINESTRING (0 98, 30 98)\",-2\n");
    folder.points("p.csv", &[(40.0, 40.0), (60.0, 45.0), (50.0, 65.0), (30.0, 55.0)], |x, _| x / 10.0);
    let grid = |flags: &str| folder.make(&format!("grid p.csv --boundary lake.csv --cell-size 2 {flags}"));
    let (plain, shored) = (grid(""), grid("--contours lines.csv"));
    assert_eq!(shored.cells.mapv(f64::is_nan), plain.cells.mapv(f64::is_nan));
    assert!(shored.at(97.0, 50.0) < 0.5 && shored.warns("1 contour outside"), "{}", shored.json);
}

#[test]
fn a_corridors_default_cell_follows_its_spacing() {
    let folder = Folder::new();
    // Points about 2 apart in a strip 10 wide, whose rectangle would space them about 14 apart.
    let strip = |(u, v): (f64, f64)| (500.0 * u, 500.0 * u + 10.0 * v);
    folder.points("p.csv", &scatter(1250, 1.0, 2).into_iter().map(strip).collect::<Vec<_>>(), |x, _| x);
    assert!(folder.make("grid p.csv --method classic").transform[1] <= 1.0);
}

#[test]
fn gdals_own_warnings_are_passed_on() {
    assert!(Folder::with_survey().quick("clean.csv --co COMPRES=LZW").warns("COMPRES"));
}
