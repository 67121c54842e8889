//! Opens a LAS or LAZ file of any version up to 1.5.
//!
//! Version 1.5 keeps the layout of 1.4, and adds GPS times to the end of the header. The `las` crate knows
//! only up to 1.4, so it is shown that number, and takes the new fields for padding.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use crate::io::diagnostics::damaged;

/// The header's byte for the minor version, which follows the major one.
const MINOR_VERSION_AT: u64 = 25;

pub struct LasFile {
    file: File,
    is_1_5: bool,
}

pub fn open(path: &str) -> Result<BufReader<LasFile>, String> {
    let mut file = File::open(path).map_err(|cause| {
        format!("cannot be opened ({cause}); check that it is a file and that you may read it")
    })?;
    let mut start = [0; MINOR_VERSION_AT as usize + 1];
    file.read_exact(&mut start).and_then(|()| file.rewind()).map_err(damaged)?;
    let [.., major, minor] = start;
    if start.starts_with(b"LASF") && (major, minor) > (1, 5) {
        return Err(format!(
            "is LAS {major}.{minor}, and versions up to 1.5 are read; export it as LAS 1.4, or convert it with pdal translate"
        ));
    }
    Ok(BufReader::new(LasFile { file, is_1_5: (major, minor) == (1, 5) }))
}

impl Read for LasFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let version_at =
            if self.is_1_5 { MINOR_VERSION_AT.checked_sub(self.file.stream_position()?) } else { None };
        let count = self.file.read(buffer)?;
        if let Some(minor) = version_at.and_then(|at| buffer[..count].get_mut(at as usize)) {
            *minor = 4;
        }
        Ok(count)
    }
}

impl Seek for LasFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
