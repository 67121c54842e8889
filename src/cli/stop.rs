//! Why the program stops, with the library's remedies in terms of flags.

use crate::error::{Failure, Remedy};

#[derive(Debug, thiserror::Error)]
pub enum Stop {
    #[error("{0}")]
    WrongCall(String),
    #[error("{0}")]
    Other(crate::Error),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        match failure.worded(in_flags) {
            Failure::Setting(problem) => Self::WrongCall(problem),
            other => Self::Other(other.into()),
        }
    }
}

fn in_flags(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::NameNoData => "name it with --nodata",
        Remedy::DropLogarithms => "leave out --log, or such samples with --where",
        Remedy::MatchModelsScale => "run without --log, or fit the model again with it",
        Remedy::OrderLimits => "--max must be above --min, and with --log above 0",
        Remedy::WidenLimits => "widen --min or --max, or leave out --exact",
        Remedy::DropRobust => "leave out --robust, or --method",
        Remedy::DropParameters => "leave out --method, or the parameters and any --model that has no effects",
        Remedy::DropPrior => "leave out --method or --prior",
        Remedy::DropAccuracies => "leave out --sigma-field",
        Remedy::CheckBoundary => "check the CRS and the axes of both",
        Remedy::GiveRoughness => "give --hurst and --sigma with --fractal",
        Remedy::ShrinkBlocks => "use smaller --blocks",
        Remedy::GiveCheckPoints => "give --check points instead",
        Remedy::FewerLevels => "use fewer --levels",
        Remedy::MoveWindow => "move or widen --window",
        Remedy::SaveModel => "write one with grid --save-model",
        Remedy::FitFactors => "run fit-ifs on this DEM, with --factors",
    }
}
