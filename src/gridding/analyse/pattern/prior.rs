//! The prior mean of a sampling pattern, which is piecewise linear between the values.

use std::sync::Arc;

use geo_types::Coord;

use super::bands::{Bands, MAX_STIFFENING};
use super::crossovers::Crossovers;
use crate::gridding::interpolate::pyramid::PriorMean;
use crate::gridding::interpolate::tin::Tin;

/// Stiffening raises a band's straightness to at most this per cell. More would outweigh the contours. Empirical.
const MAX_STRAIGHTNESS_PER_CELL: f64 = 2.5;

#[derive(Clone, Default)]
pub struct StraightPrior {
    /// The weight of the prior mean, per ground unit.
    pub straightness: f64,
    /// The prior mean of a contour map, which includes any drift. Other surveys use `tin`.
    pub bands: Option<Arc<Bands>>,
    pub tin: Option<Arc<Tin>>,
    /// The crossover errors around which the straightness is raised.
    pub crossovers: Option<Arc<Crossovers>>,
}

impl PriorMean for StraightPrior {
    fn most_straightness(&self) -> f64 {
        let stiffening = if self.bands.is_some() { MAX_STIFFENING } else { 1.0 };
        (stiffening * self.straightness)
            .max(self.crossovers.as_ref().map_or(0.0, |all| all.most_straightness()))
    }

    fn includes_drift(&self) -> bool {
        self.bands.is_some()
    }

    fn at(&self, at: Coord, step: f64) -> Option<(f64, f64)> {
        let straightness =
            self.straightness.max(self.crossovers.as_ref().map_or(0.0, |all| all.straightness_at(at)));
        let (value, stiffening) = match &self.bands {
            _ if straightness == 0.0 => None,
            Some(bands) => bands.straight_at(at),
            None => self.tin.as_ref().map(|tin| (tin.value_at(at), 1.0)),
        }?;
        Some((value, (stiffening * straightness).min(MAX_STRAIGHTNESS_PER_CELL / step).max(straightness)))
    }
}
