//! Lots and their attributes: from the samples to the standard lot, and from its surface to any other.

use geo_types::Coord;
use rayon::prelude::*;

use super::prepared::PreparedSurvey;
use super::settings::Settings;
use crate::effects::{Attributes, Datum, Effects, Kind, Sales};
use crate::error::{Failure, Result};
use crate::types::{Progress, Sample, sampled};

/// Comparables are chosen among so many of the nearest samples, and the nearest few set the surface.
const CANDIDATES: usize = 24;
const NEAREST: usize = 8;
const COMPARABLES: usize = 3;

/// How a lot differs from the standard one, in the fitted scale.
#[derive(Clone, Default)]
pub struct Adjustment {
    pub total: f64,
    /// For each effect, what that attribute alone would change.
    pub parts: Vec<f64>,
    /// What the doubt in the effects adds to the surface's.
    pub variance: f64,
    /// The effects in which the samples do not tell of it.
    pub unknown: Vec<usize>,
    /// The likest first.
    pub comparables: Vec<Comparable>,
}

#[derive(Clone, Copy)]
pub struct Comparable {
    pub sample: Sample,
    /// On the ground.
    pub distance: f64,
    /// Its value if it had the lot's attributes.
    pub adjusted: f64,
}

impl PreparedSurvey {
    /// Those of a saved model, or else fitted, if there are attributes.
    pub fn effects(&self, settings: &Settings, progress: &dyn Progress) -> Result<Option<Effects>> {
        let none = Attributes::default();
        let effects = match (&settings.effects, self.attributes.as_deref()) {
            (None, None) => return Ok(None),
            (None, Some(_)) if settings.saved.is_some() => {
                return Err(Failure::Setting(
                    "the saved model was fitted without attributes; leave out the one or the others".into(),
                ));
            }
            (None, Some(own)) => {
                Effects::fit(&self.observations(&self.samples), own, settings.trend.log, progress)?
            }
            (Some(saved), _) => (**saved).clone(),
        };
        let attributes = self.attributes.as_deref().unwrap_or(&none);
        match effects.names().zip(effects.columns(attributes).0).find(|(_, column)| column.is_none()) {
            Some(((name, _), _)) => Err(Failure::Setting(format!(
                "the saved model has an effect of '{name}'; give that attribute again"
            ))),
            None => Ok(Some(effects.clone().with_standards(attributes))),
        }
    }

    /// What a sample's attributes add to its value, by its number.
    pub fn adjustments<'a>(&'a self, effects: &'a Effects) -> impl Fn(u32) -> f64 + Sync + 'a {
        let (columns, standard) =
            (self.attributes.as_deref().map(|own| effects.columns(own)), effects.of(&effects.standard_lot()));
        move |number| columns.as_ref().map_or(0.0, |columns| effects.of(&columns.lot(number)) - standard)
    }

    /// With the values that the samples would have as standard lots.
    pub fn standardised(&self, effects: &Effects) -> Self {
        let adjustment = self.adjustments(effects);
        let samples = self
            .samples
            .par_iter()
            .map(|&sample| Sample { value: sample.value - adjustment(sample.number), ..sample });
        self.with_data(samples.collect(), self.breaklines.clone(), self.contours.clone())
    }

    /// For each effect of a raster: its number, and the raster's values at some places.
    fn rasters_at(&self, effects: &Effects, places: &[Coord]) -> Result<Vec<(usize, Vec<Datum>)>> {
        let columns = self.attributes.as_deref().map(|own| effects.columns(own).0).unwrap_or_default();
        let rasters =
            columns.into_iter().enumerate().filter_map(|(i, column)| Some((i, column?.raster.as_deref()?)));
        rasters
            .map(|(i, raster)| Ok((i, sampled(raster, places)?.into_iter().map(Datum::of_number).collect())))
            .collect()
    }

    /// Adds what the rasters do to the standard lot at some places. Where one has no value, nor has the lot.
    pub fn add_rasters(&self, effects: &Effects, places: &[Coord], values: &mut [f64]) -> Result<()> {
        let (rasters, mut lot) = (self.rasters_at(effects, places)?, effects.standard_lot());
        let standard = effects.of(&lot);
        for (place, value) in values.iter_mut().enumerate().filter(|_| !rasters.is_empty()) {
            rasters.iter().for_each(|(i, data)| lot[*i] = &data[place]);
            let is_known = rasters.iter().all(|(i, _)| lot[*i].number().is_some());
            *value += if is_known { effects.of(&lot) - standard } else { f64::NAN };
        }
        Ok(())
    }

    /// `targets` have their rows in `attributes` by their numbers. Without a column or a date they are standard.
    pub fn adjusted(
        &self,
        effects: Option<&Effects>,
        targets: &[Sample],
        attributes: &Attributes,
    ) -> Result<Vec<Adjustment>> {
        let (sales, none, nothing) =
            (Sales::new(self.observations(&self.samples)), Effects::none(), Attributes::default());
        let effects = effects.unwrap_or(&none);
        let rasters =
            self.rasters_at(effects, &targets.iter().map(|target| target.at).collect::<Vec<_>>())?;
        let (own, theirs) =
            (effects.columns(attributes), effects.columns(self.attributes.as_deref().unwrap_or(&nothing)));
        let (standard, kinds): (_, Vec<Kind>) =
            (effects.standard_lot(), effects.names().map(|name| name.1).collect());
        let base = effects.of(&standard);
        let adjustment = |(place, target): (usize, &Sample)| {
            let mut lot = own.lot(target.number);
            for (i, datum) in lot.iter_mut().enumerate() {
                if own.0[i].is_none() || kinds[i] == Kind::Date && **datum == Datum::Missing {
                    *datum = standard[i];
                }
            }
            rasters.iter().for_each(|(i, data)| lot[*i] = &data[place]);
            let part = |i: usize| {
                let mut changed = standard.clone();
                changed[i] = lot[i];
                effects.of(&changed) - base
            };
            let (near, total) = (sales.near(target.at, CANDIDATES), effects.of(&lot));
            let lots: Vec<Vec<&Datum>> = near.iter().map(|near| theirs.lot(near.0.number)).collect();
            let (unknown, variance) = effects.unknown_in(&lot);
            // The least adjusted and the nearest, by the sum of the two ranks.
            let mut ranks: Vec<(f64, usize)> =
                lots.iter().map(|other| effects.unlikeness(&lot, other)).zip(0..).collect();
            ranks.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut ranks: Vec<(usize, usize)> =
                ranks.iter().zip(0..).map(|(&(_, i), rank)| (2 * rank + i, i)).collect();
            ranks.sort_unstable();
            let comparable = |&(_, i): &(usize, usize)| {
                let (&sample, distance) = near[i];
                Comparable { sample, distance, adjusted: sample.value + total - effects.of(&lots[i]) }
            };
            Adjustment {
                total: total - base,
                parts: (0..lot.len()).map(part).collect(),
                variance: variance + effects.variance_between(&lot, &lots[..lots.len().min(NEAREST)]),
                unknown,
                comparables: ranks.iter().take(COMPARABLES).map(comparable).collect(),
            }
        };
        Ok(targets.par_iter().enumerate().map(adjustment).collect())
    }
}
