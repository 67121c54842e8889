//! The JSON file that `--save-model` writes and `--model` reads.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Staged, json_file};
use crate::error::{Error, Result};
use crate::pyramid::Parameters;

const KIND: &str = "fracdem model";

#[derive(Serialize, Deserialize)]
pub struct Model {
    /// Whether the parameters describe ln(value).
    pub log: bool,
    pub parameters: Parameters,
}

pub fn write(model: &Model, output: &Staged) -> Result<()> {
    json_file::write(KIND, model, output)
}

pub fn read(path: &Path) -> Result<Model> {
    let model: Model = json_file::read(KIND, path, "write one with grid --save-model")?;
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
