//! Analyses and solves each block as a survey of its own, and merges what they give.

use geo::{BoundingRect, Intersects};
use geo_types::{LineString, Rect};
use rayon::prelude::*;

use super::layout::{Part, overlap};
use super::mosaic::{Mosaic, Stored};
use super::tiling::Tiling;
use crate::barriers::Barriers;
use crate::error::{Failure, Remedy, Result};
use crate::gridding::analyse::SurveyKind;
use crate::gridding::diagnostic::Diagnostic;
use crate::gridding::model::{Model, Region};
use crate::gridding::plan::Plan;
use crate::gridding::prepared::PreparedSurvey;
use crate::gridding::products::{BaseMap, Evidence, Extras, Products};
use crate::survey::{Lake, Survey, Waters};
use crate::types::{Cropped, Progress, Raster, Sample, Window, stretches_within};

/// The number of blocks solved at once, memory allowing. Parts of a solve use one thread, so two blocks overlap
/// well.
const AT_ONCE: usize = 2;
/// Every block triangulates the rims too. They are thinned beyond so many points, a tenth of a block.
const MAX_RIMS: usize = 300_000;

/// What each block is given of the whole cloud.
pub(super) struct Whole {
    pub hull: Option<LineString>,
    rims: Vec<Sample>,
}

struct SolvedPart {
    cells: Stored,
    standard_errors: Option<Stored>,
    evidence: Evidence,
    /// A subset of its points, for the report's map.
    dots: Vec<geo_types::Coord>,
}

