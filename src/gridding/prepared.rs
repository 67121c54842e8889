//! A survey made ready for any method: checked, in the fitted scale, and clear of the barriers.

use std::sync::Arc;

use geo::ConvexHull;
use geo_types::{Coord, LineString, Rect};
use rayon::prelude::*;

use super::settings::Settings;
use super::tin::GivenSurface;
use crate::barriers::{Barriers, Boundary, settle};
use crate::effects::{Attributes, take_tokens};
use crate::error::{Failure, Remedy, Result};
use crate::kriging::{HeightLines, Observations};
use crate::survey::{Breaklines, Crossing, Survey, Waters, WholeSurvey};
use crate::types::{Grid, Profile, Sample, Window, curve_key, enclosing};

#[derive(Clone)]
pub struct PreparedSurvey {
    pub grid: Grid,
    /// The cells that are wanted, if not all. Each comes out as in the whole grid.
    pub window: Option<Window>,
    /// Those inside the boundary, in an order that does not depend on the input's.
    pub samples: Vec<Sample>,
    /// A triangulated surface that is rasterised as it stands.
    pub given: Option<GivenSurface>,
    pub breaklines: Vec<Profile>,
    /// Where breaklines meet at different heights, and where they make a wall. An index past the survey's own
    /// breaklines is that of a crease between faces.
    pub crossings: Vec<Crossing>,
    pub walls: Vec<Coord>,
    pub contours: Vec<Profile>,
    pub barriers: Arc<Barriers>,
    pub boundary: Option<Boundary>,
    pub waters: Arc<Waters>,
    pub attributes: Option<Arc<Attributes>>,
    /// The sales for a token sum, which are not among the samples. Their values are as they were read.
    pub tokens: Vec<Sample>,
    /// The extent and the number of the values, inside the boundary or not.
    pub data: (Rect, usize),
    whole: Option<WholeSurvey>,
    pub area: Rect,
    /// Ground units in a map unit.
    pub scale: Coord,
    lines: HeightLines,
    /// The barriers with the breaklines.
    pub cuts: Arc<Barriers>,
}

impl PreparedSurvey {
    pub fn new(mut survey: Survey, grid: Grid, settings: &Settings) -> Result<Self> {
        let (data, count) = survey.size().unwrap_or((grid.extent(), 0));
        let area = enclosing([data, grid.extent()]).unwrap_or(data);
        let tokens = if survey.attributes.0.is_empty() {
            Vec::new()
        } else {
            ready_attributes(&mut survey, area, settings)?
        };
        check_values(survey.values(), settings)?;
        let (scale, trend) = (survey.ground.scale_at(data.center().y), settings.trend);
        let faces =
            survey.sole_surface().filter(|_| settings.keeps_faces && !settings.needs_pyramid()).cloned();
        let given = faces.map(|faces| GivenSurface { faces, boundary: survey.boundary.take(), trend, grid });
        let boundary = survey.within_footprint(survey.boundary.clone());
        let drawn = survey.breaklines.len();
        if given.is_none() {
            survey.breaklines.extend(survey.surfaces.iter().flat_map(|faces| faces.creases()));
        }
        let Breaklines { lines: mut breaklines, mut crossings, walls } =
            Breaklines::cleaned(&survey.breaklines, &survey.samples, area, scale);
        crossings
            .retain(|crossing| survey.surfaces.len() > 1 || crossing.lines.iter().any(|&line| line < drawn));
        let Survey { mut samples, mut contours, barriers: lines, mut waters, attributes, whole, .. } = survey;
        for sample in samples.iter_mut().chain(breaklines.iter_mut().chain(&mut contours).flatten()) {
            settings.trend.remove(sample);
        }
        for lake in &mut waters.lakes {
            lake.level =
                lake.level.map(|level| settings.trend.fitted(level)).filter(|level| level.is_finite());
        }
        sort_along_curve(&mut samples, data);

        let lines = || lines.iter().chain(boundary.iter().flat_map(Boundary::outline));
        let barriers = Arc::new(Barriers::new(lines(), area));
        let creases: Vec<LineString> = breaklines.iter().map(|line| in_plan(line)).collect();
        let cuts = if creases.is_empty() {
            barriers.clone()
        } else {
            Arc::new(Barriers::new(lines().chain(&creases), area))
        };
        settle(&mut samples, &cuts, boundary.as_ref(), area);
        let lines = HeightLines::new(&breaklines, &contours);
        if samples.is_empty()
            && !lines
                .vertices()
                .any(|vertex| boundary.as_ref().is_none_or(|boundary| boundary.covers(vertex.at)))
        {
            return Err(Failure::Data(
                "no sample lies inside the boundary; check that both have the right CRS".into(),
            ));
        }

        Ok(Self {
            grid,
            window: None,
            samples,
            given,
            breaklines,
            crossings,
            walls,
            contours,
            barriers,
            boundary,
            waters: waters.into(),
            attributes: (!attributes.0.is_empty()).then(|| attributes.into()),
            tokens,
            data: (data, count),
            whole,
            area,
            scale,
            lines,
            cuts,
        })
    }

    /// The same place with other data, which must be settled and in order already.
    pub fn with_data(&self, samples: Vec<Sample>, breaklines: Vec<Profile>, contours: Vec<Profile>) -> Self {
        let lines = HeightLines::new(&breaklines, &contours);
        Self {
            samples,
            breaklines,
            contours,
            lines,
            given: None,
            crossings: Vec::new(),
            walls: Vec::new(),
            barriers: self.barriers.clone(),
            boundary: self.boundary.clone(),
            waters: self.waters.clone(),
            attributes: self.attributes.clone(),
            tokens: Vec::new(),
            cuts: self.cuts.clone(),
            window: self.window.clone(),
            whole: None,
            ..*self
        }
    }

