//! The convex hull of a point cloud and the rims of its voids, gathered as the points stream by.
//!
//! A Delaunay triangle that is wider than a block's margin has an empty circumcircle that wide, so its corners lie on
//! such a rim. With the rims, each block's TIN bridges the voids and reaches the hull as the whole cloud's would.

use std::collections::{BTreeMap, HashMap, HashSet};

use geo::ConvexHull;
use geo_types::{Coord, LineString};

use crate::types::Sample;

/// The points that may be on the hull are sifted once they are so many, which take 32 MiB.
const SIFTED_AT: usize = 1 << 20;
/// A point is on a rim if a square within so many squares of its own is empty. A wide circle through the point
/// covers one that near.
const RIM_DEPTH: i64 = 2;

#[derive(Clone)]
pub struct Outline {
    /// The side of the squares, in map units, if the rims are wanted.
    side: Option<f64>,
    /// The squares that hold a point.
    occupied: HashSet<[i64; 2]>,
    /// The points that may be on the hull.
    candidates: Vec<Sample>,
}

impl Outline {
    pub fn new(side: Option<f64>) -> Self {
        Self { side, occupied: HashSet::new(), candidates: Vec::new() }
    }

    pub fn emptied(&self) -> Self {
        Self::new(self.side)
    }

    pub fn has_rims(&self) -> bool {
        self.side.is_some()
    }

    fn square_of(&self, at: Coord) -> Option<[i64; 2]> {
        self.side.map(|side| [at.x, at.y].map(|v| (v / side).floor() as i64))
    }

    pub fn add(&mut self, point: Sample) {
        self.occupied.extend(self.square_of(point.at));
        self.candidates.push(point);
        if self.candidates.len() >= SIFTED_AT {
            self.candidates = self.corners();
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.candidates.extend(other.corners());
        self.occupied.extend(other.occupied);
    }

    /// Anticlockwise.
    pub fn hull(&self) -> LineString {
        hull_of(&self.candidates)
    }

    /// The points at the hull's corners.
    pub fn corners(&self) -> Vec<Sample> {
        corners_of(&self.candidates)
    }

    /// Returns a test of whether a place is on a rim.
    pub fn rim_test(&self) -> impl Fn(Coord) -> bool {
        let around = || -RIM_DEPTH..=RIM_DEPTH;
        let is_exposed = |&[col, row]: &[i64; 2]| {
            around().any(|x| around().any(|y| !self.occupied.contains(&[col + x, row + y])))
        };
        let exposed: HashSet<[i64; 2]> = self.occupied.iter().copied().filter(is_exposed).collect();
        move |at| self.square_of(at).is_some_and(|square| exposed.contains(&square))
    }

    /// Of the points in each square, only those on that square's own convex hull.
    pub fn thinned(&self, points: Vec<Sample>) -> Vec<Sample> {
        let mut squares: BTreeMap<_, Vec<Sample>> = BTreeMap::new();
        points.into_iter().for_each(|point| squares.entry(self.square_of(point.at)).or_default().push(point));
        squares.values().flat_map(|points| corners_of(points)).collect()
    }
}

fn hull_of(points: &[Sample]) -> LineString {
    points.iter().map(|point| point.at).collect::<LineString>().convex_hull().into_inner().0
}

fn corners_of(points: &[Sample]) -> Vec<Sample> {
    let key = |at: Coord| [at.x, at.y].map(f64::to_bits);
    let mut is_wanted: HashMap<_, bool> = hull_of(points).coords().map(|&at| (key(at), true)).collect();
    points
        .iter()
        .copied()
        .filter(|point| is_wanted.get_mut(&key(point.at)).is_some_and(std::mem::take))
        .collect()
}
