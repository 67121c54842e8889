//! A survey made ready for any method: checked, in the fitted scale, and clear of the barriers.

use std::sync::Arc;

use geo::ConvexHull;
use geo_types::{Coord, LineString, Rect};
use rayon::prelude::*;

use super::analyse::SurveyKind;
use super::diagnostic::Diagnostic;
use super::frame::Frame;
use super::interpolate::tin::GivenSurface;
use super::options::Options;
use super::outline::Outline;
use crate::barriers::{Barriers, Boundary, SETTLED_WITHIN, settle};
use crate::effects::{Attributes, Screened, SoftLayer, screen};
use crate::error::{Failure, Item, Remedy, Result};
use crate::kriging::{HeightLines, Observations};
use crate::survey::{Breaklines, Crossing, Faces, FaultyFaces, Survey, Waters, within_footprint};
use crate::types::{Grid, Profile, Runs, Sample, curve_key, stretches_within};

#[derive(Clone)]
pub struct PreparedSurvey {
    pub grid: Grid,
    /// The samples inside the boundary, in an order that does not depend on the input's.
    pub samples: Vec<Sample>,
    /// A triangulated surface that is rasterised as it stands.
    pub given: Option<GivenSurface>,
    pub breaklines: Vec<Profile>,
    /// So many of them, at the end, have estimated heights, as streams and shores do.
    estimated_lines: usize,
    pub contours: Vec<Profile>,
    /// Within the area, with the boundary's outline.
    pub barriers: Arc<Barriers>,
    /// The barriers with the breaklines.
    pub cuts: Arc<Barriers>,
    /// The barriers in full, also beyond the area.
    pub drawn_barriers: Arc<Vec<LineString>>,
    pub soft_barriers: Arc<Vec<SoftLayer>>,
    pub boundary: Option<Boundary>,
    /// The concave outline of the values, which only blanks what lies outside it.
    pub outline: Option<Arc<Outline>>,
    pub waters: Arc<Waters>,
    pub attributes: Option<Arc<Attributes>>,
    /// The kind that the source of the samples implies: sales and LiDAR returns are scattered.
    pub implied_kind: Option<SurveyKind>,
    /// The extent and the number of the values, inside the boundary or not.
    pub data: (Rect, usize),
    /// Whether only the samples near a window were read.
    pub is_partial: bool,
    /// The convex hull of all the values, if some are not at hand.
    pub whole_hull: Option<LineString>,
    /// For a block, the area that no other block counts.
    pub own_area: Option<Rect>,
    /// The rectangle that holds the raster and the data.
    pub area: Rect,
    /// Ground units in a map unit.
    pub scale: Coord,
    pub diagnostics: Vec<Diagnostic>,
    lines: HeightLines,
    full_effort: usize,
}

impl PreparedSurvey {
    pub fn new(mut survey: Survey, options: &Options) -> Result<Self> {
        options.check()?;
        let frame = Frame::new(&mut survey, options)?;
        let mut prepared = Self::within(survey, frame, options)?;
        prepared.outline = Outline::of(&prepared, options)?.map(Arc::new);
        prepared
            .diagnostics
            .extend(prepared.outline.as_ref().map(|outline| outline.diagnostic(&prepared.samples)));
        Ok(prepared)
    }

