//! The model's variogram: half the variance of the difference between two places.
//!
//! The spectrum 1 / (k⁴ + τ k² + ρ) factors as 1 / ((k² + A)(k² + B)). That is a mixture of
//! Gaussians of every width t with weight (e^(−At) − e^(−Bt)) / (B − A), so a finite sum of them is
//! a valid variogram however it is rounded, and needs no Bessel functions.
//!
//! For A = B it is the variogram of Whittle, 1954, *On Stationary Processes in the Plane*.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The table spans squared distances from 2^LOWEST to 2^(LOWEST + OCTAVES) times the data's span.
const LOWEST: i32 = -56;
const OCTAVES: usize = 72;
/// The table's knots divide each octave of squared distance evenly, so a float's bits give the interval.
const KNOT_BITS: u32 = 2;
const KNOTS: usize = (OCTAVES << KNOT_BITS) + 1;
/// The Gaussians' widths, in even steps of ln t.
const WIDTHS: usize = 112;
pub const WIDTH_STEP: f64 = 0.5;

pub fn width(index: usize) -> f64 {
    (WIDTH_STEP * index as f64 - 44.0).exp()
}

#[inline(always)]
fn knot(index: usize) -> f64 {
    f64::from_bits((((1023 + LOWEST) as u64) << 52) + ((index as u64) << (52 - KNOT_BITS)))
}

/// Each Gaussian's variogram at each knot, and its slope there.
static GAUSSIANS: LazyLock<Vec<[(f64, f64); WIDTHS]>> = LazyLock::new(|| {
    let gaussian =
        |squared: f64, t: f64| (-(-squared / (4.0 * t)).exp_m1(), (-squared / (4.0 * t)).exp() / (4.0 * t));
    (0..KNOTS).map(|k| std::array::from_fn(|w| gaussian(knot(k), width(w)))).collect()
});

/// The weight of each Gaussian.
pub struct Mixture(pub [f64; WIDTHS]);

impl Mixture {
    /// The exact variogram, which is slow.
    pub fn at(&self, squared_distance: f64) -> f64 {
        static RATES: LazyLock<[f64; WIDTHS]> = LazyLock::new(|| std::array::from_fn(|w| -0.25 / width(w)));
        RATES.iter().zip(self.0).map(|(rate, weight)| -weight * (rate * squared_distance).exp_m1()).sum()
    }

    pub fn table(&self) -> Variogram {
        let mix = |gaussians: &[(f64, f64); WIDTHS]| {
            gaussians
                .iter()
                .zip(self.0)
                .fold((0.0, 0.0), |sum, (g, weight)| (sum.0 + weight * g.0, sum.1 + weight * g.1))
        };
        let knots: Vec<(f64, f64)> = GAUSSIANS.iter().map(mix).collect();
        let cubic = |k: usize| {
            let length = knot(k + 1) - knot(k);
            let (rise, first, last) =
                (knots[k + 1].0 - knots[k].0, knots[k].1 * length, knots[k + 1].1 * length);
            [knots[k].0, first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise]
        };
        Variogram { cubics: Box::new(std::array::from_fn(cubic)) }
    }
}

/// For amplitude 1, with lengths as shares of the data's span.
pub struct Variogram {
    /// A cubic for each interval between knots.
    cubics: Box<[[f64; 4]; KNOTS - 1]>,
}

impl Variogram {
    /// Complex roots A and B are replaced by the nearest real ones. Each is at least 10⁻³, a range of about thirty
    /// spans, beyond which it no longer matters.
    pub fn new(tension: f64, reversion: f64) -> Self {
        let (sum, product) = (tension.powi(2), reversion.powi(4));
        let fast = (sum / 2.0 + (sum * sum / 4.0 - product).max(0.0).sqrt()).max(product.sqrt()).max(1e-3);
        let slow = (product / fast).max(1e-3);
        let gap = (fast - slow).max(1e-9 * fast);
        let weights: [f64; WIDTHS] = std::array::from_fn(|w| {
            -(-slow * width(w)).exp() * (-gap * width(w)).exp_m1() / gap * WIDTH_STEP / (4.0 * PI)
        });
        Mixture(weights).table()
    }

    #[inline]
    pub fn at(&self, squared_distance: f64) -> f64 {
        self.at_each([squared_distance])[0]
    }

    /// Each step has a loop of its own, so that all but the look-up vectorise.
    #[inline(always)]
    pub fn at_each<const N: usize>(&self, squared_distances: [f64; N]) -> [f64; N] {
        let (lowest, mut bits, mut values) = (knot(0), [0; N], [0.0; N]);
        for (bits, squared) in bits.iter_mut().zip(squared_distances) {
            *bits = (if squared > lowest { squared } else { lowest }).to_bits() - lowest.to_bits();
        }
        let mut terms = [[0.0; N]; 4];
        for (lane, bits) in bits.into_iter().enumerate() {
            let cubic = &self.cubics[((bits >> (52 - KNOT_BITS)) as usize).min(KNOTS - 2)];
            (terms[0][lane], terms[1][lane], terms[2][lane], terms[3][lane]) =
                (cubic[0], cubic[1], cubic[2], cubic[3]);
        }
        for (lane, value) in values.iter_mut().enumerate() {
            let t = f64::from_bits(bits[lane] << (12 + KNOT_BITS) >> 12 | 1f64.to_bits()) - 1.0;
            *value = terms[0][lane] + t * (terms[1][lane] + t * (terms[2][lane] + t * terms[3][lane]));
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_roots_give_whittles_covariance() {
        // With A = B = a², the variogram is (1 − ar K₁(ar)) / (4π a²), and K₁(1) = 0.6019072302.
        let variogram = Variogram::new(50f64.sqrt(), 5.0);
        assert!((variogram.at(0.2 * 0.2) * 4.0 * PI * 25.0 - (1.0 - 0.601_907_230_2)).abs() < 1e-5);
    }
}
