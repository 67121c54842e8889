//! The flags that name a survey's layers, and reading them.

use super::barriers::BarrierFlags;
use super::points::{Origins, PointFlags, origin};
use super::reading::ReadFlags;
use crate::barriers::Boundary;
use crate::cli::console::Console;
use crate::error::{Failure, Result};
use crate::gridding::Survey;
use crate::io::{Crs, Layers, Messages, Request, Role, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct SurveyFlags {
    /// The points that have values. A polygon counts as one point (a path, or 'path|layername=NAME')
    #[arg(value_name = "POINTS", required_unless_present_any = ["contours", "breaklines"])]
    points: Vec<Source>,
    /// Polygons outside which there is no data; their outline is a barrier (repeatable)
    #[arg(long, value_name = "SRC")]
    boundary: Vec<Source>,
    /// 3D lines that the surface follows and creases along, such as kerbs and ditches (repeatable)
    #[arg(long, value_name = "SRC")]
    breaklines: Vec<Source>,
    /// Lines of constant height, usable with or without points (repeatable)
    #[arg(long, value_name = "SRC")]
    contours: Vec<Source>,
    /// The field that holds the contours' heights [default: Z, else the one plain height field]
    #[arg(long, value_name = "NAME", requires = "contours")]
    contour_field: Option<String>,
    #[command(flatten)]
    pub barriers: BarrierFlags,
    #[command(flatten)]
    pub point_flags: PointFlags,
    #[command(flatten)]
    pub reading: ReadFlags,
}

fn listed<'a>(sources: impl IntoIterator<Item = &'a Source>) -> String {
    sources.into_iter().map(Source::to_string).collect::<Vec<_>>().join(", ")
}

impl SurveyFlags {
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.points, &self.contours, &self.breaklines, &self.barriers.sources, &self.boundary]
            .into_iter()
            .flatten()
    }

    /// The files that hold values, for an error that is about them all.
    pub fn names(&self) -> String {
        listed([&self.points, &self.contours, &self.breaklines].into_iter().flatten())
    }

    pub fn read(&self, layers: &mut Layers, console: &Console) -> Result<(Survey, Origins)> {
        let (samples, origins) = self.point_flags.read(&self.points, layers, console)?;
        let mut survey = Survey { samples, ..Survey::default() };
        for source in &self.contours {
            let request =
                Request { role: Role::Contours, field: self.contour_field.as_deref(), ..Request::default() };
            let features = layers.read(source, request)?;
            console.note(&format!("{source}: contours with heights from {}", origin(&features)));
            survey.contours.extend(features.profiles());
        }
        for source in &self.breaklines {
            survey.breaklines.extend(
                layers.read(source, Request { role: Role::Breaklines, ..Request::default() })?.profiles(),
            );
        }
        survey.barriers = self.barriers.read(layers)?;
        let mut polygons = Vec::new();
        for source in &self.boundary {
            polygons.extend(
                layers.read(source, Request { role: Role::Polygons, ..Request::default() })?.polygons(),
            );
        }
        survey.boundary = (!polygons.is_empty()).then(|| Boundary::new(&polygons));
        if survey
            .boundary
            .as_ref()
            .is_some_and(|boundary| !survey.values().any(|sample| boundary.covers(sample.at)))
        {
            let problem = format!(
                "the boundary holds no sample of {}; check the CRS and the axes of both",
                self.names()
            );
            return Err(Failure::file(listed(&self.boundary), problem));
        }
        survey.ground = Crs::ground(layers.crs.as_ref());
        Ok((survey, origins))
    }
}
