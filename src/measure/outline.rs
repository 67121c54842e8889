//! A parcel's edges in the columns and rows of a raster.

use geo::Orient;
use geo::orient::Direction;
use geo_types::{Coord, Line, MultiPolygon, Rect};
use ndarray::Array2;

use crate::types::{Grid, Window, bounds};

/// A node this close to an edge, in cells, is on it.
const ON_EDGE: f64 = 1e-8;

pub struct Outline {
    /// They run down on the left of the inside, and up on its right.
    pub edges: Vec<Line>,
    extent: Option<Rect>,
}

impl Outline {
    pub fn new(parcel: &MultiPolygon, grid: &Grid) -> Self {
        let parcel = parcel.orient(Direction::Default);
        let rings =
            parcel.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
        let edges = rings.flat_map(|ring| ring.lines());
        Self::of(edges.map(|edge| Line::new(grid.position(edge.start), grid.position(edge.end))).collect())
    }

    fn of(edges: Vec<Line>) -> Self {
        Self { extent: bounds(edges.iter().map(|edge| edge.start)), edges }
    }

    /// The same parcel on cells `stride` times as wide.
    pub fn coarser(&self, stride: usize) -> Self {
        let shrunk = |at: Coord| at / stride as f64;
        Self::of(self.edges.iter().map(|edge| Line::new(shrunk(edge.start), shrunk(edge.end))).collect())
    }

    /// The cells of a window that the parcel's bounding box touches, if any.
    pub fn cells_in(&self, window: &Window) -> Option<Window> {
        let extent = self.extent?;
        let axis = |low: f64, high: f64, range: &std::ops::Range<usize>| {
            let cells = ((low - 1.0) as usize).max(range.start)..((high + 2.0) as usize).min(range.end);
            (!cells.is_empty()).then_some(cells)
        };
        Some(Window {
            cols: axis(extent.min().x, extent.max().x, &window.cols)?,
            rows: axis(extent.min().y, extent.max().y, &window.rows)?,
        })
    }

    /// For each corner of a window's cells, whether it is inside the parcel or on its edge.
    pub fn corners_inside(&self, window: &Window) -> Array2<bool> {
        let (rows, cols) = window.shape();
        let mut inside = Array2::from_elem((rows + 1, cols + 1), false);
        let corner = Coord { x: window.cols.start as f64, y: window.rows.start as f64 };
        // A line just above a row and one just below it find the level edges on either side.
        for shift in [-ON_EDGE, ON_EDGE] {
            let mut crossings = Vec::new();
            for edge in &self.edges {
                let (from, to) = (edge.start - corner, edge.end - corner);
                let row_after = |y: f64| ((y - shift).ceil() as usize).min(rows + 1);
                let x_at =
                    |row: usize| from.x + (row as f64 + shift - from.y) / (to.y - from.y) * (to.x - from.x);
                crossings.extend(
                    (row_after(from.y.min(to.y))..row_after(from.y.max(to.y))).map(|row| (row, x_at(row))),
                );
            }
            crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for &[(row, enter), (_, leave)] in crossings.as_chunks().0 {
                let end = ((leave + 100.0 * ON_EDGE + 1.0) as usize).min(cols + 1);
                let start = ((enter - 100.0 * ON_EDGE).ceil() as usize).min(end);
                inside.slice_mut(ndarray::s![row, start..end]).fill(true);
            }
        }
        inside
    }
}
