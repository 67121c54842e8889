//! What `grid` and `validate` share: from the flags to a prepared survey, and what is said of its solution.

use std::path::Path;
use std::sync::Arc;

use geo_types::Rect;
use serde_json::{Value, json};

use super::console::Console;
use super::effects::describe_effects;
use super::findings::{describe_detail, describe_waters, warn_of};
use super::flags::{
    AttributeFlags, LayoutFlags, MethodFlags, Origins, SurveyFlags, WindowFlag, attributes_like, describe,
};
use super::remarks::check_breaklines;
use crate::barriers::Boundary;
use crate::effects::Attributes;
use crate::error::{Failure, Result};
use crate::gridding::{PreparedSurvey, Settings, Smooth, Solution, WholeSurvey};
use crate::io::{Crs, Messages, Source, Unit};
use crate::phrases::{counted, place, rounded};
use crate::stored::model_file;
use crate::types::{Grid, Sample, Window};
use crate::uncertainty::Blunder;
use crate::window_cache::{Mismatch, WindowCache};

/// So many suspects are named in the message. The JSON and the report have more.
const NAMED: usize = 5;
/// Real features and a smooth survey's edges give milder suspects, which are only noted. A gross one
/// has this score, and an error of this share of the values' range.
const GROSS: (f64, f64) = (8.0, 0.25);

#[derive(clap::Args)]
pub struct JobFlags {
    #[command(flatten)]
    pub survey: SurveyFlags,
    #[command(flatten)]
    pub layout: LayoutFlags,
    #[command(flatten)]
    pub method: MethodFlags,
    #[command(flatten)]
    attributes: AttributeFlags,
}

/// Points beside the samples, which the raster must also cover.
#[derive(Clone, Copy)]
pub enum Others<'a> {
    /// With the field of their values.
    Checks(&'a [Source], Option<&'a str>),
    Targets(&'a Source),
}

impl Others<'_> {
    pub const NONE: Self = Self::Checks(&[], None);
}

pub struct Job {
    pub survey: Arc<PreparedSurvey>,
    /// It stands for the samples that were not read.
    pub cache: Option<WindowCache>,
    pub crs: Option<Crs>,
    pub height_unit: Option<Unit>,
    pub origins: Origins,
    /// The files that hold the values.
    pub names: String,
    pub has_barriers: bool,
    /// The check points or the targets.
    pub checks: (Vec<Sample>, Origins),
    pub check_attributes: Attributes,
}

