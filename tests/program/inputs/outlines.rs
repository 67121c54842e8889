//! Closed lines where polygons are asked for, and cells that miss the survey.

use crate::support::{Folder, scatter};

/// The vertices of a square, in well-known text.
fn square(low: u32, high: u32) -> String {
    format!("({low} {low}, {high} {low}, {high} {high}, {low} {high}, {low} {low})")
}

fn slope() -> Folder {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(200, 100.0, 3), |x, y| 20.0 + x / 10.0 + y / 20.0);
    folder
}

#[test]
fn closed_lines_and_their_islands_serve_as_polygons_in_every_role() {
    let folder = slope();
    let [shore, island, pond] = [square(10, 90), square(30, 70), square(44, 56)];
    folder.shapes("polygons.csv", &[format!("POLYGON ({shore}, {island})"), format!("POLYGON ({pond})")]);
    let apart: String =
        [&island, &shore, &pond, &island].map(|ring| format!("1,\"LINESTRING {ring}\"\n")).concat();
    folder.layer("apart.shp", &format!("id,WKT\n{apart}"), "-nlt LINESTRING");
    folder.shapes("together.csv", &[format!("MULTILINESTRING ({pond}, {shore}, {island})")]);
    for flag in ["--boundary", "--mask", "--water"] {
        let grid = |name: &str| folder.make(&format!("grid p.csv {flag} {name} --method tin --cell-size 2"));
        let expected = grid("polygons.csv");
        for (name, is_warned_of) in [("apart.shp", true), ("together.csv", false)] {
            let made = grid(name);
            assert!(made.worst_error(|x, y| expected.at(x, y)) < 1e-4, "{flag} {name}");
            assert_eq!(made.warns("1 closed line within others"), is_warned_of);
        }
    }
}

#[test]
fn parcels_of_closed_lines_stay_apart_and_are_written_as_polygons() {
    let folder = slope();
    folder.make("grid p.csv --extent 0 0 100 100 --cell-size 2");
    let (block, lot) = (square(10, 90), square(30, 70));
    folder.shapes("z.csv", &[format!("LINESTRING {block}"), format!("LINESTRING {lot}")]);
    let zones = &folder.run("zones out.tif --zones z.csv -o values.gpkg")["zones"];
    assert_eq!([0, 1].map(|i| zones[i]["area"].as_f64().unwrap().round()), [6400.0, 1600.0]);
    let written = gdal::Dataset::open(folder.path("values.gpkg")).unwrap();
    let kind = gdal::vector::LayerAccess::defn(&written.layer(0).unwrap()).geometry_type();
    assert_eq!(kind, gdal::vector::OGRwkbGeometryType::wkbMultiPolygon);
}

#[test]
fn a_layer_of_lines_is_chosen_only_where_a_file_has_no_polygons() {
    let folder = slope();
    let add = |shape: String, options: &str| {
        folder.layer("site.gpkg", &format!("id,WKT\n1,\"{shape}\"\n"), options)
    };
    add("POINT (5 5)".into(), "-nln pegs -nlt POINT");
    add(format!("LINESTRING {}", square(10, 90)), "-update -nln fence -nlt LINESTRING");
    assert_eq!(folder.quick("p.csv --boundary site.gpkg").cells.dim(), (8, 8));
    add(format!("POLYGON ({})", square(30, 70)), "-update -nln lot -nlt POLYGON");
    assert_eq!(folder.quick("p.csv --boundary site.gpkg").cells.dim(), (4, 4));
}

#[test]
fn open_lines_are_named() {
    let folder = slope();
    let open = "(10 10, 90 10, 90 90, 10 90, 10 12)";
    folder.shapes("b.csv", &[format!("LINESTRING {open}")]);
    folder.refuses("p.csv --boundary b.csv", &["b.csv", "not closed", "line 2", "Polygonize"]);
    folder.shapes("b.csv", &[format!("MULTILINESTRING ({open}, {})", square(30, 70))]);
    assert!(folder.quick("p.csv --boundary b.csv").warns("not closed, the first in line 2"));
    folder.shapes("b.csv", &["LINESTRING (10 10, 90 10, 90 90, 10 90, 10 10.001)"]);
    assert_eq!(folder.quick("p.csv --boundary b.csv").cells.dim(), (8, 8));
}

#[test]
fn cells_that_miss_the_samples_or_the_boundary_are_warned_of() {
    let folder = Folder::with_survey();
    let swapped = folder.make("grid clean.csv --extent 4000000 500000 4000100 500100 --cell-size 10");
    assert!(swapped.warns("--extent does not overlap clean.csv") && swapped.warns("swapped"));
    std::fs::rename(folder.path("out.tif"), folder.path("far.tif")).unwrap();
    assert!(folder.make("grid clean.csv --like far.tif").warns("--like far.tif does not overlap"));
    let beside = folder.quick("clean.csv --extent 500200 4000000 500300 4000100");
    assert!(beside.warns("extrapolated") && !beside.warns("swapped"));
    let part = "clean.csv --extent 500070 4000070 500300 4000300";
    assert!(!folder.quick(part).warns("overlap"));
    folder.shapes(
        "b.csv",
        &["POLYGON ((500000 4000000, 500060 4000000, 500060 4000060, 500000 4000060, 500000 4000000))"],
    );
    assert!(folder.quick(&format!("{part} --boundary b.csv")).warns("does not overlap the boundary"));
}
