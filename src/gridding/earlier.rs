//! What an earlier run solved, which analysis and solving take in place of their own work.

use geo_types::Coord;

use super::analyse::Downweights;
use super::interpolate::pyramid::Resumed;
use crate::fractal::{Guide, PowerLaw};

pub struct Earlier<'a> {
    pub pass: EarlierPass<'a>,
    /// That which gave the streams and lakes their heights.
    pub first_pass: Option<EarlierPass<'a>>,
    pub detail: Option<EarlierDetail<'a>>,
}

pub struct EarlierPass<'a> {
    pub pyramid: Resumed<'a>,
    pub downweights: &'a Downweights,
    /// A place in each zone without samples.
    pub unsampled: &'a [Coord],
    /// The crossover errors that the surface was restrained for.
    pub crossovers: &'a [Coord],
}

pub struct EarlierDetail<'a> {
    pub law: PowerLaw,
    /// Between the samples, in ground units.
    pub spacing: f64,
    pub guide: Option<&'a Guide>,
    pub through_field: EarlierPass<'a>,
}
