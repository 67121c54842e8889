//! Text from instruments and spreadsheets, and workbooks.

use super::{rows, rows_with};
use crate::support::Folder;

#[test]
fn delimiters_titles_comments_and_names() {
    let folder = Folder::with_survey();
    for (head, row, foot) in [
        ("x;y;z\r\n", "{e};{n};{z}\r\n", ""),
        ("x\ty\tz\r", "{e}\t{n}\t{z}\r", ""),
        ("  Point no   Easting (m)   Northing (m)   Level\n", "  {p}   {e}   {n}   {z}\n", ""),
        ("E [m] N [m] H [m]\n", "{e} {n}\t{z}\n", ""),
        (
            "Job 17, 21.12.2026\nScale,1.0\n\n# checked\nid,Northing,Easting,Elev.,Code\n,m,m,m,\n",
            "{p},{n},{e},{z},\"kerb, \"\"top\"\"\"\n,,,,\n",
            "# end\nTotal\n",
        ),
        ("# X Y Z\n", "{e} {n} {z}\n\n", ""),
        ("", "{e},{n},{z},tree 12, oak\n", ""),
        ("6\n", "{e} {n} {z}\n", "\u{1a}"),
        ("sep=;\nLAT;LON;Height\n", "{n};{e};{z}\n", ""),
        ("POINT_X,POINT_Y,n,price\n", "{e}, {n}, 1, {z}\n", ""),
        ("点号，北坐标，东坐标，高程（米）\n", "#{p}，{n}，{e}，{z}\n", ""),
        ("name,x,y,z\n", "*old* {p},{e},{n},{z}\n", "# a,500020,4000020,5\nTotal,3000291,24000282,6075\n"),
        ("x,y,2026\n", "{e},{n},{z}\n", ""),
    ] {
        folder.write("p.txt", format!("{head}{}{foot}", rows(row)));
        assert_eq!(folder.like_clean("p.txt").json["samples"]["used"], 6, "{head}");
    }
}

#[test]
fn decimal_commas_and_thousands() {
    let folder = Folder::with_survey();
    let grouped = |value: f64, mark: &str, grouper: &str| {
        let text = format!("{value:.3}");
        let (whole, fraction) = text.split_once('.').unwrap();
        let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        groups.join(grouper) + mark + fraction
    };
    for (row, mark, grouper) in [
        ("{e};{n};{z}\n", ",", "."),
        ("{e} {n} {z}\n", ",", ""),
        ("\"{e}\",\"{n}\",\"{z}\"\n", ".", ","),
        ("{e}\t{n}\t{z}\n", ",", " "),
    ] {
        folder.write("p.csv", rows_with(row, |value| grouped(value, mark, grouper)));
        folder.like_clean("p.csv");
    }
    folder.write("p.csv", "x;y;z\n0;0;250.000\n10,5;10;250.000\n");
    assert_eq!(folder.quick("p.csv").at(5.0, 5.0), 250_000.0);
    folder.write("p.csv", "x;y;z\n0;0;250.000\n10;10;250.000\n");
    assert!(folder.quick("p.csv").warns("--decimal"));
    folder.write("p.csv", "x;y;z\n0;0;1,250\n10;10;1,250\n");
    folder.refuses("p.csv", &["p.csv", "1,250", "--decimal"]);
    assert_eq!(
        ["point", "comma"].map(|mark| folder.quick(&format!("p.csv --decimal {mark}")).at(5.0, 5.0)),
        [1250.0, 1.25]
    );
    folder.write("p.csv", "x,y,z\n0,5,0,5,12,5\n");
    folder.refuses("p.csv", &["p.csv", "line 2", "quotes"]);
}

#[test]
fn encodings() {
    let folder = Folder::with_survey();
    let text = |name: &str| format!("x,y,other,{name}\r\n{}", rows("{e},{n},0,{z}\r\n"));
    let wide =
        |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", text("高程"));
    for bytes in [
        marked.clone().into(),
        wide(marked.clone(), u16::to_le_bytes),
        wide(marked, u16::to_be_bytes),
        wide(text("高程"), u16::to_le_bytes),
        encoding_rs::GBK.encode(&text("高程")).0.into(),
    ] {
        folder.write("p.csv", bytes);
        folder.like_clean("p.csv");
    }
    for (encoding, name, flag) in [
        (encoding_rs::WINDOWS_1252, "Höhe", ""),
        (encoding_rs::WINDOWS_1251, "высота", ""),
        (encoding_rs::BIG5, "高程", "--encoding big5"),
    ] {
        folder.write("p.csv", encoding.encode(&text(name)).0);
        folder.like_clean(&format!("p.csv --field {name} {flag}"));
    }
}

