//! Solved patches inside a JSON file: postcard bytes in Base64, which unlike JSON numbers are compact and can hold NaN.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Rises whenever the patches' layout or the cells that they stand for change. Those of another revision are
/// passed over, which costs time and changes no cell.
const REVISION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct Packed {
    revision: u32,
    checksum: String,
    bytes: String,
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", twox_hash::XxHash3_64::oneshot(bytes))
}

impl Packed {
    pub fn of(content: &impl Serialize) -> std::io::Result<Self> {
        let bytes = postcard::to_stdvec(content).map_err(std::io::Error::other)?;
        Ok(Self { revision: REVISION, checksum: checksum(&bytes), bytes: BASE64_STANDARD.encode(bytes) })
    }

    /// The content, or why it cannot be used.
    pub fn unpacked<T: DeserializeOwned>(&self) -> Result<T, &'static str> {
        if self.revision != REVISION {
            return Err("it was saved by another version");
        }
        let bytes = BASE64_STANDARD.decode(&self.bytes).ok().filter(|bytes| checksum(bytes) == self.checksum);
        bytes.and_then(|bytes| postcard::from_bytes(&bytes).ok()).ok_or("its cache is damaged")
    }
}
