//! Layers that CAD does not show.

use super::{RANGE, assert_read, drawing_with, points};
use crate::support::Folder;

const LAYERS: &str = "TABLES 0 TABLE 2 LAYER 0 LAYER 2 Old 70 1 62 7 0 LAYER 2 DARK 70 0 62 -7 \
    0 LAYER 2 LOCKED 70 4 62 7 0 ENDTAB";

#[test]
fn frozen_and_switched_off_layers_are_left_out_unless_named() {
    let folder = Folder::new();
    let invisible = "0 POINT 8 LOCKED 60 1 10 500000 20 4000000 30 900";
    let entities = [&points("LOCKED", "{z}"), &points("OLD", "1050"), &points("DARK", "1060"), invisible];
    drawing_with(&folder, LAYERS, &entities.concat());
    let remarks = ["12 objects on frozen or switched-off layers (DARK, OLD)", "1 invisible object"];
    assert_read(&folder, "d.dxf", 6, RANGE, &remarks);
    assert_read(&folder, "d.dxf|layername=*", 6, RANGE, &remarks);
    assert_read(&folder, "d.dxf|layername=locked,old", 12, [RANGE[0], 1050.0], &[]);
}

#[test]
fn a_survey_that_is_all_hidden_is_used_with_a_warning() {
    let folder = Folder::new();
    drawing_with(&folder, LAYERS, &(points("OLD", "{z}") + &points("TREES", "0")));
    assert_read(&folder, "d.dxf", 6, RANGE, &["layers are used (OLD)"]);
}

#[test]
fn a_frozen_insertion_hides_its_whole_block_and_one_switched_off_only_layer_0() {
    let folder = Folder::new();
    let block = format!("0 BLOCK 2 SITE {} {} 0 ENDBLK", points("0", "1050"), points("INNER", "1060"));
    let sections = format!("{LAYERS} 0 ENDSEC 0 SECTION 2 BLOCKS {block}");
    for (layer, count, highest) in [("OLD", 6, RANGE[1]), ("DARK", 12, 1060.0), ("LOCKED", 18, 1060.0)] {
        drawing_with(&folder, &sections, &format!("{} 0 INSERT 8 {layer} 2 SITE", points("SPOT", "{z}")));
        assert_read(&folder, "d.dxf", count, [RANGE[0], highest], &[]);
    }
}
