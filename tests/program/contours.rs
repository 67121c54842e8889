//! Contour lines of the result.

use gdal::Dataset;
use gdal::vector::LayerAccess;

use crate::support::{Folder, assert_near, line, scatter};

type Vertex = (f64, f64, f64);

/// The level, whether it is a major one, and the vertices of each line.
fn lines(folder: &Folder) -> Vec<(f64, bool, Vec<Vertex>)> {
    let dataset = Dataset::open(folder.path("c.gpkg")).unwrap();
    let mut layer = dataset.layer(0).unwrap();
    let read = |feature: gdal::vector::Feature| {
        let mut vertices = Vec::new();
        feature.geometry().unwrap().get_points(&mut vertices);
        let number = |name| feature.field_as_double(feature.field_index(name).unwrap()).unwrap().unwrap();
        (number("level"), number("major") == 1.0, vertices)
    };
    layer.features().map(read).collect()
}

#[test]
fn lines_lie_at_their_levels_and_stop_at_a_fault() {
    let folder = Folder::new();
    let throw = |x: f64, y: f64| if x > 30.0 + 0.4 * y { 5.0 } else { 0.0 };
    folder.points("p.csv", &scatter(900, 100.0, 1), |x, y| y / 100.0 + throw(x, y));
    folder.shapes("f.csv", &[line(&[(26.0, -10.0), (74.0, 110.0)])]);
    let made = folder.make("grid p.csv --barriers f.csv --extent 5 5 95 95 --cell-size 1 --contour-output c.gpkg --contour-interval 0.1");
    let lines = lines(&folder);
    assert_eq!((lines.len(), &made.json["contours"]["count"]), (18, &18.into()));
    for (level, is_major, vertices) in &lines {
        assert_eq!((*level, *is_major), ((level * 10.0).round() / 10.0, level.fract() == 0.5));
        for &(x, y, z) in vertices {
            assert_near(y / 100.0 + throw(x, y), *level, 0.005);
            assert_eq!(z, *level);
        }
        assert!(vertices.iter().any(|(x, y, _)| (x - 30.0 - 0.4 * y).abs() < 1.5));
    }
}

#[test]
fn the_interval_suits_the_range_which_the_json_gives() {
    let folder = Folder::new();
    let made = folder.make("grid data/terrain/check.shp --cell-size 300 --hull --contour-output c.gpkg");
    let values = || made.cells.iter().copied();
    assert_eq!(made.json["min"], values().fold(f64::MAX, f64::min));
    assert_eq!(made.json["max"], values().fold(f64::MIN, f64::max));
    assert_eq!(
        (&made.json["contours"]["interval"], &made.json["field"]),
        (&50.0.into(), &"elevation".into())
    );
    assert!(lines(&folder).iter().flat_map(|line| &line.2).all(|vertex| vertex.2 > 200.0));
}

#[test]
fn level_ground_has_no_lines_and_wrong_flags_are_refused() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(9, 100.0, 1), |_, _| 7.5);
    folder.make("grid p.csv --contour-output c.gpkg");
    assert!(lines(&folder).is_empty());
    let example = "grid data/terrain/check.shp -o o.tif --contour-output";
    folder.fails(&format!("{example} c.csv"), 2, &["c.csv", ".gpkg"]);
    folder.fails(&format!("{example} d.gpkg --contour-interval 0.001"), 2, &["levels", "such as 50"]);
}
