//! DXF drawings. These are as Release 12 writes them, with no word of an entity's class.

mod encodings;
mod heights;
mod layers;
mod surfaces;

use serde_json::json;

use super::rows;
use crate::support::Folder;

fn drawing(folder: &Folder, entities: &str) {
    folder.write("d.dxf", format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"));
}

/// Groups from words that are set apart by blanks, where `~` stands for a blank within one.
fn groups(words: &str) -> String {
    words.split_whitespace().map(|word| word.replace('~', " ") + "\n").collect()
}

/// With another section before the entities.
fn drawing_with(folder: &Folder, section: &str, entities: &str) {
    let whole = format!("0 SECTION 2 {section} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    folder.write("d.dxf", groups(&whole));
}

/// Checks how many features are read, the range of their values, and what is said of the rest.
#[track_caller]
fn assert_read(folder: &Folder, words: &str, count: usize, range: [f64; 2], remarks: &[&str]) {
    let seen = folder.seen(words);
    assert_eq!((&seen["count"], &seen["value"]), (&json!(count), &json!(range)), "{words}: {seen}");
    let said = format!("{} {}", seen["left_out"], seen["warnings"]);
    assert!(remarks.iter().all(|remark| said.contains(remark)), "{words}: {said}");
}

/// Of the survey's heights.
const RANGE: [f64; 2] = [998.375, 1031.25];

fn points(layer: &str, height: &str) -> String {
    rows(&format!("0\nPOINT\n8\n{layer}\n10\n{{e}}\n20\n{{n}}\n30\n{height}\n"))
}

fn labels(text: &str) -> String {
    rows(&format!("0\nTEXT\n8\nLABELS\n10\n{{e}}\n20\n{{n}}\n30\n0\n40\n1\n1\n{text}\n"))
}

/// From west to east across the survey, so far north of its southern edge.
fn across(layer: &str, north: u32, [west, east]: [f64; 2]) -> String {
    let y = 4_000_000 + north;
    format!("0\nLINE\n8\n{layer}\n10\n500000\n20\n{y}\n30\n{west}\n11\n500100\n21\n{y}\n31\n{east}\n")
}

fn contours() -> String {
    [10, 50, 90].map(|north| across("C-MAJOR", north, [1000.0 + f64::from(north) / 10.0; 2])).concat()
}

#[test]
fn what_is_only_drawn_is_no_sample_and_is_counted() {
    let folder = Folder::with_survey();
    let solid = "0\nSOLID\n8\nARROW\n10\n500001\n20\n4000001\n11\n500002\n21\n4000001\n12\n500001\n22\n4000002\n13\n500002\n23\n4000002\n";
    let on_paper = "0\nPOINT\n8\nSPOT\n67\n1\n10\n210\n20\n297\n30\n5\n";
    drawing(&folder, &[&labels("tree"), solid, on_paper, &points("SPOT", "{z}")].concat());
    folder.like_clean("d.dxf");
    let left_out = folder.seen("d.dxf")["left_out"].to_string();
    assert!(left_out.contains("6 labels") && left_out.contains("1 object in paper space"), "{left_out}");
}

#[test]
fn a_drawing_in_plan_has_no_heights_unless_its_labels_are_them() {
    let folder = Folder::with_survey();
    drawing(&folder, &(points("SPOT", "0") + &labels("{z}") + &across("C", 50, [0.0; 2])));
    folder.refuses("d.dxf", &["d.dxf", "no heights"]);
    folder.refuses("--contours d.dxf", &["d.dxf", "no heights"]);
    folder.like_clean("d.dxf --field Text");
}

#[test]
fn one_drawing_gives_each_role_its_own_entities() {
    let folder = Folder::with_survey();
    let (kerb, frame) = (across("KERB", 30, [1010.0, 1012.0]), across("FRAME", 0, [0.0; 2]));
    drawing(&folder, &[points("SPOT", "{z}"), points("TREES", "0"), contours(), kerb, frame].concat());
    folder.like_clean("d.dxf");
    for (words, count, range) in [
        ("--contours d.dxf", 3, [1001.0, 1009.0]),
        ("--contours d.dxf|layername=c-*", 3, [1001.0, 1009.0]),
        ("--contours d.dxf --where Layer='C-MAJOR'", 3, [1001.0, 1009.0]),
        ("--breaklines d.dxf", 1, [1010.0, 1012.0]),
        ("--breaklines d.dxf|layername=KERB,C-MAJOR", 4, [1001.0, 1012.0]),
        ("--breaklines d.dxf|subset=Layer='KERB'", 1, [1010.0, 1012.0]),
    ] {
        let seen = folder.seen(words);
        assert_eq!((&seen["count"], &seen["value"]), (&json!(count), &json!(range)), "{words}");
    }
    let whole = folder.quick("d.dxf --contours d.dxf --breaklines d.dxf");
    assert!(whole.cells.iter().all(|&height| height > 950.0));
    folder.refuses("d.dxf|layername=ROADS", &["roads", "KERB, SPOT"]);
}

#[test]
fn a_drawing_cut_short_is_refused() {
    let folder = Folder::new();
    folder.write("d.dxf", format!("0\nSECTION\n2\nENTITIES\n{}", points("SPOT", "{z}")));
    folder.refuses("d.dxf", &["d.dxf", "damaged"]);
}

#[test]
fn contours_may_be_2d_polylines_or_splines_and_symbols_are_none() {
    let folder = Folder::new();
    let polyline =
        "0 POLYLINE 8 C 66 1 10 0 20 0 30 12 0 VERTEX 10 0 20 0 30 0 0 VERTEX 10 0 20 50 30 0 0 SEQEND";
    let spline = "0 SPLINE 8 C 71 3 74 3 11 9 21 0 31 14 11 12 21 20 31 14 11 9 21 50 31 14";
    let manholes = "0 INSERT 8 MH 2 MH 10 5 20 5 30 40 ".repeat(3);
    drawing_with(
        &folder,
        "BLOCKS 0 BLOCK 2 MH 0 CIRCLE 40 1 0 ENDBLK",
        &format!("{polyline} {spline} {manholes}"),
    );
    assert_read(&folder, "--contours d.dxf", 2, [12.0, 14.0], &["3 symbols on MH"]);
    assert_read(&folder, "--contours d.dxf|layername=C,MH", 5, [12.0, 40.0], &[]);
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Folder::new();
    let others = "0 AECC_TIN_SURFACE 8 EG 0 3DSOLID 8 HOUSE 0 SPLINE 8 HOUSE 0 INSERT 8 HOUSE 2 BASE 30 7";
    let external = "BLOCKS 0 BLOCK 2 BASE 70 4 1 base.dwg 0 ENDBLK";
    drawing_with(&folder, external, &(points("SPOT", "{z}") + others));
    assert_read(&folder, "d.dxf", 6, RANGE, &["1 object on EG", "(3DSOLID, SPLINE, XREF) on HOUSE"]);
    folder.refuses("d.dxf|layername=EG", &["Civil 3D", "LandXML"]);
    drawing(&folder, &points("SPOT", "{z}").replace("1003", "1OO3"));
    folder.refuses("d.dxf", &["d.dxf", "line 44 has '1OO3'"]);
}