impl JobFlags {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.survey
            .inputs()
            .map(|input| input.0)
            .chain(&self.layout.like)
            .map(AsRef::as_ref)
            .chain(self.method.model_path())
            .chain(self.attributes.rasters().map(|raster| raster.1))
    }

    pub fn has_attributes(&self) -> bool {
        self.attributes.wants_fields(None) || self.attributes.rasters().next().is_some()
    }

    pub fn settings(&self) -> Result<Settings> {
        self.layout.extent()?;
        let settings = self.method.settings()?;
        if self.survey.point_flags.sigma_field.is_some() && (settings.exact || settings.fixed().is_none()) {
            return Err(Failure::Setting(
                "--exact, --method classic and --method tin weigh all samples alike; leave out --sigma-field"
                    .into(),
            ));
        }
        Ok(settings)
    }

    pub fn read(&self, settings: &Settings, others: Others, console: &Console) -> Result<Job> {
        self.read_within(None, settings, others, |_| Ok(None), console)
    }

    /// For `--window`. It reads only the samples near the window, if the saved model can stand in for
    /// the rest. Either way the cells are the same. Uncertainty needs all the samples.
    pub fn read_for_window(
        &self,
        window: &WindowFlag,
        settings: &Settings,
        wants_uncertainty: bool,
        console: &Console,
    ) -> Result<Job> {
        let read = |part| {
            self.read_within(part, settings, Others::NONE, |grid| window.cells(grid).map(Some), console)
        };
        let path = self.method.model_path().filter(|_| !settings.for_cache && !self.has_attributes());
        let Some((path, cache)) = path.and_then(|path| Some((path, model_file::read_cache(path)?))) else {
            return read(None);
        };
        let nearby = |cache: WindowCache| {
            if wants_uncertainty {
                return Err(Mismatch::Errors);
            }
            let cells = window.cells(&cache.grid).map_err(|_| Mismatch::Cells)?;
            let near = cache.near_samples(settings, &cells, settings.max_distance.unwrap_or(0.0))?;
            // Reading everything reports a real fault again.
            let job = read(Some((near.area, cache.whole_survey()))).map_err(|_| Mismatch::Samples)?;
            cache.check(&job.survey, &near, job.origins.total).map(|()| Job { cache: Some(cache), ..job })
        };
        cache.and_then(|cache| nearby(cache).map_err(reason)).or_else(|why| {
            console.forget_warnings();
            console.note(&format!("{}: {why}, so this window reads every sample", path.display()));
            read(None)
        })
    }

    fn read_within(
        &self,
        part: Option<(Rect, WholeSurvey)>,
        settings: &Settings,
        others: Others,
        window: impl Fn(&Grid) -> Result<Option<Window>>,
        console: &Console,
    ) -> Result<Job> {
        let (like, mut layers) = self.layout.begin(&self.survey.reading, console)?;
        if let Some((area, whole)) = &part {
            layers.narrow(*area, whole.size.0, self.survey.names());
        }
        layers.keeps_attributes = self.attributes.wants_fields(settings.effects.as_deref());
        let (mut survey, mut origins) = self.survey.read(&mut layers, console)?;
        survey.whole = part.map(|(_, whole)| whole);
        let order;
        (survey.attributes, order) = self.attributes.read(
            &std::mem::take(&mut origins.listings),
            settings.effects.as_deref(),
            &layers,
            console,
        )?;
        let points = &self.survey.point_flags;
        let (checks, own_dates) = match others {
            Others::Checks(sources, field) => {
                (points.for_checks(field).read(sources, &mut layers, console)?, true)
            }
            Others::Targets(source) => {
                (points.read_targets(source, &mut layers, console)?, self.attributes.as_of.is_none())
            }
        };
        let check_attributes =
            attributes_like(&survey.attributes, &checks.1.listings, (&layers, order), own_dates, console)?;
        let grid = like.map_or_else(|| self.layout.grid(&survey, &checks.0, console), Ok)?;
        self.layout.check_overlap(&grid, &survey, &self.survey.names(), console);
        let outline = survey.boundary.as_ref().map_or(&[][..], Boundary::outline);
        self.survey.barriers.close_gaps(&mut survey.barriers, outline, &grid, console);

        let has_faces = !survey.surfaces.is_empty();
        let (names, read, has_barriers) =
            (self.survey.names(), survey.samples.len(), !survey.barriers.is_empty());
        let mut survey =
            PreparedSurvey::new(survey, grid, settings).map_err(|error| error.in_file(&names))?;
        survey.window = window(&grid)?;
        if let Some(given) = &survey.given {
            console.note(&format!(
                "{names}: a triangulated surface of {}, which is rasterised as it stands",
                counted(given.faces.count(), "face")
            ));
        } else if has_faces {
            console.note("the triangulated surface is fitted again within its footprint, with breaklines where its faces meet at over 10°");
        }
        check_breaklines(&survey, &origins.breaklines, console);
        let read = read - survey.tokens.len();
        if let Some(first) = survey.tokens.first() {
            let (count, name) = (counted(survey.tokens.len(), "sale"), origins.name_of(first));
            console.warn(&format!("{names}: left out {count} for a token sum, far below the neighbours; the first is {name}, at {}", first.value));
            origins.skipped += survey.tokens.len();
        }
        if survey.samples.len() < read && survey.given.is_none() {
            console.warn(&format!(
                "left out {} {}",
                counted(read - survey.samples.len(), "sample"),
                survey.boundary.as_ref().map_or("", Boundary::beyond)
            ));
            origins.skipped += read - survey.samples.len();
        }
        Ok(Job {
            survey: survey.into(),
            cache: None,
            crs: layers.output_crs(),
            height_unit: layers.output_unit(),
            origins,
            names,
            has_barriers,
            checks,
            check_attributes,
        })
    }
}

