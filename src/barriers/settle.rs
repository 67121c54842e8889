//! Gives every sample a definite side of every barrier.

use geo_types::{Coord, Rect, coord};
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

use super::boundary::Boundary;
use super::sight::Barriers;
use crate::types::Sample;

/// How many near samples are asked which side a value belongs to.
const WITNESSES: usize = 32;

/// Moves each sample that lies on a barrier a hair's breadth off it, and drops those outside the
/// boundary.
///
/// A sample on a cliff's trace was measured at its top or its foot, so it joins the side whose
/// nearest sample agrees with it best. One on the boundary's outline moves inside.
pub fn settle(samples: &mut Vec<Sample>, barriers: &Barriers, boundary: Option<&Boundary>, area: Rect) {
    let allowed = |at: Coord| boundary.is_none_or(|boundary| boundary.contains(at));
    let hair = 4.0 * barriers.tolerance();
    let on_barrier: Vec<bool> = samples.par_iter().map(|sample| barriers.touch(sample.at, hair)).collect();
    if on_barrier.contains(&true) {
        let clear = samples.iter().zip(&on_barrier).filter(|(_, on)| !**on);
        let witnesses =
            RTree::bulk_load(clear.map(|(sample, _)| GeomWithData::new(sample.at, sample.value)).collect());
        samples.par_iter_mut().zip(on_barrier).filter(|(_, on)| *on).for_each(|(sample, _)| {
            let disagreement = |at: Coord| {
                let seen = witnesses
                    .nearest_neighbor_iter(&at)
                    .take(WITNESSES)
                    .find(|other| !barriers.separate(at, *other.geom()));
                seen.map_or(f64::MAX, |other| (other.data - sample.value).abs())
            };
            let around = (0..16).map(|step| {
                let (sin, cos) = (f64::from(step) * std::f64::consts::FRAC_PI_8).sin_cos();
                sample.at + coord! { x: cos, y: sin } * (8.0 * hair)
            });
            let places = around.filter(|&at| allowed(at) && !barriers.touch(at, hair));
            // Beyond the area's edge is no side at all, so it comes last.
            let ranked = places.map(|at| ((!geo::Intersects::intersects(&area, &at), disagreement(at)), at));
            if let Some((_, at)) = ranked.reduce(|best, next| if next.0 < best.0 { next } else { best }) {
                sample.at = at;
            }
        });
    }
    if boundary.is_some() {
        *samples = samples.par_iter().copied().filter(|sample| allowed(sample.at)).collect();
    }
}
