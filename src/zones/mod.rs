//! Separating zones: the one model of barriers that every method shares.
//!
//! [`Barriers`] answers whether two places see each other. [`Partition`] cuts the cells of a grid
//! into [`Pieces`], which merge into coarser levels. [`Zones`] are what remains apart when all
//! have merged.

mod barriers;
mod boundary;
mod cell;
mod cut;
mod gaps;
mod merge;
mod nearest;
mod nodes;
mod partition;
mod pieces;
mod settle;
mod union_find;
mod weld;
mod whole_zones;

pub use barriers::{Barriers, clip};
pub use boundary::Boundary;
pub use cell::Locator;
pub use cut::uncut_parts;
pub use gaps::gaps;
pub use merge::Parents;
pub use nearest::Nearest;
pub use nodes::NodeBarriers;
pub use partition::Partition;
pub use pieces::{Piece, Pieces, Side};
pub use settle::settle;
pub use union_find::UnionFind;
pub use whole_zones::Zones;

/// A cell's centre counts as lying this many cells east and south of where it is. Every method then
/// puts a centre that is on a barrier, or within rounding of one, on the same side.
pub const NUDGE: geo_types::Coord = geo_types::Coord { x: 3e-7, y: 1.13e-7 };
