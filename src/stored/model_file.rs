//! A fitted model as JSON: its parameters, and for a large survey the window cache.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::json_file;
use super::packed::Packed;
use crate::error::{Remedy, Result};
use crate::gridding::SavedModel;
use crate::kriging::Parameters;
use crate::prior::WEIGHTS;

const KIND: &str = "fracdem model";
const VERSION: u64 = 3;

#[derive(Serialize, Deserialize)]
struct Content {
    #[serde(flatten)]
    model: SavedModel,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    digest: Option<Packed>,
}

pub fn write(path: &Path, model: SavedModel, cache: Option<&impl Serialize>) -> std::io::Result<()> {
    // A model that was read from an older file is saved as that version again.
    let version = match (
        model.site_defaults || model.prior.is_some(),
        model.pattern.is_some() || model.effects.is_some(),
    ) {
        (true, _) => VERSION,
        (false, true) => 2,
        (false, false) => 1,
    };
    let content = Content { model, digest: cache.map(Packed::of).transpose()? };
    json_file::write(path, &json_file::labelled(KIND, version, &content))
}

/// If the file has a cache: that, or why it cannot be used.
#[cfg(feature = "program")]
pub fn read_cache(path: &Path) -> Option<Result<crate::window_cache::WindowCache, &'static str>> {
    Some(json_file::read::<Content>(KIND, VERSION, path, Remedy::SaveModel).ok()?.digest?.unpacked())
}

pub fn read(path: &Path) -> Result<SavedModel> {
    let model: SavedModel = json_file::read(KIND, VERSION, path, Remedy::SaveModel)?;
    let problem = match &model.prior {
        Some(prior) if prior.weights != WEIGHTS => {
            "names weights for the terrain prior that this version lacks"
        }
        _ if !is_sound(&model) => "has a parameter outside its range",
        _ => return Ok(model),
    };
    Err(Remedy::SaveModel.after(problem).in_file(path.display()))
}

pub fn is_sound(model: &SavedModel) -> bool {
    let Parameters { tension, reversion, noise, amplitude, anisotropy, grain, .. } = model.parameters;
    tension.min(reversion).min(noise) >= 0.0
        && amplitude > 0.0
        && model.effects.as_ref().is_none_or(|effects| effects.is_sound())
        && model.pattern.is_none_or(|pattern| {
            pattern.straightness >= 0.0
                && pattern.by_place.is_none_or(|found| (0.0..=1.0).contains(&found.picking))
        })
        && model.prior.as_ref().is_none_or(|prior| {
            prior.weights == WEIGHTS
                && (0.0..=1.0).contains(&prior.strength)
                && prior.cell.min(prior.error_ratio) > 0.0
        })
        && Parameters::ANISOTROPY.contains(&anisotropy)
        && Parameters::GRAIN.contains(&grain)
}
