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

pub fn to_bytes(kind: &str, format_version: u64, content: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec(&Labelled { format: kind, format_version, content })
}

/// `latest` is the last version that can be read, and `remedy` says how to get a good file of this kind.
pub fn read<T: DeserializeOwned>(kind: &str, latest: u64, path: &Path, remedy: Remedy) -> Result<T> {
    let bytes = std::fs::read(path).map_err(|error| unreadable(kind, error, remedy));
    bytes
        .and_then(|bytes| parse(kind, latest, &bytes, remedy))
        .map_err(|failure| failure.in_file(path.display()))
}

/// The same for a file's bytes.
pub fn parse<T: DeserializeOwned>(kind: &str, latest: u64, bytes: &[u8], remedy: Remedy) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Label {
        format_version: Option<Value>,
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let label: Label = serde_json::from_slice(bytes).map_err(|error| unreadable(kind, error, remedy))?;
    if let Some(version) =
        label.format_version.and_then(|version| version.as_u64()).filter(|&version| version > latest)
    {
        return Err(Failure::Data(format!(
            "has format version {version}, from a newer fracdem; upgrade to read it"
        )));
    }
    serde_json::from_slice(bytes).map_err(|error| unreadable(kind, error, remedy))
}

fn unreadable(kind: &str, cause: impl std::fmt::Display, remedy: Remedy) -> Failure {
    remedy.after(format!("cannot be read as a {kind} ({cause})"))
}
