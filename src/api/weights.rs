//! Samples of relative weights, as statistical software gives them.

use geo_types::Coord;

use super::error::Error;
use super::gridder::Gridder;
use super::model::Model;
use crate::error::{Failure, Item};
use crate::gridding::Reach;

/// The typical error is taken at about so many places.
const PROBES: usize = 500;

impl Gridder {
    /// Fits samples of which some count for less. Only the weights' ratios matter, and 0 leaves a sample out.
    ///
    /// A first fit gives the typical standard error s between the samples. A weight of w times the highest then adds
    /// s² (1/w − 1) to that sample's variance. Where errors are known, [`Self::accuracies`] is the better way.
    ///
    /// ```
    /// use fracdem::Gridder;
    ///
    /// let slope = (0..49).map(|i| (f64::from(i % 7), f64::from(i / 7), f64::from(i % 7)));
    /// let survey = Gridder::new(slope.chain([(2.5, 2.5, 9.0)]));
    /// let doubtful = survey.fit_weighted([1.0; 49].into_iter().chain([1e-6]))?;
    /// assert!((doubtful.value_at(2.5, 2.5).unwrap() - 2.5).abs() < 0.1);
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::fit`], and unless each sample has a finite weight of 0 or more. Samples with attributes cannot
    /// be left out in this way, and a method that takes no accuracies takes no unequal weights above 0.
    pub fn fit_weighted(&self, weights: impl IntoIterator<Item = f64>) -> Result<Model, Error> {
        let (mut weights, mut kept) = (Vec::from_iter(weights), self.clone());
        if weights.len() != self.survey.samples.len() {
            return Err(Error::Data("there must be one weight for each sample".into()));
        }
        if let Some(index) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) {
            let problem = Failure::Data("a weight must be a number of 0 or more".into());
            return Err(Failure::about(Item::Sample(index), problem).into());
        }
        if weights.contains(&0.0) && self.survey.attributes.0.iter().any(|column| column.raster.is_none()) {
            return Err(Error::Data("a sample with attributes has the weight 0; leave its row out".into()));
        }
        let mut each = weights.iter();
        kept.survey.samples.retain(|_| each.next() > Some(&0.0));
        weights.retain(|&weight| weight > 0.0);
        let (first, highest) = (kept.fit()?, weights.iter().copied().fold(0.0, f64::max));
        if weights.iter().all(|&weight| weight == highest) {
            return Ok(first);
        }
        let (error, log) = (first.typical_error()?, first.solved.plan.options.transform().log);
        for (sample, weight) in kept.survey.samples.iter_mut().zip(weights) {
            let added =
                error * if log { sample.value } else { 1.0 } * (highest / weight - 1.0).min(1e12).sqrt();
            sample.sigma = sample.sigma.max(0.0).hypot(added as f32);
        }
        kept.fit()
    }
}

impl Model {
    /// The median standard error halfway between samples that follow each other along their curve.
    fn typical_error(&self) -> Result<f64, Error> {
        let samples = &self.solved.plan.survey.samples;
        let pairs = samples.windows(2).step_by(samples.len() / PROBES + 1);
        let places: Vec<Coord> = pairs.map(|pair| (pair[0].at + pair[1].at) / 2.0).collect();
        let mut errors = self.solved_for(&places, Reach::Anywhere)?.standard_errors_at(&places)?;
        errors.retain(|error| error.is_finite());
        errors.sort_by(f64::total_cmp);
        Ok(errors.get(errors.len() / 2).copied().unwrap_or(0.0))
    }
}
