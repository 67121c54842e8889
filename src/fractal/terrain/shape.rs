//! The patch of 5 × 5 heights around a node, and the descriptor by which it is classified. The constants are
//! empirical.

use std::array::from_fn;
use std::sync::LazyLock;

use super::lanes::{LANES, Lanes};

pub const NODES: usize = 25;
/// The numbers of a descriptor that are in use.
pub const TERMS: usize = NODES + 3;
/// The weight of the slope's direction in a descriptor, relative to that of the detrended heights.
const SLOPE_WEIGHT: f32 = 0.4;
/// The weight of the downhill direction in a streak's direction, relative to that of the existing ridges and
/// gullies.
const DOWNHILL: f32 = 0.25;

/// Heights above the middle one, row by row.
pub type Patch = [f32; NODES];
/// A patch in each lane.
pub type Patches = [Lanes; NODES];
/// A height for each of the new nodes around an old one, in the order of `AROUND`.
pub type Ring = Lanes;
/// A patch's residuals from its plane, divided by its relief. Then come the slope's direction, a 1, and zeros.
pub type Descriptor = [Lanes; TERMS.div_ceil(LANES)];

/// Steps down and across.
pub const AROUND: [(isize, isize); LANES] =
    [(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)];

/// A patch node's steps down and across from the middle.
pub const fn offset(node: usize) -> (isize, isize) {
    ((node / 5) as isize - 2, (node % 5) as isize - 2)
}

/// Gaussian weights for the mean and the slope of five nodes in a line, by their steps from the middle.
struct Bell {
    means: [f32; 3],
    slopes: [f32; 3],
    /// For each node of a patch, the root of its weight in the patch's mean.
    roots: [f32; NODES],
}

static BELL: LazyLock<Bell> = LazyLock::new(|| {
    let bell = [0.0, 1.0, 2.0].map(|steps: f32| (-steps * steps).exp());
    let (total, moment) = (bell[0] + 2.0 * (bell[1] + bell[2]), 2.0 * (bell[1] + 4.0 * bell[2]));
    let means = bell.map(|weight| weight / total);
    let root =
        |(down, across): (isize, isize)| (means[down.unsigned_abs()] * means[across.unsigned_abs()]).sqrt();
    Bell {
        means,
        slopes: from_fn(|steps| bell[steps] * steps as f32 / moment),
        roots: from_fn(offset).map(root),
    }
});

impl Bell {
    #[inline(always)]
    fn mean(&self, line: &[Lanes; 5]) -> Lanes {
        line[2] * self.means[0] + (line[3] + line[1]) * self.means[1] + (line[4] + line[0]) * self.means[2]
    }

    #[inline(always)]
    fn slope(&self, line: &[Lanes; 5]) -> Lanes {
        (line[3] - line[1]) * self.slopes[1] + (line[4] - line[0]) * self.slopes[2]
    }
}

/// The cubic's height at each node of `AROUND`.
#[inline(always)]
pub fn cubic(patches: &Patches) -> [Lanes; LANES] {
    let (mut left, mut middle, mut right) =
        ([Lanes::default(); 5], [Lanes::default(); 5], [Lanes::default(); 5]);
    for (down, row) in patches.as_chunks::<5>().0.iter().enumerate() {
        (left[down], middle[down], right[down]) = (halfway(row, 0), row[2], halfway(row, 1));
    }
    let [a, b, c] = [halfway(&left, 0), halfway(&middle, 0), halfway(&right, 0)];
    [a, b, c, left[2], right[2], halfway(&left, 1), halfway(&middle, 1), halfway(&right, 1)]
}

/// The cubic through four nodes from `first` on, midway between the inner two: weights (−1, 9, 9, −1) / 16.
#[inline(always)]
fn halfway(line: &[Lanes; 5], first: usize) -> Lanes {
    (line[first + 1] + line[first + 2]) * (9.0 / 16.0) - (line[first] + line[first + 3]) * (1.0 / 16.0)
}

/// The height and the slopes of the plane that fits best. It is written out, as a loop of sums would not vectorise.
#[inline(always)]
fn plane(patches: &Patches) -> [Lanes; 3] {
    let (bell, mut means, mut slopes) = (&*BELL, [Lanes::default(); 5], [Lanes::default(); 5]);
    for (down, row) in patches.as_chunks::<5>().0.iter().enumerate() {
        (means[down], slopes[down]) = (bell.mean(row), bell.slope(row));
    }
    [bell.mean(&means), bell.mean(&slopes), bell.slope(&means)]
}

pub struct Shapes {
    /// The weighted RMS of the patch's residuals from its plane.
    pub relief: Lanes,
    /// The descriptor's first terms.
    terms: [Lanes; NODES + 2],
    /// The direction of the ridges and gullies, as the cosine and sine of twice its angle from x towards the later
    /// rows. Its length is their coherence.
    pub run: [Lanes; 2],
}

impl Shapes {
    #[inline(always)]
    pub fn of(patches: &Patches) -> Self {
        let ([mean, x, y], roots, zero) = (plane(patches), &BELL.roots, Lanes::default());
        let (mut rest, mut terms, mut squares) = (*patches, [zero; NODES + 2], zero);
        for node in 0..NODES {
            rest[node] = rest[node] - (mean + x * offset(node).1 as f32 + y * offset(node).0 as f32);
            terms[node] = rest[node] * roots[node];
            squares += terms[node] * terms[node];
        }
        let (relief, fall) = (squares.sqrt(), (x * x + y * y + squares).inverse());
        let (unit, tilt) = (relief.inverse(), fall.sqrt() * SLOPE_WEIGHT);
        for term in &mut terms {
            *term = *term * unit;
        }
        (terms[NODES], terms[NODES + 1]) = (x * tilt, y * tilt);

        // The structure tensor of the residuals. Scharr's derivative kernel is nearly isotropic, and ignores the
        // stripes along rows and columns that would otherwise be amplified from level to level.
        let (mut xx, mut yy, mut xy) = (zero, zero, zero);
        for i in [6, 7, 8, 11, 12, 13, 16, 17, 18] {
            let (falling, rising) = (rest[i + 6] - rest[i - 6], rest[i - 4] - rest[i + 4]);
            let across = (falling + rising) * 0.3 + (rest[i + 1] - rest[i - 1]);
            let down = (falling - rising) * 0.3 + (rest[i + 5] - rest[i - 5]);
            (xx, yy, xy) = (xx + across * across, yy + down * down, xy + across * down);
        }
        let (steep, downhill) = ((xx + yy).inverse(), fall * DOWNHILL);
        let run = [(yy - xx) * steep + (x * x - y * y) * downhill, (x * y * downhill - xy * steep) * 2.0];
        Self { relief, terms, run }
    }

    /// One patch, in every lane.
    pub fn of_one(patch: &Patch) -> Self {
        Self::of(&patch.map(Lanes::all))
    }

    #[inline(always)]
    pub fn describe(&self, lane: usize, descriptor: &mut Descriptor) {
        for (i, term) in self.terms.iter().enumerate() {
            descriptor[i / LANES].0[i % LANES] = term.0[lane];
        }
        descriptor[NODES / LANES].0[(TERMS - 1) % LANES] = 1.0;
    }

    /// The first lane's weighted residual at a node. The root sum of their squares is the relief.
    pub fn rest(&self, node: usize) -> f32 {
        self.terms[node].0[0] * self.relief.0[0]
    }
}
