//! Cuts a raster's contour lines at barriers.

use geo_types::{Line, LineString};

use super::nudge::NUDGE;
use super::sight::Barriers;
use crate::types::Grid;

/// The parts of a contour that lie between cells which see each other.
///
/// A tracer takes the step at a barrier for a slope, and runs a line along it for every level that
/// the step spans. So each square of four cell centres that a barrier passes through is left out.
pub fn uncut_parts(contour: &LineString, grid: &Grid, barriers: &Barriers) -> Vec<LineString> {
    let is_clear = |segment: &Line| {
        let middle = grid.position((segment.start + segment.end) / 2.0);
        let (col, row) = ((middle.x - 0.5).floor(), (middle.y - 0.5).floor());
        let centre = |across: f64, down: f64| {
            let (col, row) = (
                (col + across).clamp(0.0, (grid.cols - 1) as f64),
                (row + down).clamp(0.0, (grid.rows - 1) as f64),
            );
            grid.place(col + 0.5 + NUDGE.x, row + 0.5 + NUDGE.y)
        };
        let sides = [centre(1.0, 0.0), centre(0.0, 1.0)];
        barriers.hidden(centre(0.0, 0.0), &sides) | barriers.hidden(centre(1.0, 1.0), &sides) == 0
    };
    let segments: Vec<Line> = contour.lines().filter(|segment| segment.start != segment.end).collect();
    let runs = segments.split(|segment| !is_clear(segment)).filter(|run| !run.is_empty());
    runs.map(|run| std::iter::once(run[0].start).chain(run.iter().map(|segment| segment.end)).collect())
        .collect()
}
