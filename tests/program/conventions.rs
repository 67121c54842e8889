//! What every run promises: its files, its CRS, its messages and its exit code.

use gdal::{Dataset, Metadata};

use crate::support::{Folder, assert_near, line, number, scatter};

const EXAMPLE: &str = "grid data/terrain/points.shp --barriers data/terrain/fault.shp";

#[test]
fn the_short_help_is_one_screen_and_the_long_one_has_the_rest() {
    let help = |words: String| String::from_utf8(Folder::new().output(&words).stdout).unwrap();
    for command in
        "grid validate predict volume contours ground roughness refine fit-ifs area zones inspect".split(' ')
    {
        let short = help(format!("{command} -h"));
        assert!(short.lines().count() <= 30 && short.contains(&format!("  fracdem {command} ")), "{short}");
        assert!(!short.contains("--threads") && help(format!("{command} --help")).contains("--threads"));
    }
}

#[test]
fn points_alone_give_a_tiled_compressed_geotiff_that_says_how_it_was_made() {
    let folder = Folder::new();
    let made = folder.make("grid data/terrain/points.shp");
    assert_eq!(made.transform, [733_500.0, 50.0, 0.0, 4_066_200.0, 0.0, -50.0]);
    assert_eq!((number(&made.json["width"]), number(&made.json["samples"]["used"])), (520.0, 4000.0));
    assert!(made.cells.iter().all(|z| (100.0..1400.0).contains(z)));
    let dataset = Dataset::open(folder.path("out.tif")).unwrap();
    assert_eq!(dataset.spatial_ref().unwrap().auth_code().unwrap(), 32616);
    assert_eq!(dataset.rasterband(1).unwrap().block_size(), (256, 256));
    assert_eq!(dataset.metadata_item("COMPRESSION", "IMAGE_STRUCTURE").unwrap(), "DEFLATE");
    assert_eq!(dataset.metadata_item("FRACDEM_PARAMETERS", "").unwrap(), made.json["parameters"].to_string());
    assert_eq!(folder.names(), ["out.tif"]);
}

#[test]
fn creation_options_override_the_defaults() {
    let folder = Folder::new();
    folder.make("grid data/terrain/points.shp --cell-size 500 --co COMPRESS=LZW");
    assert_eq!(
        Dataset::open(folder.path("out.tif"))
            .unwrap()
            .metadata_item("COMPRESSION", "IMAGE_STRUCTURE")
            .unwrap(),
        "LZW"
    );
}

#[test]
fn the_cells_are_the_same_at_any_thread_count() {
    let folder = Folder::new();
    let [one, three] =
        [1, 3].map(|threads| folder.make(&format!("{EXAMPLE} --cell-size 40 --threads {threads}")).cells);
    assert_eq!(one, three);
}

