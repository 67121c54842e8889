//! What `grid` and `validate` share: from the flags to a site, and what is said of its surface.

use std::path::Path;
use std::sync::Arc;

use geo_types::Rect;
use serde_json::{Value, json};

use super::console::Console;
use super::layout::LayoutFlags;
use super::method::{self, MethodFlags};
use super::points::Origins;
use super::survey::SurveyFlags;
use crate::error::{Error, Result};
use crate::gridding::{Digest, Method, Recipe, Site, Surface};
use crate::io::{Crs, Source};
use crate::model::Sample;
use crate::phrases::{counted, place, rounded};
use crate::pyramid::Blunder;
use crate::zones::Boundary;

/// So many suspects are named in the message. The JSON and the report have more.
const NAMED: usize = 5;
/// Real features and a smooth survey's edges give milder suspects, which are only noted. A gross one
/// has this score, and an error of this share of the values' range.
const GROSS: (f64, f64) = (8.0, 0.25);

#[derive(clap::Args)]
pub struct JobFlags {
    #[command(flatten)]
    survey: SurveyFlags,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    pub method: MethodFlags,
}

pub struct Job {
    pub site: Site,
    pub crs: Option<Crs>,
    pub origins: Origins,
    /// The files that hold the values.
    pub names: String,
    pub checks: (Vec<Sample>, Origins),
}

impl JobFlags {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.survey.sources().chain(&self.layout.like).map(AsRef::as_ref).chain(self.method.model_path())
    }

    pub fn recipe(&self) -> Result<Recipe> {
        self.layout.extent()?;
        let recipe = self.method.recipe()?;
        if self.survey.point_flags.sigma_field.is_some()
            && (recipe.exact || matches!(recipe.method, Method::Classic(_)))
        {
            return Err(Error::Setting(
                "--exact and --method classic weigh all samples alike; leave out --sigma-field".into(),
            ));
        }
        Ok(recipe)
    }

    /// `checks` are files of points that the raster must also cover, with the field of their values.
    pub fn read(&self, recipe: &Recipe, checks: (&[Source], Option<&str>), console: &Console) -> Result<Job> {
        self.read_within(None, recipe, checks, console)
    }

    /// Reads the samples in `area`. The digest stands for the others, and is yet to be checked.
    pub fn read_part(
        &self,
        recipe: &Recipe,
        rest: &Arc<Digest>,
        area: Rect,
        console: &Console,
    ) -> Result<Job> {
        self.read_within(Some((area, rest)), recipe, (&[], None), console)
    }

    fn read_within(
        &self,
        part: Option<(Rect, &Arc<Digest>)>,
        recipe: &Recipe,
        checks: (&[Source], Option<&str>),
        console: &Console,
    ) -> Result<Job> {
        let (like, mut layers) = self.layout.begin(&self.survey.reading, console)?;
        if let Some((area, rest)) = part {
            layers.narrow(area, rest.extent(), self.survey.names());
        }
        let (mut survey, mut origins) = self.survey.read(&mut layers, console)?;
        survey.rest = part.map(|(_, rest)| rest.clone());
        let checks = self.survey.point_flags.for_checks(checks.1).read(checks.0, &mut layers, console)?;
        let grid = like.map_or_else(|| self.layout.grid(&survey, &checks.0, console), Ok)?;
        let outline = survey.boundary.as_ref().map_or(&[][..], Boundary::outline);
        self.survey.barriers.close_gaps(&mut survey.barriers, outline, &grid, console);

        let (names, read) = (self.survey.names(), survey.samples.len());
        let site = Site::new(survey, grid, recipe).map_err(|error| error.in_file(&names))?;
        if site.samples.len() < read {
            console.warn(&format!(
                "left out {} outside the boundary",
                counted(read - site.samples.len(), "sample")
            ));
            origins.skipped += read - site.samples.len();
        }
        Ok(Job { site, crs: layers.output_crs(), origins, names, checks })
    }
}

impl Job {
    pub fn unit(&self) -> String {
        Crs::ground_unit(self.crs.as_ref())
    }

    pub fn samples(&self) -> Value {
        json!({ "used": self.site.samples.len(), "skipped": self.origins.skipped })
    }

    /// The surface and all that made it, with its notes and warnings said.
    pub fn surface(&self, recipe: &Recipe, console: &Console) -> Result<(Surface, Value)> {
        let surface = self.site.surface(recipe, console).map_err(|error| error.in_file(&self.names))?;
        let mut parameters = method::describe(recipe, surface.parameters(), &self.unit(), console);
        if let Some((law, options)) = surface.roughness().zip(recipe.detail) {
            console.note(&format!(
                "fractal detail with H {:.3} and sigma {}",
                law.hurst,
                rounded(law.sigma, 3)
            ));
            if law.is_clamped() {
                console.warn(&format!("the samples' H of {:.3} was clamped into (0, 1); smooth ground measures 1 or more, and noise 0 or less", law.measured_hurst));
            }
            parameters["fractal"] = json!({ "seed": options.seed, "hurst": law.hurst, "sigma": law.sigma });
        }
        warn_of(&surface, console);
        self.name_blunders(&surface, recipe, console);
        Ok((surface, parameters))
    }

    fn name_blunders(&self, surface: &Surface, recipe: &Recipe, console: &Console) {
        let Some(blunders @ [_, ..]) = surface.blunders.as_deref() else { return };
        let named = blunders.iter().take(NAMED).map(|blunder| {
            let (file, noun, id) = self.origins.of(&blunder.sample);
            format!(
                "\n  {file}, {noun} {id}, at {}: off by {} ({:.1} deviations)",
                place(blunder.sample.at),
                rounded(blunder.error, 3),
                blunder.score
            )
        });
        let fate = if recipe.robust { "weighed down" } else { "used in full unless you add --robust" };
        let text = format!(
            "{} far off the neighbours, {fate}; the worst:{}",
            counted(blunders.len(), "sample"),
            named.collect::<String>()
        );
        let range = self.site.value_range();
        let is_gross = |blunder: &Blunder| blunder.score > GROSS.0 && blunder.error.abs() > GROSS.1 * range;
        if recipe.robust || blunders.iter().any(is_gross) { console.warn(&text) } else { console.note(&text) }
    }

    /// The suspects as JSON, or null if they were not looked for.
    pub fn blunders(&self, surface: &Surface, recipe: &Recipe) -> Value {
        let list = surface.blunders.as_ref().map(|blunders| {
            let entry = |blunder: &Blunder| {
                let (Sample { at, value, .. }, (file, _, id)) = (blunder.sample, self.origins.of(&blunder.sample));
                let [value, expected] = [value, value - blunder.error].map(|value| recipe.unfitted(value));
                json!({ "file": file, "id": id, "x": at.x, "y": at.y, "value": value, "expected": expected, "score": blunder.score })
            };
            blunders.iter().map(entry).collect::<Vec<_>>()
        });
        json!(list)
    }
}

fn warn_of(surface: &Surface, console: &Console) {
    if let Some(first) = surface.unsampled.first() {
        console.warn(&format!(
            "barriers close off {} with no sample, left as NoData; one is at {}",
            counted(surface.unsampled.len(), "zone"),
            place(*first)
        ));
    }
    if !surface.converged() {
        console.warn("the solver did not converge, so the surface may be off between samples; set fewer parameters by hand");
    }
    if let Some((at, miss)) = surface.worst_miss {
        console.warn(&format!(
            "--exact misses the sample at {} by {}, because a very close one disagrees; use a smaller cell size",
            place(at),
            rounded(miss, 3)
        ));
    }
}