    /// The survey's own barriers and boundary are not used, as the frame has them.
    pub fn within(mut survey: Survey, frame: Frame, options: &Options) -> Result<Self> {
        let (data, count) = survey.size().unwrap_or((frame.grid.extent(), 0));
        let (area, scale, transform) =
            (frame.area(data), survey.ground.scale_at(data.center().y), options.transform());
        let Frame { grid, mut boundary, barriers: drawn_barriers, mut diagnostics, is_block } = frame;
        let (surfaces, is_alone) = (faces_of(&survey, &mut diagnostics), survey.is_one_surface());
        let given = surfaces
            .first()
            .filter(|_| is_alone && drawn_barriers.is_empty() && options.keeps_faces())
            .cloned();
        let given = given.map(|faces| GivenSurface { faces, boundary: boundary.take(), transform, grid });
        let boundary = within_footprint(boundary, &surfaces);
        diagnostics.extend(match &given {
            Some(given) => Some(Diagnostic::FacesKept { count: given.faces.count() }),
            None => (!surfaces.is_empty()).then_some(Diagnostic::FacesRefitted),
        });
        diagnostics.extend(take_attributes(&mut survey, &drawn_barriers, area, !is_block, options)?);
        check_values(&survey, options)?;
        let refitted = if given.is_some() { &[] } else { &surfaces[..] };
        let mut breaklines = cleaned_breaklines(&survey, refitted, area, &mut diagnostics);

        let Survey { mut samples, mut contours, mut waters, attributes, soft_barriers, whole, .. } = survey;
        for sample in samples.iter_mut().chain(breaklines.iter_mut().chain(&mut contours).flatten()) {
            transform.apply(sample);
        }
        for lake in &mut waters.lakes {
            lake.level = lake.level.map(|level| transform.fitted(level));
        }
        sort_along_curve(&mut samples, data);

        let drawn = || drawn_barriers.iter().chain(boundary.iter().flat_map(Boundary::outline));
        let barriers = Arc::new(Barriers::new(drawn(), area));
        let creases: Vec<LineString> = breaklines.iter().map(|line| in_plan(line)).collect();
        let cuts = if creases.is_empty() {
            barriers.clone()
        } else {
            Barriers::new(drawn().chain(&creases), area).into()
        };
        let (read, lines) = (samples.len(), HeightLines::new(&breaklines, &contours));
        settle(&mut samples, &cuts, boundary.as_ref(), area);
        if samples.is_empty()
            && !lines.vertices().any(|vertex| boundary.as_ref().is_none_or(|own| own.covers(vertex.at)))
        {
            return Err(Remedy::CheckBoundary.after("no sample lies inside the boundary"));
        }
        if samples.len() < read && given.is_none() {
            diagnostics.push(Diagnostic::SamplesOutside { count: read - samples.len() });
        }
        Ok(Self {
            grid,
            samples,
            given,
            breaklines,
            estimated_lines: 0,
            contours,
            barriers,
            cuts,
            drawn_barriers,
            soft_barriers: soft_barriers.into(),
            boundary,
            outline: None,
            waters: waters.into(),
            implied_kind: attributes.has_fields().then_some(SurveyKind::Scattered),
            attributes: (!attributes.0.is_empty()).then(|| attributes.into()),
            data: (data, count),
            is_partial: whole.is_some(),
            whole_hull: whole.and_then(|whole| whole.hull),
            own_area: None,
            area,
            scale,
            diagnostics,
            lines,
            full_effort: options.sizes.full_effort,
        })
    }

    /// The same place with other data, which must be settled and in order already.
    pub fn with_data(&self, samples: Vec<Sample>, breaklines: Vec<Profile>, contours: Vec<Profile>) -> Self {
        Self {
            lines: HeightLines::new(&breaklines, &contours),
            samples,
            breaklines,
            contours,
            given: None,
            barriers: self.barriers.clone(),
            cuts: self.cuts.clone(),
            drawn_barriers: self.drawn_barriers.clone(),
            soft_barriers: self.soft_barriers.clone(),
            boundary: self.boundary.clone(),
            outline: self.outline.clone(),
            waters: self.waters.clone(),
            attributes: self.attributes.clone(),
            whole_hull: self.whole_hull.clone(),
            diagnostics: Vec::new(),
            ..*self
        }
    }

    /// The data within an area, as a survey of that area.
    pub fn part(&self, area: Rect) -> Self {
        let [breaklines, contours] =
            [&self.breaklines, &self.contours].map(|lines| stretches_within(lines, area));
        let part = self.with_data(Runs::of(&self.samples).within(&self.samples, area), breaklines, contours);
        Self { area, data: (area, part.samples.len()), estimated_lines: 0, ..part }
    }

