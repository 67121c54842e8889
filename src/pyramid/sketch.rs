//! The coarse levels of a solved pyramid. With them, a part of it can be solved again from the
//! samples near that part, and comes out the same to the last bit.

use geo::Intersects;
use geo_types::Rect;
use serde::{Deserialize, Serialize};

use super::grain::{Grain, Usual};
use super::patch::Patch;
use super::plan::Plan;
use super::tile::Tile;
use crate::model::{Grid, Window, hold};

#[derive(Clone, Serialize, Deserialize)]
pub struct Sketch {
    pub plan: Plan,
    /// For each zone.
    pub(super) means: Vec<f64>,
    /// The surface that the grain was taken from, if there is any.
    pub(super) pilot: Option<(Kept, Usual)>,
    pub(super) root: Kept,
}

impl Sketch {
    /// The rectangle whose samples bear on `region` in ways that the sketch does not hold.
    pub fn needs(&self, region: Rect) -> Option<Rect> {
        let for_grain =
            self.pilot.as_ref().zip(self.grain_window(region)).and_then(|((pilot, _), window)| {
                pilot.unsolved(&self.plan.lattice, self.plan.grain_cells.part(&window).extent())
            });
        hold([self.root.unsolved(&self.plan.lattice, region), for_grain].into_iter().flatten())
    }

    /// The cells of the grain that solving `region` reads.
    pub(super) fn grain_window(&self, region: Rect) -> Option<Window> {
        Some(Grain::window_for(&self.plan.grain_cells, self.root.unsolved(&self.plan.lattice, region)?))
    }
}

/// A patch with too many samples to solve again for each part.
#[derive(Clone, Serialize, Deserialize)]
pub struct Kept {
    pub coefficients: Vec<f64>,
    pub converged: bool,
    /// The cells that are refined further, with their patches if those are kept too.
    pub tiles: Vec<(Window, Option<Kept>)>,
}

impl Kept {
    /// A patch, and those below it that have more than a `load`.
    pub fn of(patch: &Patch, load: f64) -> Self {
        let kept = |child: &Patch| (child.load > load).then(|| Self::of(child, load));
        Self {
            coefficients: patch.spline.coefficients.clone(),
            converged: patch.converged,
            tiles: (patch.tiles.iter())
                .map(|(cells, child)| (cells.clone(), child.as_ref().and_then(kept)))
                .collect(),
        }
    }

    /// The rectangle of the patches that reach into `region` and are not kept.
    fn unsolved(&self, lattice: &Grid, region: Rect) -> Option<Rect> {
        let tiles = self.tiles.iter().map(|(cells, kept)| (Tile::below(lattice, cells).lattice, kept));
        hold(tiles.filter(|(finer, _)| finer.extent().intersects(&region)).filter_map(|(finer, kept)| {
            kept.as_ref().map_or(Some(finer.extent()), |kept| kept.unsolved(&finer, region))
        }))
    }
}
