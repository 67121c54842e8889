//! A solved lattice, with the finer ones within it.

use geo::Intersects;
use geo_types::Coord;

use super::spline::Spline;
use crate::types::Window;

pub struct Patch {
    pub spline: Spline,
    /// The cells of the spline's lattice that it is responsible for.
    pub core: Window,
    /// The cells that need refining, each with its finer patch unless that is not wanted.
    pub tiles: Vec<(Window, Option<Patch>)>,
    /// How many samples a tile of full size would hold at this one's density.
    pub load: f64,
    pub converged: bool,
}

impl Patch {
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.tiles.iter().filter_map(|tile| tile.1.as_ref())
    }

    pub fn all_converged(&self) -> bool {
        self.converged && self.children().all(Self::all_converged)
    }

    /// The finest spline that is responsible for a place.
    pub fn spline_at(&self, at: Coord) -> &Spline {
        let holds = |child: &&Self| child.spline.partition.grid.part(&child.core).extent().intersects(&at);
        self.children().find(holds).map_or(&self.spline, |child| child.spline_at(at))
    }
}
