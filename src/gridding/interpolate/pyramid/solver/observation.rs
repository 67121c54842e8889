//! The observation equations: the terms w (u − value)² that samples, lines and prior means add to the energy.

use geo_types::Coord;

use super::bspline::{self, Element, PAIRS};
use crate::barriers::{Piece, Pieces};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Observation {
    pub piece: Piece,
    /// Its place in the cell, from 0 to 1 on each axis.
    pub within: Coord,
    pub value: f64,
    /// One over the variance of its error, in the unit of the energy.
    pub weight: f64,
}

/// Merges the observations in each quarter of a piece, and adds the variance `unresolved` to each piece's.
///
/// Detail finer than a cell is an error that the samples in a piece share, however many they are.
/// Counting it as such keeps the surface from overshooting between close samples, and bounds the
/// weights, so the solver converges alike for scattered, clustered and noiseless samples.
/// A piece whose weights add up to W keeps W / (1 + `unresolved` × W), since the two variances add.
/// The result is in the order of the pieces' slots.
pub fn pooled(
    observations: impl Iterator<Item = Observation>,
    pieces: &Pieces,
    unresolved: f64,
) -> Vec<Observation> {
    let mut groups_of = vec![NONE; pieces.slots()];
    // For each quarter: the weighted sums of x, y and the value, and the weight.
    let mut groups: Vec<[[f64; 4]; 4]> =
        Vec::with_capacity(observations.size_hint().1.unwrap_or(0).min(pieces.slots()));
    let mut count = 0;
    observations.for_each(|Observation { piece, within, value, weight }| {
        let group = &mut groups_of[pieces.slot(piece)];
        if *group == NONE {
            *group = groups.len() as u32;
            groups.push([[0.0; 4]; 4]);
        }
        let sums =
            &mut groups[*group as usize][usize::from(within.x > 0.5) + 2 * usize::from(within.y > 0.5)];
        count += usize::from(sums[3] == 0.0);
        sums.iter_mut().zip([within.x, within.y, value, 1.0]).for_each(|(sum, part)| *sum += part * weight);
    });
    let mut means = Vec::with_capacity(count);
    pieces.in_slots().zip(groups_of).filter(|(_, group)| *group != NONE).for_each(|(piece, group)| {
        let group = &groups[group as usize];
        let kept = 1.0 / (1.0 + unresolved * group.iter().map(|sums| sums[3]).sum::<f64>());
        // The filled quarters are random, so a branch on each would be mispredicted.
        let mut filled =
            (0..4).fold(0u32, |bits, quarter| bits | u32::from(group[quarter][3] > 0.0) << quarter);
        while filled != 0 {
            let [x, y, value, weight] = group[filled.trailing_zeros() as usize];
            means.push(Observation {
                piece,
                within: Coord { x, y } / weight,
                value: value / weight,
                weight: weight * kept,
            });
            filled &= filled - 1;
        }
    });
    means
}

/// The normal matrix Σ w b bᵀ of the observations in one piece. Each entry factors into one along x and one along
/// y.
#[inline(always)]
pub fn normal_matrix(observations: &[Observation]) -> Element {
    let products = |t: f64| {
        let [a, b, c] = bspline::along(t, 0);
        [a * a, a * b, a * c, b * b, b * c, c * c]
    };
    let mut sums = [[0.0; 6]; 6];
    for observation in observations {
        let across = products(observation.within.x);
        for (sums, down) in sums.iter_mut().zip(products(observation.within.y)) {
            sums.iter_mut().zip(across).for_each(|(sum, across)| *sum += observation.weight * down * across);
        }
    }
    const PRODUCT: [[usize; 3]; 3] = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];
    const PLACES: [usize; 45] = {
        let (mut places, mut k) = ([0; 45], 0);
        while k < 45 {
            let (a, b) = PAIRS[k];
            places[k] = 6 * PRODUCT[a / 3][b / 3] + PRODUCT[a % 3][b % 3];
            k += 1;
        }
        places
    };
    let mut element = [0.0; 45];
    for pair in 0..45 {
        element[pair] = sums.as_flattened()[PLACES[pair]];
    }
    element
}
