//! From a `Gridder` to a `Model`. The program and the public calls both go this way.

use std::sync::{Arc, OnceLock};

use super::checks::{check_layout, check_strength, check_survey};
use super::error::Error;
use super::gridder::Gridder;
use super::model::Model;
use crate::error::{Failure, Result};
use crate::gridding::{
    self, DetailOptions, Earlier, Options, Plan, PreparedSurvey, Region, StandardErrors, Test, Validation,
};
use crate::survey::Survey;
use crate::types::Progress;

/// A survey that is ready to be solved or tested.
pub struct Prepared {
    pub(super) survey: Arc<PreparedSurvey>,
    pub(super) options: Options,
}

impl Gridder {
    /// Finds what is wrong with the input, without fitting it.
    ///
    /// ```
    /// use fracdem::{Error, Gridder, Item};
    ///
    /// let checked = Gridder::new([(0.0, 0.0, 5.0), (1.0, 1.0, -5.0)]).log(true).check();
    /// assert!(matches!(checked, Err(Error::Invalid { item: Item::Sample(1), .. })));
    /// ```
    ///
    /// # Errors
    ///
    /// Those that [`Self::fit`] would return before it tunes. A fault of one item is [`Error::Invalid`].
    pub fn check(&self) -> Result<(), Error> {
        self.checked().and_then(Self::prepare).map(drop).map_err(Error::typed)
    }

    /// A copy whose numbers are all finite, as the program's readers make theirs, and whose builder calls agree.
    pub(super) fn checked(&self) -> Result<Self> {
        check_survey(&self.survey)?;
        check_layout(self.options.layout)?;
        check_strength(self.strength)?;
        if self.survey.size().is_none() {
            return Err(Failure::Data("there must be a sample, or a line with heights".into()));
        }
        if self.accuracies[0] != self.accuracies[1] {
            return Err(Failure::Data("there must be one accuracy for each sample".into()));
        }
        let mut checked = self.clone();
        let Survey { attributes, samples, .. } = &mut checked.survey;
        attributes.check_names()?;
        self.standard.check(attributes)?;
        for column in attributes.0.iter_mut().filter(|column| column.raster.is_none()) {
            column.standard = self.standard.get(column).unwrap_or(&column.standard).clone();
            if column.data.len() != samples.len() {
                return Err(Failure::Data(format!("'{}' needs one value for each sample", column.name)));
            }
        }
        checked.options.mean &= self.options.transform().log;
        checked.options.detail =
            self.options.detail.map(|detail| DetailOptions { strength: self.strength, ..detail });
        Ok(checked)
    }

    pub(crate) fn prepare(self) -> Result<Prepared> {
        Ok(Prepared {
            survey: PreparedSurvey::new(self.survey, &self.options)?.into(),
            options: self.options,
        })
    }
}

impl Prepared {
    /// Decides, then solves.
    pub fn solve(&self, region: Region, earlier: Option<&Earlier>, progress: &dyn Progress) -> Result<Model> {
        let plan = Plan::analyse(self.survey.clone(), &self.options, earlier, progress)?;
        let solved = gridding::Model::solve(plan.into(), region, earlier, progress)?;
        Ok(Model {
            solved,
            for_places: OnceLock::new(),
            source: Gridder::of(Survey::default(), self.options.clone()),
        })
    }

    pub fn validate(
        &self,
        test: Test,
        errors: StandardErrors,
        progress: &dyn Progress,
    ) -> Result<Validation> {
        gridding::validate(&self.survey, &self.options, test, errors, progress)
    }

    pub fn grid(&self) -> crate::types::Grid {
        self.survey.grid
    }
}
