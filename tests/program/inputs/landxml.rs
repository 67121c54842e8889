//! LandXML, where the northing comes first.

use super::rows;
use crate::support::{Folder, assert_near, number};

const METRIC: &str = r#"<Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="32616"/>"#;

fn document(folder: &Folder, content: &str) {
    let root = r#"<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">"#;
    folder.write("s.xml", format!("<?xml version=\"1.0\"?>\n{root}{content}</LandXML>"));
}

fn surface(name: &str, source_data: &str) -> String {
    let nodes = rows("<P id=\"{p}\">{n} {e} {z}</P>");
    format!(
        r#"<Surface name="{name}"><SourceData>{source_data}</SourceData><Definition><Pnts>{nodes}</Pnts></Definition></Surface>"#
    )
}

#[test]
fn points_and_surfaces_are_layers_in_the_files_own_crs() {
    let folder = Folder::with_survey();
    let loose = rows("<CgPoint name=\"{p}\" code=\"SPOT\">{n} {e} {z}</CgPoint>");
    let hydrant = r#"<CgPoint name="7" code="HYDRANT">4000030 500030 1500</CgPoint>"#;
    document(&folder, &format!("{METRIC}<CgPoints>{loose}{hydrant}</CgPoints>"));
    folder.like_clean("s.xml --where code='SPOT'");
    assert!(folder.crs().contains("16N"));
    document(&folder, &format!("<Surfaces>{}{}</Surfaces>", surface("Ground", ""), surface("Design", "")));
    folder.refuses("s.xml", &["Ground, Design", "layername"]);
    folder.like_clean("s.xml|layername=Ground");
    assert!(folder.seen("s.xml|layername=Ground")["crs"].is_null());
}

#[test]
fn a_surface_brings_its_breaklines_and_boundaries() {
    let folder = Folder::new();
    let boundary = |kind: &str, [south, west, side]: [u32; 3]| {
        let (s, w) = (4_000_000 + south, 500_000 + west);
        let (n, e) = (s + side, w + side);
        format!(
            r#"<Boundary bndType="{kind}"><PntList2D>{s} {w} {s} {e} {n} {e} {n} {w}</PntList2D></Boundary>"#
        )
    };
    let ridge = "<Breakline><PntList3D>4000075 500005 1100 4000075 500095 1100</PntList3D></Breakline>";
    let limits = boundary("outer", [0, 0, 100]) + &boundary("void", [30, 60, 20]);
    let source = format!("<Breaklines>{ridge}</Breaklines><Boundaries>{limits}</Boundaries>");
    document(&folder, &format!("{METRIC}<Surfaces>{}</Surfaces>", surface("Ground", &source)));
    let made = folder.make("grid s.xml --cell-size 10");
    assert_eq!(made.cells.dim(), (10, 10));
    assert_eq!(made.cells.iter().filter(|cell| cell.is_nan()).count(), 4);
    assert!(made.at(500_065.0, 4_000_035.0).is_nan());
    assert_near(made.at(500_045.0, 4_000_075.0), 1100.0, 2.0);
}

#[test]
fn feet_under_a_crs_in_metres_are_converted_and_damage_is_refused() {
    let folder = Folder::new();
    let units = r#"<Units><Imperial linearUnit="foot"/></Units><CoordinateSystem epsgCode="32616"/>"#;
    document(&folder, &format!("{units}<Surfaces>{}</Surfaces>", surface("Ground", "")));
    let seen = folder.seen("s.xml");
    assert_near(number(&seen["x"][0]), 500_010.25 * 0.3048, 1e-6);
    assert_eq!(seen["height_unit"], "foot");
    folder.write("s.xml", &folder.bytes("s.xml")[..400]);
    folder.refuses("s.xml", &["s.xml", "damaged"]);
}

#[test]
fn source_data_without_faces_are_read_as_their_writers_mean_them() {
    let folder = Folder::new();
    let corners = r#"<P id="1">0 0 10</P><P id="2">0 40 10</P><P id="3">40 0 10</P><P id="4">40 40 10</P>"#;
    let loose =
        r#"<CgPoints><CgPoint name="a">20 5 14</CgPoint><CgPoint name="b">20 35 14</CgPoint></CgPoints>"#;
    let paving = r#"<Boundaries><Boundary bndType="texture"><PntList2D>0 0 0 9 9 9</PntList2D></Boundary></Boundaries>"#;
    for (kind, vertices) in [("standard", "20 5 0 20 35 0"), ("proximity", "21 4 7 19 36 0")] {
        let ridge = format!(
            r#"<Breaklines><Breakline brkType="{kind}"><PntList3D>{vertices}</PntList3D></Breakline></Breaklines>"#
        );
        let points = format!(
            r#"<Definition><Pnts>{corners}<P id="5" pntRef="a"/><P id="6" pntRef="b"/></Pnts></Definition>"#
        );
        document(
            &folder,
            &format!(
                r#"{loose}<Surfaces><Surface name="EG"><SourceData>{ridge}{paving}</SourceData>{points}</Surface></Surfaces>"#
            ),
        );
        let made = folder.make("grid s.xml --method tin --cell-size 1");
        assert_eq!((&made.json["samples"]["used"], made.cells.dim()), (&6.into(), (40, 40)));
        assert_near(made.at(20.5, 20.5), 13.9, 1e-3);
    }
}

#[test]
fn a_surface_of_lines_alone_is_gridded() {
    let folder = Folder::new();
    let contour = |x: u32| format!(r#"<Contour elev="{x}"><PntList2D>0 {x} 40 {x}</PntList2D></Contour>"#);
    let breakline = |x: u32| format!("<Breakline><PntList3D>0 {x} {x} 40 {x} {x}</PntList3D></Breakline>");
    for lines in [[10, 20, 30, 40].map(contour), [10, 20, 30, 40].map(breakline)] {
        let source = format!("<SourceData>{}</SourceData>", lines.concat());
        document(&folder, &format!(r#"<Surfaces><Surface name="EG">{source}</Surface></Surfaces>"#));
        assert!(folder.make("grid s.xml --cell-size 2").worst_error(|x, _| x) < 0.5);
    }
}