fn reason(mismatch: Mismatch) -> &'static str {
    match mismatch {
        Mismatch::Errors => "it has no part in --uncertainty, --blunders or --back-transform mean",
        Mismatch::Settings => "it was saved with other method or --fractal flags",
        Mismatch::Cells => "it was saved for other cells",
        Mismatch::Lines => "it was saved with other barriers, boundaries or lines",
        Mismatch::Samples => "it was saved from other samples",
    }
}

impl Job {
    pub fn unit(&self) -> String {
        Crs::ground_unit(self.crs.as_ref())
    }

    /// The name of the method that makes the cells.
    pub fn method(&self, flags: &MethodFlags) -> &'static str {
        if self.survey.given.is_some() { "tin" } else { flags.name() }
    }

    pub fn samples(&self) -> Value {
        json!({ "used": self.survey.samples.len(), "skipped": self.origins.skipped })
    }

    /// The solution and all that made it, with its notes and warnings said.
    pub fn solve(&self, settings: &Settings, console: &Console) -> Result<(Solution, Value)> {
        let earlier = self.cache.as_ref().map(|cache| cache.earlier(self.survey.region()));
        let solution = Solution::fit(self.survey.clone(), settings, earlier.as_ref(), console)
            .map_err(|error| error.in_file(&self.names))?;
        let mut parameters = describe(settings, solution.saved().as_ref(), &self.unit(), console);
        solution.effects.iter().for_each(|effects| describe_effects(effects, &mut parameters, console));
        if let Some(detail) = &solution.detail {
            parameters["fractal"] = describe_detail(detail, console);
        }
        if let Some((facts, _)) = &solution.smooth.waters {
            parameters["water"] = describe_waters(facts, settings, &self.unit(), console);
        }
        warn_of(&solution.smooth, console);
        self.name_blunders(&solution.smooth, settings, console);
        Ok((solution, parameters))
    }

    fn name_blunders(&self, surface: &Smooth, settings: &Settings, console: &Console) {
        let Some(blunders @ [_, ..]) = surface.blunders() else { return };
        let named = blunders.iter().take(NAMED).map(|blunder| {
            let (file, noun, id) = self.origins.of(&blunder.sample);
            format!(
                "\n  {file}, {noun} {id}, at {}: off by {} ({:.1} deviations)",
                place(blunder.sample.at),
                rounded(blunder.error, 3),
                blunder.score
            )
        });
        let fate = if settings.robust { "weighed down" } else { "used in full unless you add --robust" };
        let text = format!(
            "{} far off the neighbours, {fate}; the worst:{}",
            counted(blunders.len(), "sample"),
            named.collect::<String>()
        );
        let range = self.survey.value_range();
        let is_gross = |blunder: &Blunder| blunder.score > GROSS.0 && blunder.error.abs() > GROSS.1 * range;
        if settings.robust || blunders.iter().any(is_gross) {
            console.warn(&text)
        } else {
            console.note(&text)
        }
    }

    /// The suspects as JSON, or null if they were not looked for.
    pub fn blunders(&self, surface: &Smooth, settings: &Settings) -> Value {
        let list = surface.blunders().map(|blunders| {
            let entry = |blunder: &Blunder| {
                let (Sample { at, value, .. }, (file, _, id)) = (blunder.sample, self.origins.of(&blunder.sample));
                let [value, expected] = [value, value - blunder.error].map(|value| settings.trend.restore(value));
                json!({ "file": file, "id": id, "x": at.x, "y": at.y, "value": value, "expected": expected, "score": blunder.score })
            };
            blunders.iter().map(entry).collect::<Vec<_>>()
        });
        json!(list)
    }
}
