//! Finds the triangle at a place, and the cells in each triangle.

use geo_types::{Coord, Point, Rect};
use ndarray::Array2;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::triangles::{Edge, Mesh};
use crate::barriers::NUDGE;
use crate::types::{Grid, Window, bounds, cross};

/// So many triangles share a box.
const GROUP: usize = 16;
/// A cell's centre is inside the hull if it is within so many cells of it.
const SLACK: f64 = 1e-6;

pub struct Index {
    pub mesh: Mesh,
    /// With each group's first triangle.
    groups: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

impl Index {
    pub fn new(mesh: Mesh) -> Self {
        let count = mesh.triangles.len();
        let group = |first: usize| {
            let area = bounds((first..count.min(first + GROUP)).flat_map(|triangle| mesh.places(triangle)))?;
            Some(GeomWithData::new(Rectangle::from_corners(area.min().into(), area.max().into()), first))
        };
        Self {
            groups: RTree::bulk_load((0..count).into_par_iter().step_by(GROUP).filter_map(group).collect()),
            mesh,
        }
    }

    /// The triangles that may meet an area.
    pub fn near(&self, area: Rect) -> impl Iterator<Item = usize> {
        let groups = self
            .groups
            .locate_in_envelope_intersecting(&AABB::from_corners(area.min().into(), area.max().into()));
        groups.flat_map(|group| group.data..self.mesh.triangles.len().min(group.data + GROUP))
    }

    /// The triangle that holds a place, and each corner's share in it.
    pub fn locate(&self, at: Coord) -> Option<(usize, [f64; 3])> {
        self.all_at(at).next()
    }

    /// The value at a place, by the mesh's own values. Where triangles overlap it is the highest.
    pub fn highest_at(&self, at: Coord) -> f64 {
        let value = |(triangle, shares): (usize, [f64; 3])| {
            shares.iter().zip(self.mesh.values(triangle)).map(|(share, value)| share * value).sum()
        };
        self.all_at(at).map(value).fold(f64::NAN, f64::max)
    }

    fn all_at(&self, at: Coord) -> impl Iterator<Item = (usize, [f64; 3])> {
        self.near(Rect::new(at, at)).filter_map(move |triangle| {
            let [a, b, c] = self.mesh.places(triangle).map(|corner| corner - at);
            let areas = [(b, c), (c, a), (a, b)].map(|(u, v)| cross(u, v));
            let whole: f64 = areas.iter().sum();
            let is_inside = whole > 0.0 && areas.iter().all(|&area| area >= -1e-9 * whole);
            is_inside.then(|| (triangle, areas.map(|area| area / whole)))
        })
    }

    /// The planes through the `heights` of each triangle's corners, over a window. It is NaN outside the hull.
    pub fn paint(&self, grid: &Grid, window: &Window, heights: impl Fn(usize) -> [f64; 3]) -> Array2<f64> {
        self.paint_with(grid, window, heights, |_, new| new)
    }

    /// The same by the mesh's own values. Where triangles overlap it is the highest.
    pub fn paint_highest(&self, grid: &Grid, window: &Window) -> Array2<f64> {
        self.paint_with(grid, window, |triangle| self.mesh.values(triangle), f64::max)
    }

    fn paint_with(
        &self,
        grid: &Grid,
        window: &Window,
        heights: impl Fn(usize) -> [f64; 3],
        merge: impl Fn(f64, f64) -> f64,
    ) -> Array2<f64> {
        let mut cells = Array2::from_elem(window.shape(), f64::NAN);
        let near: Vec<usize> = self.near(grid.part(window).extent()).collect();
        let on_hull =
            near.iter().filter(|&&triangle| self.mesh.triangles[triangle].edges.contains(&Edge::Hull));
        for (&triangle, slack) in
            on_hull.zip(std::iter::repeat(SLACK)).chain(near.iter().zip(std::iter::repeat(0.0)))
        {
            let (places, heights) = (self.mesh.places(triangle), heights(triangle));
            // Cell centres then lie at whole numbers.
            let corners =
                [0, 1, 2].map(|i| (grid.position(places[i]) - NUDGE - Coord { x: 0.5, y: 0.5 }, heights[i]));
            fill(corners, slack, window, cells.as_slice_mut().unwrap_or_default(), &merge);
        }
        cells
    }
}

/// Without `slack`, a centre on an edge belongs to just one of its two triangles, as both find the same crossings.
fn fill(
    mut corners: [(Coord, f64); 3],
    slack: f64,
    window: &Window,
    cells: &mut [f64],
    merge: impl Fn(f64, f64) -> f64,
) {
    corners.sort_unstable_by(|a, b| a.0.y.total_cmp(&b.0.y));
    let [top, middle, bottom] = corners;
    let within = |from: f64, to: f64, range: &std::ops::Range<usize>| {
        ((from - slack).ceil() as usize).max(range.start)..((to + slack).ceil() as usize).min(range.end)
    };
    for row in within(top.0.y, bottom.0.y, &window.rows) {
        let y = row as f64;
        let crossing = |upper: (Coord, f64), lower: (Coord, f64), if_level: f64| {
            let drop = lower.0.y - upper.0.y;
            let share = if drop > 0.0 { ((y - upper.0.y) / drop).clamp(0.0, 1.0) } else { if_level };
            (upper.0.x + share * (lower.0.x - upper.0.x), upper.1 + share * (lower.1 - upper.1))
        };
        let long = crossing(top, bottom, 0.0);
        let short = if y < middle.0.y { crossing(top, middle, 1.0) } else { crossing(middle, bottom, 0.0) };
        let (left, right) = if long.0 < short.0 { (long, short) } else { (short, long) };
        let (width, rise) = ((right.0 - left.0).max(f64::MIN_POSITIVE), right.1 - left.1);
        let line = &mut cells[(row - window.rows.start) * window.cols.len()..];
        for col in within(left.0, right.0, &window.cols) {
            let cell = &mut line[col - window.cols.start];
            *cell = merge(*cell, left.1 + rise * ((col as f64 - left.0) / width).clamp(0.0, 1.0));
        }
    }
}
