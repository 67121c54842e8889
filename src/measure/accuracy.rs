//! Statistics of the errors at withheld samples.

use serde::Serialize;

use crate::types::Sample;

/// A withheld sample and its prediction, in the fitted scale.
#[derive(Clone, Copy)]
pub struct Residual {
    pub sample: Sample,
    /// It is NaN where the surface has no value.
    pub predicted: f64,
    /// It is NaN for a method with no error model.
    pub standard_error: f64,
    #[cfg_attr(not(feature = "program"), expect(dead_code, reason = "only the program lists the folds"))]
    pub fold: usize,
}

impl Residual {
    pub fn error(&self) -> f64 {
        self.predicted - self.sample.value
    }
}

/// The errors at withheld samples. With logarithms they are those of the logarithms. See
/// [`Model`](crate::Model) for an example.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// How many samples had a prediction.
    pub count: usize,
    /// The root mean square error.
    pub rmse: f64,
    /// The mean absolute error.
    pub mae: f64,
    /// The mean of predicted less observed.
    pub bias: f64,
    /// The 95th percentile of the absolute error.
    pub p95: f64,
    /// The share within 1.96 standard deviations, if the method has any.
    pub coverage95: Option<f64>,
    /// There is one with logarithms.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ratio_study: Option<RatioStudy>,
}

/// The measures of the IAAO's standard on ratio studies, on predicted over observed.
///
/// ```
/// let sales = (0..60).map(|i| (f64::from(i % 8), f64::from(i / 8), 1000.0 + 20.0 * f64::from(i % 8 + i % 3)));
/// let study = fracdem::Gridder::new(sales).log(true).fit()?.cross_validate(5)?.ratio_study.unwrap();
/// assert!((study.median - 1.0).abs() < 0.02 && study.cod < 5.0);
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RatioStudy {
    /// The middle ratio, which should be near 1.
    pub median: f64,
    /// The coefficient of dispersion.
    pub cod: f64,
    /// The price-related differential.
    pub prd: f64,
    /// The price-related bias.
    pub prb: f64,
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len();
    values.sum::<f64>() / count as f64
}

/// Interpolated between ranks, as spreadsheets do. There must be a value.
pub fn percentile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let rank = share * (values.len() - 1) as f64;
    values[rank as usize] + rank.fract() * (values[rank.ceil() as usize] - values[rank as usize])
}

impl Accuracy {
    /// Of the residuals that have a prediction, if any has. With `log` they are logarithms.
    pub(crate) fn of(residuals: &[Residual], log: bool) -> Option<Self> {
        let known: Vec<Residual> =
            residuals.iter().filter(|residual| residual.predicted.is_finite()).copied().collect();
        let errors = || known.iter().map(Residual::error);
        let inside =
            known.iter().map(|residual| f64::from(residual.error().abs() <= 1.96 * residual.standard_error));
        Some(Self {
            coverage95: known.first()?.standard_error.is_finite().then(|| mean(inside)),
            count: known.len(),
            rmse: mean(errors().map(|error| error * error)).sqrt(),
            mae: mean(errors().map(f64::abs)),
            bias: mean(errors()),
            p95: percentile(errors().map(f64::abs), 0.95),
            ratio_study: log.then(|| {
                RatioStudy::of(
                    &known
                        .iter()
                        .map(|residual| (residual.predicted.exp(), residual.sample.value.exp()))
                        .collect::<Vec<_>>(),
                )
            }),
        })
    }
}

impl RatioStudy {
    /// From pairs of predicted and observed.
    pub(super) fn of(pairs: &[(f64, f64)]) -> Self {
        let ratios = || pairs.iter().map(|(predicted, observed)| predicted / observed);
        let median = percentile(ratios(), 0.5);
        let levels =
            || pairs.iter().map(|(predicted, observed)| ((observed + predicted / median) / 2.0).log2());
        let middle = mean(levels());
        let covariance =
            mean(levels().zip(ratios()).map(|(level, ratio)| (level - middle) * (ratio - median) / median));
        Self {
            median,
            cod: 100.0 * mean(ratios().map(|ratio| (ratio - median).abs())) / median,
            prd: mean(ratios()) * mean(pairs.iter().map(|pair| pair.1))
                / mean(pairs.iter().map(|pair| pair.0)),
            prb: covariance / mean(levels().map(|level| (level - middle).powi(2))),
        }
    }
}
