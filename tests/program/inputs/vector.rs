//! Shapefiles, GeoPackage, GeoJSON and DXF.

use super::rows;
use crate::support::Folder;

#[test]
fn z_m_multi_part_empty_and_null_geometry() {
    let folder = Folder::with_survey();
    for extension in ["shp", "gpkg"] {
        let name = format!("p.{extension}");
        for (csv, kind) in [
            (format!("WKT,id\n{}", rows("POINT ZM ({e} {n} {z} 7),{p}\n")), "POINTZM"),
            (format!("WKT,z\n{}", rows("POINT M ({e} {n} 7),{z}\n")), "POINTM"),
            (format!("WKT,z\n{}", rows("POINT Z ({e} {n} 0),{z}\n")), "POINTZ"),
            (
                format!("WKT,id\n\"MULTIPOINT Z ({})\",1\n", rows("({e} {n} {z}),").trim_end_matches(',')),
                "MULTIPOINTZ",
            ),
        ] {
            folder.layer(&name, &csv, &format!("-overwrite -nlt {kind}"));
            folder.like_clean(&name);
        }
        folder.layer(
            &name,
            &format!("WKT,z\n,5\nPOINT EMPTY,5\nPOINT (500020 4000020),\n{}", rows("POINT ({e} {n}),{z}\n")),
            "-overwrite -nlt POINT",
        );
        assert_eq!(folder.like_clean(&name).json["samples"]["skipped"], 3);
    }
}

#[test]
fn curves_and_self_touching_polygons_bound_what_they_enclose() {
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n-8,1,5\n8,1,5\n");
    let kept = |shapes: &str, inside: &dyn Fn(f64, f64) -> bool| {
        folder.layer("b.gpkg", &format!("WKT,id\n\"{shapes}\",1\n"), "-overwrite");
        let made = folder.make("grid p.csv --boundary b.gpkg --cell-size 1 --method classic");
        assert_eq!(made.worst_error(|x, y| if inside(x, y) { 5.0 } else { f64::NAN }), 0.0, "{shapes}");
    };
    kept("CURVEPOLYGON (CIRCULARSTRING (-10 0, 10 0, -10 0))", &|x, y| x.hypot(y) < 10.0);
    kept("POLYGON ((-10 -5, 10 5, 10 -5, -10 5, -10 -5))", &|x, y| 2.0 * y.abs() < x.abs());
    let notched = "(-10 -5, 0 -5, -2 0, 2 0, 0 -5, 10 -5, 10 5, -10 5, -10 -5)";
    kept(&format!("MULTIPOLYGON (({notched}), ((-9 -4, -8 -4, -8 -3, -9 -4)))"), &|x, y| {
        y > 0.0 || x.abs() > 0.4 * (y + 5.0)
    });
}

#[test]
fn numbers_as_text_and_names_in_another_case_or_cut_short() {
    let folder = Folder::with_survey();
    let csv = format!(
        "WKT,id,Ground_Level_2026\n{}",
        super::rows_with("POINT ({e} {n}),{p},\"{z} \"\n", |value| value.to_string())
    );
    folder.layer("p.shp", &csv, "");
    folder.like_clean("p.shp --field GROUND_LEVEL_2026");
    folder.layer("p.gpkg", "WKT,price\nPOINT (0 0),\"1.250\"\nPOINT (10 10),\"1.250,0\"\n", "");
    assert_eq!(folder.quick("p.gpkg").at(5.0, 5.0), 1250.0);
}

#[test]
fn gbk_and_latin_1_attributes_with_or_without_cpg() {
    let folder = Folder::with_survey();
    for (encoding, label, field, code) in [
        (encoding_rs::GBK, "936", "地面高程", "地面"),
        (encoding_rs::WINDOWS_1252, "ISO-8859-1", "Höhe", "Straße"),
    ] {
        // Placeholders of the right length are replaced, so that GDAL recodes nothing.
        let [field_bytes, code_bytes] = [field, code].map(|text| encoding.encode(text).0);
        let [f, c] =
            [("F", &field_bytes), ("Q", &code_bytes)].map(|(letter, bytes)| letter.repeat(bytes.len()));
        folder.layer(
            "p.shp",
            &format!(
                "WKT,{f},code\nPOINT (500020 4000020),5.5,tree\n{}",
                rows(&format!("POINT ({{e}} {{n}}),{{z}},{c}\n"))
            ),
            "-overwrite",
        );
        let mut table = folder.bytes("p.dbf");
        for (from, to) in [(f, field_bytes), (c, code_bytes)] {
            while let Some(at) = table.windows(from.len()).position(|window| window == from.as_bytes()) {
                table[at..at + to.len()].copy_from_slice(&to);
            }
        }
        folder.write("p.dbf", table);
        folder.write("p.cpg", label);
        let words = format!("p.shp --field {field} --where code='{code}'");
        folder.like_clean(&words);
        folder.remove("p.cpg");
        folder.like_clean(&words);
    }
}

