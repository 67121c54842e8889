//! The coarse levels of a solved pyramid. With them, a part of it can be solved again from the
//! samples near that part, and comes out the same to the last bit.

use geo::Intersects;
use geo_types::Rect;
use serde::{Deserialize, Serialize};

use crate::gridding::interpolate::pyramid::{
    Levels, LocalAnisotropy, MeanTraces, Patch, Pyramid, Resumed, Solved, Tile,
};
use crate::types::{Grid, Window, enclosing};

#[derive(Serialize, Deserialize)]
pub struct CoarseLevels {
    pub levels: Levels,
    /// For each zone.
    means: Vec<f64>,
    /// The surface that the local anisotropy was measured on, if there is any.
    first_pass: Option<(SavedPatch, MeanTraces)>,
    root: SavedPatch,
}

impl CoarseLevels {
    /// Unless `only_coarse`, it holds every patch.
    pub fn of(Pyramid { levels, means, root, first_pass, .. }: &Pyramid, only_coarse: bool) -> Self {
        let load = if only_coarse { levels.cached_above } else { f64::NEG_INFINITY };
        Self {
            levels: *levels,
            means: means.means.clone(),
            first_pass: first_pass
                .as_ref()
                .map(|(patch, mean_traces)| (SavedPatch::of(patch, load), *mean_traces)),
            root: SavedPatch::of(root, load),
        }
    }

    pub fn resumed(&self, region: Rect) -> Resumed<'_> {
        Resumed {
            levels: self.levels,
            means: &self.means,
            root: &self.root,
            first_pass: self.first_pass.as_ref().map(|(patch, mean_traces)| (patch as _, *mean_traces)),
            anisotropy_window: self.anisotropy_window(region),
        }
    }

    /// The rectangle whose samples bear on `region` in ways that these levels do not hold.
    #[cfg(feature = "program")]
    pub fn needs(&self, region: Rect) -> Option<Rect> {
        let for_grain = self.first_pass.as_ref().zip(self.anisotropy_window(region)).and_then(
            |((first_pass, _), window)| {
                first_pass.unsolved(&self.levels.lattice, self.levels.anisotropy_cells.part(&window).extent())
            },
        );
        enclosing([self.root.unsolved(&self.levels.lattice, region), for_grain].into_iter().flatten())
    }

    /// The cells of the grain that solving `region` reads.
    fn anisotropy_window(&self, region: Rect) -> Option<Window> {
        Some(LocalAnisotropy::window_for(
            &self.levels.anisotropy_cells,
            self.root.unsolved(&self.levels.lattice, region)?,
        ))
    }
}

/// A patch with too many samples to solve again for each part.
#[derive(Serialize, Deserialize)]
struct SavedPatch {
    coefficients: Vec<f64>,
    converged: bool,
    /// The cells that are refined further, with their patches if those are saved too.
    tiles: Vec<(Window, Option<SavedPatch>)>,
}

impl SavedPatch {
    /// A patch, and those below it that have more than a `load`.
    fn of(patch: &Patch, load: f64) -> Self {
        let saved = |child: &Patch| (child.load > load).then(|| Self::of(child, load));
        Self {
            coefficients: patch.spline.coefficients.clone(),
            converged: patch.converged,
            tiles: (patch.tiles.iter())
                .map(|(cells, child)| (cells.clone(), child.as_ref().and_then(saved)))
                .collect(),
        }
    }

    /// The rectangle of the patches that reach into `region` and are not saved.
    fn unsolved(&self, lattice: &Grid, region: Rect) -> Option<Rect> {
        let tiles = self.tiles.iter().map(|(cells, saved)| (Tile::below(lattice, cells).lattice, saved));
        enclosing(tiles.filter(|(finer, _)| finer.extent().intersects(&region)).filter_map(
            |(finer, saved)| {
                saved.as_ref().map_or(Some(finer.extent()), |saved| saved.unsolved(&finer, region))
            },
        ))
    }
}

impl Solved for SavedPatch {
    fn solution(&self) -> (&[f64], bool) {
        (&self.coefficients, self.converged)
    }

    fn tiles(&self) -> Vec<(Window, Option<&dyn Solved>)> {
        self.tiles
            .iter()
            .map(|(cells, saved)| (cells.clone(), saved.as_ref().map(|saved| saved as _)))
            .collect()
    }
}
