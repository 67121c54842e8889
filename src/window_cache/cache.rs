//! All that a window needs to know of the samples far from it.
//!
//! A cache serves only the run that it was made for, so it also holds what tells that run from another.

use geo_types::{Coord, Line, LineString, Rect};
use serde::{Deserialize, Serialize};

use super::checksums::Checksums;
use crate::error::Result;
use crate::gridding::interpolate::corrected::tiles_over;
use crate::gridding::{Earlier, MaxEdge, Model, Options, PreparedSurvey, Prior, SurveyKind, region_for};
use crate::kriging::Fixed;
use crate::stored::solution::SavedSurface;
use crate::survey::WholeSurvey;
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

/// Why a cache cannot stand in for the far samples.
#[derive(Clone, Copy, Debug)]
pub enum Mismatch {
    /// Something is asked for that is measured against the whole survey.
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
    /// There is none unless the model was solved for one, and the survey is large enough to have parts.
    pub fn new(model: &Model, features: u64) -> Option<Self> {
        let (survey, options) = (&model.plan.survey, &model.plan.options);
        model.pyramid().filter(|pyramid| pyramid.is_for_cache)?;
        Some(Self {
            surface: SavedSurface::of(
                &model.solved,
                &model.plan.pass.downweights,
                model.detail.as_deref(),
                true,
            )?,
            grid: survey.grid,
            data: survey.data,
            hull: survey.hull(),
            checksums: Checksums::new(&survey.samples, survey.data.0)?,
            features,
            settings: settings_checksum(options),
            lines: lines_checksum(survey),
            scale: survey.scale,
        })
    }

    pub fn whole_survey(&self) -> WholeSurvey {
        WholeSurvey { size: self.data, hull: Some(self.hull.clone()), range: None }
    }

    /// What stands for the far samples when a window is solved.
    pub fn earlier(&self, options: &Options, window: &Window) -> Earlier<'_> {
        let region = region_for(&self.grid, window, options);
        let for_spline = self.with_prior(options, region).unwrap_or(region);
        Earlier { pass: self.surface.earlier(for_spline).pass, ..self.surface.earlier(region) }
    }

    /// A region with the tiles of any terrain prior around it.
    fn with_prior(&self, options: &Options, region: Rect) -> Result<Rect, Mismatch> {
        match (options.prior, options.saved.as_ref().and_then(|saved| saved.prior.as_ref())) {
            (Prior::Terrain, None) => Err(Mismatch::Settings),
            (Prior::None, _) | (_, None) => Ok(region),
            (_, Some(prior)) => {
                let tiles = tiles_over(self.data.0, self.scale, prior.cell, options.exact);
                Ok(enclosing([region, tiles.needs(region)]).unwrap_or(region))
            }
        }
    }

    pub fn near_samples(&self, options: &Options, window: &Window) -> Result<NearSamples, Mismatch> {
        // Every sample within this ground distance of the window matters.
        let (reach, saved) = (options.max_distance.unwrap_or(0.0), options.saved.as_deref());
        let set =
            Fixed { noise: options.exact.then_some(0.0).or(options.parameters.noise), ..options.parameters };
        let SavedSurface { levels, detail, .. } = &self.surface;
        let detail = detail.parts().and_then(|(saved, own, guide)| {
            (Some(own) == options.detail && own.is_terrain() == guide.is_some()).then_some(saved)
        });
        if options.mean {
            return Err(Mismatch::Errors);
        } else if settings_checksum(options) != self.settings
            || saved.and_then(|saved| set.or(&saved.parameters).complete()) != Some(levels.levels.parameters)
            || detail.is_some() != options.detail.is_some()
            || !matches!(
                options.known_kind(),
                None | Some(SurveyKind::Scattered | SurveyKind::Lines | SurveyKind::Sections)
            )
            || options.max_edge.is_some_and(|edge| edge != MaxEdge::Unlimited)
            || options.straightness.is_some_and(|straightness| straightness > 0.0)
        {
            return Err(Mismatch::Settings);
        }
        let region = region_for(&self.grid, window, options);
        let for_spline = self.with_prior(options, region)?;
        let solved = [
            levels.needs(for_spline),
            Some(for_spline),
            detail.and_then(|detail| detail.through_field.levels.needs(region)),
        ];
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

fn settings_checksum(options: &Options) -> u64 {
    let [min, max] = options.limits();
    checksum([options.transform().log.into(), options.exact.into(), options.robust.into(), min, max])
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
