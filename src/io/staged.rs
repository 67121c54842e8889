//! Outputs are written under a temporary name and renamed, so a failure never harms an old file.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::source::extension;
use crate::error::{Failure, Result};

/// Files that describe an older file of the same name, and would mislead GDAL about the new one.
const STALE_SUFFIXES: [&str; 5] = [".aux.xml", ".ovr", ".msk", "-wal", "-shm"];
/// Files that belong to a shapefile of the same name.
const SHAPEFILE_PARTS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

/// How long Ctrl-C waits for the drafts to be closed.
const PATIENCE: Duration = Duration::from_secs(30);

/// The temporary folders in use, for a signal handler to remove.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Work that holds a draft open asks this now and then, so that it lets go of it.
pub fn stop_if_interrupted() -> Result<()> {
    if is_interrupted() { Err(Failure::Data("interrupted".into())) } else { Ok(()) }
}

/// Removes every unfinished output and then calls `exit`, during which none can appear or land.
pub fn discard_staged_files(exit: impl FnOnce()) {
    let (folders, start) = (folders(), Instant::now());
    INTERRUPTED.store(true, Ordering::Relaxed);
    for folder in folders.iter() {
        // Windows removes no file until its writer has closed it.
        while fs::remove_dir_all(folder).is_err() && folder.exists() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(20));
        }
    }
    exit();
}

/// Why an existing file cannot be replaced, on a system where more than its folder has a say.
#[cfg(windows)]
fn obstacle(path: &Path) -> Option<&'static str> {
    use std::os::windows::fs::OpenOptionsExt;
    // The access right DELETE, which a rename needs, and the error ERROR_SHARING_VIOLATION.
    let (delete, in_use) = (0x1_0000, 32);
    if File::options().access_mode(delete).open(path).is_err_and(|error| error.raw_os_error() == Some(in_use))
    {
        return Some(
            "is open in another program, so it cannot be replaced; close it there (in QGIS, remove its layers), or choose another name",
        );
    }
    let is_protected = fs::metadata(path).ok()?.permissions().readonly();
    is_protected.then_some("is read-only; clear that in its properties, or choose another name")
}

#[cfg(not(windows))]
fn obstacle(_: &Path) -> Option<&'static str> {
    None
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
        let refuse = |problem: &str| Failure::file(target.display(), problem);
        let name = target
            .file_name()
            .filter(|_| !target.is_dir())
            .ok_or_else(|| refuse("is a folder; give the output a file name"))?;
        if let Ok(existing) = fs::canonicalize(target) {
            let is_part = SHAPEFILE_PARTS.contains(&extension(&target.to_string_lossy()).as_str());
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
            obstacle(&existing).map_or(Ok(()), |problem| Err(refuse(problem)))?;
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

    /// A file to work in, which is not kept.
    pub fn scratch(&self) -> PathBuf {
        self.folder.join(format!("{}.scratch", self.draft.file_name().unwrap_or_default().display()))
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::file(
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
        fs::rename(&self.draft, &self.target).map_err(|error| {
            obstacle(&self.target)
                .map_or(self.failure(error), |problem| Failure::file(self.target.display(), problem))
        })?;
        for suffix in STALE_SUFFIXES {
            let mut stale = self.target.clone().into_os_string();
            stale.push(suffix);
            let _ = fs::remove_file(stale);
        }
        for side_file in fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|file| file.path() != self.scratch())
        {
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
