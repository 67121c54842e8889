//! Scaling factors from convex hulls, after Drakopoulos, Matthes, Sgourdos and Vijender.
//!
//! A cell's factor makes the hull of all the points, mapped into the cell, most like the hull of the
//! cell's own points. All hulls are taken with the cell stretched to the unit square.

use std::collections::BTreeSet;

use geo_types::Rect;
use ndarray::Array2;
use rayon::prelude::*;

use super::brent::minimise;
use super::domain::{Domain, Seams, Span, bilinear, corners, mean_over_sides, patches_at};
use super::hull::{Point, triangles};
use super::polytope::{HalfSpace, Polytope};
use crate::error::Result;
use crate::types::{Progress, Sample};

const MAX_FACTOR: f64 = 0.999;
const TOLERANCE: f64 = 1e-5;
/// Volumes that differ by less than this, in a unit cube, are equal.
const FLAT: f64 = 1e-9;
/// Of more points than this, only those on the hull at one of so many twists are mapped.
const FEW_POINTS: usize = 300;
const TWISTS: i32 = 33;

/// What is fitted: all the points, and a coarser grid of nodes that spans `extent`, rows from the top.
pub struct Points<'a> {
    pub samples: &'a [Sample],
    pub nodes: &'a Array2<f64>,
    pub extent: Rect,
}

/// Arrays have a row for each row of cells, from the top.
#[cfg_attr(not(feature = "program"), expect(dead_code, reason = "only the program prints the differences"))]
pub struct Fit {
    pub factors: Array2<f64>,
    /// The volume that lies in just one of a cell's two hulls, in map units squared times heights.
    pub differences: Array2<f64>,
    /// At the points, of the fractal surface and of the bilinear one through the same nodes.
    pub rmse: f64,
    pub bilinear_rmse: f64,
}

pub fn fit_factors(
    Points { samples, nodes, extent }: Points,
    seams: Seams,
    progress: &dyn Progress,
) -> Result<Fit> {
    let heights = || samples.iter().map(|sample| sample.value).chain(nodes.iter().copied());
    let low = heights().fold(f64::MAX, f64::min);
    let range = (heights().fold(low, f64::max) - low).max(f64::MIN_POSITIVE);
    let nodes = nodes.mapv(|height| (height - low) / range);
    let (rows, cols) = (nodes.nrows() - 1, nodes.ncols() - 1);
    let unit = |Sample { at, value, .. }: &Sample| {
        [
            (at.x - extent.min().x) / extent.width(),
            (extent.max().y - at.y) / extent.height(),
            (value - low) / range,
        ]
    };
    let node_points =
        nodes.indexed_iter().map(|((row, col), &z)| [col as f64 / cols as f64, row as f64 / rows as f64, z]);
    let points: Vec<Point> = samples.iter().map(unit).chain(node_points).collect();

    let outline = Outline::new(&points, &nodes, seams);
    let (own, mut found) = (by_cell(&points, rows, cols), Vec::new());
    for (row, cells) in own.chunks(cols).enumerate() {
        let cell = |(col, own): (usize, &Vec<Point>)| {
            Cell::new(own, corners(nodes.view(), col, row), &outline).best()
        };
        found.par_extend(cells.par_iter().enumerate().map(cell));
        progress.advance("Fitting factors", (row + 1) as f64 / rows as f64)?;
    }
    let factors = Array2::from_shape_fn((rows, cols), |(row, col)| found[row * cols + col].0);
    let volume = extent.width() * extent.height() * range / (rows * cols) as f64;

    let domain = Domain::new(nodes.view(), factors.clone(), seams);
    let squared_errors = |points: &[Point]| {
        points.iter().fold((0.0, 0.0), |sums, &[x, y, z]| {
            let (across, down) = (Span::at(x * cols as f64, cols), Span::at(y * rows as f64, rows));
            let plain = patches_at(nodes.view(), x, y) - z;
            let detail = mean_over_sides(across, down, |cell, x, y| factors[cell] * domain.detail_at(x, y));
            (sums.0 + (plain + detail).powi(2), sums.1 + plain.powi(2))
        })
    };
    let sums: Vec<(f64, f64)> = points[..samples.len()].par_chunks(4096).map(squared_errors).collect();
    let rmse = |part: fn(&(f64, f64)) -> f64| {
        range * (sums.iter().map(part).sum::<f64>() / samples.len() as f64).sqrt()
    };
    Ok(Fit {
        differences: Array2::from_shape_fn((rows, cols), |(row, col)| found[row * cols + col].1 * volume),
        rmse: rmse(|sum| sum.0),
        bilinear_rmse: rmse(|sum| sum.1),
        factors,
    })
}

/// The points of each cell, with those on its border, in the cell's own unit square.
fn by_cell(points: &[Point], rows: usize, cols: usize) -> Vec<Vec<Point>> {
    let mut cells = vec![Vec::new(); rows * cols];
    let sides = |span: Span| std::iter::once(span).chain(span.before());
    for &[x, y, z] in points {
        for down in sides(Span::at(y * rows as f64, rows)) {
            for across in sides(Span::at(x * cols as f64, cols)) {
                cells[down.cell * cols + across.cell].push([across.share, down.share, z]);
            }
        }
    }
    cells
}

/// The points that can be on the hull once mapped, with their heights above the base.
struct Outline {
    points: Vec<Point>,
    /// Of the hull of all the points as they are.
    volume: f64,
}

