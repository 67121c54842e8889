//! A model's solved patches, so that it need not be solved again: all of them, or the coarse ones for a window cache.

use geo_types::{Coord, Rect};
use serde::{Deserialize, Serialize};

use super::coarse_levels::CoarseLevels;
use crate::fractal::{Guide, PowerLaw};
use crate::gridding::{
    Detail, DetailOptions, Downweights, Earlier, EarlierDetail, EarlierPass, Model, Solved,
};

/// The patches of one pass, and those of any fractal detail on it.
#[derive(Serialize, Deserialize)]
pub struct SavedSurface {
    pub levels: CoarseLevels,
    downweights: Downweights,
    unsampled: Vec<Coord>,
    pub detail: AnyDetail,
}

#[derive(Serialize, Deserialize)]
pub enum AnyDetail {
    None,
    Brownian(Box<SavedDetail>),
    Terrain { saved: Box<SavedDetail>, guide: Guide, strength: f64 },
}

impl AnyDetail {
    /// With the options that it was made under, and any guide.
    pub fn parts(&self) -> Option<(&SavedDetail, DetailOptions, Option<&Guide>)> {
        match *self {
            Self::None => None,
            Self::Brownian(ref saved) => Some((saved, saved.options, None)),
            Self::Terrain { ref saved, ref guide, strength } => {
                Some((saved, DetailOptions { strength, ..saved.options }, Some(guide)))
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct SavedDetail {
    options: DetailOptions,
    law: PowerLaw,
    /// Between the samples, in ground units.
    spacing: f64,
    pub through_field: SavedSurface,
}

impl SavedSurface {
    /// There is none unless the method is the pyramid. With `only_coarse` it leaves out the patches with few samples.
    pub fn of(
        solved: &Solved,
        downweights: &Downweights,
        detail: Option<&Detail>,
        only_coarse: bool,
    ) -> Option<Self> {
        let detail =
            detail.and_then(|&Detail { options, law, spacing, ref guide, ref through_field, .. }| {
                let through_field = Self::of(through_field, &Downweights::default(), None, only_coarse)?;
                let saved = Box::new(SavedDetail { options, law, spacing, through_field });
                Some(match guide.clone() {
                    Some(guide) => AnyDetail::Terrain { saved, guide, strength: options.strength },
                    None => AnyDetail::Brownian(saved),
                })
            });
        Some(Self {
            levels: CoarseLevels::of(solved.interpolant.pyramid()?, only_coarse),
            downweights: downweights.clone(),
            unsampled: solved.unsampled.clone(),
            detail: detail.unwrap_or(AnyDetail::None),
        })
    }

    /// What stands for it when a region is solved.
    pub fn earlier(&self, region: Rect) -> Earlier<'_> {
        let detail =
            self.detail.parts().map(|(&SavedDetail { law, spacing, ref through_field, .. }, _, guide)| {
                EarlierDetail { law, spacing, guide, through_field: through_field.pass(region, &[]) }
            });
        Earlier { pass: self.pass(region, &[]), first_pass: None, detail }
    }

    fn pass<'a>(&'a self, region: Rect, crossovers: &'a [Coord]) -> EarlierPass<'a> {
        EarlierPass {
            pyramid: self.levels.resumed(region),
            downweights: &self.downweights,
            unsampled: &self.unsampled,
            crossovers,
        }
    }
}

/// All the patches of a model that was solved for all its cells.
#[derive(Serialize, Deserialize)]
pub struct SavedSolution {
    region: Rect,
    /// Each with the crossover errors that it was restrained for.
    pass: (SavedSurface, Vec<Coord>),
    first_pass: Option<(SavedSurface, Vec<Coord>)>,
}

impl SavedSolution {
    pub fn of(model: &Model) -> Option<Self> {
        let (pass, water) = (&model.plan.pass, model.plan.water.as_ref());
        let first_pass = water.and_then(|water| {
            let pass = &water.first_pass;
            Some((
                SavedSurface::of(&water.first_solved, &pass.downweights, None, false)?,
                pass.crossovers.clone(),
            ))
        });
        let surface = SavedSurface::of(&model.solved, &pass.downweights, model.detail.as_deref(), false)?;
        Some(Self {
            region: model.plan.survey.grid.extent(),
            pass: (surface, pass.crossovers.clone()),
            first_pass,
        })
    }

    pub fn earlier(&self) -> Earlier<'_> {
        Earlier {
            pass: self.pass.0.pass(self.region, &self.pass.1),
            first_pass: self
                .first_pass
                .as_ref()
                .map(|(surface, crossovers)| surface.pass(self.region, crossovers)),
            ..self.pass.0.earlier(self.region)
        }
    }
}
