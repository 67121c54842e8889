//! The convex hull of a point cloud and the rims of its voids, gathered as the points stream by.
//!
//! A Delaunay triangle that is wider than a block's margin has its corners on such a rim. With the rims, each block's
//! TIN therefore bridges the voids and reaches the hull as the whole cloud's would.

use std::collections::HashMap;

use geo::ConvexHull;
use geo_types::{Coord, LineString};

use crate::types::{Sample, dot};

const DIRECTIONS: [(f64, f64); 8] =
    [(1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (-1.0, 0.0), (-1.0, -1.0), (0.0, -1.0), (1.0, -1.0)];
/// The number of candidates at which those inside the hull are dropped. It only bounds the memory.
const SIFTED_AT: usize = 1 << 20;

#[derive(Clone)]
pub struct Outline {
    /// The side of the squares, in map units, if the rims are wanted.
    side: Option<f64>,
    /// For each square that holds a point, the farthest in each direction.
    squares: HashMap<[i64; 2], [Sample; 8]>,
    hull: Vec<Sample>,
}

impl Outline {
    pub fn new(side: Option<f64>) -> Self {
        Self { side, squares: HashMap::new(), hull: Vec::new() }
    }

    pub fn emptied(&self) -> Self {
        Self::new(self.side)
    }

    pub fn add(&mut self, point: Sample) {
        if let Some(side) = self.side {
            let farthest = self
                .squares
                .entry([point.at.x, point.at.y].map(|v| (v / side).floor() as i64))
                .or_insert([point; 8]);
            for (own, direction) in farthest.iter_mut().zip(DIRECTIONS) {
                if dot(point.at - own.at, direction.into()) > 0.0 {
                    *own = point;
                }
            }
        }
        self.hull.push(point);
        if self.hull.len() >= SIFTED_AT {
            self.hull = self.on_hull();
        }
    }

    pub fn merge(&mut self, other: Self) {
        other
            .on_hull()
            .into_iter()
            .chain(other.squares.into_values().flatten())
            .for_each(|point| self.add(point));
    }

    /// The convex hull, anticlockwise.
    pub fn hull(&self) -> LineString {
        self.hull.iter().map(|point| point.at).collect::<LineString>().convex_hull().into_inner().0
    }

    fn on_hull(&self) -> Vec<Sample> {
        let key = |at: Coord| [at.x, at.y].map(f64::to_bits);
        let mut corners: HashMap<_, bool> = self.hull().coords().map(|&at| (key(at), true)).collect();
        self.hull
            .iter()
            .copied()
            .filter(|point| corners.get_mut(&key(point.at)).is_some_and(std::mem::take))
            .collect()
    }

    /// The corners of the hull, and the farthest points of each square that has an empty one beside it.
    pub fn rims(&self) -> Vec<Sample> {
        let is_exposed = |[col, row]: [i64; 2]| {
            DIRECTIONS.iter().any(|&(x, y)| !self.squares.contains_key(&[col + x as i64, row + y as i64]))
        };
        let exposed = self.squares.iter().filter(|square| is_exposed(*square.0)).flat_map(|square| *square.1);
        let mut rims: Vec<Sample> =
            exposed.chain(self.on_hull().into_iter().filter(|_| self.side.is_some())).collect();
        rims.sort_by_key(Sample::checksum);
        rims.dedup_by_key(|point| point.checksum());
        rims
    }
}
