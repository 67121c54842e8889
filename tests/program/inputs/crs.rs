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

#[test]
fn coordinates_that_do_not_suit_their_crs_are_warned_of() {
    let folder = Folder::new();
    let around = |x: f64, y: f64, side: f64| [(x - side, y - side), (x + side, y), (x, y + side)];
    folder.points("km.csv", &around(450.0, 5400.0, 20.0), |x, _| x);
    assert!(folder.quick("km.csv --source-crs EPSG:32631").warns("kilometres"));
    folder.points("m.csv", &around(450_000.0, 5_400_000.0, 20.0), |x, _| x);
    assert_eq!(folder.quick("m.csv --source-crs EPSG:32631").json["warnings"].to_string(), "[]");
    folder.points("world.csv", &around(0.0, 0.0, 80.0).map(|(x, y)| (2.0 * x, y)), |x, _| x);
    assert!(folder.quick("world.csv --source-crs EPSG:4326").warns("too many to grid as a plane"));
}

#[test]
fn a_named_crs_holds_over_the_one_that_geojson_implies() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.geojson", "");
    folder.like_clean("p.geojson --source-crs EPSG:32616");
    assert!(folder.crs().contains("16N"));
}

#[test]
fn areas_on_a_map_that_stretches_them_are_warned_of() {
    let folder = Folder::new();
    // In Web Mercator this is 60° north, where lengths are doubled.
    folder.points(
        "p.csv",
        &[(500_000.0, 8_399_700.0), (500_090.0, 8_399_700.0), (500_040.0, 8_399_790.0)],
        |x, _| x,
    );
    for (crs, is_stretched) in [("3857", true), ("32632", false)] {
        folder.quick(&format!("p.csv --source-crs EPSG:{crs}"));
        let warnings = folder.run("area out.tif")["warnings"].to_string();
        assert_eq!(warnings.contains("map scale of its CRS is 2"), is_stretched, "{warnings}");
    }
}

#[test]
fn a_bands_unit_is_known_in_any_spelling_and_outlives_refining() {
    let folder = Folder::with_survey();
    for unit in [c"ft", c"US survey foot", c"Feet"] {
        folder.quick("clean.csv --source-crs EPSG:32616");
        let options =
            gdal::DatasetOptions { open_flags: gdal::GdalOpenFlags::GDAL_OF_UPDATE, ..Default::default() };
        let dataset = gdal::Dataset::open_ex(folder.path("out.tif"), options).unwrap();
        // SAFETY: the dataset is open and has one band.
        unsafe {
            gdal_sys::GDALSetRasterUnitType(
                gdal_sys::GDALGetRasterBand(dataset.c_dataset(), 1),
                unit.as_ptr(),
            )
        };
        drop(dataset);
        folder.run("refine out.tif -o fine.tif");
        for name in ["out.tif", "fine.tif"] {
            assert!(
                folder.run(&format!("area {name}"))["warnings"].to_string().contains("--z-factor 0.3048")
            );
        }
    }
}
