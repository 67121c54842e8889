//! The faces and the curves that are read, which the program does not show one by one.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::mesh::doubled_area;
use super::read_from;
use crate::io::features::Features;
use crate::io::geometry::Vertex;
use crate::io::request::{Request, Role};
use crate::io::source::Source;
use crate::io::text::number::Numbers;

/// Codes and values are set apart by blanks.
fn read(blocks: &str, entities: &str, request: Request) -> Result<Features, String> {
    let words =
        format!("0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    let text = words.split_whitespace().collect::<Vec<_>>().join("\n");
    read_from(text.as_bytes(), &Source::of_path("d.dxf"), None, &request, &mut Numbers::new(None))
}

fn samples(blocks: &str, entities: &str) -> Features {
    read(blocks, entities, Request::default()).unwrap()
}

fn vertices(features: &Features) -> Vec<Vertex> {
    features.parts.iter().flat_map(|part| part.shape.vertices()).copied().collect()
}

fn line(entity: &str) -> Vec<Vertex> {
    vertices(&read("", entity, Request { role: Role::Barriers, ..Request::default() }).unwrap())
}

fn area(features: &Features) -> f64 {
    let corners = vertices(features);
    features.faces.iter().map(|face| doubled_area(face.map(|i| corners[i as usize])).abs() / 2.0).sum()
}

fn at(code: usize, [x, y, z]: Vertex) -> String {
    format!("{code} {x} {} {y} {} {z} ", code + 10, code + 20)
}

fn face(layer: &str, corners: &[Vertex]) -> String {
    let corners: String = corners.iter().zip(10..).map(|(&corner, code)| at(code, corner)).collect();
    format!("0 3DFACE 8 {layer} {corners}")
}

#[track_caller]
fn assert_near(actual: Vertex, expected: Vertex) {
    assert!(
        (0..3).all(|axis| (actual[axis] - expected[axis]).abs() < 1e-9),
        "{actual:?} is not {expected:?}"
    );
}

const SQUARE: [Vertex; 4] = [[0.0, 0.0, 1.0], [10.0, 0.0, 2.0], [10.0, 10.0, 3.0], [0.0, 10.0, 5.0]];
const TIP: Vertex = [20.0, 0.0, 4.0];

#[test]
fn faces_share_corners_and_a_quadrilateral_is_two() {
    let read = samples("", &(face("A", &SQUARE) + &face("A", &[SQUARE[1], TIP, SQUARE[2], SQUARE[2]])));
    assert_eq!(vertices(&read), [&SQUARE[..], &[TIP]].concat());
    assert_eq!(read.faces, [[0, 1, 2], [0, 2, 3], [1, 4, 2]]);
}

#[test]
fn a_concave_face_keeps_its_outline_from_whichever_corner_it_starts() {
    let mut dart = [[0.0, 0.0, 1.0], [10.0, 0.0, 1.0], [2.0, 2.0, 2.0], [0.0, 10.0, 1.0]];
    for turn in 0..8 {
        if turn == 4 {
            dart.reverse()
        } else {
            dart.rotate_left(1)
        }
        assert_eq!(area(&samples("", &face("A", &dart))), 20.0);
    }
}

#[test]
fn a_condition_chooses_whole_faces() {
    let entities = face("A", &SQUARE) + &face("B", &[SQUARE[1], TIP, SQUARE[2]]);
    let read = read("", &entities, Request { filter: Some("Layer = 'B'"), ..Request::default() }).unwrap();
    assert_eq!((vertices(&read), read.faces), (vec![SQUARE[1], TIP, SQUARE[2]], vec![[0, 1, 2]]));
}

fn meshes() -> [String; 3] {
    let listed =
        |before: &str, order: [usize; 4]| order.map(|i| format!("{before} {}", at(10, SQUARE[i]))).concat();
    [
        format!(
            "0 POLYLINE 70 64 {} 0 VERTEX 70 128 71 1 72 -2 73 3 74 -4 0 SEQEND",
            listed("0 VERTEX 70 192", [0, 1, 2, 3])
        ),
        format!("0 POLYLINE 70 16 71 2 72 2 {} 0 SEQEND", listed("0 VERTEX 70 64", [0, 3, 1, 2])),
        format!(
            "0 MESH 91 0 92 4 {} 93 5 90 4 90 0 90 1 90 2 90 3 94 1 90 1 90 3 95 0 90 0",
            listed("", [0, 1, 2, 3])
        ),
    ]
}

#[test]
fn each_kind_of_mesh_gives_its_faces() {
    for mesh in meshes() {
        let read = samples("", &mesh);
        assert_eq!((vertices(&read), read.faces), (SQUARE.into(), vec![[0, 1, 2], [0, 2, 3]]), "{mesh}");
    }
}

#[test]
fn vertex_numbers_that_overflow_16_bits_are_not_taken_for_hidden_edges() {
    let listed: String = (1..=40_000).map(|i| format!("0 VERTEX 70 192 10 {i} 20 {} 30 1 ", i % 2)).collect();
    let face = format!("0 VERTEX 70 128 71 1 72 2 73 {}", 40_000_u16.cast_signed());
    let read = samples("", &format!("0 POLYLINE 70 64 {listed} {face} 0 SEQEND"));
    assert_eq!(vertices(&read)[2], [40_000.0, 0.0, 1.0]);
}

#[test]
fn a_mesh_that_lacks_a_vertex_is_named() {
    let [polyface, rows, listed] = meshes();
    for mesh in
        [polyface.replace("73 3", "73 9"), rows.replace("72 2", "72 3"), listed.replace("90 2", "90 4")]
    {
        let problem = read("", &mesh, Request::default()).err().unwrap();
        assert!(problem.contains("on layer 0 has") && problem.contains("4 vertices"), "{problem}");
    }
}

#[test]
fn faces_follow_their_nested_scaled_and_rotated_blocks() {
    let blocks = format!(
        "0 BLOCK 2 Inner 10 10 20 0 30 1 {} 0 ENDBLK 0 BLOCK 2 OUTER 0 INSERT 2 INNER 10 5 41 2 42 3 43 2 0 ENDBLK",
        face("0", &SQUARE)
    );
    let read = samples(&blocks, "0 INSERT 2 OUTER 10 1000 20 2000 30 100 50 90");
    let expected =
        [[1000.0, 1985.0, 100.0], [1000.0, 2005.0, 102.0], [970.0, 2005.0, 104.0], [970.0, 1985.0, 108.0]];
    assert_eq!(read.faces.len(), 2);
    vertices(&read).into_iter().zip(expected).for_each(|(actual, expected)| assert_near(actual, expected));
    let array = samples(&blocks, "0 INSERT 2 INNER 10 1000 20 2000 70 3 71 2 44 10 45 10");
    assert_eq!((array.faces.len(), area(&array)), (12, 600.0));
}

#[test]
fn the_faces_of_trees_among_points_are_no_surface() {
    let tree = |[x, y, z]: Vertex| face("TREE", &[[x - 1.0, y, z], [x + 1.0, y, z], [x, y + 1.0, z + 9.0]]);
    let spots = SQUARE.map(|[x, y, z]| [100.0 + 10.0 * x, 10.0 * y, z]);
    let block = format!("0 BLOCK 2 TREE {} 0 ENDBLK", tree([0.0; 3]));
    let inserted = spots.map(|spot| format!("0 INSERT 2 TREE {}", at(10, spot))).concat();
    let exploded = spots.map(|spot| format!("0 POINT {} {}", at(10, spot), tree(spot))).concat();
    // Each insertion of a dynamic block may have a block of its own.
    let own_blocks = [0, 1, 2, 3].map(|i| block.replace("2 TREE", &format!("2 *U{i}"))).join(" ");
    let dynamic = [0, 1, 2, 3].map(|i| format!("0 INSERT 2 *U{i} {}", at(10, spots[i]))).concat();
    for (blocks, entities) in [(&block, inserted), (&block, exploded), (&own_blocks, dynamic)] {
        let read = samples(blocks, &entities);
        assert_eq!((vertices(&read), read.faces.len()), (spots.into(), 0));
        assert!(read.left_out[0].what.starts_with("4 faces"), "{}", read.left_out[0].what);
    }
    let ground = samples("", &(face("TIN", &spots) + &tree([150.0, 50.0, 3.0])));
    assert_eq!((vertices(&ground), ground.faces.len()), (spots.into(), 2));
}

#[test]
fn a_mirrored_polyline_is_brought_out_of_its_ocs() {
    let old = "0 POLYLINE 30 -7 230 -1 0 VERTEX 10 1 20 2 0 VERTEX 10 3 20 4 0 SEQEND";
    for entity in [old, "0 LWPOLYLINE 38 -7 10 1 20 2 10 3 20 4 230 -1"] {
        assert_eq!(line(entity), [[-1.0, 2.0, 7.0], [-3.0, 4.0, 7.0]]);
    }
}

#[test]
fn the_contour_at_the_datum_has_no_elevation_written() {
    let contours = "0 LWPOLYLINE 10 0 20 0 10 9 20 0 0 LWPOLYLINE 38 -2 10 0 20 5 10 9 20 5 \
        0 LWPOLYLINE 38 2 10 0 20 -5 10 9 20 -5";
    let read = read("", contours, Request { role: Role::Contours, ..Request::default() }).unwrap();
    assert_eq!(vertices(&read)[..2], [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0]]);
}

