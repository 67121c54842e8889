//! Gives every sample a definite side of every barrier.

use geo_types::{Coord, Rect, coord};
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

use super::boundary::Boundary;
use super::sight::Barriers;
use crate::types::Sample;

/// How many near samples are asked which side a value belongs to.
const NEIGHBOURS: usize = 32;
/// A sample that lay on a barrier ends up within so many of the barriers' tolerances of it.
pub const SETTLED_WITHIN: f64 = 40.0;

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
        let others =
            RTree::bulk_load(clear.map(|(sample, _)| GeomWithData::new(sample.at, sample.value)).collect());
        samples.par_iter_mut().zip(on_barrier).filter(|(_, on)| *on).for_each(|(sample, _)| {
            let disagreement = |at: Coord| {
                let seen = others
                    .nearest_neighbor_iter(&at)
                    .take(NEIGHBOURS)
                    .find(|other| !barriers.separate(at, *other.geom()));
                seen.map_or(f64::MAX, |other| (other.data - sample.value).abs())
            };
            let best_on_ring = |count: u32| {
                let around = (0..count).map(|step| {
                    let (sin, cos) = (f64::from(step) / f64::from(count) * std::f64::consts::TAU).sin_cos();
                    sample.at + coord! { x: cos, y: sin } * (f64::from(count) / 2.0 * hair)
                });
                let places = around.filter(|&at| allowed(at) && !barriers.touch(at, hair));
                // Beyond the area's edge is no side at all, so it comes last.
                let ranked =
                    places.map(|at| ((!geo::Intersects::intersects(&area, &at), disagreement(at)), at));
                ranked.reduce(|best, next| if next.0 < best.0 { next } else { best })
            };
            // A sharp corner has room only farther in.
            if let Some((_, at)) = [16, 128, 1024].into_iter().find_map(best_on_ring) {
                sample.at = at;
            }
        });
    }
    if boundary.is_some() {
        *samples = samples.par_iter().copied().filter(|sample| allowed(sample.at)).collect();
    }
}
