//! Estimates with their standard errors, and evidence of how good they are.

use geo_types::Coord;

use super::checks::{check_places, check_samples};
use super::error::Error;
use super::gridder::samples_from;
use super::model::Model;
use super::prepared::Prepared;
use crate::effects::Attributes;
use crate::gridding::{Folds, Reach, StandardErrors, Test};
use crate::measure::Accuracy;
use crate::types::Sample;

/// The surface at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// In the unit of the samples.
    pub value: f64,
    /// Of a new observation there. With logarithms it is that of the logarithm.
    pub standard_error: f64,
}

/// The errors at points that the surface has not seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// Their statistics.
    pub accuracy: Accuracy,
    /// For each point that has a prediction, in the order that they were given.
    pub residuals: Vec<Residual>,
}

/// A point that the surface has not seen, and its prediction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// Among the samples or the check points. A point along a withheld contour has none.
    pub index: Option<usize>,
    /// Its place.
    pub at: Coord,
    /// Its own value.
    pub observed: f64,
    /// The prediction.
    pub estimate: Estimate,
}

/// A sample that disagrees with its neighbours far beyond the expected error. It is a mistake or a sharp feature.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blunder {
    /// Among the samples.
    pub index: usize,
    /// The value that its neighbours predict.
    pub expected: f64,
    /// How many standard errors it is off.
    pub score: f64,
}

fn checked_places(places: impl IntoIterator<Item = (f64, f64)>) -> Result<Vec<Coord>, Error> {
    let checked = |(index, place): (usize, (f64, f64))| match check_places([place.into()].into_iter()) {
        Ok(()) => Ok(place.into()),
        Err(failure) => Err(Error::Data(format!("place {index}: {}", Error::from(failure)))),
    };
    places.into_iter().enumerate().map(checked).collect()
}

impl Model {
    /// The values and standard errors at many places, by any method. Unlike [`Self::value_at`] it extrapolates beyond
    /// the extent, though not beyond a boundary or a TIN. No place has a say in another's value.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.0, 0.0, 1.0), (9.0, 0.0, 2.0), (0.0, 9.0, 3.0), (8.0, 8.0, 3.5)]).fit()?;
    /// let [Some(inside), Some(beyond)] = model.estimates([(4.0, 4.0), (30.0, 4.0)])?[..] else { panic!() };
    /// assert!(model.value_at(30.0, 4.0).is_none() && beyond.standard_error > inside.standard_error);
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a coordinate is not finite, or the callback cancels.
    pub fn estimates(
        &self,
        places: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Vec<Option<Estimate>>, Error> {
        let places = checked_places(places)?;
        let solved = self.solved_for(&places, Reach::Anywhere)?;
        let both =
            solved.values_at(&places, Reach::Anywhere)?.into_iter().zip(solved.standard_errors_at(&places)?);
        Ok(both
            .map(|(value, standard_error)| (!value.is_nan()).then_some(Estimate { value, standard_error }))
            .collect())
    }

    /// The values of [`Self::estimates`] alone, which is quicker.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn values_at(&self, places: impl IntoIterator<Item = (f64, f64)>) -> Result<Vec<Option<f64>>, Error> {
        let places = checked_places(places)?;
        let values = self.solved_for(&places, Reach::Anywhere)?.values_at(&places, Reach::Anywhere)?;
        Ok(values.into_iter().map(|value| (!value.is_nan()).then_some(value)).collect())
    }

    /// The statistics of [`Self::validate`]. It is quicker for the TIN and the classic method, as it leaves out their band.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn cross_validate(&self, folds: usize) -> Result<Accuracy, Error> {
        Ok(self.by_folds(folds, StandardErrors::OfThePyramidOnly)?.accuracy)
    }

    /// The errors at the samples when each of so many random parts is withheld in turn. The parameters are
    /// tuned anew for each, unless the model was loaded. Lines, sections and contours are withheld whole.
    ///
    /// # Errors
    ///
    /// If there are under two folds or places, or the callback cancels.
    pub fn validate(&self, folds: usize) -> Result<Validation, Error> {
        self.by_folds(folds, StandardErrors::Wanted)
    }

    fn by_folds(&self, folds: usize, errors: StandardErrors) -> Result<Validation, Error> {
        if folds < 2 {
            return Err(Error::Setting("cross-validation takes at least 2 folds".into()));
        }
        let problem = "no withheld sample has another in its zone; give more samples, or fewer barriers";
        self.tested(Test::Folds(Folds { count: folds, ..Folds::default() }), errors, problem)
    }

    /// The errors at independent check points, each as x, y and value. They count as the standard lot.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.0, 0.0, 0.0), (8.0, 0.0, 8.0), (0.0, 8.0, 0.0)]).tin().fit()?;
    /// let checked = model.check([(9.0, 9.0, 0.0), (2.0, 2.0, 2.5)])?;
    /// assert_eq!((checked.accuracy.bias, checked.residuals[0].index), (-0.5, Some(1)));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a number is not finite, the surface has no value at any of them, or the callback cancels.
    pub fn check(&self, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Validation, Error> {
        let points = samples_from(points);
        check_samples(points.iter())?;
        self.tested(
            Test::Points(&points, &Attributes::default()),
            StandardErrors::Wanted,
            "the surface has no value at any check point; check their coordinates",
        )
    }

    /// The errors at the samples after a date, in years with a fraction, from a fit to those up to it. That is how a
    /// valuation is used, and it is a harder test than random folds.
    ///
    /// # Errors
    ///
    /// If the samples have no dates or all lie on one side of this one, or the callback cancels.
    pub fn validate_after(&self, date: f64) -> Result<Validation, Error> {
        self.tested(Test::After(date), StandardErrors::Wanted, "the surface has no value at any later sample")
    }

    fn tested(&self, test: Test, errors: StandardErrors, if_none: &str) -> Result<Validation, Error> {
        let plan = &self.solved.plan;
        let (prepared, transform) = (
            Prepared { survey: plan.survey.clone(), options: plan.options.clone() },
            plan.options.transform(),
        );
        let mut residuals = prepared.validate(test, errors, &self.source.watcher)?.residuals;
        let accuracy = Accuracy::of(&residuals, transform.log).ok_or_else(|| Error::Data(if_none.into()))?;
        residuals.sort_by_key(|residual| residual.sample.number);
        let known =
            residuals.into_iter().filter(|residual| residual.predicted.is_finite()).map(|own| Residual {
                index: (own.sample.number < Sample::ON_CONTOUR).then_some(own.sample.number as usize),
                at: own.sample.at,
                observed: transform.restore(own.sample.value),
                estimate: Estimate {
                    value: transform.restore(own.predicted),
                    standard_error: own.standard_error,
                },
            });
        Ok(Validation { accuracy, residuals: known.collect() })
    }

    /// The suspected blunders, the worst first, by any method.
    ///
    /// ```
    /// let level = |i: i32| (f64::from(i % 9), f64::from(i / 9), if i == 40 { 9.0 } else { f64::from(i % 9) / 10.0 });
    /// assert_eq!(fracdem::Gridder::new((0..81).map(level)).tin().fit()?.blunders()?[0].index, 40);
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the callback cancels.
    pub fn blunders(&self) -> Result<Vec<Blunder>, Error> {
        let plan = &self.solved.plan;
        let found = plan.blunders(&self.source.watcher)?.into_iter().map(|own| Blunder {
            index: own.sample.number as usize,
            expected: plan.options.transform().restore(own.sample.value - own.error),
            score: own.score,
        });
        Ok(found.collect())
    }
}
