//! Reads a file through GDAL's virtual file system, so that one inside a zip reads like any other.

use std::ffi::CString;
use std::io::{self, Read};

pub struct VirtualFile(*mut gdal_sys::VSILFILE);

impl VirtualFile {
    pub fn open(path: &str) -> Option<Self> {
        let path = CString::new(path).ok()?;
        // SAFETY: both strings end in a zero, and a null handle is not kept.
        let handle = unsafe { gdal_sys::VSIFOpenL(path.as_ptr(), c"rb".as_ptr()) };
        (!handle.is_null()).then(|| Self(handle))
    }

    /// The file that has another extension, in lower or upper case.
    pub fn beside(path: &str, extension: &str) -> Option<Self> {
        let stem = path.rsplit_once('.')?.0;
        Self::open(&format!("{stem}.{extension}"))
            .or_else(|| Self::open(&format!("{stem}.{}", extension.to_uppercase())))
    }

    pub fn size(&mut self) -> u64 {
        const FROM_END: i32 = 2;
        // SAFETY: the handle is open until it is dropped.
        unsafe {
            gdal_sys::VSIFSeekL(self.0, 0, FROM_END);
            gdal_sys::VSIFTellL(self.0)
        }
    }

    /// At most `count` bytes from `offset` on.
    pub fn part(&mut self, offset: u64, count: u64) -> Vec<u8> {
        const FROM_START: i32 = 0;
        // SAFETY: the handle is open until it is dropped.
        unsafe { gdal_sys::VSIFSeekL(self.0, offset, FROM_START) };
        let mut bytes = Vec::new();
        // A failure goes to GDAL's error handler, never into the result.
        let _ = self.take(count).read_to_end(&mut bytes);
        bytes
    }
}

impl Read for VirtualFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the handle is open, and GDAL writes at most the buffer's length.
        Ok(unsafe { gdal_sys::VSIFReadL(buffer.as_mut_ptr().cast(), 1, buffer.len(), self.0) })
    }
}

impl Drop for VirtualFile {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { gdal_sys::VSIFCloseL(self.0) };
    }
}
