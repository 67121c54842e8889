//! A survey made ready for any method: checked, in the fitted scale, and clear of the barriers.

use std::sync::Arc;

use geo::ConvexHull;
use geo_types::{Coord, LineString, Rect};
use rayon::prelude::*;

use super::{Digest, Recipe, Survey};
use crate::error::{Error, Result};
use crate::model::{Grid, Profile, Sample, Window, hold};
use crate::pyramid::{Evidence, HeightLines};
use crate::zones::{Barriers, Boundary, settle};

pub struct Site {
    pub grid: Grid,
    /// The cells that are wanted, if not all. Each comes out as in the whole grid.
    pub window: Option<Window>,
    /// Those inside the boundary, in an order that does not depend on the input's.
    pub samples: Vec<Sample>,
    pub(super) breaklines: Vec<Profile>,
    pub(super) contours: Vec<Profile>,
    pub barriers: Arc<Barriers>,
    pub(super) boundary: Option<Boundary>,
    /// The extent and the number of the values, inside the boundary or not.
    pub(super) data: (Rect, usize),
    pub(super) rest: Option<Arc<Digest>>,
    pub(super) area: Rect,
    /// Ground units in a map unit.
    pub scale: Coord,
    lines: HeightLines,
    /// The barriers with the breaklines.
    pub(super) cuts: Arc<Barriers>,
}

impl Site {
    pub fn new(survey: Survey, grid: Grid, recipe: &Recipe) -> Result<Self> {
        check_values(survey.values(), recipe)?;
        let (data, count) = survey.size().unwrap_or((grid.extent(), 0));
        let area = hold([data, grid.extent()]).unwrap_or(data);
        let Survey { mut samples, mut breaklines, mut contours, barriers: lines, boundary, ground, rest } =
            survey;
        for sample in samples.iter_mut().chain(breaklines.iter_mut().chain(&mut contours).flatten()) {
            recipe.prepare(sample);
        }
        sort_along_curve(&mut samples, data);

        let lines = || lines.iter().chain(boundary.iter().flat_map(Boundary::outline));
        let barriers = Arc::new(Barriers::new(lines(), area));
        let creases: Vec<LineString> =
            breaklines.iter().map(|line| line.iter().map(|vertex| vertex.at).collect()).collect();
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
                .any(|vertex| boundary.as_ref().is_none_or(|boundary| boundary.contains(vertex.at)))
        {
            return Err(Error::Data(
                "no sample lies inside the boundary; check that both have the right CRS".into(),
            ));
        }

        Ok(Self {
            grid,
            window: None,
            samples,
            breaklines,
            contours,
            barriers,
            boundary,
            data: (data, count),
            rest,
            area,
            scale: ground.scale_at(data.center().y),
            lines,
            cuts,
        })
    }

    /// The same place with other data, which must be settled and in order already.
    pub(super) fn with_data(
        &self,
        samples: Vec<Sample>,
        breaklines: Vec<Profile>,
        contours: Vec<Profile>,
    ) -> Self {
        let lines = HeightLines::new(&breaklines, &contours);
        Self {
            samples,
            breaklines,
            contours,
            lines,
            barriers: self.barriers.clone(),
            boundary: self.boundary.clone(),
            cuts: self.cuts.clone(),
            window: self.window.clone(),
            rest: None,
            ..*self
        }
    }

    pub(super) fn region(&self) -> Rect {
        self.window.as_ref().map_or(self.grid, |window| self.grid.part(window)).extent()
    }

    /// The convex hull of the values, anticlockwise.
    pub(super) fn hull(&self) -> LineString {
        let places = self.samples.iter().chain(self.profiles().flatten()).map(|sample| sample.at);
        match &self.rest {
            Some(rest) => rest.hull.clone(),
            None => places.collect::<LineString>().convex_hull().into_inner().0,
        }
    }

    pub fn value_range(&self) -> f64 {
        self.evidence(&self.samples).value_range()
    }

    pub fn profiles(&self) -> impl Iterator<Item = &Profile> {
        self.breaklines.iter().chain(&self.contours)
    }

    pub(super) fn evidence<'a>(&'a self, samples: &'a [Sample]) -> Evidence<'a> {
        let Self { lines, barriers, area, scale, .. } = self;
        Evidence {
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

pub(super) fn check_values<'a>(
    samples: impl Iterator<Item = &'a Sample> + Clone,
    recipe: &Recipe,
) -> Result<()> {
    let refuse =
        |wrong: &dyn Fn(f64) -> bool, problem: &str| match samples.clone().find(|sample| wrong(sample.value))
        {
            Some(Sample { at, value, .. }) => {
                Err(Error::Data(format!("the value {value:?} at ({}, {}) {problem}", at.x, at.y)))
            }
            None => Ok(()),
        };
    refuse(
        &|value| value.abs() >= 1e38,
        "is too large for a raster, and may stand for a missing one; name it with --nodata",
    )?;
    refuse(
        &|value| recipe.log && value <= 0.0,
        "has no logarithm; leave out --log, or such samples with --where",
    )?;
    refuse(
        &|value| recipe.exact && !(recipe.min..=recipe.max).contains(&value),
        "is beyond --min or --max, so --exact cannot pass through it; widen the limits",
    )
}

/// Sorts along a Z-order curve, which keeps neighbours together.
fn sort_along_curve(samples: &mut [Sample], data: Rect) {
    // An odd number of steps keeps samples on a regular grid clear of the rounding points.
    let steps = 16_777_213.0 / data.width().max(data.height()).max(f64::MIN_POSITIVE);
    let spaced = |offset: f64| {
        let masks = [
            (16, 0x0000_FFFF_0000_FFFF),
            (8, 0x00FF_00FF_00FF_00FF),
            (4, 0x0F0F_0F0F_0F0F_0F0F),
            (2, 0x3333_3333_3333_3333),
            (1, 0x5555_5555_5555_5555),
        ];
        masks.into_iter().fold((offset * steps + 0.3719) as u64, |bits, (shift, mask): (u32, u64)| {
            (bits | bits << shift) & mask
        })
    };
    let mut keyed: Vec<(u64, Sample)> = samples
        .par_iter()
        .map(|&sample| (spaced(sample.at.x - data.min().x) | spaced(sample.at.y - data.min().y) << 1, sample))
        .collect();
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