#[test]
fn surveyors_layouts_and_x_as_northing_go_by_flag() {
    let folder = Folder::with_survey();
    folder.write("pnezd.csv", rows("{p},{n},{e},{z},TOP\n"));
    folder.write("penzd.raw", rows("P{p} {e} {n} {z} edge of road\n"));
    folder.refuses("pnezd.csv", &["pnezd.csv", "--columns PNEZD"]);
    folder.refuses("penzd.raw", &["penzd.raw", "--columns PNEZD"]);
    folder.like_clean("pnezd.csv --columns PNEZD");
    folder.like_clean("pnezd.csv --x-field 3 --y-field 2 --field 4");
    folder.like_clean("penzd.raw --columns penzd");
    folder.write("china.csv", format!("点号,X,Y,高程\n{}", rows("{p},{n},{e},{z}\n")));
    assert!(folder.quick("china.csv").warns("--swap-xy"));
    assert!(!folder.like_clean("china.csv --swap-xy").warns("--swap-xy"));
}

#[test]
fn missing_values_are_skipped_and_counted() {
    let folder = Folder::with_survey();
    let gaps = ["", "NA", "NaN", "NULL", "-9999"].map(|value| format!("500020,4000020,{value}\n")).concat();
    folder.write("p.csv", format!("x,y,z\n{gaps},4000020,5\n{}", rows("{e},{n},{z}\n")));
    let made = folder.like_clean("p.csv --nodata -9999");
    assert!(made.json["samples"]["skipped"] == 6 && made.warns("the first is line 2"));
    assert!(folder.quick("p.csv").warns("--nodata=-9999"));
    folder.write("p.txt", format!("id x y z\n{}7 500020 4000020\n", rows("{p} {e} {n} {z}\n")));
    assert_eq!(folder.like_clean("p.txt").json["samples"]["skipped"], 1);
    folder.write("p.csv", format!("x,y,z\n{}500020,4000020,1O.5\n", rows("{e},{n},{z}\n")));
    folder.refuses("p.csv", &["p.csv", "1O.5", "line 8"]);
}

#[test]
fn a_condition_sees_numbers_as_numbers() {
    let folder = Folder::with_survey();
    let good = rows_with("{e};{n};{z};地面\n", |value| value.to_string().replace('.', ","));
    folder.write("p.csv", format!("x;y;z;code\n{good}500020;4000020;99,5;地面\n500020;4000020;1000;树\n"));
    folder.like_clean("p.csv --where z>500~and~code='地面'");
    folder.refuses("p.csv --where depth>1", &["p.csv", "--where"]);
}

#[test]
fn a_workbook_is_read_from_its_only_sheet_of_points() {
    let folder = Folder::with_survey();
    let text = |text: &str| format!("<c t='inlineStr'><is><t>{text}</t></is></c>");
    let sheet = |rows: String| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").into_bytes();
    let points = rows(&format!("<row><c><v>{{n}}</v></c>{}<c><v>{{z}}</v></c></row>", text("{e}")));
    let points = sheet(format!(
        "<row>{}</row><row/><row>{}</row>{points}",
        text("Survey"),
        ["Northing", "Easting", "Height"].map(text).concat()
    ));
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, role: &str, target: &str| {
        format!("<Relationship Id='{id}' Type='{kind}/{role}' Target='{target}'/>")
    };
    let workbook = |first: Vec<u8>| {
        let sheets = format!(
            "<workbook xmlns:r='{kind}'><sheets><sheet name='Notes' r:id='a'/><sheet name='Points' r:id='b'/></sheets></workbook>"
        );
        let links = |links: String| format!("<Relationships>{links}</Relationships>").into_bytes();
        folder.zip(
            "p.xlsx",
            &[
                ("_rels/.rels", links(link("w", "officeDocument", "xl/workbook.xml"))),
                ("xl/workbook.xml", sheets.into()),
                (
                    "xl/_rels/workbook.xml.rels",
                    links(
                        link("a", "worksheet", "worksheets/a.xml")
                            + &link("b", "worksheet", "worksheets/b.xml"),
                    ),
                ),
                ("xl/worksheets/a.xml", first),
                ("xl/worksheets/b.xml", points.clone()),
            ],
        );
    };
    workbook(sheet(format!("<row>{}</row>", text("Measured in May"))));
    folder.like_clean("p.xlsx");
    // A sheet read as a full rectangle would take half a terabyte.
    let corners =
        r#"<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    workbook(sheet(corners.into()));
    folder.like_clean("p.xlsx");
    workbook(points.clone());
    folder.refuses("p.xlsx", &["Notes, Points", "layername"]);
    folder.like_clean("p.xlsx|layername=points");
    folder.write("p.xlsx", &folder.bytes("p.xlsx")[..900]);
    folder.refuses("p.xlsx", &["p.xlsx", "damaged"]);
}
