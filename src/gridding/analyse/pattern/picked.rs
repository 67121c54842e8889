//! Points that were picked at breaks of slope.
//!
//! Withholding them tells nothing, since each is an extreme. Their signs are others: they crowd more unevenly
//! than chance allows, and yet all stand out from their neighbours by about as much, where samples that ignore
//! the ground mostly stand out little and a few by far. The constants are empirical, from `docs/accuracy.md`.

use geo_types::Coord;
use rayon::prelude::*;

use super::neighbours::Neighbours;
use crate::kriging::{Observations, Parameters};
use crate::types::length;
use crate::uncertainty::quantile;

const PROBES: usize = 2000;
const NEIGHBOURS: usize = 6;
/// Fewer samples show no signs, and no one picks more.
pub const COUNTS: std::ops::RangeInclusive<usize> = 60..=50_000;
/// The deviation of the logarithm of the distance to those neighbours, for a scatter by chance, is 0.22.
const UNEVEN: f64 = 0.255;
/// Normal misses have a ninth decile 2.4 times their median.
const EVEN_MISSES: f64 = 2.4;
/// Noise also gives even misses. Here it is under this share of them.
const QUIET: f64 = 0.4;
/// As shares of the median miss: how far the ground may leave the triangles, and the largest deviation of the map.
const FREEDOM: f64 = 1.1;
const CEILING: f64 = 0.36;

pub struct Signs {
    unevenness: f64,
    /// How far samples stand out from the plane of their neighbours: the median, and the ninth decile.
    misses: (f64, f64),
    count: usize,
}

impl Signs {
    pub fn of(observations: &Observations) -> Option<Self> {
        let (samples, neighbours) =
            (observations.samples, Neighbours::new(observations, observations.samples));
        let sign = |probe: usize| {
            let near = neighbours.around(neighbours.places[probe], 2 * NEIGHBOURS + 1);
            let spacing = length(near.get(NEIGHBOURS)?.1);
            // A very close neighbour is on the same break of slope.
            let others = near.iter().filter(|(other, offset)| {
                length(*offset) > spacing / 4.0
                    && !observations.cuts.separate(samples[probe].at, samples[*other].at)
            });
            let rises = others
                .take(NEIGHBOURS)
                .map(|&(i, offset)| (offset / spacing, samples[i].value - samples[probe].value));
            Some((spacing.ln(), plane_at_origin(rises).abs())).filter(|sign| (sign.0 + sign.1).is_finite())
        };
        let signs: Vec<(f64, f64)> = neighbours.some(PROBES).into_par_iter().filter_map(sign).collect();
        let mean =
            |of: &dyn Fn(f64) -> f64| signs.iter().map(|sign| of(sign.0)).sum::<f64>() / signs.len() as f64;
        let (middle, miss) =
            (mean(&|spacing| spacing), |share| quantile(signs.iter().map(|sign| sign.1), share));
        let unevenness = mean(&|spacing| (spacing - middle).powi(2)).sqrt();
        Some(Self { unevenness, misses: (miss(0.5)?, miss(0.9)?), count: signs.len() })
    }

    pub fn show_picking(&self, model: &Parameters) -> bool {
        let (median, large) = self.misses;
        self.unevenness > UNEVEN + 0.3 / (self.count as f64).sqrt()
            && large < median * (EVEN_MISSES + 3.0 * (self.unevenness - UNEVEN)).min(3.2)
            && model.noise < QUIET * median
    }

    /// That which ties the surface to the triangles as four samples with that freedom would, for each real one.
    pub fn straightness(&self, model: &Parameters, spacing: f64) -> f64 {
        (2.0 * model.amplitude / (FREEDOM * self.misses.0 * spacing)).sqrt().min(20.0 / spacing)
    }

    pub fn ceiling(&self) -> f64 {
        CEILING * self.misses.0
    }
}

/// The height at the origin of a plane that is fitted to points, the near ones counting most.
fn plane_at_origin(points: impl Iterator<Item = (Coord, f64)> + Clone) -> f64 {
    let sum = |of: &dyn Fn(Coord, f64) -> f64| {
        points.clone().map(|(at, z)| of(at, z) / length(at).powi(2)).sum::<f64>()
    };
    let total = sum(&|_, _| 1.0);
    let (x, y, z) = (sum(&|at, _| at.x) / total, sum(&|at, _| at.y) / total, sum(&|_, z| z) / total);
    let (xx, yy) = (sum(&|at, _| (at.x - x).powi(2)), sum(&|at, _| (at.y - y).powi(2)));
    let xy = sum(&|at, _| (at.x - x) * (at.y - y));
    let (xz, yz) = (sum(&|at, z| (at.x - x) * z), sum(&|at, z| (at.y - y) * z));
    z - (x * (xz * yy - yz * xy) + y * (yz * xx - xz * xy)) / (xx * yy - xy * xy)
}
