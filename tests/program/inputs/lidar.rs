//! LAS and LAZ.

use las::point::Classification;
use las::{Builder, Point, Transform, Vector, Vlr, Writer};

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

/// The survey as LAS 1.2 has it, with GeoTIFF keys for its CRS.
fn keyed_cloud(folder: &Folder, keys: &[[u16; 2]]) {
    let mut builder = Builder::from((1, 2));
    let axis = |offset| Transform { scale: 0.125, offset };
    builder.transforms = Vector { x: axis(500_000.0), y: axis(4_000_000.0), z: axis(0.0) };
    let directory =
        [[1, 1, 0, keys.len() as u16]].into_iter().chain(keys.iter().map(|&[id, code]| [id, 0, 1, code]));
    let data = directory.flatten().flat_map(u16::to_le_bytes).collect();
    builder.vlrs.push(Vlr { user_id: "LASF_Projection".into(), record_id: 34735, data, ..Vlr::default() });
    let mut writer = Writer::from_path(folder.path("p.las"), builder.into_header().unwrap()).unwrap();
    for ([x, y, z], i) in SURVEY.into_iter().zip(0..) {
        // In this version, overlap is written as class 12.
        let point =
            Point { x, y, z, classification: Classification::Ground, is_overlap: i < 2, ..Point::default() };
        writer.write_point(point).unwrap();
    }
    writer.close().unwrap();
}

#[test]
fn keys_give_the_units_and_a_crs_that_has_no_code() {
    let folder = Folder::new();
    let seen = |keys: &[[u16; 2]], fact: &str| {
        keyed_cloud(&folder, keys);
        folder.seen("p.las")[fact].to_string()
    };
    let (projected, us_foot) = ([1024, 1], 9003);
    assert!(seen(&[projected, [3072, 32616], [3076, us_foot]], "unit").contains("US survey foot"));
    assert!(seen(&[projected, [3072, 32616], [4099, us_foot]], "height_unit").contains("US survey foot"));
    assert!(seen(&[projected, [3072, 32767]], "warnings").contains("--source-crs"));

    keyed_cloud(&folder, &[projected, [2048, 4326], [3072, 32767], [3074, 16016], [3076, 9001]]);
    folder.quick("p.las");
    let made = gdal::spatial_ref::SpatialRef::from_wkt(&folder.crs()).unwrap().to_proj4().unwrap();
    assert!(made.contains("+proj=utm +zone=16 +datum=WGS84"), "{made}");

    // EPSG has NAVD88 in feet, but not EGM96.
    for (datum, is_kept) in [(5703, true), (5773, false)] {
        keyed_cloud(&folder, &[projected, [3072, 32616], [4096, datum], [4099, us_foot]]);
        folder.quick("p.las");
        assert_eq!(folder.crs().contains("NAVD88 height (ftUS)"), is_kept);
        assert_eq!(folder.seen("out.tif")["height_unit"], "US survey foot");
    }
}

#[test]
fn class_12_can_be_chosen() {
    let folder = Folder::new();
    keyed_cloud(&folder, &[[1024, 1], [3072, 32616]]);
    for (classes, count) in [("2", 4), ("12", 2), ("2,12", 6)] {
        assert_eq!(folder.seen(&format!("p.las --classes {classes}"))["count"], count);
    }
}
