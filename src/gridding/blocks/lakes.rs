//! One level for each lake, whatever the blocks that it lies in.

use geo::{BoundingRect, InteriorPoint};
use geo_types::Rect;

use super::solve::Whole;
use super::tiling::Tiling;
use crate::error::Result;
use crate::gridding::plan::Plan;
use crate::survey::Lake;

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
}

fn shared_area(a: Rect, b: Rect) -> f64 {
    let width = a.max().x.min(b.max().x) - a.min().x.max(b.min().x);
    width.max(0.0) * (a.max().y.min(b.max().y) - a.min().y.max(b.min().y)).max(0.0)
}
