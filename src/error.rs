//! Why work fails, as the crate passes it around. `api::Error` is what the library's users see.

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Failure {
    /// A file could not be read or written, or does not hold what the job needs.
    File {
        path: String,
        problem: String,
    },
    /// A setting is outside its range, or contradicts another.
    Setting(String),
    /// The data allow no sound result.
    Data(String),
    /// One whose remedy the library and the program each word in their own terms.
    Remediable {
        path: Option<String>,
        cause: String,
        remedy: Remedy,
    },
    /// Another failure, which this item of the input caused.
    About(Item, Box<Failure>),
    Cancelled,
}

/// A part of the input, with its index among those of its kind, in the order that they were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is named for the call that adds it")]
pub enum Item {
    Sample(usize),
    Breakline(usize),
    Contour(usize),
    Barrier(usize),
    Stream(usize),
    Water(usize),
    Boundary(usize),
    Mask(usize),
    Faces(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    NameNoData,
    DropLogarithms,
    MatchModelsScale,
    OrderLimits,
    WidenLimits,
    DropRobust,
    DropParameters,
    DropPrior,
    DropAccuracies,
    CheckBoundary,
    GiveRoughness,
    ShrinkBlocks,
    GiveCheckPoints,
    FewerLevels,
    MoveWindow,
    SaveModel,
    FitFactors,
}

impl Remedy {
    pub fn after(self, cause: impl Into<String>) -> Failure {
        Failure::Remediable { path: None, cause: cause.into(), remedy: self }
    }

    fn is_about_settings(self) -> bool {
        matches!(
            self,
            Self::OrderLimits
                | Self::DropRobust
                | Self::DropParameters
                | Self::DropPrior
                | Self::DropAccuracies
                | Self::FewerLevels
                | Self::MoveWindow
        )
    }
}

impl Failure {
    /// A saved solution that does not fit the barriers, although their checksum is the same.
    pub fn unfit_model() -> Self {
        Remedy::SaveModel.after("does not fit the solution in the saved model")
    }

    pub fn about(item: Item, failure: Self) -> Self {
        Self::About(item, failure.into())
    }

    pub fn file(path: impl std::fmt::Display, problem: impl Into<String>) -> Self {
        Self::File { path: path.to_string(), problem: problem.into() }
    }

    /// Names the file whose data caused this, which the numeric core cannot know.
    pub fn in_file(self, path: impl std::fmt::Display) -> Self {
        match self {
            Self::Data(problem) => Self::file(path, problem),
            Self::Remediable { path: None, cause, remedy } if !remedy.is_about_settings() => {
                Self::Remediable { path: Some(path.to_string()), cause, remedy }
            }
            Self::About(item, failure) => Self::about(item, failure.in_file(path)),
            other => other,
        }
    }

    /// The same failure with its remedy spelt out.
    pub fn worded(self, wording: impl Fn(Remedy) -> &'static str) -> Self {
        if let Self::About(_, failure) = self {
            return failure.worded(wording);
        }
        let Self::Remediable { path, cause, remedy } = self else { return self };
        let problem = format!("{cause}; {}", wording(remedy));
        match path {
            Some(path) => Self::File { path, problem },
            None if remedy.is_about_settings() => Self::Setting(problem),
            None => Self::Data(problem),
        }
    }
}

impl std::fmt::Display for Item {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (noun, index) = match *self {
            Self::Sample(index) => ("sample", index),
            Self::Breakline(index) => ("breakline", index),
            Self::Contour(index) => ("contour", index),
            Self::Barrier(index) => ("barrier", index),
            Self::Stream(index) => ("stream", index),
            Self::Water(index) => ("lake", index),
            Self::Boundary(index) => ("boundary polygon", index),
            Self::Mask(index) => ("mask", index),
            Self::Faces(index) => ("surface", index),
        };
        write!(out, "{noun} {index}")
    }
}
