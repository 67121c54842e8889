//! All that a window needs to know of the samples far from it.
//!
//! A cache serves only the run that it was made for, so it also holds what tells that run from another.

use geo_types::{Coord, Line, LineString, Rect};
use serde::{Deserialize, Serialize};

use super::checksums::Checksums;
use super::coarse_levels::CoarseLevels;
use crate::error::Result;
use crate::fractal::{Guide, PowerLaw};
use crate::gridding::{
    Detail, DetailOptions, Downweights, Earlier, EarlierDetail, EarlierSmooth, PreparedSurvey, Settings,
    Smooth, Solution, SurveyKind, WholeSurvey,
};
use crate::types::{Grid, Sample, Window, checksum, enclosing, grown};

#[derive(Serialize, Deserialize)]
pub struct WindowCache {
    pub grid: Grid,
    /// The extent of all the values, and how many there are.
    data: (Rect, usize),
    /// Anticlockwise.
    hull: LineString,
    surface: SavedSurface,
    checksums: Checksums,
    /// How many features the sources say they have, whether or not they are used.
    features: u64,
    settings: u64,
    lines: u64,
    scale: Coord,
}

/// The part of a cache that is about one surface.
#[derive(Serialize, Deserialize)]
struct SavedSurface {
    levels: CoarseLevels,
    downweights: Downweights,
    unsampled: Vec<Coord>,
    detail: AnyDetail,
}

#[derive(Serialize, Deserialize)]
enum AnyDetail {
    None,
    Brownian(Box<SavedDetail>),
    Terrain { saved: Box<SavedDetail>, guide: Guide, strength: f64 },
}

