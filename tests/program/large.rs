//! Overviews and compression, and surveys too large for the full effort.

use crate::support::{Folder, assert_near, line, number, scatter};

#[test]
fn a_large_survey_is_accurate_sealed_and_alike_at_any_thread_count() {
    let folder = Folder::new();
    let ground =
        |x: f64, y: f64| 10.0 * (x / 9.0).sin() * (y / 13.0).cos() + if x < 200.3 { 100.0 } else { 0.0 };
    folder.points("p.csv", &scatter(120_000, 400.0, 1), ground);
    folder.shapes("b.csv", &[line(&[(200.3, -1.0), (200.3, 401.0)])]);
    let grid = |threads: u8| {
        folder.make(&format!(
            "grid p.csv --barriers b.csv --extent 5 5 395 395 --cell-size 0.5 --threads {threads}"
        ))
    };
    let made = grid(1);
    assert_near(made.worst_error(ground), 0.0, 0.3);
    assert_eq!(made.cells, grid(3).cells);
    assert!(made.json["blunders"].is_null() && number(&made.json["samples"]["used"]) == 120_000.0);
}

#[test]
fn overviews_are_inside_the_file() {
    let folder = Folder::new();
    folder.make("refine data/terrain/jacksboro.tif --levels 2 --overviews");
    let dataset = gdal::Dataset::open(folder.path("out.tif")).unwrap();
    let band = dataset.rasterband(1).unwrap();
    assert_eq!((band.overview_count().unwrap(), folder.names()), (3, vec!["out.tif".into()]));
    assert!(
        band.overview(2)
            .unwrap()
            .read_band_as::<f32>()
            .unwrap()
            .data()
            .iter()
            .all(|z| (200.0..1200.0).contains(z))
    );
}

#[test]
fn a_cog_has_the_cells_the_metadata_and_overviews_and_leaves_no_other_file() {
    use gdal::Metadata;
    let folder = Folder::new();
    let words = "refine data/terrain/jacksboro.tif --levels 2";
    let plain = folder.make(words);
    for (flags, packing) in [("--cog", "DEFLATE"), ("--cog --overviews --co COMPRESS=LZW", "LZW")] {
        let cog = folder.make(&format!("{words} {flags}"));
        assert!(
            cog.cells == plain.cells && cog.transform == plain.transform && folder.names() == ["out.tif"]
        );
        let dataset = gdal::Dataset::open(folder.path("out.tif")).unwrap();
        let structure =
            ["LAYOUT", "COMPRESSION"].map(|key| dataset.metadata_item(key, "IMAGE_STRUCTURE").unwrap());
        assert_eq!(structure, ["COG", packing]);
        assert_eq!(dataset.metadata_item("FRACDEM_METHOD", "").unwrap(), "terrain");
        assert!(
            dataset.rasterband(1).unwrap().overview_count().unwrap() > 0 && dataset.spatial_ref().is_ok()
        );
    }
}

#[test]
fn a_raster_is_about_as_small_as_gdal_makes_it() {
    let folder = Folder::new();
    let size = |flags: &str| {
        folder.make(&format!("grid data/terrain/check.shp --cell-size 20 --prior none --grain 0 {flags}"));
        folder.path("out.tif").metadata().unwrap().len() as f64
    };
    let ratio = size("") / size("--co ZLEVEL=6");
    assert!(ratio < 1.15, "{ratio}");
}