    /// The same place with other samples, and more breaklines.
    pub fn with_creases(&self, mut samples: Vec<Sample>, creases: impl Iterator<Item = Profile>) -> Self {
        let breaklines: Vec<Profile> = self.breaklines.iter().cloned().chain(creases).collect();
        let barriers = self.barriers.near(self.area).map(LineString::from);
        let lines: Vec<LineString> = barriers.chain(breaklines.iter().map(|line| in_plan(line))).collect();
        let cuts = Arc::new(Barriers::new(&lines, self.area));
        settle(&mut samples, &cuts, self.boundary.as_ref(), self.area);
        Self { cuts, ..self.with_data(samples, breaklines, self.contours.clone()) }
    }

    /// The same with no barriers but the boundary's outline.
    pub fn without_barriers(&self) -> Self {
        let barriers = Barriers::new(self.boundary.iter().flat_map(Boundary::outline), self.area).into();
        Self { barriers, ..self.clone() }.with_creases(self.samples.clone(), std::iter::empty())
    }

    pub fn region(&self) -> Rect {
        self.window.as_ref().map_or(self.grid, |window| self.grid.part(window)).extent()
    }

    /// The convex hull of the values, anticlockwise.
    pub fn hull(&self) -> LineString {
        let places = self.samples.iter().chain(self.profiles().flatten()).map(|sample| sample.at);
        match &self.whole {
            Some(whole) => whole.hull.clone(),
            None => places.collect::<LineString>().convex_hull().into_inner().0,
        }
    }

    pub fn value_range(&self) -> f64 {
        self.observations(&self.samples).value_range()
    }

    pub fn profiles(&self) -> impl Iterator<Item = &Profile> {
        self.breaklines.iter().chain(&self.contours)
    }

    pub fn observations<'a>(&'a self, samples: &'a [Sample]) -> Observations<'a> {
        let Self { lines, barriers, area, scale, .. } = self;
        Observations {
            samples,
            lines,
            barriers,
            cuts: &self.cuts,
            boundary: self.boundary.as_ref(),
            area: *area,
            scale: *scale,
        }
    }
}

/// Reads the rasters at the samples, which must be in the order of their numbers, and takes out the token sales.
fn ready_attributes(survey: &mut Survey, area: Rect, settings: &Settings) -> Result<Vec<Sample>> {
    if survey.breaklines.len() + survey.contours.len() > 0 || !survey.waters.is_empty() {
        let problem = "attributes cannot go with breaklines, contours, streams or lakes; leave out the ones or the others";
        return Err(Failure::Setting(problem.into()));
    }
    survey.attributes.read_rasters(&survey.samples.iter().map(|sample| sample.at).collect::<Vec<_>>())?;
    if survey.attributes.0.iter().all(|column| column.raster.is_some()) {
        return Ok(Vec::new());
    }
    let (barriers, lines) = (Arc::new(Barriers::new(&survey.barriers, area)), HeightLines::new(&[], &[]));
    let scale = survey.ground.scale_at(area.center().y);
    let samples = &survey.samples;
    let observations = Observations {
        samples,
        lines: &lines,
        barriers: &barriers,
        cuts: &barriers,
        boundary: None,
        area,
        scale,
    };
    let tokens;
    (survey.samples, tokens) = take_tokens(observations, &survey.attributes, settings.trend.log);
    Ok(tokens)
}

fn in_plan(line: &[Sample]) -> LineString {
    line.iter().map(|vertex| vertex.at).collect()
}

pub fn check_values<'a>(
    samples: impl Iterator<Item = &'a Sample> + Clone,
    settings: &Settings,
) -> Result<()> {
    let refuse = |wrong: &dyn Fn(f64) -> bool, problem: &str, remedy: Remedy| {
        samples.clone().find(|sample| wrong(sample.value)).map_or(Ok(()), |Sample { at, value, .. }| {
            Err(remedy.after(format!("the value {value:?} at ({}, {}) {problem}", at.x, at.y)))
        })
    };
    let too_large = "is too large for a raster, and may stand for a missing one";
    refuse(&|value| value.abs() >= 1e38, too_large, Remedy::NameNoData)?;
    refuse(&|value| settings.trend.log && value <= 0.0, "has no logarithm", Remedy::DropLogarithms)?;
    let is_beyond = |value| settings.exact && !(settings.min..=settings.max).contains(&value);
    refuse(&is_beyond, "is beyond a limit, so an exact surface cannot pass through it", Remedy::WidenLimits)
}

/// Sorts along a Z-order curve, which keeps neighbours together.
fn sort_along_curve(samples: &mut [Sample], data: Rect) {
    let mut keyed: Vec<(u64, Sample)> =
        samples.par_iter().map(|&sample| (curve_key(sample.at, data), sample)).collect();
    keyed.par_sort_unstable_by(|(a, first), (b, second)| {
        a.cmp(b).then_with(|| {
            first
                .value
                .total_cmp(&second.value)
                .then(first.at.x.total_cmp(&second.at.x))
                .then(first.at.y.total_cmp(&second.at.y))
                .then(first.sigma.total_cmp(&second.sigma))
        })
    });
    samples.iter_mut().zip(keyed).for_each(|(sample, (_, sorted))| *sample = sorted);
}
