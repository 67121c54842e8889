//! Layers in their own CRSs, degrees, feet and vertical CRSs.

use ndarray::Array2;

use crate::support::{Folder, assert_near, number};

#[test]
fn degrees_across_the_antimeridian_make_one_small_raster() {
    let folder = Folder::new();
    folder.write("p.csv", "lon,lat,z\n179.9,-17,100\n179.95,-16.9,100\n-179.9,-17,200\n-179.92,-16.9,200\n");
    folder.layer(
        "b.gpkg",
        "WKT,id\n\"LINESTRING (179.99 -17.2, -179.99 -16.7)\",1\n",
        "-s_srs EPSG:4326 -t_srs EPSG:3460",
    );
    for extent in ["", "--extent -180.1 -17 -179.9 -16.9"] {
        let made = folder
            .make(&format!("grid p.csv --source-crs EPSG:4326 --barriers b.gpkg --cell-size 0.01 {extent}"));
        assert!(made.cells.ncols() < 23);
        assert!(made.worst_error(|x, _| if x.rem_euclid(360.0) < 180.0 { 100.0 } else { 200.0 }) < 1e-3);
    }
    assert!(folder.make("grid p.csv --method classic").warns("--source-crs EPSG:4326"));
}

#[test]
fn feet_and_the_z_factor() {
    let folder = Folder::with_survey();
    let slope = Array2::from_shape_fn((5, 5), |(_, col)| col as f64 * 0.3048);
    folder.dem("d.tif", &slope, (1.0, 1.0));
    let area = |flags: &str| folder.run(&format!("area d.tif --source-crs EPSG:2222+5703 {flags}"));
    assert!(
        area("")["warnings"].to_string().contains("--z-factor 3.2808399") && area("")["area_unit"] == "foot²"
    );
    assert_near(number(&area("--z-factor 3.2808399")["ratio"]), 2f64.sqrt(), 1e-6);
    assert_eq!(folder.quick("clean.csv --z-factor 0.5").cells * 2.0, folder.quick("clean.csv").cells);
}

#[test]
fn local_grids_need_no_crs_and_a_layer_without_one_is_warned_of() {
    let folder = Folder::with_survey();
    folder.survey_layer("local.gpkg", "");
    assert!(!folder.like_clean("local.gpkg").warns("CRS") && folder.crs().is_empty());
    folder.survey_layer("utm.gpkg", "-a_srs EPSG:32616");
    assert!(folder.quick("local.gpkg utm.gpkg").warns("local.gpkg has no CRS"));
}

#[test]
fn only_an_approximate_datum_shift_is_warned_of() {
    let folder = Folder::new();
    folder.survey_layer("beijing.gpkg", "-a_srs EPSG:2436");
    assert!(folder.quick("beijing.gpkg --crs EPSG:4548").warns("only approximate"));
    folder.survey_layer("wgs.gpkg", "-a_srs EPSG:32616");
    assert!(!folder.quick("wgs.gpkg --crs EPSG:32617").warns("approximate"));
}

#[test]
fn a_vertical_crs_is_carried_over_and_a_different_one_is_warned_of() {
    let folder = Folder::with_survey();
    folder.survey_layer("navd.gpkg", "-a_srs EPSG:32616+5703");
    folder.survey_layer("egm.gpkg", "-a_srs EPSG:32616+5773");
    for flags in ["", "--crs EPSG:32617"] {
        assert!(
            !folder.quick(&format!("navd.gpkg navd.gpkg {flags}")).warns("vertical")
                && folder.crs().contains("NAVD88")
        );
    }
    folder.run("refine out.tif -o out2.tif");
    assert!(gdal::Dataset::open(folder.path("out2.tif")).unwrap().projection().contains("NAVD88"));
    assert!(
        folder.quick("navd.gpkg egm.gpkg").warns("egm.gpkg: its vertical CRS is EGM96 height, not NAVD88")
    );
}
