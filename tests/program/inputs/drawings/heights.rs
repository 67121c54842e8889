//! Heights in the attributes of blocks, and in labels.

use super::{RANGE, assert_read, drawing, groups, labels, points};
use crate::inputs::rows;
use crate::support::Folder;

/// Insertions with their point's number, and one more attribute. That stands off to one side.
fn spots(z: &str, tag: &str, value: &str) -> String {
    groups(&rows(&format!(
        "0 INSERT 8 SPOT 66 1 2 SPOT 10 {{e}} 20 {{n}} 30 {z} 0 ATTRIB 10 1 20 1 2 NUMBER 1 {{p}} \
         0 ATTRIB 10 1 20 2 2 {tag} 1 {value} 0 SEQEND "
    )))
}

#[test]
fn an_attribute_that_is_plainly_the_height_is_taken() {
    let folder = Folder::with_survey();
    for (tag, value) in [("ELEV2", "{z}"), ("PntElev", "EL={z}"), ("HÖHE", "{z}~m"), ("高程", "%%u{z}")] {
        drawing(&folder, &spots("0", tag, value));
        folder.like_clean("d.dxf");
        assert_eq!(folder.seen("d.dxf")["field"], tag.to_uppercase());
    }
}

#[test]
fn flags_reach_any_attribute() {
    let folder = Folder::with_survey();
    drawing(&folder, &(spots("0", "RIM", "{z}") + &points("TREES", "0")));
    folder.refuses("d.dxf", &["no heights", "--field", "NUMBER, RIM"]);
    folder.like_clean("d.dxf --field rim");
    let remarks = ["4 features by the condition", "6 objects on TREES without the attribute RIM"];
    assert_read(&folder, "d.dxf --field RIM --where NUMBER<3", 2, [1012.125, 1020.5], &remarks);
}

#[test]
fn a_shot_drawn_three_times_is_one_sample() {
    let folder = Folder::new();
    let symbols = |z: &str| groups(&rows(&format!("0 INSERT 8 SPOT 2 CROSS 10 {{e}} 20 {{n}} 30 {z} ")));
    drawing(&folder, &[points("SPOT", "{z}"), symbols("{z}"), spots("{z}", "ELEV", "{z}")].concat());
    assert_read(&folder, "d.dxf", 6, RANGE, &["12 duplicates"]);
    // So near the datum, 0 could pass for a height.
    drawing(&folder, &[points("SPOT", "0"), symbols("0"), spots("0", "ELEV", "{p}")].concat());
    assert_read(&folder, "d.dxf", 6, [1.0, 6.0], &["12 objects at height 0"]);
}

#[test]
fn z_comes_before_an_attribute_and_a_trees_height_is_no_level() {
    let folder = Folder::new();
    drawing(&folder, &spots("{z}", "ELEV", "{p}"));
    assert_read(&folder, "d.dxf", 6, RANGE, &["differs from the attribute ELEV"]);
    drawing(&folder, &(points("GROUND", "{z}") + &spots("0", "HEIGHT", "{p}")));
    assert_read(&folder, "d.dxf", 6, RANGE, &["6 objects at height 0 on SPOT"]);
    drawing(&folder, &(points("GROUND", "1000") + &spots("0", "ELEV", "{z}")));
    assert_read(&folder, "d.dxf", 12, RANGE, &["ELEV gives the height of 6"]);
}

#[test]
fn point_numbers_are_not_heights() {
    let folder = Folder::with_survey();
    let heights = labels("{z}").replace("\n1003\n", "\n1003.0\n");
    // These lie among the heights, so only their places give them away.
    for numbers in ["{p}", "100{p}"] {
        drawing(&folder, &(labels(numbers) + &heights));
        assert_read(&folder, "d.dxf --field Text", 6, RANGE, &["6 labels on LABELS, as point numbers"]);
    }
    let stacked = rows("0 MTEXT 10 {e} 20 {n} 40 1 1 \\A1;{p}\\P{\\fArial|b0;\\C1;{z}}\\PTREE ");
    drawing(&folder, &groups(&stacked.replace("1003", "1003.0")));
    folder.like_clean("d.dxf --field Text");
    drawing(&folder, &labels("{p}"));
    assert_read(&folder, "d.dxf --field Text", 6, [1.0, 6.0], &["count upwards"]);
}

#[test]
fn whole_numbers_on_contours_are_heights() {
    let folder = Folder::new();
    let on_contours = rows("0 TEXT 8 LABELS 10 50000{p} 20 4000070 40 1 1 100{p} ");
    drawing(&folder, &(labels("{z}") + &groups(&on_contours)));
    assert_read(&folder, "d.dxf --field Text", 12, RANGE, &[]);
}
