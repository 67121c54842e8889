//! Surfaces that come triangulated.

use crate::support::{Folder, assert_near};

type Vertex = (f64, f64, f64);

/// An L with a ridge along its diagonal, which is not the Delaunay one, and an island.
const POINTS: [Vertex; 11] = [
    (0.0, 0.0, 104.0),
    (18.0, 0.0, 100.0),
    (20.0, 20.0, 104.0),
    (0.0, 18.0, 100.0),
    (60.0, 0.0, 100.0),
    (60.0, 20.0, 101.0),
    (20.0, 60.0, 102.0),
    (0.0, 60.0, 100.0),
    (40.0, 40.0, 90.0),
    (60.0, 41.0, 91.0),
    (59.0, 60.0, 95.0),
];
const FACES: [[usize; 3]; 7] = [[0, 1, 2], [0, 3, 2], [1, 4, 5], [1, 5, 2], [3, 2, 6], [3, 6, 7], [8, 9, 10]];

fn write(folder: &Folder, points: &[Vertex], faces: &[[usize; 3]], source: &str, more_faces: &str) {
    let points: String =
        points.iter().enumerate().map(|(id, (x, y, z))| format!("<P id=\"{id}\">{y} {x} {z}</P>")).collect();
    let faces: String = faces.iter().map(|[a, b, c]| format!("<F>{a} {b} {c}</F>")).collect();
    let definition =
        format!("<Definition><Pnts>{points}</Pnts><Faces>{faces}{more_faces}</Faces></Definition>");
    let surface = format!("<Surface name=\"FG\"><SourceData>{source}</SourceData>{definition}</Surface>");
    folder.write("s.xml", format!("<LandXML><Surfaces>{surface}</Surfaces></LandXML>"));
}

/// The highest face at a place, by Cramer's rule.
fn on_faces(points: &[Vertex], faces: &[[usize; 3]], x: f64, y: f64) -> f64 {
    let height = |face: &[usize; 3]| {
        let [a, b, c] = face.map(|corner| points[corner]);
        let area = |p: Vertex, q: Vertex| (p.0 - x) * (q.1 - y) - (p.1 - y) * (q.0 - x);
        let shares =
            [area(b, c), area(c, a), area(a, b)].map(|part| part / (area(b, c) + area(c, a) + area(a, b)));
        shares.iter().all(|&share| share >= 0.0).then(|| shares[0] * a.2 + shares[1] * b.2 + shares[2] * c.2)
    };
    faces.iter().filter_map(height).fold(f64::NAN, f64::max)
}

const CELLS: &str = "--extent -0.013 -0.029 60 60 --cell-size 0.7";

#[test]
fn faces_are_rasterised_as_they_stand_whatever_they_were_built_from() {
    let folder = Folder::new();
    let source = r#"<Breaklines><Breakline><PntList3D>5 5 0 5 50 0</PntList3D></Breakline></Breaklines>
        <Boundaries><Boundary bndType="outer"><PntList2D>0 0 0 9 9 9</PntList2D></Boundary></Boundaries>"#;
    write(&folder, &POINTS, &FACES, source, r#"<F i="1">2 5 8</F>"#);
    for flags in ["", "--method tin", "--log", "--uncertainty u.tif --report r.html"] {
        let made = folder.make(&format!("grid s.xml {CELLS} {flags}"));
        assert!(made.worst_error(|x, y| on_faces(&POINTS, &FACES, x, y)) < 1e-4, "{flags}");
        assert_eq!((&made.json["method"], made.json["warnings"].to_string()), (&"tin".into(), "[]".into()));
    }
    let said = folder.output("grid s.xml -o said.tif");
    assert!(String::from_utf8_lossy(&said.stderr).contains("7 faces, which is rasterised as it stands"));
    // The boundary holds none of the points.
    folder.shapes("b.csv", &["POLYGON ((3 2, 50 2, 50 9, 3 9, 3 2))"]);
    let clipped = folder.make(&format!("grid s.xml {CELLS} --boundary b.csv"));
    let is_inside = |x, y| (3.0..50.0).contains(&x) && (2.0..9.0).contains(&y);
    assert!(
        clipped.worst_error(|x, y| if is_inside(x, y) { on_faces(&POINTS, &FACES, x, y) } else { f64::NAN })
            < 1e-4
    );
}

#[test]
fn another_method_or_more_points_keep_the_footprint_and_the_ridge() {
    let folder = Folder::new();
    write(&folder, &POINTS, &FACES, "", "");
    folder.points("more.csv", &[(45.0, 10.0), (35.0, 35.0)], |_, _| 107.0);
    for more in ["--method pyramid", "--method classic", "more.csv --exact", "more.csv --method tin"] {
        let made = folder.make(&format!("grid s.xml {more} {CELLS}"));
        assert!(
            made.nodes().all(|(x, y, z)| z.is_nan() == on_faces(&POINTS, &FACES, x, y).is_nan()),
            "{more}"
        );
        assert_near(made.at(10.0, 10.0), 104.0, 0.15);
        if more.contains("more") {
            assert_near(made.at(45.0, 10.0), 107.0, 0.5);
            assert!(made.warns("1 sample outside the surface's faces"));
        }
    }
}

#[test]
fn damaged_faces_are_named_and_the_rest_stand() {
    let folder = Folder::new();
    let points =
        [&POINTS[..], &[(30.0, 0.0, 100.0), (30.0, 5.0, 120.0), (50.0, 5.0, 120.0), (40.0, 30.0, 80.0)]]
            .concat();
    for (face, words) in [
        ([0, 1, 99], "the id '99'"),
        ([1, 11, 4], "no area"),
        ([4, 4, 5], "no area"),
        ([12, 13, 14], "overlap"),
    ] {
        let faces = [&FACES[..], &[face]].concat();
        write(&folder, &points, &faces, "", "");
        let (made, whole) = (
            folder.make(&format!("grid s.xml {CELLS}")),
            if words == "overlap" { &faces[..] } else { &FACES },
        );
        assert!(
            made.warns(words) && made.worst_error(|x, y| on_faces(&points, whole, x, y)) < 1e-4,
            "{face:?}"
        );
        folder.make(&format!("grid s.xml {CELLS} --method pyramid"));
    }
    write(&folder, &points, &[], "", r#"<F i="1">0 1 2</F>"#);
    folder.fails("grid s.xml -o none.tif", 1, &["s.xml", "every face is hidden"]);
    write(&folder, &points, &FACES, "", "<F>1 2</F>");
    folder.fails("grid s.xml -o none.tif", 1, &["s.xml", "2 corners"]);
}
