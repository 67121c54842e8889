//! Exactly how much of each cell a parcel covers.
//!
//! Each stretch of an edge covers what lies to its right, with the sign of its direction. The work
//! follows the parcel's perimeter, and the cells between two stretches come as one run.

use std::ops::Range;

use geo_types::{Coord, Line};

use super::outline::Outline;
use crate::types::Window;

/// Less of a cell than this is rounding.
const NOTHING: f64 = 1e-9;

/// A part of a cell: its area from 0 to 1, and its first moments about the cell's centre.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub area: f64,
    pub moment: Coord,
}

impl Share {
    fn plus(self, other: Self) -> Self {
        Self { area: self.area + other.area, moment: self.moment + other.moment }
    }

    /// What lies right of a stretch from `from` to `to`, in a cell that is the unit square.
    fn right_of(from: Coord, to: Coord) -> Self {
        // Simpson's rule is exact for these quadratics.
        let integral = |width: fn(Coord) -> f64| {
            (to.y - from.y) * (width(from) + 4.0 * width((from + to) / 2.0) + width(to)) / 6.0
        };
        let moment = Coord {
            x: integral(|at| at.x * (1.0 - at.x) / 2.0),
            y: integral(|at| (1.0 - at.x) * (at.y - 0.5)),
        };
        Self { area: integral(|at| 1.0 - at.x), moment }
    }
}

/// A stretch's row and column, its share of that cell, and its share of each cell further right.
type Stretch = ((usize, usize), Share, Share);

/// Calls `visit` with a row, a run of columns and the share of each of them that the parcel covers.
pub fn for_each_run(parcel: &Outline, window: &Window, mut visit: impl FnMut(usize, Range<usize>, Share)) {
    let (mut stretches, mut stops) = (Vec::new(), Vec::new());
    parcel.edges.iter().for_each(|&edge| split(edge, window, &mut stops, &mut stretches));
    stretches.sort_by_key(|stretch| stretch.0);
    let mut emit = |row, cols: Range<usize>, share: Share| {
        if !cols.is_empty() && share.area.abs() > NOTHING {
            // A ring that crosses itself winds backwards around some cells, or twice.
            visit(row, cols, Share { area: share.area.abs().min(1.0), ..share });
        }
    };
    for line in stretches.chunk_by(|a, b| a.0.0 == b.0.0) {
        let (row, mut carried, mut next) = (line[0].0.0, Share::default(), window.cols.start);
        for cell in line.chunk_by(|a, b| a.0 == b.0) {
            let col = cell[0].0.1;
            emit(row, next..col, carried);
            emit(row, col..col + 1, cell.iter().fold(carried, |sum, stretch| sum.plus(stretch.1)));
            (carried, next) = (cell.iter().fold(carried, |sum, stretch| sum.plus(stretch.2)), col + 1);
        }
        emit(row, next..window.cols.end, carried);
    }
}

/// Splits an edge at the window's grid lines. What lies left of the window moves onto its left side.
fn split(edge: Line, Window { cols, rows }: &Window, stops: &mut Vec<f64>, stretches: &mut Vec<Stretch>) {
    let (start, delta) = (edge.start, edge.delta());
    if delta.y == 0.0
        || start.y.max(edge.end.y) <= rows.start as f64
        || start.y.min(edge.end.y) >= rows.end as f64
    {
        return;
    }
    let crossings = |from: f64, to: f64, lines: &Range<usize>| {
        let crossed = ((from.min(to) + 1.0) as usize).max(lines.start)
            ..(from.max(to).ceil() as usize).min(lines.end + 1);
        crossed.map(move |line| (line as f64 - from) / (to - from))
    };
    stops.clear();
    stops.extend(
        [0.0, 1.0]
            .into_iter()
            .chain(crossings(start.x, edge.end.x, cols))
            .chain(crossings(start.y, edge.end.y, rows)),
    );
    stops.sort_by(f64::total_cmp);
    for ends in stops.windows(2) {
        let (from, to) = (start + delta * ends[0], start + delta * ends[1]);
        let middle = (from + to) / 2.0;
        let (row, col) = (middle.y as usize, (middle.x as usize).max(cols.start));
        if middle.y >= 0.0 && rows.contains(&row) && col < cols.end {
            let within = |at: Coord| Coord { x: (at.x - col as f64).max(0.0), y: at.y - row as f64 };
            let on_left = |at: Coord| Coord { x: 0.0, ..within(at) };
            stretches.push((
                (row, col),
                Share::right_of(within(from), within(to)),
                Share::right_of(on_left(from), on_left(to)),
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use geo::{Area, BooleanOps};
    use geo_types::{MultiPolygon, Polygon, Rect};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::types::Grid;

    #[test]
    fn shares_equal_the_areas_of_boolean_intersections() {
        let grid = Grid::covering(Rect::new((0.0, 0.0), (12.0, 12.0)), 1.0).unwrap();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..200 {
            let mut ring = |radii: Range<f64>| {
                let vertex = |i: i32| {
                    let ((sin, cos), radius) =
                        ((f64::from(i) * 0.7).sin_cos(), random.random_range(radii.clone()));
                    [4.0 + radius * cos, 7.0 + radius * sin]
                        .map(|v| if case % 2 == 0 { (4.0 * v).round() / 4.0 } else { v })
                };
                (0..9).map(vertex).collect()
            };
            let parcel = MultiPolygon(vec![Polygon::new(ring(4.0..10.0), vec![ring(1.5..3.0)])]);
            let window = if case % 3 == 0 { grid.whole() } else { Window { cols: 3..9, rows: 2..8 } };
            let mut shares = ndarray::Array2::zeros((12, 12));
            for_each_run(&Outline::new(&parcel, &grid), &window, |row, cols, share| {
                cols.for_each(|col| shares[(row, col)] += share.area)
            });
            for cell in window.tiles(1, 1) {
                let expected = parcel.intersection(&grid.part(&cell).extent().to_polygon()).unsigned_area();
                let share: f64 = shares[(cell.rows.start, cell.cols.start)];
                assert!((share - expected).abs() < 1e-6, "case {case}, {cell:?}: {share} for {expected}");
            }
        }
    }
}
