//! Values beyond the rectangle that was solved. Growing it instead would let one far target change the others'
//! values.
//!
//! A place takes the interpolant's value at the nearest point of the rectangle, plus the change from there that
//! ordinary kriging predicts under the same parameters.

use std::sync::Arc;

use geo_types::{Coord, Rect};
use rayon::prelude::*;

use crate::barriers::{Barriers, Boundary};
use crate::error::Result;
use crate::gridding::interpolate::Interpolant;
use crate::gridding::plan::Plan;
use crate::types::{Sample, bounds, grown};
use crate::uncertainty::Local;

/// The number of kriging neighbours, which is the most that the likelihood uses.
const NEIGHBOURS: usize = 32;

pub struct Extrapolation {
    /// The kriging model. It has the barriers in full, and not only their parts within the rectangle.
    local: Local,
    boundary: Option<Boundary>,
}

pub fn nearest_in(area: Rect, at: Coord) -> Coord {
    Coord { x: at.x.clamp(area.min().x, area.max().x), y: at.y.clamp(area.min().y, area.max().y) }
}

impl Extrapolation {
    pub fn new(plan: &Plan) -> Result<Self> {
        let survey = &plan.pass.interpolation.survey;
        let lines = || survey.drawn_barriers.iter().chain(survey.boundary.iter().flat_map(Boundary::outline));
        let all = bounds(lines().flatten().copied().chain([survey.area.min(), survey.area.max()]))
            .unwrap_or(survey.area);
        let barriers = Arc::new(Barriers::new(lines(), grown(all, all.width().max(all.height()))));
        let mut local = Local::new(&survey.observations(&survey.samples), &plan.parameters()?);
        local.cuts = barriers;
        Ok(Self { local, boundary: survey.boundary.clone() })
    }

    /// The extrapolated values. They are NaN outside the boundary, and where barriers hide every sample.
    pub fn at(&self, places: &[Coord], solved: Rect, interpolant: &dyn Interpolant) -> Vec<f64> {
        let anchors: Vec<Coord> = places.iter().map(|&at| nearest_in(solved, at)).collect();
        let [here, there] = [places, &anchors].map(|places| self.kriged(places));
        let value = |i: usize| {
            let correction = interpolant.value_at(anchors[i]) - there[i];
            match self.boundary.as_ref().is_none_or(|boundary| boundary.contains(places[i])) {
                false => f64::NAN,
                true if correction.is_nan() || self.local.cuts.separate(places[i], anchors[i]) => here[i],
                true => here[i] + correction,
            }
        };
        (0..places.len()).map(value).collect()
    }

    fn kriged(&self, places: &[Coord]) -> Vec<f64> {
        let neighbours: Vec<Vec<u32>> =
            places.par_iter().map(|&at| self.local.visible(at, NEIGHBOURS, |_| true)).collect();
        let residuals =
            self.local.residuals(places.len(), |i| (Sample::new(places[i], 0.0), neighbours[i].iter()));
        residuals.into_iter().map(|residual| -residual.error).collect()
    }
}
