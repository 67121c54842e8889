//! Finds the LAS and LAZ tiles in folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use geo::Intersects;
use walkdir::{DirEntry, WalkDir};

use super::layers::Messages;
use super::readers::Cloud;
use super::source::{Source, open_vector};
use crate::phrases::counted;

/// So many subfolders are named.
const NAMED: usize = 5;

/// Some sources, with each folder of tiles replaced by its tiles at any depth, in order of their paths.
#[derive(Default)]
pub struct Expanded {
    pub sources: Vec<Source>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Expanded {
    pub fn new<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        let mut expanded = Self::default();
        sources.into_iter().for_each(|source| expanded.add(source));
        expanded
    }

    /// Whether one cloud without a usable point can be left out, as a tile of open water is.
    pub fn has_several_clouds(&self) -> bool {
        self.sources.iter().filter(|source| source.is_cloud()).count() > 1
    }

    pub fn report(&self, messages: &dyn Messages) {
        self.notes.iter().for_each(|note| messages.note(note));
        self.warnings.iter().for_each(|warning| messages.warn(warning));
    }

    fn add(&mut self, source: &Source) {
        let root = Path::new(&source.path);
        // A Mac adds a hidden twin of each file.
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.');
        let walk = root.is_dir().then(|| WalkDir::new(root).follow_links(true).into_iter());
        let (mut tiles, mut unread) = (Vec::new(), Vec::new());
        for entry in walk.into_iter().flat_map(|walk| walk.filter_entry(is_visible)) {
            let as_tile =
                |path: &Path| Some(Source::of_path(path.display().to_string())).filter(Source::is_cloud);
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => tiles.extend(as_tile(entry.path())),
                Err(error) => match (error.path().and_then(as_tile), error.path().zip(error.io_error())) {
                    // Its reader reports a tile that cannot be opened.
                    (Some(tile), _) => tiles.push(tile),
                    (None, Some((path, cause))) => unread.push(format!(
                        "{}: cannot be searched for tiles ({cause}); if it has any, check that you may read it",
                        path.display()
                    )),
                    // A link back to a folder that is being searched.
                    (None, None) => {}
                },
            }
        }
        tiles.sort_by(|a, b| a.path.cmp(&b.path));
        let below: Vec<&Path> = (tiles.iter())
            .filter_map(|tile| Path::new(&tile.path).parent()?.strip_prefix(root).ok())
            .filter(|folder| !folder.as_os_str().is_empty())
            .collect();
        // A folder of shapefiles is a source of its own, whatever its subfolders hold.
        if tiles.is_empty() || (below.len() == tiles.len() && open_vector(&source.path, &[]).is_ok()) {
            self.sources.push(source.clone());
            return;
        }
        if !below.is_empty() {
            let folders: BTreeSet<&Path> = below.iter().copied().collect();
            let names: Vec<_> = folders.iter().take(NAMED).map(|folder| folder.to_string_lossy()).collect();
            self.notes.push(format!(
                "{source}: includes {} from subfolders: {}{}",
                counted(below.len(), "tile"),
                names.join(", "),
                if folders.len() > NAMED { " and so on" } else { "" }
            ));
        }
        self.warnings.extend(unread);
        self.warnings.extend(likely_copies(&tiles).map(|[first, second]| {
            format!("{first} and {second} have one name and overlap, and both are used; if they are versions of one tile, move one out of {source}")
        }));
        self.sources.extend(tiles);
    }
}

/// The first two tiles that share a name and some ground, as an old delivery and its replacement do.
fn likely_copies(tiles: &[Source]) -> Option<[&Source; 2]> {
    let mut by_name: BTreeMap<String, Vec<&Source>> = BTreeMap::new();
    for tile in tiles {
        let stem = Path::new(&tile.path).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        by_name.entry(stem.trim_end_matches(".copc").into()).or_default().push(tile);
    }
    by_name.into_values().filter(|namesakes| namesakes.len() > 1).find_map(|namesakes| {
        let placed: Vec<_> =
            namesakes.into_iter().filter_map(|tile| Some((tile, Cloud::open(tile).ok()?.extent()))).collect();
        placed.iter().enumerate().find_map(|(i, (tile, extent))| {
            let earlier = placed[..i].iter().find(|(_, other)| other.intersects(&extent.center()))?;
            Some([earlier.0, *tile])
        })
    })
}