#[test]
fn arcs_lie_on_their_circle_and_on_the_right_side() {
    let quarter = format!("0 LWPOLYLINE 38 1 10 5 20 0 42 {} 10 0 20 5", 22.5_f64.to_radians().tan());
    let nurbs = format!(
        "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 {} 41 1 10 5 20 0 10 5 20 5 10 0 20 5",
        0.5_f64.sqrt()
    );
    let ellipse = format!("0 ELLIPSE 11 5 21 0 40 1 41 0 42 {}", 90_f64.to_radians());
    for entity in [&quarter, &nurbs, &ellipse, "0 ARC 40 5 50 360 51 90"] {
        let path = line(entity);
        assert!(path.len() > 8, "{entity}");
        assert!(
            path.iter().all(|&[x, y, _]| (x.hypot(y) - 5.0).abs() < 1e-9 && x.min(y) > -1e-9),
            "{entity}"
        );
    }
}

#[test]
fn a_spline_of_fit_points_is_the_natural_cubic_through_them() {
    let path = line("0 SPLINE 71 3 11 0 21 0 31 7 11 3 21 4 31 7 11 6 21 0 31 7");
    assert_near(path[path.len() / 2], [3.0, 4.0, 7.0]);
    // With no curvature at its start and no slope at its top, y = 4 (3t - t³) / 2.
    assert_near(path[path.len() / 4], [1.5, 2.75, 7.0]);
}

