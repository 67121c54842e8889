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
fn geojson_and_dxf() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.geojson", "");
    folder.like_clean("p.geojson");
    let label = "0\nTEXT\n100\nAcDbText\n8\nL\n10\n500020\n20\n4000020\n30\n0\n1\nlabel\n";
    let points = rows("0\nPOINT\n8\nP\n10\n{e}\n20\n{n}\n30\n{z}\n");
    folder.write("p.dxf", format!("0\nSECTION\n2\nENTITIES\n{label}{points}0\nENDSEC\n0\nEOF\n"));
    folder.like_clean("p.dxf");
}