    pub fn with_samples(&self, samples: Vec<Sample>) -> Self {
        self.with_data(samples, self.breaklines.clone(), self.contours.clone())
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

    /// The same, for lines whose heights are estimated.
    pub fn with_estimated_creases(
        &self,
        samples: Vec<Sample>,
        creases: impl Iterator<Item = Profile>,
    ) -> Self {
        let survey = self.with_creases(samples, creases);
        Self { estimated_lines: survey.breaklines.len() - self.surveyed_breaklines().len(), ..survey }
    }

    /// A shot is a breakline's vertex within this distance, in map units. Their files may be rounded differently.
    pub fn on_line_within(&self) -> f64 {
        Breaklines::snap(self.area, self.scale) + SETTLED_WITHIN * self.cuts.tolerance()
    }

    pub fn surveyed_breaklines(&self) -> &[Profile] {
        &self.breaklines[..self.breaklines.len() - self.estimated_lines]
    }

    /// The survey with no barriers but the boundary's outline.
    #[cfg(feature = "program")]
    pub fn without_barriers(&self) -> Self {
        let barriers = Barriers::new(self.boundary.iter().flat_map(Boundary::outline), self.area).into();
        Self { barriers, drawn_barriers: Arc::default(), ..self.clone() }
            .with_creases(self.samples.clone(), std::iter::empty())
    }

    /// The convex hull of the values, anticlockwise.
    pub fn hull(&self) -> LineString {
        let places = self.samples.iter().chain(self.profiles().flatten()).map(|sample| sample.at);
        self.whole_hull.clone().unwrap_or_else(|| places.collect::<LineString>().convex_hull().into_inner().0)
    }

    /// Whether what happens at a place is this survey's to count, and not another block's.
    pub fn counts(&self, at: Coord) -> bool {
        self.own_area.is_none_or(|own| {
            (own.min().x..own.max().x).contains(&at.x) && (own.min().y..own.max().y).contains(&at.y)
        })
    }

    pub fn value_range(&self) -> f64 {
        self.observations(&self.samples).value_range()
    }

    pub fn profiles(&self) -> impl Iterator<Item = &Profile> {
        self.breaklines.iter().chain(&self.contours)
    }

    pub fn observations<'a>(&'a self, samples: &'a [Sample]) -> Observations<'a> {
        let Self { lines, barriers, cuts, .. } = self;
        let Self { area, scale, full_effort, .. } = *self;
        Observations {
            samples,
            lines,
            barriers,
            cuts,
            boundary: self.boundary.as_ref(),
            area,
            scale,
            full_effort,
        }
    }
}

/// The survey's triangulated surfaces. One without any area leaves its vertices as loose samples.
fn faces_of(survey: &Survey, diagnostics: &mut Vec<Diagnostic>) -> Vec<Arc<Faces>> {
    let mut surfaces = Vec::new();
    for (surface, given) in survey.surfaces.iter().enumerate() {
        let faces = Faces::new(&given.vertices, &given.corners, survey.ground);
        diagnostics.extend(faces.without_area.map(|FaultyFaces { count, first, at }| {
            Diagnostic::FacesWithoutArea { surface, count, face: first, at }
        }));
        diagnostics.extend(faces.overlapping.map(|FaultyFaces { first, at, .. }| Diagnostic::FacesOverlap {
            surface,
            face: first,
            at,
        }));
        surfaces.extend((faces.count() > 0).then(|| faces.into()));
    }
    surfaces
}

/// The survey's breaklines and the creases of some `surfaces`, noded together.
pub fn cleaned_breaklines(
    survey: &Survey,
    surfaces: &[Arc<Faces>],
    area: Rect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Profile> {
    let all: Vec<Profile> =
        survey.breaklines.iter().cloned().chain(surfaces.iter().flat_map(|faces| faces.creases())).collect();
    let Breaklines { lines, crossings, walls } =
        Breaklines::cleaned(&all, &survey.samples, area, survey.ground.scale_at(area.center().y));
    diagnostics.extend(walls.first().map(|&at| Diagnostic::Walls { count: walls.len(), at }));
    for Crossing { lines, at, heights } in crossings {
        let lines = lines.map(|line| (line < survey.breaklines.len()).then_some(line));
        // The creases of one surface differ in height only at its own walls.
        diagnostics.extend(
            (surfaces.len() > 1 || lines != [None; 2]).then_some(Diagnostic::BreaklinesCross {
                lines,
                at,
                heights,
            }),
        );
    }
    lines
}

/// Reads the rasters at the samples, which must be in the order of their numbers, and screens any sales. That
/// needs all of them, so it is not done for a part of a survey.
fn take_attributes(
    survey: &mut Survey,
    barriers: &[LineString],
    area: Rect,
    is_whole: bool,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    if survey.attributes.has_rasters() {
        survey.attributes.read_rasters(&survey.samples.iter().map(|sample| sample.at).collect::<Vec<_>>())?;
    }
    let (log, is_thorough) = (options.transform().log, options.has_site_defaults());
    let is_alone = is_whole && survey.whole.is_none() && survey.surfaces.is_empty() && !options.exact;
    if !(survey.attributes.has_fields() || log && is_thorough && is_alone) {
        return Ok(Vec::new());
    }
    let (barriers, lines) = (Arc::new(Barriers::new(barriers, area)), HeightLines::new(&[], &[]));
    let observations = Observations {
        samples: &survey.samples,
        lines: &lines,
        barriers: &barriers,
        cuts: &barriers,
        boundary: None,
        area,
        scale: survey.ground.scale_at(area.center().y),
        full_effort: options.sizes.full_effort,
    };
    let Screened { samples, stray_dates, deeds, nominal, unusable } =
        screen(observations, &mut survey.attributes, log, is_thorough);
    if samples.is_empty() && !unusable.is_empty() {
        return Err(Failure::Data(
            "no sale has a quantity above 0 and a price above its part to subtract; check those fields"
                .into(),
        ));
    }
    survey.samples = samples;
    let (samples, values) = nominal.iter().map(|sale| (sale.number as usize, sale.value)).unzip();
    let (deeds, shares): (Vec<_>, _) = deeds.into_iter().map(|deed| (deed.rows, deed.share)).unzip();
    let found = [
        (!deeds.is_empty()).then_some(Diagnostic::SharedDeeds { deeds, shares }),
        (!stray_dates.is_empty()).then_some(Diagnostic::StrayDates { samples: stray_dates }),
        (!nominal.is_empty()).then_some(Diagnostic::NominalSales { samples, values }),
        (!unusable.is_empty()).then_some(Diagnostic::UnusablePrices { samples: unusable }),
    ];
    Ok(found.into_iter().flatten().collect())
}

fn in_plan(line: &[Sample]) -> LineString {
    line.iter().map(|vertex| vertex.at).collect()
}

/// Refuses the first value that the options cannot work with.
pub fn check_values(survey: &Survey, options: &Options) -> Result<()> {
    if (options.exact || !options.is_pyramid()) && survey.samples.iter().any(|sample| !sample.sigma.is_nan())
    {
        return Err(Remedy::DropAccuracies
            .after("an exact surface, the classic method and the TIN weigh all samples alike"));
    }
    let (log, [min, max]) = (options.transform().log, options.limits());
    let mut levels =
        survey.waters.lakes.iter().enumerate().filter_map(|(index, lake)| Some((index, lake.level?)));
    if let Some((index, level)) = levels.find(|(_, level)| log && *level <= 0.0) {
        let failure = Remedy::DropLogarithms.after(format!("the level {level:?} of a lake has no logarithm"));
        return Err(Failure::about(Item::Water(index), failure));
    }
    let fault = |value: f64| match value {
        _ if value.abs() >= 1e38 => {
            Some(("is too large for a raster, and may stand for a missing one", Remedy::NameNoData))
        }
        _ if log && value <= 0.0 => Some(("has no logarithm", Remedy::DropLogarithms)),
        _ if options.exact && !(min..=max).contains(&value) => {
            Some(("is beyond a limit, so an exact surface cannot pass through it", Remedy::WidenLimits))
        }
        _ => None,
    };
    survey.items().find_map(|(item, sample)| Some((item, sample, fault(sample.value)?))).map_or(
        Ok(()),
        |(item, Sample { at, value, .. }, (problem, remedy))| {
            Err(Failure::about(
                item,
                remedy.after(format!("the value {value:?} at ({}, {}) {problem}", at.x, at.y)),
            ))
        },
    )
}

/// Sorts along a Z-order curve, which keeps neighbours together.
fn sort_along_curve(samples: &mut Vec<Sample>, data: Rect) {
    // Plain integers sort several times as fast, so each is the head of a key above the sample's index.
    let head = |(index, sample): (usize, &Sample)| curve_key(sample.at, data) >> 17 << 32 | index as u64;
    let mut heads: Vec<u64> = samples.par_iter().enumerate().map(head).collect();
    heads.par_sort_unstable();
    *samples = heads.par_iter().map(|&head| samples[head as u32 as usize]).collect();
    let in_order = |a: &Sample, b: &Sample| {
        (curve_key(a.at, data).cmp(&curve_key(b.at, data)))
            .then(a.value.total_cmp(&b.value))
            .then(a.at.x.total_cmp(&b.at.x))
            .then(a.at.y.total_cmp(&b.at.y))
            .then(a.sigma.total_cmp(&b.sigma))
    };
    let mut start = 0;
    for same in heads.chunk_by(|a, b| a >> 32 == b >> 32) {
        if same.len() > 1 {
            samples[start..][..same.len()].par_sort_by(in_order);
        }
        start += same.len();
    }
}
