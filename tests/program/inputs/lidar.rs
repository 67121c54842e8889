//! LAS and LAZ.

use las::point::Classification;
use las::{Builder, Point, Transform, Vector, Writer};

use super::SURVEY;
use crate::support::Folder;

/// The survey in one class, and before it a return from far above the ground in another.
fn cloud(folder: &Folder, name: &str, survey: u8, other: u8) {
    let mut builder = Builder::from((1, 4));
    let axis = |offset| Transform { scale: 0.125, offset };
    builder.transforms = Vector { x: axis(500_000.0), y: axis(4_000_000.0), z: axis(0.0) };
    let mut header = builder.into_header().unwrap();
    header
        .set_wkt_crs(gdal::spatial_ref::SpatialRef::from_epsg(32616).unwrap().to_wkt().unwrap().into())
        .unwrap();
    let mut writer = Writer::from_path(folder.path(name), header).unwrap();
    for ([x, y, z], class) in
        [([500_020.0, 4_000_020.0, 1500.0], other)].into_iter().chain(SURVEY.map(|at| (at, survey)))
    {
        writer
            .write_point(Point {
                x,
                y,
                z,
                classification: Classification::new(class).unwrap(),
                ..Point::default()
            })
            .unwrap();
    }
    writer.close().unwrap();
}

#[test]
fn ground_returns_are_the_default_where_a_cloud_is_classified() {
    let folder = Folder::with_survey();
    for name in ["p.las", "p.laz"] {
        cloud(&folder, name, 2, 1);
        folder.like_clean(name);
        assert!(folder.crs().contains("16N"));
        assert_eq!(folder.quick(&format!("{name} --classes 1,2")).json["samples"]["used"], 7);
        let bytes = folder.bytes(name);
        folder.write(name, &bytes[..bytes.len() - 40]);
        folder.refuses(name, &[name, "damaged"]);
    }
    cloud(&folder, "p.las", 1, 7);
    assert!(folder.like_clean("p.las").warns("not classified"));
    cloud(&folder, "p.las", 1, 6);
    folder.refuses("p.las", &["p.las", "--classes", "[1, 6]"]);
}

#[test]
fn a_cloud_past_the_limit_is_refused_by_its_header() {
    let folder = Folder::new();
    cloud(&folder, "p.las", 2, 2);
    let mut bytes = folder.bytes("p.las");
    bytes[107..111].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    bytes[247..255].copy_from_slice(&3_000_000_000u64.to_le_bytes());
    folder.write("p.las", bytes);
    folder.refuses("p.las", &["p.las", "limit", "thin"]);
}