impl<'a> Tiling<'a> {
    /// `capacity` is how many points the memory holds.
    pub fn solve(self, extras: Extras, capacity: usize, progress: &dyn Progress) -> Result<Products<'a>> {
        let (blocks, whole) = (self.sorted.blocks, self.whole()?);
        let wanted = blocks.wanted(&self.window);
        let fullest = wanted
            .iter()
            .map(|&block| self.sorted.count(block))
            .max()
            .unwrap_or(0)
            .min(self.options.sizes.max_block);
        if fullest > capacity {
            return Err(Failure::Data(format!(
                "has a block of {fullest} points, past the {capacity} that the memory holds; allow more memory, or thin the points"
            )));
        }
        let (lakes, at_once) = (self.levelled_lakes(&whole)?, (capacity / fullest.max(1)).clamp(1, AT_ONCE));
        let extras = Extras { withheld: extras.withheld.div_ceil(wanted.len().max(1)), ..extras };
        let (mut parts, mut empty) = (Vec::new(), Vec::new());
        for (done, some) in wanted.chunks(at_once).enumerate() {
            progress.advance("Solving", (done * at_once) as f64 / wanted.len() as f64)?;
            let solve = |&block: &usize| self.solve_part(block, blocks.part(block), &lakes, &whole, extras);
            for (solved, &block) in
                some.par_iter().map(solve).collect::<Result<Vec<_>>>()?.into_iter().zip(some)
            {
                empty.extend(
                    solved.is_empty().then(|| blocks.grid.part(&blocks.part(block).core).extent().center()),
                );
                parts.extend(solved);
            }
        }
        empty.retain(|&at| self.frame.boundary.as_ref().is_none_or(|boundary| boundary.contains(at)));
        let mut diagnostics = self.frame.diagnostics.clone();
        diagnostics.extend(
            (self.kept.outside > 0).then_some(Diagnostic::SamplesOutside { count: self.kept.outside }),
        );
        diagnostics.extend(
            (self.kept.beyond > 0).then_some(Diagnostic::PointsBeyondExtent { count: self.kept.beyond }),
        );
        diagnostics.extend(empty.first().map(|&at| Diagnostic::EmptyBlocks { count: empty.len(), at }));
        Ok(self.merged(parts, diagnostics, extras))
    }

    fn whole(&self) -> Result<Whole> {
        let (blocks, outline) = (self.sorted.blocks, self.kept.outline.as_ref());
        let mut rims = Vec::new();
        if let Some(outline) = outline.filter(|outline| outline.has_rims()) {
            let is_on_rim = outline.rim_test();
            for block in 0..blocks.count() {
                let (own, mut points) = (blocks.part(block).own_area(&blocks.grid), Vec::new());
                self.sorted.for_each(block, |point| {
                    points.extend((own.intersects(&point.at) && is_on_rim(point.at)).then_some(point))
                })?;
                rims.extend(if points.len() * blocks.count() > MAX_RIMS {
                    outline.thinned(points)
                } else {
                    points
                });
            }
            rims.extend(outline.corners());
        }
        Ok(Whole { hull: outline.map(|outline| outline.hull()), rims })
    }

    /// The parameters are those of the fullest block.
    fn merged(
        &self,
        mut parts: Vec<SolvedPart>,
        diagnostics: Vec<Diagnostic>,
        extras: Extras,
    ) -> Products<'a> {
        let grid = self.sorted.blocks.grid;
        let mosaic = |parts: Vec<Stored>| -> Box<dyn Raster + 'a> {
            Box::new(Cropped {
                whole: Mosaic { grid, store: self.sorted.store.clone(), parts },
                window: self.window.clone(),
            })
        };
        let cells = mosaic(parts.iter().map(|part| part.cells.clone()).collect());
        let standard_errors = extras
            .standard_errors
            .then(|| mosaic(parts.iter().filter_map(|part| part.standard_errors.clone()).collect()));
        let outline = self.frame.boundary.iter().flat_map(|boundary| boundary.outline());
        let base_map = BaseMap {
            samples: parts.iter().flat_map(|part| part.dots.iter().copied()).collect(),
            lines: BaseMap::segments(self.survey.breaklines.iter().chain(&self.survey.contours)),
            breaklines: self.survey.breaklines.clone(),
            barriers: Barriers::new(self.frame.barriers.iter().chain(outline), grid.extent()).into(),
            scale: self.survey.ground.scale_at(grid.extent().center().y),
        };
        parts.sort_by_key(|part| std::cmp::Reverse(part.evidence.used));
        let mut evidence =
            parts.into_iter().map(|part| part.evidence).reduce(Evidence::merged).unwrap_or_default();
        evidence.findings.diagnostics.splice(..0, diagnostics);
        evidence.findings.method = self.options.method.clone().unwrap_or_default();
        evidence.used = self.kept.inside - evidence.findings.water.as_ref().map_or(0, |water| water.drowned);
        Products { grid, cells, standard_errors, base_map, evidence }
    }

    fn solve_part(
        &self,
        block: usize,
        part: Part,
        lakes: &[Lake],
        whole: &Whole,
        extras: Extras,
    ) -> Result<Vec<SolvedPart>> {
        let (grid, max) = (self.sorted.blocks.grid, self.options.sizes.max_block);
        let own = part.cells(&grid);
        let Some(cells) = overlap(&own, &self.window) else { return Ok(Vec::new()) };
        if let quarters @ [_, ..] = &part.quarters()[..]
            && self.sorted.count(block) > max
            && self.count_in(block, part.reach(&grid))? > max
        {
            let solved =
                quarters.iter().map(|quarter| self.solve_part(block, quarter.clone(), lakes, whole, extras));
            return Ok(solved.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect());
        }
        let (samples, thinned) = self.samples(block, &part, whole)?;
        let store = |raster: &dyn Raster| self.store(raster, &part, &cells);
        let Some(survey) = self.prepared(&part, samples, lakes, whole)? else {
            let Some([levels, errors]) = self.open_water(grid.part(&cells), lakes, whole) else {
                return Ok(Vec::new());
            };
            let standard_errors = extras.standard_errors.then(|| store(&errors)).transpose()?;
            return Ok(vec![SolvedPart {
                cells: store(&levels)?,
                standard_errors,
                evidence: Evidence::default(),
                dots: Vec::new(),
            }]);
        };
        let from = |range: &std::ops::Range<usize>, start: usize| range.start - start..range.end - start;
        let window =
            Window { cols: from(&cells.cols, own.cols.start), rows: from(&cells.rows, own.rows.start) };
        let plan = Plan::analyse(survey.into(), &self.options, None, &())?;
        let model = Model::solve(plan.into(), Region::Cells(window), None, &())?;
        let Products { cells: values, standard_errors, base_map, mut evidence, .. } =
            model.products(extras, &())?;
        evidence.findings.diagnostics.extend(thinned);
        let standard_errors = standard_errors.as_deref().map(store).transpose()?;
        Ok(vec![SolvedPart { cells: store(&*values)?, standard_errors, evidence, dots: base_map.samples }])
    }

    /// The `raster` has those `cells` of a part.
    fn store(&self, raster: &dyn Raster, part: &Part, cells: &Window) -> Result<Stored> {
        let strip = |strip: &Window| Ok(raster.read(strip)?.iter().map(|&cell| cell as f32).collect());
        let strips = raster
            .grid()
            .whole()
            .tiles(cells.cols.len(), 64)
            .par_iter()
            .map(strip)
            .collect::<Result<Vec<Vec<f32>>>>()?;
        let range =
            self.sorted.store.put(&strips.concat()).map_err(|error| self.sorted.store.failure(error))?;
        Ok(Stored { part: part.clone(), cells: cells.clone(), start: range.start })
    }

    fn count_in(&self, block: usize, area: Rect) -> Result<usize> {
        let mut count = 0;
        self.sorted
            .for_each(block, |sample| count += usize::from(area.intersects(&sample.at)))
            .map(|()| count)
    }

    /// A part's points, thinned if they are too many, and the rims beyond them.
    pub(super) fn samples(
        &self,
        block: usize,
        part: &Part,
        whole: &Whole,
    ) -> Result<(Vec<Sample>, Option<Diagnostic>)> {
        let (reach, max) = (part.reach(&self.sorted.blocks.grid), self.options.sizes.max_block);
        let every = if self.sorted.count(block) > max {
            self.count_in(block, reach)?.div_ceil(max).max(1)
        } else {
            1
        };
        let (mut samples, mut points) = (Vec::with_capacity(self.sorted.count(block).min(max)), 0usize);
        self.sorted.for_each(block, |sample| {
            if reach.intersects(&sample.at) {
                samples.extend(points.is_multiple_of(every).then_some(sample));
                points += 1;
            }
        })?;
        let thinned = (every > 1).then_some(Diagnostic::BlockThinned {
            at: reach.center(),
            points,
            kept: samples.len(),
        });
        samples.extend(whole.rims.iter().filter(|point| !reach.intersects(&point.at)));
        Ok((samples, thinned))
    }

    /// The part as a survey of its own. `None` if it has no value inside the boundary.
    pub(super) fn prepared(
        &self,
        part: &Part,
        samples: Vec<Sample>,
        lakes: &[Lake],
        whole: &Whole,
    ) -> Result<Option<PreparedSurvey>> {
        let (grid, lines) = (self.sorted.blocks.grid, &self.survey);
        let reach = part.reach(&grid);
        let is_near = |extent: Option<Rect>| extent.is_some_and(|extent| extent.intersects(&reach));
        let waters = Waters {
            streams: lines
                .waters
                .streams
                .iter()
                .filter(|line| is_near(line.bounding_rect()))
                .cloned()
                .collect(),
            lakes: lakes.iter().filter(|lake| is_near(lake.polygon.bounding_rect())).cloned().collect(),
        };
        let [breaklines, contours] =
            [&lines.breaklines, &lines.contours].map(|lines| stretches_within(lines, reach));
        let survey =
            Survey { samples, breaklines, contours, waters, ground: lines.ground, ..Survey::default() };
        let mut survey =
            match PreparedSurvey::within(survey, self.frame.on(grid.part(&part.cells(&grid))), &self.options)
            {
                Err(Failure::Remediable { remedy: Remedy::CheckBoundary, .. }) => return Ok(None),
                other => other?,
            };
        (survey.implied_kind, survey.whole_hull) = (Some(SurveyKind::Scattered), whole.hull.clone());
        survey.own_area = Some(part.own_area(&grid));
        Ok(Some(survey))
    }
}