#[test]
fn a_shapefile_in_upper_case_zipped_or_without_some_of_its_files() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.shp", "-a_srs EPSG:32616");
    let parts = ["shp", "shx", "dbf", "prj"];
    parts.iter().for_each(|part| {
        folder.write(&format!("Q.{}", part.to_uppercase()), folder.bytes(&format!("p.{part}")))
    });
    let names = parts.map(|part| format!("survey/p.{part}"));
    let mut entries: Vec<_> = names.iter().map(|name| (name.as_str(), folder.bytes(&name[7..]))).collect();
    entries.push(("__MACOSX/survey/._p.shp", vec![0; 9]));
    folder.zip("p.zip", &entries);
    folder.remove("p.shx");
    for name in ["Q.SHP", "p.zip", "p.shp", "p.dbf"] {
        folder.like_clean(name);
        assert!(folder.crs().contains("16N"), "{name}");
    }
    assert!(!folder.path("p.shx").exists());
    folder.remove("p.prj");
    folder.like_clean("p.shp");
    assert_eq!(folder.crs(), "");
}

#[test]
fn a_deleted_row_of_a_shapefile_is_no_damage() {
    let folder = Folder::with_survey();
    folder.layer(
        "p.shp",
        &format!("WKT,z\nPOINT (500020 4000020),5.5\n{}", rows("POINT ({e} {n}),{z}\n")),
        "",
    );
    let mut table = folder.bytes("p.dbf");
    let first = usize::from(table[8]);
    table[first] = b'*';
    folder.write("p.dbf", table);
    folder.like_clean("p.shp");
}

#[test]
fn of_several_layers_the_only_one_that_fits_is_taken_or_else_they_are_listed() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.gpkg", "-nln spots -nlt POINT");
    folder.layer(
        "p.gpkg",
        "WKT,id\n\"LINESTRING (500011 4000021, 500011.1 4000021)\",1\n",
        "-update -nln walls -nlt LINESTRING",
    );
    folder.like_clean("p.gpkg --barriers p.gpkg");
    folder.survey_layer("p.gpkg", "-update -nln checks -nlt POINT");
    folder.refuses("p.gpkg", &["p.gpkg", "spots", "checks", "layername"]);
}

#[test]
fn geojson() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.geojson", "");
    folder.like_clean("p.geojson");
}

#[test]
fn decimal_commas_in_a_dbf_are_read_with_or_without_a_filter() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.shp", "");
    let mut table = folder.bytes("p.dbf");
    table[65..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
    folder.write("p.dbf", table);
    folder.like_clean("p.shp");
    folder.like_clean("p.shp --where z>0");
}

#[test]
fn a_sloping_polygon_is_a_sample_with_the_height_of_its_middle() {
    let folder = Folder::new();
    folder.shapes("p.csv", &["POLYGON Z ((0 0 10, 8 0 18, 8 8 18, 0 8 10, 0 0 10))"]);
    let row = &folder.seen("p.csv")["rows"][0];
    assert_eq!([&row["x"], &row["value"]], [4.0, 14.0]);
}

#[test]
fn each_shapefile_of_a_zip_without_indexes_keeps_its_own_files() {
    let folder = Folder::with_survey();
    folder.survey_layer("a.shp", "-a_srs EPSG:32616");
    folder.layer("b.shp", "WKT,z\nPOINT (1 2),3\nPOINT (4 5),6\n", "-a_srs EPSG:4326");
    let names = ["a.shp", "a.dbf", "a.prj", "b.shp", "b.dbf", "b.prj"];
    folder.zip("both.zip", &names.map(|name| (name, folder.bytes(name))));
    folder.like_clean("both.zip|layername=a");
    assert!(folder.crs().contains("16N"));
    assert_eq!(folder.seen("both.zip|layername=b")["count"], 2);
}

#[test]
fn a_geopackages_key_reaches_the_table_of_zones() {
    let folder = Folder::with_survey();
    let parcel = "POLYGON ((500020 4000020, 500060 4000020, 500060 4000060, 500020 4000020))";
    folder.layer("z.gpkg", &format!("WKT,parcel,owner\n\"{parcel}\",4711,a\n"), "-lco FID=parcel");
    folder.quick("clean.csv");
    folder.run("zones out.tif --zones z.gpkg -o t.csv");
    let table = String::from_utf8(folder.bytes("t.csv")).unwrap();
    assert!(table.contains("owner,parcel,") && table.contains("\na,4711,"), "{table}");
}
