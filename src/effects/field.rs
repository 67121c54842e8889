//! The spatial random effect in the hedonic regression: a Gaussian field with a short and a long range, and noise.
//!
//! Its covariance at a distance d is `near` e^(−d / r₁) + `far` e^(−d / r₂), in units of the noise's variance. In a
//! random order, each sample is predicted from its nearest earlier ones that no barrier hides, and the residuals
//! are treated as independent (Vecchia, 1988, *Estimation and Model Identification for Continuous Spatial
//! Processes*). The constants are empirical.

use geo_types::Coord;
use rayon::prelude::*;

use crate::barriers::Nearest;
use crate::kriging::{Observations, Variable, maximise, shuffled};

const NEIGHBOURS: usize = 20;
/// The standard deviation of the normal prior on the logarithm of each parameter.
const PRIOR_DEVIATION: f64 = 2.0;

pub struct Neighbours {
    /// The samples' places on the ground, in spans of the data.
    places: Vec<Coord>,
    earlier: Vec<Vec<u32>>,
}

/// The kriging weights and variance for one sample, given its earlier neighbours.
pub struct Prediction<'a> {
    pub from: &'a [u32],
    pub weights: [f64; NEIGHBOURS],
    pub variance: f64,
}

/// The logarithms of `near`, r₁, `far` and r₂.
#[derive(Clone, Copy)]
pub struct Field([f64; 4]);

impl Neighbours {
    pub fn new(observations: &Observations) -> Self {
        let (samples, spread) = (observations.samples, observations.spread());
        let mut order: Vec<u32> = (0..samples.len() as u32).collect();
        order.sort_by_cached_key(|&i| shuffled(i as usize));
        let searched = NEIGHBOURS * if observations.barriers.is_empty() { 2 } else { 6 };
        let (mut earlier, mut start) = (vec![Vec::new(); samples.len()], 1);
        // Each index holds 1.5 times the samples of the last, so most neighbours that it finds are earlier ones.
        while start < order.len() {
            let end = (start + start.div_ceil(2)).min(order.len());
            let index =
                Nearest::new(order[..end].iter().map(|&i| samples[i as usize].at), observations.scale);
            let of = |rank: usize| {
                let at = samples[order[rank] as usize].at;
                let found = index.of(at, searched).into_iter().filter(|&other| (other as usize) < rank);
                let seen = found.map(|other| order[other as usize]);
                seen.filter(|&i| !observations.barriers.separate(at, samples[i as usize].at))
                    .take(NEIGHBOURS)
                    .collect()
            };
            let found: Vec<Vec<u32>> = (start..end).into_par_iter().map(of).collect();
            order[start..end].iter().zip(found).for_each(|(&i, found)| earlier[i as usize] = found);
            start = end;
        }
        let places =
            samples.iter().map(|sample| observations.on_ground(sample.at - spread.corner) / spread.span);
        Self { places: places.collect(), earlier }
    }

    pub fn prediction(&self, sample: usize, Field(logs): Field) -> Prediction<'_> {
        let ([near, far], rates) =
            ([logs[0].exp(), logs[2].exp()], [logs[1], logs[3]].map(|log| -(-log).exp()));
        let (from, total) = (&self.earlier[sample][..], 1.0 + near + far);
        let count = from.len();
        let place = |i: usize| self.places[from.get(i).map_or(sample, |&other| other as usize)];
        // The Cholesky factor of the covariance, with the sample itself last.
        let mut factor = [[0.0; NEIGHBOURS + 1]; NEIGHBOURS + 1];
        for i in 0..=count {
            for j in 0..i {
                let offset = place(i) - place(j);
                let distance = (offset.x * offset.x + offset.y * offset.y).sqrt();
                let covariance = near * (rates[0] * distance).exp() + far * (rates[1] * distance).exp();
                let shared: f64 = factor[i][..j].iter().zip(&factor[j]).map(|(a, b)| a * b).sum();
                factor[i][j] = (covariance - shared) / factor[j][j];
            }
            factor[i][i] = (total - factor[i][..i].iter().map(|a| a * a).sum::<f64>()).max(1.0).sqrt();
        }
        let mut weights = [0.0; NEIGHBOURS];
        for i in (0..count).rev() {
            let later: f64 = (i + 1..count).map(|k| factor[k][i] * weights[k]).sum();
            weights[i] = (factor[count][i] - later) / factor[i][i];
        }
        Prediction { from, weights, variance: factor[count][count].powi(2) }
    }
}

impl Field {
    pub const START: Self = Self([0.0, -3.9, 0.0, -1.4]);

    /// The posterior mode, given the regression's `residuals` at some `targets`. A sample's first residual is that
    /// of the fitted effects. The others are draws from the coefficients' posterior, whose squares add to its
    /// square. `noise` is a first guess at the noise's variance.
    pub fn tuned<const N: usize>(
        self,
        neighbours: &Neighbours,
        targets: &[usize],
        residuals: &[[f64; N]],
        noise: f64,
    ) -> Self {
        let variable = |i: usize| {
            let (low, high) = if i.is_multiple_of(2) { (-8.0, 12.0) } else { (-12.0, 2.0) };
            Variable { start: self.0[i], low, high, prior: (Self::START.0[i], PRIOR_DEVIATION) }
        };
        let size = Variable { start: noise.ln(), low: -700.0, high: 700.0, prior: (noise.ln(), 10.0) };
        let terms = |&[a, b, c, d, size]: &[f64; 5]| {
            let term = |&sample: &usize| {
                let Prediction { from, weights, variance } =
                    neighbours.prediction(sample, Self([a, b, c, d]));
                let errors = from.iter().zip(weights).fold(residuals[sample], |errors, (&other, weight)| {
                    std::array::from_fn(|k| errors[k] - weight * residuals[other as usize][k])
                });
                (errors.iter().map(|error| error * error).sum::<f64>().sqrt(), size + variance.ln())
            };
            targets.par_iter().map(term).collect()
        };
        let ([a, b, c, d, _], _) =
            maximise([variable(0), variable(1), variable(2), variable(3), size], terms);
        Self([a, b, c, d])
    }
}
