//! Solves each block as a survey of its own.

use geo::Intersects;
use geo_types::{Line, Rect};
use rayon::prelude::*;

use super::mosaic::{Mosaic, Stored};
use super::plan::{Part, overlap};
use super::sorted::Sorted;
use crate::error::Result;
use crate::gridding::design::SurveyKind;
use crate::gridding::prepared::PreparedSurvey;
use crate::gridding::settings::{SavedModel, Settings};
use crate::gridding::solution::Solution;
use crate::survey::Survey;
use crate::types::{Cropped, Profile, Progress, Raster, Sample, Window};

/// A part with more points is quartered, or if it is small, thinned.
const MAX_POINTS: usize = 4_500_000;
/// So many blocks are held at once. Each has stretches of work for one thread.
const AT_ONCE: usize = 2;

pub struct Solved<'a> {
    pub cells: Cropped<Mosaic<'a>>,
    pub deviations: Cropped<Mosaic<'a>>,
    /// That of the part with the most points.
    pub model: Option<SavedModel>,
    pub converged: bool,
}

struct SolvedPart {
    /// Its cells, and their deviations if they are wanted.
    stored: [Option<Stored>; 2],
    count: usize,
    model: Option<SavedModel>,
    converged: bool,
}

/// What every block is solved with: a survey without samples, its settings, and whether deviations are wanted.
type Task<'a> = (&'a Survey, &'a Settings, bool);

impl<'a> Sorted<'a> {
    pub fn solve(&self, (lines, settings, deviations): Task, progress: &dyn Progress) -> Result<Solved<'a>> {
        let kind =
            settings.kind.or(settings.fixed().filter(|_| settings.adapts).map(|_| SurveyKind::Scattered));
        let settings = Settings { kind, for_cache: false, ..settings.clone() };
        let (wanted, mut parts) = (self.blocks.wanted(&self.window), Vec::new());
        for (done, some) in wanted.chunks(AT_ONCE).enumerate() {
            progress.advance("Solving", (done * AT_ONCE) as f64 / wanted.len() as f64)?;
            let solve = |&block: &usize| {
                self.solve_part(block, self.blocks.part(block), (lines, &settings, deviations))
            };
            parts.extend(some.par_iter().map(solve).collect::<Result<Vec<_>>>()?.into_iter().flatten());
        }
        let [cells, deviations] = [0, 1].map(|plane| {
            let parts = parts.iter().filter_map(|part: &SolvedPart| part.stored[plane].clone()).collect();
            Cropped {
                whole: Mosaic { grid: self.blocks.grid, store: self.store, parts },
                window: self.window.clone(),
            }
        });
        let converged = parts.iter().all(|part| part.converged);
        Ok(Solved {
            cells,
            deviations,
            converged,
            model: parts.into_iter().max_by_key(|part| part.count).and_then(|part| part.model),
        })
    }

    fn solve_part(
        &self,
        block: usize,
        part: Part,
        task @ (lines, settings, deviations): Task,
    ) -> Result<Vec<SolvedPart>> {
        let (grid, reach) = (self.blocks.grid, part.reach(&self.blocks.grid));
        let own = part.cells(&grid);
        let Some(cells) = overlap(&own, &self.window) else { return Ok(Vec::new()) };
        let (mut samples, count) = self.samples(block, reach, 1)?;
        if count > MAX_POINTS {
            samples = Vec::new();
            if let quarters @ [_, ..] = &part.quarters()[..] {
                let solved = quarters.iter().map(|quarter| self.solve_part(block, quarter.clone(), task));
                return Ok(solved.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect());
            }
            samples.extend(self.samples(block, reach, count.div_ceil(MAX_POINTS))?.0);
        }
        let is_inside =
            |sample: &Sample| lines.boundary.as_ref().is_none_or(|boundary| boundary.contains(sample.at));
        if !samples.iter().any(is_inside) {
            return Ok(Vec::new());
        }
        let [breaklines, contours] = [&lines.breaklines, &lines.contours].map(|lines| within(lines, reach));
        let (barriers, boundary) = (lines.barriers.clone(), lines.boundary.clone());
        let survey = Survey {
            samples,
            breaklines,
            contours,
            barriers,
            boundary,
            ground: lines.ground,
            ..Survey::default()
        };
        let mut survey = PreparedSurvey::new(survey, grid.part(&own), settings)?;
        let from = |range: &std::ops::Range<usize>, start: usize| range.start - start..range.end - start;
        survey.window =
            Some(Window { cols: from(&cells.cols, own.cols.start), rows: from(&cells.rows, own.rows.start) });
        let solution = Solution::fit(survey.into(), settings, None, &())?;
        let store = |raster: &dyn Raster| {
            let strip = |strip: &Window| Ok(raster.read(strip)?.iter().map(|&cell| cell as f32).collect());
            let strips = raster
                .grid()
                .whole()
                .tiles(cells.cols.len(), 64)
                .par_iter()
                .map(strip)
                .collect::<Result<Vec<Vec<f32>>>>()?;
            self.store.put(&strips.concat()).map(|range| Stored {
                part: part.clone(),
                cells: cells.clone(),
                start: range.start,
            })
        };
        let spread =
            if deviations { solution.deviations()?.map(|raster| store(&raster)).transpose()? } else { None };
        let stored = [Some(store(&solution.cells())?), spread];
        Ok(vec![SolvedPart {
            stored,
            count,
            model: solution.saved(),
            converged: solution.smooth.converged(),
        }])
    }

    /// Every so many of a block's points within an area, up to the most that a part holds, and how many there are.
    fn samples(&self, block: usize, area: Rect, every: usize) -> Result<(Vec<Sample>, usize)> {
        let (mut samples, mut count) = (Vec::new(), 0usize);
        self.for_each(block, |sample| {
            if area.intersects(&sample.at) {
                samples.extend((count.is_multiple_of(every) && samples.len() < MAX_POINTS).then_some(sample));
                count += 1;
            }
        })?;
        Ok((samples, count))
    }
}

/// The stretches of some lines that meet an area.
fn within(lines: &[Profile], area: Rect) -> Vec<Profile> {
    let runs = lines.iter().flat_map(|line| line.chunk_by(|a, b| area.intersects(&Line::new(a.at, b.at))));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}
