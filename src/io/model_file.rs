//! The JSON file that `--save-model` writes and `--model` reads.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::{Staged, json_file};
use crate::error::{Error, Result};
use crate::gridding::Digest;
use crate::pyramid::Parameters;

const KIND: &str = "fracdem model";
const REMEDY: &str = "write one with grid --save-model";
/// Rises whenever a digest's layout or the cells that it stands for change. A digest of another
/// revision is passed over, which costs a window time and changes none of its cells.
const REVISION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Model {
    /// Whether the parameters describe ln(value).
    pub log: bool,
    pub parameters: Parameters,
}

#[derive(Serialize, Deserialize)]
struct Content {
    #[serde(flatten)]
    model: Model,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    digest: Option<Packed>,
}

/// A digest as postcard bytes in Base64, which unlike JSON numbers are compact and can hold NaN.
#[derive(Serialize, Deserialize)]
struct Packed {
    revision: u32,
    checksum: String,
    bytes: String,
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", twox_hash::XxHash3_64::oneshot(bytes))
}

pub fn write(model: Model, digest: Option<&Digest>, output: &Staged) -> Result<()> {
    let bytes = digest.map(postcard::to_stdvec).transpose().map_err(|error| output.failure(error))?;
    let digest = bytes.map(|bytes| Packed {
        revision: REVISION,
        checksum: checksum(&bytes),
        bytes: BASE64_STANDARD.encode(bytes),
    });
    json_file::write(KIND, &Content { model, digest }, output)
}

/// If the file has a digest: that, or why it cannot be used.
pub fn read_digest(path: &Path) -> Option<Result<Digest, &'static str>> {
    let packed = json_file::read::<Content>(KIND, path, REMEDY).ok()?.digest?;
    if packed.revision != REVISION {
        return Some(Err("it was saved by another version"));
    }
    let bytes = BASE64_STANDARD.decode(packed.bytes).ok().filter(|bytes| checksum(bytes) == packed.checksum);
    Some(bytes.and_then(|bytes| postcard::from_bytes(&bytes).ok()).ok_or("its digest is damaged"))
}

pub fn read(path: &Path) -> Result<Model> {
    let model: Model = json_file::read(KIND, path, REMEDY)?;
    let Parameters { tension, reversion, noise, amplitude, anisotropy, grain, .. } = model.parameters;
    if tension.min(reversion).min(noise) < 0.0
        || amplitude <= 0.0
        || !Parameters::ANISOTROPY.contains(&anisotropy)
        || !Parameters::GRAIN.contains(&grain)
    {
        return Err(Error::file(
            path.display(),
            "has a parameter outside its range; write it again with grid --save-model",
        ));
    }
    Ok(model)
}
