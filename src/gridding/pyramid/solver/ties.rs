//! Samples as springs between the surface and their values.

use geo_types::Coord;

use super::bspline::{self, Element};
use crate::barriers::{Piece, Pieces};

#[derive(Clone, Copy)]
pub struct Tie {
    pub piece: Piece,
    /// Its place in the cell, from 0 to 1 on each axis.
    pub within: Coord,
    pub value: f64,
    /// One over the variance of its error, in the unit of the energy.
    pub weight: f64,
}

/// Merges the ties in each quarter of a piece, and weakens them by `unresolved`.
///
/// Detail finer than a cell is an error that the samples in a piece share, however many they are.
/// Counting it as such keeps the surface from overshooting between close samples, and bounds the
/// weights, so the solver converges alike for scattered, clustered and noiseless samples.
/// A piece whose weights add up to W keeps W / (1 + `unresolved` × W): the two variances add.
pub fn pooled(ties: impl Iterator<Item = Tie>, pieces: &Pieces, unresolved: f64) -> Vec<Tie> {
    let mut groups_of = vec![u32::MAX; pieces.slots()];
    let mut groups: Vec<[Tie; 4]> = Vec::new();
    for tie in ties {
        let group = &mut groups_of[pieces.slot(tie.piece)];
        if *group == u32::MAX {
            *group = groups.len() as u32;
            groups.push([Tie { piece: tie.piece, within: Coord::zero(), value: 0.0, weight: 0.0 }; 4]);
        }
        let sum = &mut groups[*group as usize]
            [usize::from(tie.within.x > 0.5) + 2 * usize::from(tie.within.y > 0.5)];
        sum.within = sum.within + tie.within * tie.weight;
        sum.value += tie.value * tie.weight;
        sum.weight += tie.weight;
    }
    let means = |group: [Tie; 4]| {
        let softening = 1.0 + unresolved * group.iter().map(|sum| sum.weight).sum::<f64>();
        group.into_iter().filter(|sum| sum.weight > 0.0).map(move |Tie { piece, within, value, weight }| {
            Tie { piece, within: within / weight, value: value / weight, weight: weight / softening }
        })
    };
    groups.into_iter().flat_map(means).collect()
}

/// The matrix of some ties in one piece, from its diagonal on.
#[inline(always)]
pub fn springs(ties: &[Tie]) -> Element {
    let mut element = [[0.0; 9]; 9];
    for tie in ties {
        let splines = bspline::at(tie.within, (0, 0));
        for (i, (row, a)) in element.iter_mut().zip(splines).enumerate() {
            row[i..].iter_mut().zip(&splines[i..]).for_each(|(entry, b)| *entry += tie.weight * a * b);
        }
    }
    element
}