const HATCH: &str = "0 HATCH 10 0 20 0 30 0 91 2 92 2 72 0 73 1 93 4 10 -9 20 -9 10 9 20 -9 10 9 20 9 10 -9 20 9 97 0 \
    92 0 93 2 72 1 10 2 20 0 11 -2 21 0 72 2 10 0 20 0 40 2 50 180 51 360 73 0 97 0 75 0 98 1 10 50 20 50";

#[test]
fn a_hatch_keeps_its_island() {
    let read = read("", HATCH, Request { role: Role::Masks, ..Request::default() }).unwrap();
    let polygons: Vec<_> = read.polygons().collect();
    assert_eq!((polygons.len(), polygons[0].exterior().0.len(), polygons[0].interiors().len()), (1, 5, 1));
    let island = &polygons[0].interiors()[0].0;
    assert!(island.iter().all(|at| at.y > -1e-9) && island.iter().any(|at| at.y > 1.99));
}

#[test]
fn blocks_without_end_are_refused() {
    let lines = Request { role: Role::Barriers, ..Request::default() };
    let circular = read("0 BLOCK 2 A 0 INSERT 2 A 0 ENDBLK", "0 INSERT 2 A", lines);
    assert!(circular.err().unwrap().contains("block A holds itself"));
    let vast = read("0 BLOCK 2 A 0 CIRCLE 40 1 0 ENDBLK", "0 INSERT 2 A 70 30000 71 30000 44 1 45 1", lines);
    assert!(vast.err().unwrap().contains("limit"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_panics_or_leaves_a_face_without_its_corners(
        edits in prop::collection::vec((any::<Index>(), select(vec!["0", "-1", "1", "10", "70", "92", "nan", "inf", "1e308", "1e-320", "高", "\\U+高"])), 1..5),
        role in select(vec![Role::Samples, Role::Contours, Role::Masks]),
        field in select(vec![None, None, Some("Text")]),
    ) {
        let whole = format!(
            "{} {HATCH} {} 0 INSERT 2 B 10 1 20 2 41 2 50 9 70 2 44 1 0 ATTRIB 2 ELEV 1 5.5 0 SEQEND 0 POINT 10 1 20 1 30 1 \
             0 SPLINE 71 1 40 0 40 0 40 1 40 1 10 0 20 0 10 1 20 1 0 SPLINE 70 1 11 0 21 0 11 1 21 1 11 2 21 0 \
             0 LWPOLYLINE 38 3 70 1 10 0 20 0 42 1 10 5 20 5 230 1 0 TEXT 10 1 20 1 40 1 1 7 0 MTEXT 10 1 20 2 1 7.5",
            meshes().join(" "),
            face("A", &SQUARE)
        );
        let mut words: Vec<&str> = whole.split_whitespace().collect();
        edits.into_iter().for_each(|(at, word)| *at.get_mut(&mut words) = word);
        let block = format!("0 BLOCK 2 B {} 0 ENDBLK", face("0", &SQUARE));
        read(&block, &whole, Request { role, ..Request::default() }).unwrap();
        if let Ok(read) = read(&block, &words.join(" "), Request { role, field, ..Request::default() }) {
            prop_assert!(read.faces.as_flattened().iter().all(|&row| (row as usize) < read.count));
        }
    }
}
