//! Binary files, line ends and code pages.

use super::{RANGE, assert_read, groups, points};
use crate::inputs::rows;
use crate::support::Folder;

/// Release 12 writes a code in one byte, and later ones in two.
fn binary(text: &str, is_release_12: bool) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for pair in text.lines().collect::<Vec<_>>().chunks(2) {
        let (code, value): (u16, &str) = (pair[0].parse().unwrap(), pair[1]);
        match is_release_12 {
            true if code < 255 => bytes.push(code as u8),
            true => bytes.extend([&[255], &code.to_le_bytes()[..]].concat()),
            false => bytes.extend(code.to_le_bytes()),
        }
        match code {
            10..60 | 1040 => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            62 => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
            1071 => bytes.extend(value.parse::<i32>().unwrap().to_le_bytes()),
            1004 => bytes.extend([3, 0, 255, 0]),
            _ => bytes.extend(value.bytes().chain([0])),
        }
    }
    bytes
}

fn whole(entities: &str) -> String {
    groups(&format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"))
}

#[test]
fn a_binary_drawing_of_any_release_is_read() {
    let folder = Folder::with_survey();
    let text =
        whole(&rows("0 POINT 8 SPOT 62 3 10 {e} 20 {n} 30 {z} 1001 APP 1004 00FF00 1040 2.5 1071 {p} "));
    for is_release_12 in [true, false] {
        let bytes = binary(&text, is_release_12);
        folder.write("d.dxf", &bytes);
        folder.like_clean("d.dxf");
        folder.zip("d.zip", &[("d.dxf", bytes.clone())]);
        folder.like_clean("d.zip");
        folder.write("d.dxf", &bytes[..bytes.len() / 2]);
        folder.refuses("d.dxf", &["d.dxf", "cut short"]);
    }
    folder.write("d.dxf", b"AC1032\0\0\0\0");
    folder.refuses("d.dxf", &["DWG", "save it as DXF"]);
}

#[test]
fn line_ends_comments_and_decimal_commas_change_nothing() {
    let folder = Folder::with_survey();
    let text = whole(&points("SPOT", "{z}"));
    let padded = format!("\u{feff}999\nExported\n{}\u{1a}", text.trim_end().replace("\n0\n", "\n  0\n"));
    for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace('.', ","), padded] {
        folder.write("d.dxf", text);
        folder.like_clean("d.dxf");
    }
}

#[test]
fn a_layer_answers_to_its_name_in_any_code_page() {
    let folder = Folder::new();
    let header = groups("0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 ANSI_1251 0 ENDSEC");
    let text = |layer: &str| header.clone() + &whole(&(points(layer, "{z}") + &points("B", "5")));
    let legacy = encoding_rs::WINDOWS_1251.encode(&text("Юг")).0.into_owned();
    for bytes in [legacy, text("Юг").into(), text("\\U+042E\\U+0433").into()] {
        folder.write("d.dxf", bytes);
        assert_read(&folder, "d.dxf|layername=юг", 6, RANGE, &[]);
    }
}
