//! Blanks the cells that the samples do not support.

use geo::ConvexHull;
use geo_types::{Coord, Line, LineString, Point};
use ndarray::Array2;
use rstar::{PointDistance, RTree};

use super::Site;
use crate::error::Result;
use crate::model::{Grid, Raster, Window};

/// A raster with NoData far from the data, or outside their convex hull.
pub struct Supported<'a> {
    raster: &'a dyn Raster,
    site: &'a Site,
    /// The samples and the segments of lines, on the ground, and how far from them cells are kept.
    reach: Option<(RTree<Line>, f64)>,
    /// Anticlockwise.
    hull: Option<LineString>,
}

impl<'a> Supported<'a> {
    pub fn new(raster: &'a dyn Raster, site: &'a Site, max_distance: Option<f64>, hull: bool) -> Self {
        let reach = max_distance.map(|distance| {
            let points = site.samples.iter().map(|sample| (sample.at, sample.at));
            let segments =
                site.profiles().flat_map(|line| line.windows(2).map(|ends| (ends[0].at, ends[1].at)));
            (
                RTree::bulk_load(
                    points
                        .chain(segments)
                        .map(|(a, b)| Line::new(on_ground(site, a), on_ground(site, b)))
                        .collect(),
                ),
                distance,
            )
        });
        let places = || {
            site.samples
                .iter()
                .chain(site.profiles().flatten())
                .map(|sample| sample.at)
                .collect::<LineString>()
        };
        Self { raster, site, reach, hull: hull.then(|| places().convex_hull().into_inner().0) }
    }
}

fn on_ground(site: &Site, at: Coord) -> Coord {
    site.evidence(&[]).on_ground(at - site.area.min())
}

/// The range of x that a convex ring covers at `y`, each to within `slack`.
fn span(ring: &LineString, y: f64, slack: f64) -> (f64, f64) {
    let crossed = ring.lines().filter(|edge| {
        (edge.start.y.min(edge.end.y) - slack..=edge.start.y.max(edge.end.y) + slack).contains(&y)
    });
    let ends = crossed.flat_map(|edge| match edge.dy() {
        0.0 => [edge.start.x, edge.end.x],
        rise => [edge.start.x + edge.dx() * ((y - edge.start.y) / rise).clamp(0.0, 1.0); 2],
    });
    ends.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x - slack), high.max(x + slack)))
}

impl Raster for Supported<'_> {
    fn grid(&self) -> Grid {
        self.raster.grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let (grid, mut cells) = (self.grid(), self.raster.read(window)?);
        let step = grid.cell_width * self.site.scale.x;
        for (row, mut cells) in window.rows.clone().zip(cells.rows_mut()) {
            if let Some(hull) = &self.hull {
                let (low, high) = span(hull, grid.centre(0, row).y, self.site.barriers.tolerance());
                let outside = window
                    .cols
                    .clone()
                    .zip(&mut cells)
                    .filter(|(col, _)| !(low..=high).contains(&grid.centre(*col, row).x));
                outside.for_each(|(_, cell)| *cell = f64::NAN);
            }
            let Some((data, max_distance)) = &self.reach else { continue };
            let mut col = 0;
            while col < cells.len() {
                let at = Point(on_ground(self.site, grid.centre(window.cols.start + col, row)));
                let excess =
                    data.nearest_neighbor(&at).map_or(f64::MAX, |nearest| nearest.distance_2(&at).sqrt())
                        - max_distance;
                // The distance changes by at most a cell for each cell, so one query settles a run.
                let end = col + ((excess.abs() / step) as usize).clamp(1, cells.len() - col);
                if excess > 0.0 {
                    cells.slice_mut(ndarray::s![col..end]).fill(f64::NAN);
                }
                col = end;
            }
        }
        Ok(cells)
    }
}