impl AnyDetail {
    /// With the options that it was made under, and any guide.
    fn parts(&self) -> Option<(&SavedDetail, DetailOptions, Option<&Guide>)> {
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
struct SavedDetail {
    options: DetailOptions,
    law: PowerLaw,
    /// Between the samples, in ground units.
    spacing: f64,
    through_field: SavedSurface,
}

/// Why a cache cannot stand in for the far samples.
#[derive(Clone, Copy, Debug)]
pub enum Mismatch {
    /// The settings asks for something that is measured against the whole survey.
    Errors,
    Settings,
    Cells,
    Lines,
    Samples,
}

/// The samples that a window depends on.
pub struct NearSamples {
    pub area: Rect,
    squares: Window,
}

impl WindowCache {
    /// There is none unless the settings asked for it and the survey is large enough to have parts.
    pub fn new(Solution { survey, settings, smooth, detail, .. }: &Solution, features: u64) -> Option<Self> {
        Some(Self {
            surface: SavedSurface::of(smooth, detail.as_deref())?,
            grid: survey.grid,
            data: survey.data,
            hull: survey.hull(),
            checksums: Checksums::new(&survey.samples, survey.data.0)?,
            features,
            settings: settings_checksum(settings),
            lines: lines_checksum(survey),
            scale: survey.scale,
        })
    }

    pub fn whole_survey(&self) -> WholeSurvey {
        WholeSurvey { size: self.data, hull: self.hull.clone() }
    }

    /// What stands for the far samples when a region is solved.
    pub fn earlier(&self, region: Rect) -> Earlier<'_> {
        let detail = self.surface.detail.parts().map(
            |(&SavedDetail { law, spacing, ref through_field, .. }, _, guide)| EarlierDetail {
                law,
                spacing,
                guide,
                through_field: through_field.earlier(region),
            },
        );
        Earlier { smooth: self.surface.earlier(region), detail }
    }

    /// `reach` is a ground distance from the window within which every sample matters.
    pub fn near_samples(
        &self,
        settings: &Settings,
        window: &Window,
        reach: f64,
    ) -> Result<NearSamples, Mismatch> {
        let SavedSurface { levels, detail, .. } = &self.surface;
        let detail = detail.parts().and_then(|(saved, options, guide)| {
            (Some(options) == settings.detail && options.is_terrain() == guide.is_some()).then_some(saved)
        });
        if settings.mean || settings.blunders {
            return Err(Mismatch::Errors);
        } else if settings_checksum(settings) != self.settings
            || settings.fixed().and_then(|fixed| fixed.complete()) != Some(levels.plan.parameters)
            || detail.is_some() != settings.detail.is_some()
            || !matches!(
                settings.kind,
                None | Some(SurveyKind::Scattered | SurveyKind::Lines | SurveyKind::Sections)
            )
            || settings.straightness.is_some_and(|straightness| straightness > 0.0)
        {
            return Err(Mismatch::Settings);
        }
        let region = self.grid.part(window).extent();
        let solved =
            [levels.needs(region), detail.and_then(|detail| detail.through_field.levels.needs(region))];
        let reached = grown(region, reach / self.scale.x.min(self.scale.y));
        let needed = enclosing(solved.into_iter().flatten().chain([reached])).unwrap_or(reached);
        // An exact surface averages the samples of each cell.
        let squares =
            self.checksums.squares_for(grown(needed, self.grid.cell_width.max(self.grid.cell_height)));
        Ok(NearSamples { area: self.checksums.around(&squares), squares })
    }

    /// Whether a survey that was read within a neighbourhood is a part of the one cached.
    pub fn check(&self, survey: &PreparedSurvey, near: &NearSamples, features: u64) -> Result<(), Mismatch> {
        if features != self.features || !self.checksums.agrees(&survey.samples, &near.squares) {
            Err(Mismatch::Samples)
        } else if survey.grid != self.grid || survey.scale != self.scale {
            Err(Mismatch::Cells)
        } else if lines_checksum(survey) != self.lines || !survey.waters.is_empty() {
            Err(Mismatch::Lines)
        } else {
            Ok(())
        }
    }
}

impl SavedSurface {
    fn of(smooth: &Smooth, detail: Option<&Detail>) -> Option<Self> {
        let detail =
            detail.and_then(|&Detail { options, law, spacing, ref guide, ref through_field, .. }| {
                let saved = Box::new(SavedDetail {
                    options,
                    law,
                    spacing,
                    through_field: Self::of(through_field, None)?,
                });
                Some(match guide.clone() {
                    Some(guide) => AnyDetail::Terrain { saved, guide, strength: options.strength },
                    None => AnyDetail::Brownian(saved),
                })
            });
        Some(Self {
            levels: CoarseLevels::of(smooth.pyramid()?)?,
            downweights: smooth.modelled()?.downweights.clone(),
            unsampled: smooth.unsampled.clone(),
            detail: detail.unwrap_or(AnyDetail::None),
        })
    }

    fn earlier(&self, region: Rect) -> EarlierSmooth<'_> {
        EarlierSmooth {
            pyramid: self.levels.resumed(region),
            downweights: &self.downweights,
            unsampled: &self.unsampled,
        }
    }
}

fn settings_checksum(settings: &Settings) -> u64 {
    checksum([
        settings.trend.log.into(),
        settings.exact.into(),
        settings.robust.into(),
        settings.min,
        settings.max,
    ])
}

/// A checksum of every segment with its role, in any order.
fn lines_checksum(survey: &PreparedSurvey) -> u64 {
    let level = |line: Line| [line.start, line.end].map(|at| Sample::new(at, 0.0));
    let outline = survey.boundary.iter().flat_map(|boundary| boundary.outline()).flat_map(LineString::lines);
    let with_heights =
        [(2.0, &survey.breaklines), (3.0, &survey.contours)].into_iter().flat_map(|(role, lines)| {
            lines.iter().flat_map(|line| line.windows(2)).map(move |ends| (role, [ends[0], ends[1]]))
        });
    (survey.barriers.near(survey.area).map(|line| (0.0, level(line))))
        .chain(outline.map(|line| (1.0, level(line))))
        .chain(with_heights)
        .map(|(role, [a, b])| checksum([role, a.at.x, a.at.y, a.value, b.at.x, b.at.y, b.value]))
        .fold(0, u64::wrapping_add)
}
