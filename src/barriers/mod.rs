//! Barriers, the papers' "separating zones", as every method sees them.
//!
//! [`Barriers`] answers whether two places see each other. [`Partition`] cuts the cells of a grid
//! into [`Pieces`], which merge into coarser levels. [`Zones`] are what remains apart when all
//! have merged.

mod boundary;
mod cell;
mod cell_index;
mod cut;
mod gaps;
mod marking;
mod merge;
mod nearest;
mod nodes;
mod nudge;
mod partition;
mod pieces;
mod segments;
mod settle;
mod sight;
mod union_find;
mod weld;
mod zones;

pub use boundary::Boundary;
pub use cell::Locator;
pub use cut::uncut_parts;
pub use gaps::gaps;
pub use marking::Marks;
pub use nearest::Nearest;
pub use nodes::NodeBarriers;
pub use nudge::NUDGE;
pub use partition::Partition;
pub use pieces::{Piece, Pieces, Side};
pub use segments::clip;
pub use settle::{SETTLED_WITHIN, settle};
pub use sight::Barriers;
pub use union_find::UnionFind;
pub use zones::Zones;
