//! 3D faces and meshes, beside points and symbols.

use super::{RANGE, assert_read, drawing, drawing_with, groups, points};
use crate::support::Folder;

/// Two by two squares over the survey, rising eastwards from the height `west`.
fn faces(layer: &str, west: u32) -> String {
    let square = |(i, j): (u32, u32)| {
        let corners =
            [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].into_iter().zip(0..).map(|((i, j), k)| {
                format!("1{k} {} 2{k} {} 3{k} {} ", 500_000 + 50 * i, 4_000_000 + 50 * j, west + i)
            });
        groups(&format!("0 3DFACE 8 {layer} {}", corners.collect::<String>()))
    };
    [(0, 0), (0, 1), (1, 0), (1, 1)].map(square).concat()
}

#[test]
fn a_surface_comes_before_loose_points_which_can_still_be_chosen() {
    let folder = Folder::new();
    drawing(&folder, &(faces("TIN", 1000) + &points("SPOT", "{z}")));
    assert_read(&folder, "d.dxf", 9, [1000.0, 1002.0], &["6 points on SPOT", "name their layers"]);
    assert_read(&folder, "d.dxf|layername=SPOT", 6, RANGE, &[]);
    drawing(&folder, &(faces("TIN", 1000) + &points("TIN", "{z}")));
    assert_read(&folder, "d.dxf", 9, [1000.0, 1002.0], &["EntityType IN ('POINT','INSERT')"]);
    assert_read(&folder, "d.dxf --where EntityType~IN~('POINT','INSERT')", 6, RANGE, &[]);
}

#[test]
fn symbols_do_not_displace_a_surface_even_in_a_block() {
    let folder = Folder::new();
    let arrow = "0 BLOCK 2 ARROW 0 3DFACE 10 0 20 0 11 1 21 0 12 0 22 4 0 ENDBLK";
    let blocks = format!("BLOCKS {arrow} 0 BLOCK 2 GROUND {} 0 ENDBLK", faces("TIN", 1000));
    let symbols =
        "0 INSERT 8 SHEET 2 ARROW 10 500120 20 4000120 0 INSERT 8 SHEET 2 ARROW 10 500010 20 4000010 30 1001";
    for (surface, west) in [(&*faces("TIN", 1000), 1000.0), ("0 INSERT 8 EG 2 GROUND 30 5", 1005.0)] {
        drawing_with(&folder, &blocks, &format!("{surface} {symbols}"));
        assert_read(&folder, "d.dxf", 9, [west, west + 2.0], &["2 faces of blocks taken as symbols (ARROW)"]);
    }
    for layer in ["EG", "TIN"] {
        assert_read(&folder, &format!("d.dxf|layername={layer}"), 9, [1005.0, 1007.0], &[]);
    }
}

#[test]
fn two_surfaces_over_one_another_are_warned_of() {
    let folder = Folder::new();
    drawing(&folder, &(faces("EG", 1000) + &faces("FG", 1010)));
    assert_read(&folder, "d.dxf", 18, [1000.0, 1012.0], &["EG, FG lie over one another"]);
    assert_read(&folder, "d.dxf|layername=FG", 9, [1010.0, 1012.0], &[]);
}

#[test]
fn a_survey_in_a_block_gives_its_points() {
    let folder = Folder::with_survey();
    let blocks = format!("BLOCKS 0 BLOCK 2 SITE 10 500000 20 4000000 {} 0 ENDBLK", points("SPOT", "{z}"));
    drawing_with(&folder, &blocks, "0 INSERT 2 SITE 10 500000 20 4000000");
    folder.like_clean("d.dxf");
}
