//! Makes the heights along streams fall all the way to an outlet, by weighted isotonic regression on a tree:
//!
//! ```text
//! minimise Σ ((h − estimate) / standard error)², with h falling downstream by a least gradient
//! ```
//!
//! See Pardalos and Xue, 1999, *Algorithms for a Class of Isotonic Regression Problems*. The constants are
//! empirical.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, HashMap};

use super::network::Network;

/// The number of a network's lowest ends that are tried as its outlet.
const OUTLETS: usize = 4;
/// The least gradient, as a share of the network's mean one.
const LEAST_FALL: f64 = 0.08;
/// A reach keeps its estimates if the regression would move a node by more than this many standard errors.
const MAX_SCORE: f64 = 4.0;

/// A first estimate of a node's height.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub height: f64,
    pub standard_error: f64,
    /// Whether the node lies in a lake, which fixes its height.
    pub is_level: bool,
}

pub struct Profile {
    pub heights: Vec<f64>,
    /// The ground length that still runs uphill, and the node that would have had to move most.
    pub uphill: Option<(f64, usize)>,
}

/// A node of a drainage tree, with the index of the node below it, which comes earlier, and the distance to that.
struct Branch {
    node: usize,
    below: usize,
    distance: f64,
}

struct Ranked(f64, usize);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

pub fn downhill(network: &Network, estimates: &[Estimate]) -> Profile {
    let (mut heights, mut uphill, mut worst) = (vec![f64::NAN; estimates.len()], 0.0, (0.0, 0));
    for start in 0..estimates.len() {
        if !heights[start].is_nan() {
            continue;
        }
        let mut ends: Vec<usize> = tree(network, start).iter().map(|branch| branch.node).collect();
        let is_inner =
            |node: usize| network.links[node].iter().any(|link| link.0 != network.links[node][0].0);
        ends.sort_by(|&a, &b| {
            is_inner(a).cmp(&is_inner(b)).then(estimates[a].height.total_cmp(&estimates[b].height))
        });
        let count = ends.partition_point(|&node| !is_inner(node)).clamp(1, OUTLETS);
        let tried = ends[..count].iter().map(|&outlet| {
            let tree = tree(network, outlet);
            let fitted = falling(&tree, estimates);
            let moves: Vec<f64> = (tree.iter().zip(&fitted))
                .map(|(branch, fitted)| {
                    (fitted.0 - estimates[branch.node].height).abs() / estimates[branch.node].standard_error
                })
                .collect();
            (moves.iter().map(|moved| moved * moved).sum::<f64>(), tree, fitted, moves)
        });
        let Some((_, tree, fitted, moves)) = tried.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        let mut is_left = vec![false; tree.len()];
        for (i, &moved) in moves.iter().enumerate().filter(|(_, moved)| **moved > MAX_SCORE) {
            is_left[fitted[i].1] = true;
            worst = if moved > worst.0 { (moved, tree[i].node) } else { worst };
        }
        for (&Branch { node, below, distance }, &(height, pool)) in tree.iter().zip(&fitted) {
            heights[node] =
                if is_left[pool] || estimates[node].is_level { estimates[node].height } else { height };
            uphill += if is_left[pool] && heights[node] < heights[tree[below].node] { distance } else { 0.0 };
        }
    }
    Profile { heights, uphill: (uphill > 0.0).then_some((uphill, worst.1)) }
}

/// The tree of shortest paths to an outlet, by Dijkstra's algorithm.
fn tree(network: &Network, outlet: usize) -> Vec<Branch> {
    let (mut tree, mut ranks) = (Vec::new(), HashMap::new());
    let (mut ways, mut waiting) = (vec![(outlet, 0, 0.0)], BinaryHeap::from([Reverse(Ranked(0.0, 0))]));
    while let Some(Reverse(Ranked(far, way))) = waiting.pop() {
        let (node, below, distance) = ways[way];
        if *ranks.entry(node).or_insert(tree.len()) == tree.len() {
            for &(other, distance) in network.links[node].iter().filter(|link| !ranks.contains_key(&link.0)) {
                waiting.push(Reverse(Ranked(far + distance, ways.len())));
                ways.push((other, tree.len(), distance));
            }
            tree.push(Branch { node, below, distance });
        }
    }
    tree
}

/// Isotonic regression, by pooling adjacent violators. Returns each node's height, and the index of the lowest node
/// in its pool.
fn falling(tree: &[Branch], estimates: &[Estimate]) -> Vec<(f64, usize)> {
    let estimate = |i: usize| estimates[tree[i].node];
    let mut far = vec![0.0; tree.len()];
    for (i, branch) in tree.iter().enumerate().skip(1) {
        far[i] = far[branch.below] + if estimate(i).is_level { 0.0 } else { branch.distance };
    }
    let rise: f64 = (0..tree.len()).map(|i| estimate(i).height - estimate(0).height).sum();
    let gradient = LEAST_FALL * (rise / far.iter().sum::<f64>().max(f64::MIN_POSITIVE)).max(0.0);

    let own = |i: usize| {
        let weight = estimate(i).standard_error.powi(-2) * if estimate(i).is_level { 1e6 } else { 1.0 };
        (weight * (estimate(i).height - gradient * far[i]), weight)
    };
    let mut sums: Vec<(f64, f64)> = (0..tree.len()).map(own).collect();
    let mut above: Vec<BinaryHeap<Reverse<Ranked>>> = tree.iter().map(|_| BinaryHeap::new()).collect();
    let mut is_pooled = vec![false; tree.len()];
    for i in (0..tree.len()).rev() {
        while let Some(&Reverse(Ranked(_, lower))) =
            above[i].peek().filter(|next| next.0.0 < sums[i].0 / sums[i].1)
        {
            above[i].pop();
            let mut beyond = std::mem::take(&mut above[lower]);
            above[i].append(&mut beyond);
            (sums[i], is_pooled[lower]) = ((sums[i].0 + sums[lower].0, sums[i].1 + sums[lower].1), true);
        }
        if i > 0 {
            above[tree[i].below].push(Reverse(Ranked(sums[i].0 / sums[i].1, i)));
        }
    }
    let mut fitted: Vec<(f64, usize)> = Vec::with_capacity(tree.len());
    for (i, branch) in tree.iter().enumerate() {
        let pool = if is_pooled[i] { fitted[branch.below].1 } else { i };
        fitted.push((sums[pool].0 / sums[pool].1 + gradient * far[i], pool));
    }
    fitted
}
