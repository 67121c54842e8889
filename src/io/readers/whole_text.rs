//! A text file in memory, with the CRS that stands beside it.

use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{damaged, take_failure};
use crate::io::request::Request;
use crate::io::text::encoding;
use crate::io::virtual_file::VirtualFile;

/// Of a file that is parsed whole, which takes several times its size in memory.
const MAX_PARSED_BYTES: u64 = 1 << 30;

pub fn open_text(path: &str) -> Result<VirtualFile, String> {
    VirtualFile::open(path)
        .ok_or_else(|| "cannot be opened; check that it is a file and that you may read it".into())
}

pub fn decoded(mut file: VirtualFile, request: &Request) -> Result<String, String> {
    take_failure();
    let bytes = file.part(0, u64::MAX);
    take_failure().map_or(Ok(()), |cause| Err(damaged(cause)))?;
    let encoding = request.encoding.unwrap_or_else(|| encoding::of_file(&bytes));
    let is_plain = encoding == encoding_rs::UTF_8 && encoding_rs::Encoding::for_bom(&bytes).is_none();
    let bytes =
        if is_plain { String::from_utf8(bytes).map_err(|error| error.into_bytes()) } else { Err(bytes) };
    Ok(bytes.unwrap_or_else(|bytes| encoding.decode(&bytes).0.into_owned()))
}

pub fn read_whole(path: &str, request: &Request) -> Result<String, String> {
    let mut file = open_text(path)?;
    if file.size() > MAX_PARSED_BYTES {
        return Err(format!(
            "is past the limit of {} GiB for its format; export its points as CSV or LAS",
            MAX_PARSED_BYTES >> 30
        ));
    }
    decoded(file, request)
}

pub fn crs_beside(path: &str) -> Result<Option<Crs>, String> {
    let parse = |mut file: VirtualFile| Crs::from_wkt(&String::from_utf8_lossy(&file.part(0, 1 << 20)));
    let crs = VirtualFile::beside(path, "prj").map(parse);
    crs.map(|crs| crs.ok_or_else(|| "has a .prj file that is not a CRS; correct or remove that".into()))
        .transpose()
}
