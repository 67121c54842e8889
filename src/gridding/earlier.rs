//! The results of an earlier run, which analysis and solving reuse instead of computing them again.

use geo_types::Coord;

use super::analyse::Downweights;
use super::interpolate::pyramid::Resumed;
use crate::fractal::{Guide, PowerLaw};

pub struct Earlier<'a> {
    pub pass: EarlierPass<'a>,
    /// The pass that gave the streams and lakes their heights.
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
    /// The sample spacing, in ground units.
    pub spacing: f64,
    pub guide: Option<&'a Guide>,
    pub through_field: EarlierPass<'a>,
}
