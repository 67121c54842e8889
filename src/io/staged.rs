//! Outputs are written under a temporary name and renamed, so a failure never harms an old file.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// Files that describe an older file of the same name, and would mislead GDAL about the new one.
const STALE_SUFFIXES: [&str; 5] = [".aux.xml", ".ovr", ".msk", "-wal", "-shm"];
/// Files that belong to a shapefile of the same name.
const SHAPEFILE_PARTS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

/// The temporary folders in use, for a signal handler to remove.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output and then calls `exit`, during which none can appear or land.
pub fn discard_staged_files(exit: impl FnOnce()) {
    let folders = folders();
    for folder in folders.iter() {
        let _ = fs::remove_dir_all(folder);
    }
    exit();
}

/// An output that is not in place yet. Dropping it leaves nothing behind.
pub struct Staged {
    target: PathBuf,
    /// Beside the target. GDAL may add side files to what it writes, and a folder holds them all.
    folder: PathBuf,
    draft: PathBuf,
}

impl Staged {
    /// Claims `target` before the long work starts, so that a refusal comes at once.
    pub fn new<'a>(
        target: &Path,
        overwrite: bool,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self> {
        let refuse = |problem: &str| Error::file(target.display(), problem);
        let name = target
            .file_name()
            .filter(|_| !target.is_dir())
            .ok_or_else(|| refuse("is a folder; give the output a file name"))?;
        if let Ok(existing) = fs::canonicalize(target) {
            let is_part =
                SHAPEFILE_PARTS.contains(&super::source::extension(&target.to_string_lossy()).as_str());
            let holds = |input: PathBuf| {
                input == existing || (is_part && input.with_extension("") == existing.with_extension(""))
            };
            if inputs.into_iter().any(|input| fs::canonicalize(input).is_ok_and(holds)) {
                return Err(refuse("is also an input; write the output to another file"));
            }
            if !existing.is_file() {
                return Err(refuse("is not an ordinary file; give the output another name"));
            }
            if !overwrite {
                return Err(refuse("already exists; add --overwrite to replace it, or choose another name"));
            }
        }
        let mut folders = folders();
        let claimed = |folder: &PathBuf| {
            folder.join(name).exists()
                && fs::canonicalize(folder.join("..")).ok()
                    == fs::canonicalize(target.with_file_name(".")).ok()
        };
        if folders.iter().any(claimed) {
            return Err(refuse("is named for two outputs; give each its own file"));
        }
        for attempt in 0.. {
            let folder = target.with_file_name(format!(".fracdem-{}-{attempt}.tmp", std::process::id()));
            match fs::create_dir(&folder).and_then(|()| {
                fs::write(folder.join(name), "").inspect_err(|_| drop(fs::remove_dir(&folder)))
            }) {
                Ok(()) => {
                    folders.push(folder.clone());
                    return Ok(Self { target: target.into(), draft: folder.join(name), folder });
                }
                Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
                Err(error) => {
                    return Err(refuse(&format!(
                        "cannot be written ({error}); choose a folder that exists and is writable"
                    )));
                }
            }
        }
        Err(refuse("has no free temporary name beside it; remove the .fracdem-*.tmp folders"))
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Where to write.
    pub fn draft(&self) -> &Path {
        &self.draft
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::file(
            self.target.display(),
            format!("could not be written ({cause}); check the free space and the permissions there"),
        )
    }

    /// Puts the finished file, and its side files, in place.
    pub fn commit(self) -> Result<()> {
        File::options()
            .write(true)
            .open(&self.draft)
            .and_then(|file| file.sync_all())
            .map_err(|error| self.failure(error))?;
        let _no_signal_meanwhile = folders();
        fs::rename(&self.draft, &self.target).map_err(|error| self.failure(error))?;
        for suffix in STALE_SUFFIXES {
            let mut stale = self.target.clone().into_os_string();
            stale.push(suffix);
            let _ = fs::remove_file(stale);
        }
        for side_file in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            fs::rename(side_file.path(), self.target.with_file_name(side_file.file_name()))
                .map_err(|error| self.failure(error))?;
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut folders = folders();
        let _ = fs::remove_dir_all(&self.folder);
        folders.retain(|folder| *folder != self.folder);
    }
}
