//! `fracdem inspect`.

use serde_json::json;

use super::rows;
use crate::support::Folder;

#[test]
fn it_tells_what_grid_would_read_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("p.csv", format!("Pt,North,East,RL\n{}7,4000001,500001,\n", rows("{p},{n},{e},{z}\n")));
    let seen = folder.seen("p.csv --source-crs EPSG:32616");
    let expected = json!({
        "x_field": "East", "y_field": "North", "field": "RL", "count": 6,
        "crs": "WGS 84 / UTM zone 16N", "unit": "metre",
        "x": [500_010.25, 500_090.75], "value": [998.375, 1031.25],
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&seen[key], value, "{key}"));
    assert_eq!(seen["rows"][0], json!({"id": 2, "x": 500_010.25, "y": 4_000_020.5, "value": 1012.125}));
    assert_eq!(seen["left_out"][0]["count"], 1);
    let text = String::from_utf8(folder.output("inspect p.csv").stdout).unwrap();
    assert!(text.contains("998.375 to 1031.25, from 'RL'") && text.contains("left out"), "{text}");
    assert_eq!(folder.names(), ["p.csv"]);
}

#[test]
fn it_refuses_what_grid_refuses_and_takes_the_same_remedy() {
    let folder = Folder::new();
    folder.write("p.csv", rows("{p},{n},{e},{z},SPOT\n"));
    folder.fails("inspect p.csv", 1, &["p.csv", "--columns"]);
    assert_eq!(folder.seen("p.csv --columns PNEZD")["x"], json!([500_010.25, 500_090.75]));
}

#[test]
fn it_shows_lines_and_rasters_too() {
    let folder = Folder::with_survey();
    folder.shapes("f.csv", &["LINESTRING (0 0, 5 8)"]);
    assert_eq!(folder.seen("f.csv")["y"], json!([0.0, 8.0]));
    let cells = folder.quick("clean.csv").cells.len();
    assert_eq!(folder.seen("out.tif")["count"], cells);
}
