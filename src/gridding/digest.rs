//! All that a window needs to know of the samples far from it.
//!
//! A digest serves only the run that it was made for, so it also holds what tells that run from another.

use geo_types::{Coord, Line, LineString, Rect};
use serde::{Deserialize, Serialize};

use super::census::{Census, checksum};
use super::converged::Doubts;
use super::{DetailOptions, Recipe, Site, Surface};
use crate::fractal::PowerLaw;
use crate::model::{Grid, Sample, Window, grown, hold};
use crate::pyramid::Sketch;

#[derive(Serialize, Deserialize)]
pub struct Digest {
    pub grid: Grid,
    /// The extent of all the values, and how many there are.
    pub(super) data: (Rect, usize),
    /// Anticlockwise.
    pub(super) hull: LineString,
    pub(super) surface: Summary,
    census: Census,
    /// How many features the sources say they have, whether or not they are used.
    features: u64,
    settings: u64,
    lines: u64,
    scale: Coord,
}

/// The part of a digest that is about one surface.
#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    pub sketch: Sketch,
    pub doubts: Doubts,
    pub unsampled: Vec<Coord>,
    pub detail: Option<Box<DetailSummary>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct DetailSummary {
    pub options: DetailOptions,
    pub law: PowerLaw,
    /// Between the samples, in ground units.
    pub spacing: f64,
    pub through_field: Summary,
}

/// Why a digest cannot stand in for the far samples.
#[derive(Clone, Copy, Debug)]
pub enum Mismatch {
    /// The recipe asks for something that is measured against the whole survey.
    Errors,
    Settings,
    Cells,
    Lines,
    Samples,
}

/// The samples that a window depends on.
pub struct Neighbourhood {
    pub area: Rect,
    squares: Window,
}

impl Digest {
    /// There is none unless the recipe asked for it and the survey is large enough to have parts.
    pub fn new(site: &Site, surface: &Surface, features: u64) -> Option<Self> {
        Some(Self {
            surface: surface.summary()?,
            grid: site.grid,
            data: site.data,
            hull: site.hull(),
            census: Census::new(&site.samples, site.data.0)?,
            features,
            settings: settings(&surface.recipe),
            lines: lines(site),
            scale: site.scale,
        })
    }

    pub fn extent(&self) -> Rect {
        self.data.0
    }

    /// `reach` is a ground distance from the window within which every sample matters.
    pub fn neighbourhood(
        &self,
        recipe: &Recipe,
        window: &Window,
        reach: f64,
    ) -> Result<Neighbourhood, Mismatch> {
        let Summary { sketch, detail, .. } = &self.surface;
        let detail = detail.as_ref().filter(|detail| Some(detail.options) == recipe.detail);
        if recipe.uncertainty || recipe.mean || recipe.blunders {
            return Err(Mismatch::Errors);
        } else if settings(recipe) != self.settings
            || recipe.fixed().and_then(|fixed| fixed.complete()) != Some(sketch.plan.parameters)
            || detail.is_some() != recipe.detail.is_some()
        {
            return Err(Mismatch::Settings);
        }
        let region = self.grid.part(window).extent();
        let solved =
            [sketch.needs(region), detail.and_then(|detail| detail.through_field.sketch.needs(region))];
        let reached = grown(region, reach / self.scale.x.min(self.scale.y));
        let needed = hold(solved.into_iter().flatten().chain([reached])).unwrap_or(reached);
        // An exact surface averages the samples of each cell.
        let squares = self.census.squares_for(grown(needed, self.grid.cell_width.max(self.grid.cell_height)));
        Ok(Neighbourhood { area: self.census.around(&squares), squares })
    }

    /// Whether a site that was read within a neighbourhood is a part of the one digested.
    pub fn check(&self, site: &Site, near: &Neighbourhood, features: u64) -> Result<(), Mismatch> {
        if features != self.features || !self.census.agrees(&site.samples, &near.squares) {
            Err(Mismatch::Samples)
        } else if site.grid != self.grid || site.scale != self.scale {
            Err(Mismatch::Cells)
        } else if lines(site) != self.lines {
            Err(Mismatch::Lines)
        } else {
            Ok(())
        }
    }
}

impl Surface {
    pub(super) fn summary(&self) -> Option<Summary> {
        Some(Summary {
            sketch: self.pyramid()?.sketch.clone()?,
            doubts: Doubts::of(self.blunders.as_deref().filter(|_| self.recipe.robust).unwrap_or_default()),
            unsampled: self.unsampled.clone(),
            detail: self.detail.as_ref().and_then(|detail| detail.summary()).map(Box::new),
        })
    }
}

fn settings(recipe: &Recipe) -> u64 {
    checksum([recipe.log.into(), recipe.exact.into(), recipe.robust.into(), recipe.min, recipe.max])
}

/// A checksum of every segment with its role, in any order.
fn lines(site: &Site) -> u64 {
    let level = |line: Line| [line.start, line.end].map(|at| Sample::new(at, 0.0));
    let outline = site.boundary.iter().flat_map(|boundary| boundary.outline()).flat_map(LineString::lines);
    let with_heights =
        [(2.0, &site.breaklines), (3.0, &site.contours)].into_iter().flat_map(|(role, lines)| {
            lines.iter().flat_map(|line| line.windows(2)).map(move |ends| (role, [ends[0], ends[1]]))
        });
    (site.barriers.near(site.area).map(|line| (0.0, level(line))))
        .chain(outline.map(|line| (1.0, level(line))))
        .chain(with_heights)
        .map(|(role, [a, b])| checksum([role, a.at.x, a.at.y, a.value, b.at.x, b.at.y, b.value]))
        .fold(0, u64::wrapping_add)
}
