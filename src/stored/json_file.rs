//! JSON files that name their kind and their format's version.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::{Failure, Remedy, Result};

#[derive(Serialize)]
struct Labelled<'a, T> {
    format: &'a str,
    format_version: u64,
    #[serde(flatten)]
    content: &'a T,
}

pub fn labelled(kind: &str, format_version: u64, content: &impl Serialize) -> Value {
    serde_json::json!(Labelled { format: kind, format_version, content })
}

pub fn write(path: &Path, json: &Value) -> std::io::Result<()> {
    std::fs::write(path, format!("{json:#}\n"))
}

/// `latest` is the last version that can be read, and `remedy` says how to get a good file of this kind.
pub fn read<T: DeserializeOwned>(kind: &str, latest: u64, path: &Path, remedy: Remedy) -> Result<T> {
    let refuse =
        |cause: String| remedy.after(format!("cannot be read as a {kind} ({cause})")).in_file(path.display());
    let text = std::fs::read_to_string(path).map_err(|error| refuse(error.to_string()))?;
    let json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| refuse(error.to_string()))?;
    if let Some(version) = json["format_version"].as_u64().filter(|&version| version > latest) {
        return Err(Failure::file(
            path.display(),
            format!("has format version {version}, from a newer fracdem; upgrade to read it"),
        ));
    }
    serde_json::from_value(json).map_err(|error| refuse(error.to_string()))
}
