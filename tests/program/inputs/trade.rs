//! What instruments, field software and sales lists write.

use serde_json::json;

use super::{SURVEY, rows};
use crate::support::{Folder, assert_near, number};

#[test]
fn cass_and_a_rovers_table_need_no_flags() {
    let folder = Folder::with_survey();
    folder.write("p.dat", rows("{p},,{e},{n},{z}\r\n"));
    folder.like_clean("p.dat");
    let header =
        "Name,Code,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height,Antenna height,PDOP";
    folder.write(
        "p.csv",
        format!("{header}\n{}", rows("{p},,{e},{n},{z},-86.9{p},36.1{p},97{p}.2,2.134,1.{p}\n")),
    );
    folder.like_clean("p.csv");
}

#[test]
fn point_numbers_and_aligned_names_are_not_coordinates() {
    let folder = Folder::with_survey();
    folder.write("p.csv", rows("{p},{e},{n}\n"));
    folder.refuses("p.csv", &["point numbers", "--columns"]);
    let names = ["BM 1", "2", "Old oak 3", "4", "TP 5", "6"];
    let row = |(name, [e, n, z]): (&str, [f64; 3])| format!("{name:12}{e:14.3}{n:14.3}{z:12.3}\n");
    let lines: String = names.into_iter().zip(SURVEY).map(row).collect();
    folder
        .write("p.txt", format!("{:12}{:>14}{:>14}{:>12}\n{lines}", "Name", "Easting", "Northing", "Height"));
    folder.like_clean("p.txt");
}

#[test]
fn a_filter_sees_words_in_a_column_of_mostly_numbers() {
    let folder = Folder::with_survey();
    let others = "500030,4000030,7,101\n".repeat(20);
    folder.write("p.csv", format!("x,y,z,code\n{others}{}", rows("{e},{n},{z},TOP\n")));
    folder.like_clean("p.csv --where code='TOP'");
    folder.like_clean("p.csv --where code<>'101'");
}

#[test]
fn leica_gsi_of_either_length() {
    let folder = Folder::with_survey();
    let line = |([e, n, z], id): ([f64; 3], u32)| {
        let [e, n, z] = [e, n, z].map(|metres| (metres * 1000.0) as i64);
        format!("*11{id:04}+{id:016} 81..00+{e:016} 82..00+{n:016} 83..00+{z:016} \r\n")
    };
    folder.write("p.gsi", SURVEY.into_iter().zip(1..).map(line).collect::<String>());
    folder.like_clean("p.gsi");
    folder.write("short.txt", "110001+000000A1 81..06+01002500 82..06-00205000 83..06+00031250\n");
    assert_eq!(folder.seen("short.txt")["rows"], json!([{"id": 1, "x": 100.25, "y": -20.5, "value": 3.125}]));
    folder.write("raw.gsi", "110001+00000001 21.322+03496940 22.322+09364360 31..00+00030485\n");
    folder.refuses("raw.gsi", &["raw.gsi", "no coordinates"]);
}

#[test]
fn gpx_gives_its_elevations_in_degrees() {
    let folder = Folder::new();
    let track = rows("<trkpt lat=\"48.1{p}\" lon=\"11.5{p}\"><ele>{z}</ele><sat>9</sat></trkpt>");
    folder.write("p.gpx", format!("<gpx version=\"1.1\"><trk><trkseg>{track}</trkseg></trk></gpx>"));
    let seen = folder.seen("p.gpx");
    assert_eq!(seen["rows"][0], json!({"id": 1, "x": 11.51, "y": 48.11, "value": 1012.125}));
    assert_eq!((&seen["count"], &seen["crs"]), (&json!(6), &json!("WGS 84")));
}

#[test]
fn a_surfer_blanking_file_is_a_fault_or_a_boundary() {
    let folder = Folder::with_survey();
    folder.write("f.bln", "2,1,\"Main fault\"\n500060,3999990\n500060 4000110\n");
    folder.shapes("f.csv", &["LINESTRING (500060 3999990, 500060 4000110)"]);
    let parted = folder.quick("clean.csv --barriers f.bln").cells;
    assert_eq!(parted, folder.quick("clean.csv --barriers f.csv").cells);
    assert_ne!(parted, folder.quick("clean.csv").cells);
    folder.write("b.bln", "4 0\n500000 4000000\n500100 4000000\n500100 4000060\n500000 4000060\n");
    assert_eq!(folder.quick("clean.csv --boundary b.bln").cells.dim(), (6, 10));
    folder.write("f.bln", "3,1\n500060,3999990\n");
    folder.refuses("clean.csv --barriers f.bln", &["f.bln", "3 vertices"]);
}

#[test]
fn degrees_minutes_and_seconds_in_any_spelling() {
    let folder = Folder::new();
    for place in ["33°51′36″S;151°12′18″E", "S 33 51.6;E 151 12.3", "-33:51:36,0;151:12:18,0"] {
        folder.write("p.csv", format!("lat;lon;depth\n{place};4\n{place};5\n"));
        let seen = folder.seen("p.csv");
        assert_near(number(&seen["x"][0]), 151.205, 1e-9);
        assert_near(number(&seen["y"][0]), -33.86, 1e-9);
    }
}

#[test]
fn degrees_that_lost_their_mark_are_not_blamed_on_the_crs() {
    let folder = Folder::new();
    folder.write("p.csv", "lon;lat;price\n11.57;48.13;1\n11.58;48137154;2\n11.59;48.15;3\n");
    folder.refuses("p.csv --source-crs EPSG:4326", &["line 3", "decimal mark"]);
}

#[test]
fn prices_are_read_by_their_columns_convention() {
    let folder = Folder::new();
    for (cheap, dear, range) in [
        ("330.000 €", "415.500 €", [330_000.0, 415_500.0]),
        ("$330,000", "$1,415,500", [330_000.0, 1_415_500.0]),
        ("330.000,- €", "EUR 415.500,50", [330_000.0, 415_500.5]),
        ("$1.125", "$2.50", [1.125, 2.5]),
    ] {
        folder.write("p.csv", format!("x;y;price\n10;20;{cheap}\n30;40;{dear}\n"));
        assert_eq!(folder.seen("p.csv")["value"], json!(range), "{cheap}");
    }
}

#[test]
fn totals_wide_digits_and_padding_do_not_change_a_table() {
    let folder = Folder::with_survey();
    let table = format!("id,x,y,z,code\n{}", rows("{p},{e},{n},{z},kerb\n"));
    for changed in [
        table.clone() + "Total,3000291.75,24000282,6075,\nAverage:,500048.6,4000047,1012.5,\n",
        table.replace("1012.125", "１０１２．１２５"),
        table.replace("kerb", "kerb\0\0\0"),
    ] {
        folder.write("p.csv", changed);
        folder.like_clean("p.csv");
    }
    folder.write("p.csv", table.replace("3,500050", "\0\0\0\0\0\0").replace("1009.75,kerb\n", "100\0\0\0"));
    folder.refuses("p.csv", &["p.csv", "damaged"]);
}
