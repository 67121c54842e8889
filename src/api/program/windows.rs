//! A window of a large survey, from the samples near it and a saved model's cache.

use std::path::Path;

use geo_types::Rect;

use crate::api::model::Model;
use crate::api::prepared::Prepared;
use crate::error::Result;
use crate::gridding::{Options, Region};
use crate::stored::model_file;
use crate::survey::WholeSurvey;
use crate::types::{Grid, Progress, Window};
use crate::window_cache::{Mismatch, WindowCache};

/// The coarse levels that stand for the samples far from a window.
#[derive(serde::Serialize)]
#[serde(transparent)]
pub struct Cache(WindowCache);

impl Cache {
    /// There is one if the model was solved for it. The sources have so many `features`, used or not.
    pub fn of(model: &Model, features: u64) -> Option<Self> {
        WindowCache::new(&model.solved, features).map(Self)
    }

    /// If a model file has one: that, or why it cannot be used.
    pub fn read(path: &Path) -> Option<Result<Self, &'static str>> {
        Some(model_file::read_cache(path)?.map(Self))
    }

    pub fn grid(&self) -> Grid {
        self.0.grid
    }

    /// The area whose samples a window needs, and what is known of them all.
    pub fn needs(&self, options: &Options, window: &Window) -> Result<(Rect, WholeSurvey), Mismatch> {
        Ok((self.0.near_samples(options, window)?.area, self.0.whole_survey()))
    }

    /// Whether a survey that was read within that area is a part of the one cached.
    pub fn check(&self, part: &Prepared, window: &Window, features: u64) -> Result<(), Mismatch> {
        self.0.check(&part.survey, &self.0.near_samples(&part.options, window)?, features)
    }

    pub fn solve(&self, part: &Prepared, window: Window, progress: &dyn Progress) -> Result<Model> {
        let earlier = self.0.earlier(&part.options, &window);
        part.solve(Region::Cells(window), Some(&earlier), progress)
    }
}
