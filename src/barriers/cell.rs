//! The pieces that barrier segments cut one cell into.
//!
//! The cell is the unit square, with y counting down. Vertical cuts through every vertex and
//! crossing divide it into slabs, the segments divide each slab into trapezoids, and trapezoids
//! that share part of a vertical edge belong to one piece.

use std::ops::Range;

use geo_types::{Coord, Line, coord};

use super::pieces::Side;
use super::union_find::UnionFind;

/// Vertices are rounded to this step. That bounds the slopes, and with them the rounding errors.
pub const STEP: f64 = 1.0 / (1u64 << 26) as f64;
/// A passage narrower than this is closed. It is wider than any rounding error, so none leaks.
const NARROW: f64 = 16.0 * STEP;

/// A connected part of the cell.
pub struct Shape {
    /// Its share of the cell.
    pub area: f64,
    /// A place well inside it.
    pub inner: Coord,
}

/// A stretch of the cell's edge that belongs to one piece.
pub struct Opening {
    pub side: Side,
    pub stretch: Range<f64>,
    pub piece: u32,
}

impl Opening {
    pub fn meets(&self, other: &Self) -> bool {
        self.side == other.side.opposite() && is_passable(&overlap(&self.stretch, &other.stretch))
    }
}

/// Finds the piece that holds a place in the cell.
pub struct Locator(Box<[Floor]>);

/// What a locator keeps of a trapezoid: its slab, and the depth of its lower edge at both ends.
struct Floor {
    x: Range<f64>,
    depths: (f64, f64),
    piece: u32,
}

impl Locator {
    fn new(trapezoids: &[Trapezoid]) -> Self {
        let floor = |Trapezoid { x, left, right, piece, .. }: &Trapezoid| Floor {
            x: x.clone(),
            depths: (left.end, right.end),
            piece: *piece,
        };
        Self(trapezoids.iter().map(floor).collect())
    }

    pub fn piece_at(&self, at: Coord) -> u32 {
        let Some(last) = self.0.len().checked_sub(1) else { return 0 };
        let from = self.0.partition_point(|floor| floor.x.end <= at.x);
        let Some(first) = self.0.get(from) else {
            return self.piece_at(coord! { x: self.0[last].x.start, y: at.y });
        };
        let mut piece = first.piece;
        for floor in self.0[from..].iter().take_while(|floor| floor.x == first.x) {
            piece = floor.piece;
            let along = (at.x - floor.x.start) / length(&floor.x);
            if at.y < floor.depths.0 + along * (floor.depths.1 - floor.depths.0) {
                break;
            }
        }
        piece
    }
}

struct Trapezoid {
    x: Range<f64>,
    left: Range<f64>,
    right: Range<f64>,
    /// Whether no segment lies between it and the cell's top edge, and its bottom edge.
    outermost: (bool, bool),
    piece: u32,
}

impl Trapezoid {
    fn area(&self) -> f64 {
        length(&self.x) * (length(&self.left) + length(&self.right)) / 2.0
    }

    fn middle(&self) -> Coord {
        let y = (self.left.start + self.left.end + self.right.start + self.right.end) / 4.0;
        coord! { x: (self.x.start + self.x.end) / 2.0, y: y }
    }
}

/// Cuts the cell along `segments`, whose ends are multiples of [`STEP`] inside it.
pub fn cut(segments: impl Iterator<Item = Line>) -> (Vec<Shape>, Vec<Opening>, Locator) {
    let (mut walls, mut slopes): (Vec<Line>, Vec<Line>) = segments
        .map(|s| if s.start.x_y() <= s.end.x_y() { s } else { Line::new(s.end, s.start) })
        .partition(|segment| segment.dx() == 0.0);
    slopes.sort_by(|a, b| a.start.x.total_cmp(&b.start.x));
    walls.sort_by(|a, b| a.start.x.total_cmp(&b.start.x).then(a.start.y.total_cmp(&b.start.y)));

    let mut trapezoids = trapezoids(&slopes, &slab_edges(&slopes, &walls));
    let (labels, count) = connect(&trapezoids, &walls).into_labels();
    let mut shapes: Vec<Shape> = (0..count).map(|_| Shape { area: 0.0, inner: Coord::zero() }).collect();
    let mut largest = vec![-1.0; count];
    for (trapezoid, piece) in trapezoids.iter_mut().zip(labels) {
        trapezoid.piece = piece;
        let (shape, area) = (&mut shapes[piece as usize], trapezoid.area());
        shape.area += area;
        if area > largest[piece as usize] {
            (largest[piece as usize], shape.inner) = (area, trapezoid.middle());
        }
    }
    let openings = openings(&trapezoids, &walls);
    (shapes, openings, Locator::new(if count > 1 { &trapezoids } else { &[] }))
}

fn height_at(segment: &Line, x: f64) -> f64 {
    segment.start.y + (x - segment.start.x) / segment.dx() * segment.dy()
}

