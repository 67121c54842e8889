//! What a shapefile needs before GDAL opens it: a check that it is whole, its index and its encoding.

use encoding_rs::{Encoding, GBK, UTF_8};

use crate::error::Result;
use crate::io::diagnostics::{cause, damaged};
use crate::io::text::encoding;
use crate::io::virtual_file::VirtualFile;

/// So much of the attributes is searched for text to guess the encoding from.
const SAMPLE: u64 = 4 << 20;

/// The path to open, and the encoding of the attributes.
pub fn prepare(path: &str) -> Result<(String, &'static Encoding), String> {
    let mut index = VirtualFile::beside(path, "shx");
    for (name, file) in [(".shp", VirtualFile::open(path).as_mut()), (".shx", index.as_mut())] {
        let Some(file) = file else { continue };
        let stated = <[u8; 4]>::try_from(file.part(24, 4))
            .map_or(u64::MAX, |words| 2 * u64::from(u32::from_be_bytes(words)));
        if file.size() < stated {
            return Err(damaged(format!("the {name} file is shorter than its header says")));
        }
    }
    let table = VirtualFile::beside(path, "dbf");
    let encoding = table.map_or(Ok(UTF_8), |table| check_table(table, index.as_mut(), path))?;
    let has_commas = VirtualFile::beside(path, "dbf")
        .is_some_and(|mut table| mend_decimal_commas(&mut table.part(0, SAMPLE)));
    let _ = gdal::config::clear_config_option("SHAPE_RESTORE_SHX");
    Ok((if index.is_some() && !has_commas { path.into() } else { copy_to_memory(path)? }, encoding))
}

/// Some programs write their locale's decimal comma into numeric fields, and GDAL stops reading at it.
/// Returns whether there was one.
fn mend_decimal_commas(table: &mut [u8]) -> bool {
    let word = |at: usize| {
        table.get(at..at + 2).map_or(0, |bytes| usize::from(u16::from_le_bytes([bytes[0], bytes[1]])))
    };
    let (header, length) = (word(8).min(table.len()), word(10).max(1));
    let (fields, rows) = table.split_at_mut(header);
    // A row begins with its mark of deletion.
    let numeric: Vec<bool> = [false]
        .into_iter()
        .chain(
            fields
                .chunks_exact(32)
                .skip(1)
                .flat_map(|field| std::iter::repeat_n(b"NF".contains(&field[11]), field[16].into())),
        )
        .collect();
    let commas = rows
        .chunks_mut(length)
        .flat_map(|row| row.iter_mut().zip(&numeric))
        .filter(|(byte, numeric)| **numeric && **byte == b',');
    commas.map(|(byte, _)| *byte = b'.').count() > 0
}

fn check_table(
    mut table: VirtualFile,
    index: Option<&mut VirtualFile>,
    path: &str,
) -> Result<&'static Encoding, String> {
    let bytes = table.part(0, SAMPLE);
    let number = |range: std::ops::Range<usize>| {
        bytes.get(range).map(|field| field.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    };
    let stated = number(4..8).zip(number(8..10)).zip(number(10..12));
    let Some(((records, header), _)) =
        stated.filter(|&((records, header), length)| table.size() >= header + records * length)
    else {
        return Err(damaged("the .dbf file is shorter than its header says"));
    };
    if let Some(shapes) =
        index.map(|index| index.size().saturating_sub(100) / 8).filter(|&shapes| shapes != records)
    {
        return Err(damaged(format!("it has {shapes} shapes but {records} rows of attributes")));
    }
    let (fields, rows) = bytes.split_at((header as usize).min(bytes.len()));
    let names =
        fields.chunks_exact(32).skip(1).flat_map(|field| field[..11].iter().map(|&byte| byte.max(b' ')));
    let text: Vec<u8> = names.chain(rows.iter().copied()).collect();
    let declared = VirtualFile::beside(path, "cpg")
        .and_then(|mut file| encoding::named(&String::from_utf8_lossy(&file.part(0, 100))));
    // Most writers leave the language byte at its default, whatever the text is in.
    let by_language = matches!(bytes.get(29), Some(0x4D | 0x7A)).then_some(GBK);
    Ok(declared.or(by_language).unwrap_or_else(|| encoding::guess(&text)))
}

/// A copy that can be mended. GDAL rebuilds a missing index beside the file, which must not be in the
/// user's folder.
fn copy_to_memory(path: &str) -> Result<String, String> {
    let stem = format!("/vsimem/{:x}", twox_hash::XxHash3_64::oneshot(path.as_bytes()));
    for extension in ["shp", "dbf", "prj", "shx"] {
        let copy = format!("{stem}.{extension}");
        let _ = gdal::vsi::unlink_mem_file(&copy);
        if let Some(mut bytes) = VirtualFile::beside(path, extension).map(|mut file| file.part(0, u64::MAX)) {
            if extension == "dbf" {
                mend_decimal_commas(&mut bytes);
            }
            gdal::vsi::create_mem_file(copy, bytes).map_err(cause)?;
        }
    }
    let is_missing = VirtualFile::beside(path, "shx").is_none();
    gdal::config::set_config_option("SHAPE_RESTORE_SHX", if is_missing { "YES" } else { "NO" })
        .map_err(cause)?;
    Ok(format!("{stem}.shp"))
}
