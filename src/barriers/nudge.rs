//! Which side of a barrier a cell's centre is on.

/// A cell's centre counts as lying this many cells east and south of where it is. Every method then
/// puts a centre that is on a barrier, or within rounding of one, on the same side.
pub const NUDGE: geo_types::Coord = geo_types::Coord { x: 3e-7, y: 1.13e-7 };