impl Outline {
    fn new(points: &[Point], nodes: &Array2<f64>, seams: Seams) -> Self {
        let shape = (nodes.nrows() - 1, nodes.ncols() - 1);
        let domain = Domain::new(nodes.view(), Array2::zeros(shape), seams);
        let above_base =
            |&[x, y, z]: &Point| [x, y, z - patches_at(nodes.view(), x, y) + domain.relief_at(x, y)];
        let mut relief = outer_along_rows(&points.iter().map(above_base).collect::<Vec<_>>());
        if relief.len() > FEW_POINTS {
            // Apart from an affine map, mapping only adds some multiple of x·y to the heights.
            let on_hull = |step: i32| {
                let twist =
                    (std::f64::consts::PI * ((f64::from(step) + 0.5) / f64::from(TWISTS) - 0.5)).tan() * 2.0;
                triangles(&relief.iter().map(|&[x, y, z]| [x, y, z + twist * x * y]).collect::<Vec<_>>())
            };
            let kept: BTreeSet<usize> =
                (0..TWISTS).into_par_iter().flat_map_iter(on_hull).flatten_iter().collect();
            relief = kept.into_iter().map(|i| relief[i]).collect();
        }
        Self { points: relief, volume: Polytope::hull(&outer_along_rows(points)).volume() }
    }
}

/// Drops the points that are inside the outline of their own row of a DEM. Along a row, x·y is
/// linear, so no mapping can bring them onto the hull.
fn outer_along_rows(points: &[Point]) -> Vec<Point> {
    let outline = |row: &[Point]| {
        if row.len() < 4 {
            return row.to_vec();
        }
        let profile: geo_types::LineString = row.iter().map(|point| (point[0], point[2])).collect();
        geo::ConvexHull::convex_hull(&profile).exterior().coords().map(|at| [at.x, row[0][1], at.y]).collect()
    };
    points.par_chunk_by(|a, b| a[1] == b[1]).flat_map_iter(outline).collect()
}

struct Cell<'a> {
    corners: [f64; 4],
    outline: &'a Outline,
    volume: f64,
    half_spaces: Vec<HalfSpace>,
}

impl<'a> Cell<'a> {
    fn new(own: &[Point], corners: [f64; 4], outline: &'a Outline) -> Self {
        let hull = Polytope::hull(&outer_along_rows(own));
        Self { corners, outline, volume: hull.volume(), half_spaces: hull.half_spaces() }
    }

    fn difference(&self, factor: f64) -> f64 {
        let mapped =
            self.outline.points.iter().map(|&[x, y, z]| [x, y, bilinear(self.corners, x, y) + factor * z]);
        let hull = Polytope::hull(&mapped.collect::<Vec<_>>());
        let volume = hull.volume();
        let shared = self.half_spaces.iter().copied().fold(hull, Polytope::clipped).volume().min(self.volume);
        (volume + self.volume - 2.0 * shared).max(0.0)
    }

    /// The factor and its difference. Of equally good factors it is the smallest.
    fn best(&self) -> (f64, f64) {
        let guess = (self.volume / self.outline.volume.max(f64::MIN_POSITIVE)).clamp(0.01, 0.95);
        let cost = |factor: f64| self.difference(factor);
        let [positive, negative] = [1.0, -1.0].map(|sign: f64| {
            let (size, least) = minimise(|size| cost(sign * size), (0.0, MAX_FACTOR), guess, TOLERANCE);
            (sign * size, least)
        });
        let (mut factor, least) = if negative.1 < positive.1 - FLAT { negative } else { positive };
        if cost(0.0) <= least + FLAT {
            factor = 0.0;
        } else if cost(0.99 * factor) <= least + FLAT {
            let mut worse = 0.0;
            while (factor - worse).abs() > TOLERANCE {
                let middle = (factor + worse) / 2.0;
                *(if cost(middle) <= least + FLAT { &mut factor } else { &mut worse }) = middle;
            }
        }
        (factor, cost(factor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_hulls_have_its_volumes_and_its_differences_at_its_factors() {
        let nodes = ndarray::array![[0.2, 0.2, 0.2], [0.2, 1.0, 0.2], [0.2, 0.2, 0.2]];
        let mut points: Vec<Point> =
            nodes.indexed_iter().map(|((row, col), &z)| [col as f64 / 2.0, row as f64 / 2.0, z]).collect();
        points.extend([[0.25, 0.25, 0.5], [0.75, 0.75, 0.5], [0.25, 0.75, 0.8], [0.75, 0.25, 0.8]]);
        let (outline, own) = (Outline::new(&points, &nodes, Seams::Average), by_cell(&points, 2, 2));
        let [low, high] = [0, 1].map(|col| Cell::new(&own[col], corners(nodes.view(), col, 0), &outline));
        // A cell is a quarter of the unit square.
        let near = |volume: f64, expected: f64| assert!((volume / 4.0 - expected).abs() < 1e-9, "{volume}");
        near(4.0 * outline.volume, 1.0 / 3.0);
        near(low.volume, 1.0 / 30.0);
        near(high.volume, 1.0 / 20.0);
        near(high.difference(0.6), 0.0125);
        [-1.0 / 6.0, 0.05, 1.0 / 12.0].into_iter().for_each(|factor| near(low.difference(factor), 0.0));
        assert!(low.difference(-0.17) > 1e-5 && low.difference(0.09) > 1e-5);
    }
}
