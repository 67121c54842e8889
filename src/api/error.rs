//! The library's one error type.

use crate::error::{Failure, Item, Remedy};

/// Why a job could not be done. Each message gives the cause and the remedy.
///
/// ```
/// use fracdem::{Error, Gridder};
///
/// let failed = Gridder::new([(0.0, 0.0, -5.0)]).log(true).fit();
/// assert!(matches!(failed, Err(Error::Data(message)) if message.contains("has no logarithm")));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written, or does not hold what the job needs.
    #[error("{path}: {problem}")]
    #[non_exhaustive]
    File {
        /// The file as it was named.
        path: String,
        /// The cause and the remedy.
        problem: String,
    },
    /// A setting is outside its range, or contradicts another.
    #[error("{0}")]
    Setting(String),
    /// The data allow no sound result.
    #[error("{0}")]
    Data(String),
    /// An item of the input is at fault. The calls that return [`Self::Data`] for it name the item in their text, and
    /// [`Gridder::check`](crate::Gridder::check) returns this instead.
    #[error("{item}: {problem}")]
    #[non_exhaustive]
    Invalid {
        /// With its index.
        item: Item,
        /// The cause and the remedy.
        problem: String,
    },
    /// The callback for progress asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::File { path, problem } => Self::File { path, problem },
            Failure::Setting(problem) => Self::Setting(problem),
            Failure::Data(problem) => Self::Data(problem),
            Failure::About(item, failure) => Self::Data(format!("{item}: {}", Self::from(*failure))),
            Failure::Cancelled => Self::Cancelled,
            Failure::Remediable { .. } => failure.worded(in_words).into(),
        }
    }
}

impl Error {
    /// Unlike `from`, it keeps an item's index as a number.
    pub(super) fn typed(failure: Failure) -> Self {
        match failure {
            Failure::About(item, failure) => {
                Self::Invalid { item, problem: Self::from(*failure).to_string() }
            }
            other => other.into(),
        }
    }
}

fn in_words(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::NameNoData => "leave such samples out",
        Remedy::DropLogarithms => "leave such samples out, or fit the plain values",
        Remedy::MatchModelsScale => "load it without logarithms, or fit it again with them",
        Remedy::OrderLimits => "the highest must be above the lowest, and with logarithms above 0",
        Remedy::WidenLimits => "widen the limits",
        Remedy::DropRobust => "do not ask for a robust fit",
        Remedy::DropParameters => "set none, and load only a model that has effects",
        Remedy::DropPrior => "leave the method or the prior at its default",
        Remedy::DropAccuracies => "give no accuracies",
        Remedy::CheckBoundary => "check that both have the same coordinates",
        Remedy::GiveRoughness => "give more samples, or refine the smooth surface instead",
        Remedy::ShrinkBlocks => "use smaller blocks",
        Remedy::GiveCheckPoints => "compare with independent points instead",
        Remedy::FewerLevels => "use fewer levels",
        Remedy::MoveWindow => "move or widen it",
        Remedy::SaveModel => "fit the model and save it again",
        Remedy::FitFactors => "fit the factors to this DEM",
    }
}
