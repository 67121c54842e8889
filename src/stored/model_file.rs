//! A fitted model as JSON: its parameters, and for a large survey the window cache.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::json_file;
use crate::error::{Remedy, Result};
use crate::gridding::SavedModel;
use crate::kriging::Parameters;
use crate::window_cache::WindowCache;

const KIND: &str = "fracdem model";
const VERSION: u64 = 2;
/// Rises whenever the cache's layout or the cells that it stands for change. A cache of another
/// revision is passed over, which costs a window time and changes none of its cells.
const REVISION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Content {
    #[serde(flatten)]
    model: SavedModel,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    digest: Option<Packed>,
}

/// A cache as postcard bytes in Base64, which unlike JSON numbers are compact and can hold NaN.
#[derive(Serialize, Deserialize)]
struct Packed {
    revision: u32,
    checksum: String,
    bytes: String,
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", twox_hash::XxHash3_64::oneshot(bytes))
}

pub fn write(path: &Path, model: SavedModel, cache: Option<&WindowCache>) -> std::io::Result<()> {
    let bytes = cache.map(postcard::to_stdvec).transpose().map_err(std::io::Error::other)?;
    let digest = bytes.map(|bytes| Packed {
        revision: REVISION,
        checksum: checksum(&bytes),
        bytes: BASE64_STANDARD.encode(bytes),
    });
    let version = if model.design.is_some() || model.effects.is_some() { VERSION } else { 1 };
    json_file::write(path, &json_file::labelled(KIND, version, &Content { model, digest }))
}

/// If the file has a cache: that, or why it cannot be used.
pub fn read_cache(path: &Path) -> Option<Result<WindowCache, &'static str>> {
    let packed = json_file::read::<Content>(KIND, VERSION, path, Remedy::SaveModel).ok()?.digest?;
    if packed.revision != REVISION {
        return Some(Err("it was saved by another version"));
    }
    let bytes = BASE64_STANDARD.decode(packed.bytes).ok().filter(|bytes| checksum(bytes) == packed.checksum);
    Some(bytes.and_then(|bytes| postcard::from_bytes(&bytes).ok()).ok_or("its cache is damaged"))
}

pub fn read(path: &Path) -> Result<SavedModel> {
    let model: SavedModel = json_file::read(KIND, VERSION, path, Remedy::SaveModel)?;
    let Parameters { tension, reversion, noise, amplitude, anisotropy, grain, .. } = model.parameters;
    if tension.min(reversion).min(noise) < 0.0
        || amplitude <= 0.0
        || model.effects.as_ref().is_some_and(|effects| !effects.is_sound())
        || model.design.is_some_and(|design| design.straightness < 0.0)
        || !Parameters::ANISOTROPY.contains(&anisotropy)
        || !Parameters::GRAIN.contains(&grain)
    {
        return Err(Remedy::SaveModel.after("has a parameter outside its range").in_file(path.display()));
    }
    Ok(model)
}