#[test]
fn every_layer_is_moved_into_the_outputs_crs() {
    // Longitude -87 is zone 16's central meridian, at easting 500,000.
    let folder = Folder::new();
    let places: Vec<_> = scatter(60, 0.02, 4).iter().map(|(x, y)| (x - 87.01, y + 36.0)).collect();
    folder.points("p.csv", &places, |x, _| if x < -87.0 { 1.0 } else { 2.0 });
    folder.write("b.geojson", r#"{"type": "LineString", "coordinates": [[-87, 35], [-87, 37]]}"#);
    let made =
        folder.make("grid p.csv --source-crs EPSG:4326 --crs EPSG:32616 --barriers b.geojson --cell-size 20");
    assert_near(made.transform[3], 3_986_160.0, 100.0);
    assert!(made.worst_error(|x, _| if x < 500_000.0 { 1.0 } else { 2.0 }) < 1e-5);
}

#[test]
fn like_copies_a_rasters_cells() {
    let folder = Folder::new();
    let (made, model) = (
        folder.make(&format!("{EXAMPLE} --like data/terrain/jacksboro.tif")),
        folder.read("data/terrain/jacksboro.tif"),
    );
    assert_eq!((made.transform, made.cells.dim()), (model.transform, model.cells.dim()));
}

#[test]
fn a_geopackage_gives_each_role_its_layer_and_polygons_count_as_points() {
    let folder = Folder::new();
    let grid = |layer: &str| {
        folder.make(&format!("grid data/values/boston.gpkg|layername={layer} --boundary data/values/boston.gpkg --cell-size 400"))
    };
    for made in [grid("prices"), grid("tracts")] {
        assert_eq!(made.json["samples"]["used"], 506);
        assert!(made.at(320_000.0, 4_690_000.0) > 5000.0 && made.at(350_000.0, 4_700_000.0).is_nan());
    }
    let filtered = folder.make("grid data/values/boston.gpkg|layername=prices --where town~=~'Cambridge'");
    assert_eq!(filtered.json["samples"]["used"], 30);
}

#[test]
fn bad_input_names_the_file_the_cause_and_the_remedy() {
    let folder = Folder::new();
    folder.write("empty.csv", "x,y,z\n");
    folder.write("two.csv", "x,y,rain,snow\n0,0,1,2\n");
    folder.write("typo.csv", "x,y,z\n0,0,1\n1,1,l2\n");
    folder.shapes("lines.csv", &[line(&[(0.0, 0.0), (1.0, 1.0)])]);
    folder.fails("grid gone.shp -o o.tif", 1, &["gone.shp", "no such file", "check the path"]);
    folder.fails(
        "grid data/terrain/points.shp --field hight -o o.tif",
        1,
        &["points.shp", "'hight'", "elevation"],
    );
    folder.fails("grid empty.csv -o o.tif", 1, &["empty.csv", "is empty"]);
    folder.fails("grid two.csv -o o.tif", 1, &["two.csv", "--field", "rain, snow"]);
    folder.fails("grid typo.csv -o o.tif", 1, &["typo.csv", "'l2'", "not a number"]);
    folder.fails("grid two.csv --field rain --boundary lines.csv -o o.tif", 1, &["lines.csv", "no polygons"]);
    folder.fails("grid data/values/boston.gpkg|layername=x -o o.tif", 1, &["boston.gpkg", "prices, tracts"]);
    folder.fails("roughness lines.csv", 1, &["lines.csv", "raster"]);
    folder.fails("grid two.csv -o nowhere/o.tif", 1, &["nowhere/o.tif", "cannot be written"]);
}

#[test]
fn a_wrong_call_exits_with_2() {
    let folder = Folder::new();
    folder.fails(&format!("{EXAMPLE} --cell-size 0 -o o.tif"), 2, &["--cell-size"]);
    folder.fails(&format!("{EXAMPLE} --cell-size 0.001 -o o.tif"), 2, &["larger cell size"]);
    folder.fails(&format!("{EXAMPLE} --extent 5 0 -5 9 -o o.tif"), 2, &["--extent"]);
    folder.fails(&format!("{EXAMPLE} --crs nonsense -o o.tif"), 2, &["'nonsense'"]);
}

#[test]
fn an_existing_file_is_replaced_only_on_request_and_never_if_it_is_an_input() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n0,0,1\n9,9,2\n");
    folder.write("out.tif", "precious");
    folder.write("out.tif.aux.xml", "stale");
    folder.fails("grid p.csv -o out.tif", 1, &["out.tif", "--overwrite"]);
    folder.fails("grid p.csv --field w -o out.tif --overwrite", 1, &["'w'"]);
    folder.fails("grid p.csv -o ./p.csv --overwrite", 1, &["also an input"]);
    assert_eq!(std::fs::read(folder.path("out.tif")).unwrap(), b"precious");
    folder.make("grid p.csv");
    assert_eq!(folder.names(), ["out.tif", "p.csv"]);
}

#[test]
fn json_progress_is_one_object_a_line_and_reaches_the_end() {
    let output = Folder::new().output(&format!("{EXAMPLE} -o o.tif --progress json"));
    let lines: Vec<serde_json::Value> =
        String::from_utf8(output.stderr).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    assert!(lines[0]["note"].as_str().unwrap().contains("field 'elevation'"));
    assert_eq!(lines.last().unwrap()["fraction"], 1.0);
}

#[test]
fn the_version_names_gdals_and_completions_know_the_flags() {
    let printed = |line: &str| String::from_utf8(Folder::new().output(line).stdout).unwrap();
    assert!(printed("--version").contains(&format!("(GDAL {})", gdal::version::VersionInfo::release_name())));
    assert!(
        ["bash", "zsh", "fish", "powershell"]
            .iter()
            .all(|shell| printed(&format!("completions {shell}")).contains("breaklines"))
    );
}
