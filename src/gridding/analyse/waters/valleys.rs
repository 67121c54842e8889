//! The rise of the ground with the distance d from the nearest stream, as a regression on the samples:
//!
//! ```text
//! rise(d) = Σ aₖ tanh(d / widthₖ)
//! ```
//!
//! The constants are empirical, and `benches/accuracy` shows the effect of a change.

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;
use geo_types::{Coord, Line, Point};
use rayon::prelude::*;
use rstar::RTree;

use crate::gridding::prepared::PreparedSurvey;
use crate::kriging::{Fixed, tuned};
use crate::types::{Sample, share_along};
use crate::uncertainty::Local;

/// The widths, in sample spacings.
const WIDTHS: [f64; 3] = [0.35, 1.0, 2.5];
const NEIGHBOURS: usize = 16;
const MAX_SAMPLES: usize = 20_000;
/// The ridge penalty on each aₖ, as the equivalent number of samples.
const PRIOR_WEIGHT: f64 = 4.0;

pub struct Valleys {
    survey: Arc<PreparedSurvey>,
    /// The streams' segments, in ground units.
    segments: RTree<Line>,
    pub spacing: f64,
    rises: [f64; WIDTHS.len()],
}

impl Valleys {
    /// Regresses the leave-one-out kriging residuals of the values on those of the three terms. `None` unless the
    /// streams lie lower than the ground around them, and also if there are contours, which show the valleys
    /// already.
    pub fn fit(survey: Arc<PreparedSurvey>) -> Option<Self> {
        let (observations, count) = (survey.observations(&survey.samples), survey.samples.len());
        if survey.waters.streams.is_empty() || !survey.contours.is_empty() || count < 3 * NEIGHBOURS {
            return None;
        }
        let flat = |at: Coord| observations.on_ground(at - survey.area.min());
        let segments = survey.waters.streams.iter().flat_map(|line| line.lines());
        let segments =
            RTree::bulk_load(segments.map(|line| Line::new(flat(line.start), flat(line.end))).collect());
        let mut valleys = Self {
            survey: survey.clone(),
            segments,
            spacing: observations.spread().spacing,
            rises: [0.0; 3],
        };

        let mut local = Local::new(&observations, &tuned(&observations, &Fixed::default()));
        let targets: Vec<usize> = (0..count).step_by(count.div_ceil(MAX_SAMPLES)).collect();
        let others = |&i: &usize| {
            local.visible(local.samples[i].at, NEIGHBOURS, |other| other.at != local.samples[i].at)
        };
        let neighbours: Vec<Vec<u32>> = targets.par_iter().map(others).collect();
        let residuals = |local: &Local| -> Vec<f64> {
            let residuals =
                local.residuals(targets.len(), |k| (local.samples[targets[k]], neighbours[k].iter()));
            residuals
                .iter()
                .map(|residual| residual.error / residual.variance.sqrt())
                .map(|v| if v.is_nan() { 0.0 } else { v })
                .collect()
        };
        let (of_values, terms): (_, Vec<_>) =
            (residuals(&local), local.samples.par_iter().map(|sample| valleys.terms(sample.at)).collect());
        let of_terms: [Vec<f64>; 3] = std::array::from_fn(|k| {
            local.samples.iter_mut().zip(&terms).for_each(|(sample, terms)| sample.value = terms[k]);
            residuals(&local)
        });
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let prior = PRIOR_WEIGHT * product(&of_terms[0], &of_terms[0]) / targets.len() as f64;
        let matrix =
            Mat::from_fn(3, 3, |i, j| product(&of_terms[i], &of_terms[j]) + prior * f64::from(i == j));
        let rises =
            matrix.partial_piv_lu().solve(Mat::from_fn(3, 1, |i, _| product(&of_terms[i], &of_values)));
        valleys.rises = std::array::from_fn(|i| rises[(i, 0)]);
        let is_valley = |distance: f64| valleys.rise(WIDTHS.map(|width| (distance / width).tanh())) > 0.0;
        (is_valley(0.1) && is_valley(1.0)).then_some(valleys)
    }

    /// The three tanh terms at a place. A stream behind a barrier counts as infinitely far.
    fn terms(&self, at: Coord) -> [f64; 3] {
        let PreparedSurvey { area, scale, barriers, .. } = &*self.survey;
        let here = self.survey.observations(&[]).on_ground(at - area.min());
        let nearest = self.segments.nearest_neighbor_iter_with_distance_2(&Point(here)).next();
        let seen = nearest.filter(|(line, _)| {
            let offset = line.start + line.delta() * share_along(line.start, line.end, here) - here;
            !barriers.separate(at, at + Coord { x: offset.x / scale.x, y: offset.y / scale.y })
        });
        WIDTHS.map(|width| seen.map_or(1.0, |(_, squared)| (squared.sqrt() / (width * self.spacing)).tanh()))
    }

    fn rise(&self, terms: [f64; 3]) -> f64 {
        terms.iter().zip(self.rises).map(|(term, rise)| term * rise).sum()
    }

    /// How far a place lies above the floor of its valley.
    pub fn at(&self, at: Coord) -> f64 {
        self.rise(self.terms(at))
    }

    /// The survey with the rise subtracted from every value.
    pub fn floors(&self, survey: &PreparedSurvey) -> PreparedSurvey {
        let lowered = |samples: &Vec<Sample>| {
            samples
                .par_iter()
                .map(|sample| Sample { value: sample.value - self.at(sample.at), ..*sample })
                .collect()
        };
        let breaklines = survey.breaklines.iter().map(lowered).collect();
        survey.with_data(lowered(&survey.samples), breaklines, Vec::new())
    }
}
