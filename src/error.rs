//! The library's one error type.

/// Why a job could not be done. Each message gives the cause and the remedy.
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
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A saved solution that does not fit the barriers, although their checksum is the same.
    pub(crate) fn unfit_model() -> Self {
        Self::Data("does not fit the solution in --model; write that again with --save-model".into())
    }

    pub(crate) fn file(path: impl std::fmt::Display, problem: impl Into<String>) -> Self {
        Self::File { path: path.to_string(), problem: problem.into() }
    }

    /// Names the file whose data caused this error, which the numeric core cannot know.
    pub(crate) fn in_file(self, path: impl std::fmt::Display) -> Self {
        match self {
            Self::Data(problem) => Self::file(path, problem),
            other => other,
        }
    }
}
