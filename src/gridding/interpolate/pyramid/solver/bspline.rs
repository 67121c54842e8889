//! Quadratic B-splines on the unit cell. Three are not zero along each axis, so nine on a cell,
//! numbered in reading order.

use geo_types::Coord;

/// Each pair of a cell's nine splines, the earlier one first.
pub const PAIRS: [(usize, usize); 45] = {
    let (mut pairs, mut k) = ([(0, 0); 45], 1);
    while k < 45 {
        let (a, b) = pairs[k - 1];
        pairs[k] = if b < 8 { (a, b + 1) } else { (a + 1, a + 1) };
        k += 1;
    }
    pairs
};

/// A symmetric matrix over those splines, with an entry for each of the `PAIRS`.
pub type Element = [f64; 45];

/// The three splines at `t`, or their first or second derivatives.
#[inline]
pub fn along(t: f64, derivative: usize) -> [f64; 3] {
    match derivative {
        0 => [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t],
        1 => [t - 1.0, 1.0 - 2.0 * t, t],
        _ => [1.0, -2.0, 1.0],
    }
}

/// The nine B-splines at a place, differentiated `in_x` times in x and `in_y` times in y.
#[inline]
pub fn at(within: Coord, (in_x, in_y): (usize, usize)) -> [f64; 9] {
    let (x, y) = (along(within.x, in_x), along(within.y, in_y));
    std::array::from_fn(|i| x[i % 3] * y[i / 3])
}

#[inline]
pub fn dot(a: &[f64; 9], b: &[f64; 9]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The symmetric matrix of the integral, over the cell, of the product of two derivatives.
pub fn product(first: (usize, usize), second: (usize, usize)) -> Element {
    // Three Gauss points are exact for these quartics.
    let offset = 0.15f64.sqrt();
    let points = [(0.5 - offset, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + offset, 5.0 / 18.0)];
    let mut element = [0.0; 45];
    for (x, x_weight) in points {
        for (y, y_weight) in points {
            let (a, b) = (at(Coord { x, y }, first), at(Coord { x, y }, second));
            for (entry, (i, j)) in element.iter_mut().zip(PAIRS) {
                *entry += x_weight * y_weight * (a[i] * b[j] + a[j] * b[i]) / 2.0;
            }
        }
    }
    element
}
