//! DXF drawings. These are as Release 12 writes them, with no word of an entity's class.

use serde_json::json;

use super::rows;
use crate::support::Folder;

fn drawing(folder: &Folder, entities: &str) {
    folder.write("d.dxf", format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"));
}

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
