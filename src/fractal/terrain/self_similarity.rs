//! The self-similarity of a DEM: how each class of patch departs from cubic interpolation at its new nodes.
//!
//! Every second node of a DEM is a coarser DEM whose refinement is known. A tree of median splits along principal
//! components sorts its patches into classes, such as ridges, scarps and gullies of each direction. Each class gets
//! a ridge regression from the patch to those departures. Applied one scale down, the regressions keep creases
//! sharp and lines unbroken.
//!
//! This is example-based super-resolution, as in Yang and Yang, 2013, *Fast Direct Super-Resolution by Simple
//! Functions*. The constants are empirical.

use std::array::from_fn;

use faer::Mat;
use faer::linalg::solvers::Solve;
use rayon::prelude::*;

use super::lanes::{LANES, Lanes};
use super::shape::{Descriptor, Ring, TERMS};

const MAX_DEPTH: u32 = 6;
const MIN_IN_CLASS: usize = 256;
/// The ridge penalty, as a number of examples. It shrinks a class's map towards its parent's, and the root's
/// towards 0.
const PRIOR_WEIGHT: f64 = 20.0;
/// The number of power iterations for a principal component.
const POWER_STEPS: usize = 8;

pub struct Example {
    pub descriptor: Descriptor,
    /// The true heights less the cubic's, divided by the patch's relief.
    pub departures: Ring,
    pub weight: f32,
}

type Map = [Ring; TERMS];

pub struct SelfSimilarity {
    depth: u32,
    /// The children of fork i are 2i and 2i + 1, and a descriptor goes to the second if its dot product
    /// with the fork is positive.
    forks: Vec<Descriptor>,
    maps: Vec<Map>,
}

/// The normal equations of a map: for each term, its products with all terms and then with the departures.
type Sums = [[f64; TERMS + LANES]; TERMS];

impl SelfSimilarity {
    pub fn learn(examples: &mut [Example]) -> Self {
        let depth = (examples.len() / MIN_IN_CLASS).max(1).ilog2().min(MAX_DEPTH);
        let (mut forks, mut classes) = (vec![Descriptor::default()], vec![examples]);
        for _ in 0..depth {
            forks.par_extend(classes.par_iter_mut().map(|class| halve(class)));
            classes = classes
                .into_iter()
                .flat_map(|class| <[_; 2]>::from(class.split_at_mut(class.len() / 2)))
                .collect();
        }
        let first_class = classes.len();
        let mut sums = vec![[[0.0; TERMS + LANES]; TERMS]; first_class];
        sums.par_extend(classes.par_iter().map(|class| sums_of(class)));
        for i in (1..first_class).rev() {
            sums[i] = from_fn(|row| from_fn(|col| sums[2 * i][row][col] + sums[2 * i + 1][row][col]));
        }
        let mut maps = vec![Map::default()];
        for (i, sums) in sums.iter().enumerate().skip(1) {
            maps.push(fitted(sums, &maps[i / 2]));
        }
        Self { depth, forks, maps: maps.split_off(first_class) }
    }

    /// The predicted departures of each patch, divided by its relief. The patches descend the tree together, which
    /// hides the latency of each step.
    #[inline(always)]
    pub fn departures(&self, descriptors: &[Descriptor], out: &mut [Ring]) {
        let mut classes = vec![1; descriptors.len()];
        for _ in 0..self.depth {
            // In one loop with the sums, the products would not vectorise.
            for ((class, descriptor), out) in classes.iter().zip(descriptors).zip(&mut *out) {
                *out = products(&self.forks[*class], descriptor);
            }
            for (class, products) in classes.iter_mut().zip(&*out) {
                *class = 2 * *class + usize::from(products.sum() > 0.0);
            }
        }
        for ((class, descriptor), out) in classes.iter().zip(descriptors).zip(out) {
            let (map, mut sum) = (&self.maps[class - self.maps.len()], Ring::default());
            for (i, &ring) in map.iter().enumerate() {
                sum += ring * term(descriptor, i);
            }
            *out = sum;
        }
    }
}

#[inline(always)]
fn term(descriptor: &Descriptor, index: usize) -> f32 {
    descriptor[index / LANES].0[index % LANES]
}

/// The partial sums of a dot product, one in each lane.
#[inline(always)]
fn products(a: &Descriptor, b: &Descriptor) -> Lanes {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

/// Splits examples at the median of their first principal component, and returns the splitting plane.
fn halve(examples: &mut [Example]) -> Descriptor {
    let dot = |a: &Descriptor, b: &Descriptor| products(a, b).sum();
    let some = || examples.iter().step_by(examples.len().div_ceil(2000)).map(|example| &example.descriptor);
    let share = 1.0 / some().count() as f32;
    let mean: Descriptor =
        from_fn(|i| some().fold(Lanes::default(), |sum, descriptor| sum + descriptor[i]) * share);
    let mut fork: Descriptor = from_fn(|i| Lanes(from_fn(|lane| ((i * LANES + lane) as f32 * 2.4).sin())));
    for _ in 0..POWER_STEPS {
        let (mut next, middle) = (Descriptor::default(), dot(&fork, &mean));
        for descriptor in some() {
            let along = dot(&fork, descriptor) - middle;
            (0..next.len()).for_each(|i| next[i] += (descriptor[i] - mean[i]) * along);
        }
        let length = dot(&next, &next).sqrt().max(1e-30);
        fork = next.map(|part| part * (1.0 / length));
    }
    let along = |example: &Example| dot(&fork, &example.descriptor);
    let median =
        along(examples.select_nth_unstable_by(examples.len() / 2, |a, b| along(a).total_cmp(&along(b))).1);
    // The last term is always 1, so it carries the threshold.
    fork[TERMS / LANES].0[(TERMS - 1) % LANES] -= median;
    fork
}

fn sums_of(examples: &[Example]) -> Sums {
    let mut sums = [[0.0; TERMS + LANES]; TERMS];
    for Example { descriptor, departures, weight } in examples {
        let row: [f64; TERMS + LANES] = from_fn(|i| {
            f64::from(weight * if i < TERMS { term(descriptor, i) } else { departures.0[i - TERMS] })
        });
        for (i, sums) in sums.iter_mut().enumerate() {
            sums.iter_mut().zip(&row).for_each(|(sum, part)| *sum += f64::from(term(descriptor, i)) * part);
        }
    }
    sums
}

fn fitted(sums: &Sums, prior: &Map) -> Map {
    let matrix = Mat::from_fn(TERMS, TERMS, |i, j| sums[i][j] + PRIOR_WEIGHT * f64::from(i == j));
    let targets =
        Mat::from_fn(TERMS, LANES, |i, k| sums[i][TERMS + k] + PRIOR_WEIGHT * f64::from(prior[i].0[k]));
    let map = matrix.partial_piv_lu().solve(&targets);
    from_fn(|i| Lanes(from_fn(|k| map[(i, k)] as f32)))
}
