//! The strength of the prior, from its trials.
//!
//! A withheld value has the residual e, and the network changes its prediction by d. The slope of e on d is near 1 on
//! ground like that which it learnt from, and near 0 on other fields. The strength is that slope's posterior mean, or 0
//! unless the first is the likelier.

use std::collections::BTreeMap;

use geo_types::Coord;

/// The standard deviation of the slope among terrains, and among other fields.
const SPREAD: f64 = 0.25;
/// The trials end once the odds of terrain leave this range. They go on longer for it, to measure its strength.
const UNDECIDED: std::ops::Range<f64> = 0.025..200.0;
/// Or once the slope's variance is so large that three times the data could not bring it under 1.
const HOPELESS: f64 = 3.0;

/// Sums over the withheld values of each small square, whose residuals are correlated.
#[derive(Clone, Copy, Default)]
struct Sums {
    ee: f64,
    ed: f64,
    dd: f64,
}

impl Sums {
    /// The sum of the squared residuals at some strength.
    fn left_at(&self, strength: f64) -> f64 {
        self.ee - 2.0 * strength * self.ed + strength * strength * self.dd
    }
}

pub struct Trials {
    /// The odds of terrain before any trial.
    odds: f64,
    squares: BTreeMap<[i64; 2], Sums>,
}

impl Trials {
    /// Residuals are taken as correlated within squares of so many of the network's cells.
    pub const SQUARE: f64 = 7.0;

    pub fn new(odds: f64) -> Self {
        Self { odds, squares: BTreeMap::new() }
    }

    /// The place is in the network's cells. NaN is passed over.
    pub fn add(&mut self, at: Coord, residual: f64, change: f64) {
        if !(residual + change).is_finite() {
            return;
        }
        let sums = self.squares.entry([at.x, at.y].map(|own| (own / Self::SQUARE) as i64)).or_default();
        sums.ee += residual * residual;
        sums.ed += residual * change;
        sums.dd += change * change;
    }

    fn total(&self, term: impl Fn(&Sums) -> f64) -> f64 {
        self.squares.values().map(term).sum()
    }

    /// The slope and its variance. A few rough squares would decide a plain regression, so it is reweighted as for
    /// Student's t.
    fn slope(&self) -> Option<(f64, f64)> {
        let (usual, mut slope, mut variance) =
            (self.total(|own| own.ee) / self.squares.len() as f64, 0.5, 0.0);
        for _ in 0..6 {
            let last = slope;
            let weight = |own: &Sums| 1.0 / (own.left_at(last) + usual);
            let changes = self.total(|own| weight(own) * own.dd);
            slope = self.total(|own| weight(own) * own.ed) / changes;
            let robust = self.total(|own| (weight(own) * (own.ed - slope * own.dd) / changes).powi(2));
            // Among few squares that can be far too small.
            variance = robust.max(0.1 / changes);
        }
        Some((slope, variance)).filter(|_| (slope + variance).is_finite())
    }

    fn posterior_odds(&self) -> f64 {
        let ratio = |(slope, variance): (f64, f64)| ((slope - 0.5) / (variance + SPREAD * SPREAD)).exp();
        self.odds * self.slope().map_or(1.0, ratio)
    }

    pub fn is_decisive(&self) -> bool {
        !UNDECIDED.contains(&self.posterior_odds()) || self.slope().is_some_and(|own| own.1 > HOPELESS)
    }

    /// From 0 to 1, in hundredths.
    pub fn strength(&self) -> f64 {
        let shrunk =
            |(slope, variance): (f64, f64)| 1.0 + (slope - 1.0) / (1.0 + variance / (SPREAD * SPREAD));
        // With a standard error of 1, the trials cannot tell terrain from anything else.
        let (odds, mean) =
            (self.posterior_odds(), self.slope().filter(|own| own.1 < 1.0).map_or(0.0, shrunk));
        if odds > 1.0 { (100.0 * (mean / (1.0 + 1.0 / odds)).min(1.0)).round() / 100.0 } else { 0.0 }
    }

    /// The RMSE at some strength, over that without the prior.
    pub fn error_ratio(&self, strength: f64) -> f64 {
        let after = self.total(|own| own.left_at(strength));
        let ratio = (after / self.total(|own| own.ee)).sqrt();
        if ratio.is_finite() { ratio.clamp(0.7, 1.5) } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_correction_is_used_as_far_as_it_predicts_the_residuals_and_few_samples_are_no_evidence() {
        let strength = |slope: f64, count: i32| {
            let mut trials = Trials::new(0.25);
            // The noise is spread evenly, with a standard deviation of 1.
            let noise = |i: f64| ((0.618_034 * i).fract() - 0.5) * 12f64.sqrt();
            (0..count)
                .map(f64::from)
                .for_each(|i| trials.add((9.0 * i, 0.0).into(), 0.3 * slope + noise(i), 0.3));
            trials.strength()
        };
        assert_eq!([strength(0.0, 5000), strength(0.3, 5000), strength(1.0, 4), strength(1.0, 0)], [0.0; 4]);
        assert_eq!(Trials::new(10.0).strength(), 0.0);
        assert!((0.75..0.85).contains(&strength(0.8, 5000)) && strength(1.3, 5000) == 1.0);
    }
}