/// Every x at which a segment starts, ends or crosses another, in order.
fn slab_edges(slopes: &[Line], walls: &[Line]) -> Vec<f64> {
    let mut edges = vec![0.0, 1.0];
    edges.extend(slopes.iter().chain(walls).flat_map(|segment| [segment.start.x, segment.end.x]));
    for (i, a) in slopes.iter().enumerate() {
        for b in slopes[i + 1..].iter().take_while(|b| b.start.x < a.end.x) {
            let (from, to) = (b.start.x, a.end.x.min(b.end.x));
            let [before, after] = [from, to].map(|x| height_at(a, x) - height_at(b, x));
            if before * after < 0.0 {
                edges.push((from + (to - from) * before / (before - after)).clamp(from, to));
            }
        }
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// The trapezoids slab by slab, each slab from the top, without those too thin to matter.
fn trapezoids(slopes: &[Line], edges: &[f64]) -> Vec<Trapezoid> {
    let mut trapezoids = Vec::new();
    let mut waiting = slopes.iter().peekable();
    let mut spanning: Vec<&Line> = Vec::new();
    for slab in edges.windows(2) {
        let (from, to) = (slab[0], slab[1]);
        spanning.retain(|segment| segment.end.x > from);
        spanning.extend(std::iter::from_fn(|| waiting.next_if(|segment| segment.start.x <= from)));
        let heights = |segment: &Line| (height_at(segment, from), height_at(segment, to));
        let depth = |segment: &Line| height_at(segment, from) + height_at(segment, to);
        spanning.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        let mut above = (0.0, 0.0);
        for layer in 0..=spanning.len() {
            let below = spanning.get(layer).map_or((1.0, 1.0), |segment| heights(segment));
            let (left, right) = (above.0..below.0, above.1..below.1);
            if is_passable(&left) || is_passable(&right) {
                let outermost = (layer == 0, layer == spanning.len());
                trapezoids.push(Trapezoid { x: from..to, left, right, outermost, piece: 0 });
            }
            above = below;
        }
    }
    trapezoids
}

fn connect(trapezoids: &[Trapezoid], walls: &[Line]) -> UnionFind {
    let mut sets = UnionFind::new(trapezoids.len());
    let (mut before, mut start) = (0..0, 0);
    for slab in trapezoids.chunk_by(|a, b| a.x == b.x) {
        for (i, trapezoid) in slab.iter().enumerate() {
            for j in before.clone() {
                let shared = overlap(&trapezoids[j].right, &trapezoid.left);
                if is_passable(&shared) && unwalled(shared, trapezoid.x.start, walls).next().is_some() {
                    sets.join(j, start + i);
                }
            }
        }
        before = start..start + slab.len();
        start = before.end;
    }
    sets
}

fn openings(trapezoids: &[Trapezoid], walls: &[Line]) -> Vec<Opening> {
    let mut openings: Vec<Opening> = Vec::new();
    for side in Side::ALL {
        for trapezoid in trapezoids {
            let Trapezoid { x, left, right, outermost, piece } = trapezoid;
            let mut open = |stretch: Range<f64>| match openings.last_mut() {
                Some(last) if (last.side, last.piece, last.stretch.end) == (side, *piece, stretch.start) => {
                    last.stretch.end = stretch.end;
                }
                _ => openings.push(Opening { side, stretch, piece: *piece }),
            };
            match side {
                Side::Left if x.start == 0.0 => unwalled(left.clone(), 0.0, walls).for_each(open),
                Side::Right if x.end == 1.0 => unwalled(right.clone(), 1.0, walls).for_each(open),
                Side::Up if outermost.0 => open(x.clone()),
                Side::Down if outermost.1 => open(x.clone()),
                _ => {}
            }
        }
    }
    openings.retain(|opening| is_passable(&opening.stretch));
    openings
}

/// The passable parts of a vertical stretch at `x` that no wall covers.
fn unwalled(stretch: Range<f64>, x: f64, walls: &[Line]) -> impl Iterator<Item = Range<f64>> {
    let here = walls[walls.partition_point(|wall| wall.start.x < x)..]
        .iter()
        .take_while(move |wall| wall.start.x == x);
    here.map(|wall| wall.start.y..wall.end.y)
        .chain(std::iter::once(stretch.end..stretch.end))
        .scan(stretch.start, move |from, wall| {
            let free = *from..wall.start.min(stretch.end);
            *from = from.max(wall.end);
            Some(free)
        })
        .filter(is_passable)
}

fn overlap(a: &Range<f64>, b: &Range<f64>) -> Range<f64> {
    a.start.max(b.start)..a.end.min(b.end)
}

fn length(range: &Range<f64>) -> f64 {
    range.end - range.start
}

fn is_passable(stretch: &Range<f64>) -> bool {
    length(stretch) > NARROW
}

#[cfg(test)]
mod tests {
    use super::*;

    fn areas(segments: &[[f64; 4]]) -> Vec<f64> {
        let (shapes, _, locator) = cut(segments.iter().map(|&[a, b, c, d]| Line::new((a, b), (c, d))));
        for (piece, shape) in shapes.iter().enumerate() {
            assert_eq!(locator.piece_at(shape.inner), piece as u32);
        }
        let mut areas: Vec<f64> = shapes.iter().map(|shape| shape.area).collect();
        areas.sort_by(f64::total_cmp);
        areas
    }

    #[test]
    fn a_cell_that_a_barrier_only_enters_stays_whole() {
        assert_eq!(areas(&[[0.0, 0.5, 0.75, 0.25]]), [1.0]);
        assert_eq!(areas(&[[0.5, 0.0, 0.5, 0.75]]), [1.0]);
    }

    #[test]
    fn crossings_junctions_and_islands_make_pieces_of_the_right_area() {
        assert_eq!(areas(&[[0.0, 0.0, 1.0, 1.0], [0.0, 1.0, 1.0, 0.0]]), [0.25; 4]);
        assert_eq!(areas(&[[0.5, 0.0, 0.5, 1.0], [0.0, 0.25, 0.5, 0.25]]), [0.125, 0.375, 0.5]);
        let island = [[0.25, 0.25, 0.75, 0.25], [0.75, 0.25, 0.25, 0.75], [0.25, 0.75, 0.25, 0.25]];
        assert_eq!(areas(&island), [0.125, 0.875]);
    }
}
