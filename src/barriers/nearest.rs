//! The nearest of many points.
//!
//! This is a k-d tree in one array. For a million points it builds and answers several times faster
//! than the R-tree that serves the barriers.

use geo_types::Coord;

const LEAF: usize = 12;

pub struct Nearest {
    /// Each half of a range lies on its side of the middle point, along x and y in turn.
    points: Vec<([f64; 2], u32)>,
    origin: Coord,
    scale: Coord,
}

impl Nearest {
    /// Distances along x and y are multiplied by `scale`.
    pub fn new(places: impl Iterator<Item = Coord> + Clone, scale: Coord) -> Self {
        let mut index = Self { points: Vec::new(), origin: places.clone().next().unwrap_or_default(), scale };
        index.points = places.map(|at| index.scaled(at)).zip(0..).collect();
        arrange(&mut index.points, 0);
        index
    }

    fn scaled(&self, at: Coord) -> [f64; 2] {
        [(at.x - self.origin.x) * self.scale.x, (at.y - self.origin.y) * self.scale.y]
    }

    /// The numbers of the `count` points nearest to a place, the nearest first.
    pub fn of(&self, at: Coord, count: usize) -> Vec<u32> {
        let mut best = vec![(f64::INFINITY, u32::MAX); count];
        search(&self.points, 0, self.scaled(at), [0.0; 2], &mut best);
        best[..best.partition_point(|found| found.1 != u32::MAX)].iter().map(|found| found.1).collect()
    }
}

fn arrange(points: &mut [([f64; 2], u32)], axis: usize) {
    if points.len() > LEAF {
        let large = points.len() > 10_000;
        let (before, _, after) =
            points.select_nth_unstable_by(points.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        if large {
            rayon::join(|| arrange(before, 1 - axis), || arrange(after, 1 - axis));
        } else {
            [before, after].into_iter().for_each(|half| arrange(half, 1 - axis));
        }
    }
}

/// `gap` is how far the place is from the points' box on each axis. `best` is sorted by squared distance.
fn search(points: &[([f64; 2], u32)], axis: usize, at: [f64; 2], mut gap: [f64; 2], best: &mut [(f64, u32)]) {
    if points.len() <= LEAF {
        return points.iter().for_each(|point| offer(point, at, best));
    }
    let middle = points.len() / 2;
    let (before, after, beyond) =
        (&points[..middle], &points[middle + 1..], at[axis] - points[middle].0[axis]);
    let (near, far) = if beyond < 0.0 { (before, after) } else { (after, before) };
    search(near, 1 - axis, at, gap, best);
    gap[axis] = beyond;
    if gap[0] * gap[0] + gap[1] * gap[1] < best[best.len() - 1].0 {
        offer(&points[middle], at, best);
        search(far, 1 - axis, at, gap, best);
    }
}

#[inline]
fn offer(&([x, y], number): &([f64; 2], u32), at: [f64; 2], best: &mut [(f64, u32)]) {
    let (squared, mut slot) = ((x - at[0]).powi(2) + (y - at[1]).powi(2), best.len() - 1);
    if squared < best[slot].0 {
        while slot > 0 && squared < best[slot - 1].0 {
            best[slot] = best[slot - 1];
            slot -= 1;
        }
        best[slot] = (squared, number);
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn finds_what_sorting_by_distance_finds() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for count in [1, 7, 13, 500] {
            let mut place =
                || Coord { x: f64::from(random.random_range(0..20)), y: random.random_range(0.0..9.0) };
            let places: Vec<Coord> = (0..count).map(|_| place()).collect();
            let index = Nearest::new(places.iter().copied(), Coord { x: 0.5, y: 1.0 });
            for at in (0..50).map(|_| place() * 1.3) {
                let distance =
                    |i: &u32| ((places[*i as usize].x - at.x) / 2.0).hypot(places[*i as usize].y - at.y);
                let mut all: Vec<u32> = (0..count).collect();
                all.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                all.truncate(10);
                assert_eq!(index.of(at, 10), all);
            }
        }
    }
}
