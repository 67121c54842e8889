//! One level for each lake, whatever the blocks that it lies in.

use geo::algorithm::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Contains, InteriorPoint, Intersects};
use geo_types::{Polygon, Rect};
use ndarray::Array2;

use super::solve::Whole;
use super::tiling::Tiling;
use crate::error::Result;
use crate::gridding::plan::Plan;
use crate::survey::Lake;
use crate::types::{Cells, Grid};

impl Tiling<'_> {
    /// The lakes, all with levels. An unknown level is estimated in the block that holds most of the lake.
    pub(super) fn levelled_lakes(&self, whole: &Whole) -> Result<Vec<Lake>> {
        let (mut lakes, blocks) = (self.survey.waters.lakes.clone(), self.sorted.blocks);
        for index in (0..lakes.len()).filter(|_| blocks.count() > 1) {
            let Some(extent) = lakes[index].polygon.bounding_rect().filter(|_| lakes[index].level.is_none())
            else {
                continue;
            };
            let share = |block: &usize| shared_area(blocks.part(*block).reach(&blocks.grid), extent);
            let mut touched: Vec<usize> = (0..blocks.count()).filter(|block| share(block) > 0.0).collect();
            touched.sort_by(|a, b| share(b).total_cmp(&share(a)));
            for block in touched {
                let part = blocks.part(block);
                let samples = self.samples(block, &part, whole)?.0;
                let Some(survey) = self.prepared(&part, samples, &lakes, whole)? else { continue };
                let plan = Plan::analyse(survey.into(), &self.options, None, &())?;
                let level_of =
                    |lake: &Lake| plan.water.as_ref()?.lakes.level_at(lake.polygon.interior_point()?.0);
                let Some(found) = level_of(&lakes[index]) else { continue };
                // Polygons that touch form one lake, and so have exactly this level.
                for lake in
                    lakes.iter_mut().filter(|lake| lake.level.is_none() && level_of(lake) == Some(found))
                {
                    (lake.level, lake.is_level_estimated) =
                        (Some(self.options.transform().restore(found)), true);
                }
                break;
            }
        }
        Ok(lakes)
    }

    /// The values and the standard errors on the cells of a block without points, if any lie in a lake. Water returns
    /// few pulses, so a large lake may fill whole blocks.
    pub(super) fn open_water(&self, grid: Grid, lakes: &[Lake], whole: &Whole) -> Option<[Cells; 2]> {
        let indexed = |polygon: &Polygon| IntervalTreeMultiPolygon::new(&polygon.clone().into());
        let near = lakes
            .iter()
            .filter(|lake| lake.polygon.intersects(&grid.extent()) && self.options.max_distance.is_none());
        let near: Vec<_> = near
            .filter_map(|lake| Some((indexed(&lake.polygon), lake.level?, lake.is_level_estimated)))
            .collect();
        if near.is_empty() {
            return None;
        }
        let hull = whole.hull.clone().map(|hull| indexed(&Polygon::new(hull, Vec::new())));
        let ([min, max], boundary) = (self.options.limits(), self.frame.boundary.as_ref());
        let lake_at = |(row, col): (usize, usize)| {
            let at = grid.centre(col, row);
            let has_value = hull.as_ref().is_none_or(|hull| hull.contains(&at))
                && boundary.is_none_or(|own| own.contains(at));
            near.iter().find(|lake| has_value && lake.0.contains(&at))
        };
        let found = Array2::from_shape_fn((grid.rows, grid.cols), lake_at);
        let levels = found.map(|lake| lake.map_or(f64::NAN, |lake| lake.1.clamp(min, max)));
        let errors = found.map(|lake| if lake.is_some_and(|lake| !lake.2) { 0.0 } else { f64::NAN });
        Some([levels, errors].map(|values| Cells { grid, values }))
    }
}

fn shared_area(a: Rect, b: Rect) -> f64 {
    let width = a.max().x.min(b.max().x) - a.min().x.max(b.min().x);
    width.max(0.0) * (a.max().y.min(b.max().y) - a.min().y.max(b.min().y)).max(0.0)
}
