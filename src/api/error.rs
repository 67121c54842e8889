//! The library's one error type.

use crate::error::{Failure, Remedy};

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
            Failure::Cancelled => Self::Cancelled,
            Failure::Remediable { .. } => failure.worded(in_words).into(),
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
        Remedy::DropErrorModel => "ask for neither a robust fit nor the mean",
        Remedy::GiveRoughness => "give more samples, or refine the smooth surface instead",
        Remedy::ShrinkBlocks => "use smaller blocks",
        Remedy::GiveCheckPoints => "compare with independent points instead",
        Remedy::FewerLevels => "use fewer levels",
        Remedy::MoveWindow => "move or widen it",
        Remedy::SaveModel => "fit the model and save it again",
        Remedy::FitFactors => "fit the factors to this DEM",
    }
}
