//! Barriers as the nodes of a raster, and of its refinements, see them.

use std::sync::Arc;

use geo_types::{Coord, LineString, Rect, coord};
use ndarray::{Array2, s};

use super::nudge::NUDGE;
use super::segments::clip;
use super::sight::Barriers;
use crate::types::{Grid, Window, grown};

/// Barriers in units of a raster's cells, from its first node. A node then has exactly the same
/// coordinates at every level of refinement, so one on a barrier never changes sides.
#[derive(Clone)]
pub struct NodeBarriers(Arc<Barriers>);

impl NodeBarriers {
    pub fn new(lines: &[LineString], grid: &Grid) -> Self {
        Self::after_halving(lines, grid, 0)
    }

    /// For a coarser raster with the same first node, which becomes `grid` after `levels` halvings.
    pub fn after_halving(lines: &[LineString], grid: &Grid, levels: u32) -> Self {
        let unit = (1u64 << levels) as f64;
        let convert = |at: &Coord| {
            let position = grid.position(*at);
            Coord { x: position.x - 0.5 - NUDGE.x, y: 0.5 + NUDGE.y - position.y } / unit
        };
        let lines: Vec<LineString> = lines.iter().map(|line| line.coords().map(convert).collect()).collect();
        let (first, last) =
            (coord! { x: -0.5, y: 0.5 }, coord! { x: grid.cols as f64 - 0.5, y: 0.5 - grid.rows as f64 });
        Self(Barriers::new(&lines, Rect::new(first / unit, last / unit)).into())
    }

    /// Whether a barrier lies between two places, given in columns and rows from the first node.
    pub fn separate_places(&self, a: Coord, b: Coord) -> bool {
        self.0.separate(coord! { x: a.x, y: -a.y }, coord! { x: b.x, y: -b.y })
    }

    /// Whether a barrier lies between two nodes, given as (column, row) after `level` halvings.
    pub fn separate(&self, level: u32, a: (usize, usize), b: (usize, usize)) -> bool {
        self.0.separate(place(level, a), place(level, b))
    }

    /// A bit for each of at most 64 steps across and down from a node, set if it crosses a barrier.
    pub fn hidden(
        &self,
        level: u32,
        from: (usize, usize),
        steps: impl Iterator<Item = (isize, isize)>,
    ) -> u64 {
        let (from, step) = (place(level, from), 0.5f64.powi(level as i32));
        let places: Vec<Coord> =
            steps.map(|(across, down)| from + Coord { x: across as f64, y: -down as f64 } * step).collect();
        self.0.hidden(from, &places)
    }

    /// Marks at least those nodes of a window that have a barrier within `reach` steps on both
    /// axes. It is `None` if there is no barrier near the window.
    pub fn mask(&self, level: u32, window: &Window, reach: usize) -> Option<Array2<bool>> {
        let step = 0.5f64.powi(level as i32);
        let first = place(level, (window.cols.start, window.rows.start));
        let area = grown(
            Rect::new(first, place(level, (window.cols.end, window.rows.end))),
            (reach + 1) as f64 * step,
        );
        let (rows, cols) = window.shape();
        let (mut mask, mut marked) = (None, (0..0, 0..0));
        for segment in self.0.near(area).filter_map(|segment| clip(segment, area)) {
            let mask = mask.get_or_insert_with(|| Array2::from_elem((rows, cols), false));
            let strides = (segment.dx().abs().max(segment.dy().abs()) / step).ceil().max(1.0);
            for stride in 0..=strides as usize {
                let at = (segment.start + segment.delta() * (stride as f64 / strides) - first) / step;
                let around = |middle: f64, limit: usize| {
                    let margin = reach as f64 + 0.51;
                    ((middle - margin).ceil() as usize).min(limit)
                        ..((middle + margin + 1.0) as usize).min(limit)
                };
                let block = (around(-at.y, rows), around(at.x, cols));
                // Segments far shorter than a step mark the same nodes many times over.
                if block != marked {
                    mask.slice_mut(s![block.0.clone(), block.1.clone()]).fill(true);
                    marked = block;
                }
            }
        }
        mask
    }
}

fn place(level: u32, (col, row): (usize, usize)) -> Coord {
    Coord { x: col as f64, y: -(row as f64) } / (1u64 << level) as f64
}
