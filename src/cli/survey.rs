//! The flags that name a survey's layers, and reading them.

use super::console::Console;
use super::layers::{CrsFlags, Layers};
use super::numbers::counted;
use crate::error::Result;
use crate::gridding::Survey;
use crate::io::{Crs, Features, Request, Role, Source};
use crate::model::Sample;
use crate::zones::Boundary;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct SurveyFlags {
    /// Files of sample points: a path, or 'path|layername=NAME'. A polygon counts as one point
    #[arg(value_name = "POINTS", required_unless_present_any = ["contours", "breaklines"])]
    points: Vec<Source>,
    #[command(flatten)]
    point_flags: PointFlags,
    /// Lines or polygons that values do not cross (repeatable)
    #[arg(long, value_name = "SRC")]
    barriers: Vec<Source>,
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
    pub crs: CrsFlags,
}

/// How to read files of points.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct PointFlags {
    /// The field that holds the value [default: Z, else the one plain height or value field]
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// Use only the samples that meet this SQL condition
    #[arg(long = "where", value_name = "SQL")]
    filter: Option<String>,
    /// The column of eastings or longitudes, in a table
    #[arg(long, value_name = "NAME")]
    x_field: Option<String>,
    /// The column of northings or latitudes, in a table
    #[arg(long, value_name = "NAME")]
    y_field: Option<String>,
}

impl PointFlags {
    /// A file's samples, and how many features were skipped for lack of a place or a value.
    pub fn read(
        &self,
        source: &Source,
        layers: &mut Layers,
        console: &Console,
    ) -> Result<(Vec<Sample>, usize)> {
        let request = Request {
            field: self.field.as_deref(),
            filter: self.filter.as_deref(),
            x_field: self.x_field.as_deref(),
            y_field: self.y_field.as_deref(),
            ..Request::default()
        };
        let features = layers.read(source, request)?;
        let origin = origin(&features);
        let (read, missing) = features.into_samples()?;
        console.note(&format!("{source}: {}, with values from {origin}", counted(read.len(), "sample")));
        if missing > 0 {
            console.warn(&format!(
                "{source}: skipped {} with no value or no place",
                counted(missing, "feature")
            ));
        }
        Ok((read, missing))
    }
}

impl SurveyFlags {
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.points, &self.contours, &self.breaklines, &self.barriers, &self.boundary].into_iter().flatten()
    }

    /// The files that hold values, for an error that is about them all.
    pub fn names(&self) -> String {
        let sources = [&self.points, &self.contours, &self.breaklines].into_iter().flatten();
        sources.map(Source::to_string).collect::<Vec<_>>().join(", ")
    }

    /// The survey, and how many features were skipped for lack of a place or a value.
    pub fn read(&self, layers: &mut Layers, console: &Console) -> Result<(Survey, usize)> {
        let (mut samples, mut skipped) = (Vec::new(), 0);
        for source in &self.points {
            let (read, missing) = self.point_flags.read(source, layers, console)?;
            samples.extend(read);
            skipped += missing;
        }
        let (mut contours, mut breaklines) = (Vec::new(), Vec::new());
        for source in &self.contours {
            let request =
                Request { role: Role::Contours, field: self.contour_field.as_deref(), ..Request::default() };
            let features = layers.read(source, request)?;
            console.note(&format!("{source}: contours with heights from {}", origin(&features)));
            contours.extend(features.profiles()?);
        }
        for source in &self.breaklines {
            breaklines.extend(
                layers.read(source, Request { role: Role::Breaklines, ..Request::default() })?.profiles()?,
            );
        }
        let barriers = layers.barriers(&self.barriers)?;
        let mut polygons = Vec::new();
        for source in &self.boundary {
            polygons.extend(
                layers.read(source, Request { role: Role::Polygons, ..Request::default() })?.polygons(),
            );
        }
        let boundary = (!polygons.is_empty()).then(|| Boundary::new(&polygons));
        let ground = Crs::ground(layers.crs.as_ref());
        Ok((Survey { samples, breaklines, contours, barriers, boundary, ground }, skipped))
    }
}

fn origin(features: &Features) -> String {
    features.field.as_ref().map_or("the geometry's Z".into(), |field| format!("field '{field}'"))
}
