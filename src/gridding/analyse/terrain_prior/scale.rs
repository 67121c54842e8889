//! The size of the network's cells, which follows the distance to the data.

use crate::gridding::analyse::SurveyKind;
use crate::gridding::interpolate::corrected::data_on;
use crate::gridding::interpolate::pyramid::Levels;
use crate::gridding::prepared::PreparedSurvey;
use crate::prior::Nearest;

/// The typical distance to the data in cells: for scattered samples, in a large survey of those, and for lines.
const SCATTERED: f64 = 1.6;
const LARGE: f64 = 1.2;
const LINES: f64 = 2.0;
/// That distance is measured at so many places, or at least one for each sample or segment.
const PROBES: f64 = 20_000.0;
/// A place farther from the data than so many typical distances is outside the survey.
const OUTSIDE: f32 = 4.0;
/// The cells are at least this share of the spline's finest. Under the next, the raster could not show the correction.
const FINEST: f64 = 0.5;
const INVISIBLE: f64 = 0.3;
/// Far clusters would make the lattice huge, so it has at most so many cells for each sample or segment, or in all.
const MAX_CELLS_EACH: f64 = 100.0;
const AFFORDABLE_CELLS: f64 = 1e6;

/// In ground units. Unless it `is_forced`, there is none if the spline's cells are far wider.
pub fn cell(survey: &PreparedSurvey, levels: &Levels, kind: SurveyKind, is_forced: bool) -> Option<f64> {
    let observations = survey.observations(&survey.samples);
    let count = (survey.samples.len() + survey.profiles().map(Vec::len).sum::<usize>()) as f64;
    let observations = crate::kriging::Observations { area: survey.data.0, ..observations };
    let area = levels.spread.spacing.powi(2) * count;
    let step = (area / PROBES.max(count)).sqrt();
    let probes = observations.lattice(&levels.spread, step, f64::INFINITY);
    let nearest = Nearest::of(&data_on(&observations, &survey.samples, &probes), (probes.rows, probes.cols));
    let inside = nearest.slice(probes.whole().slice_of(&probes.cells_over(survey.data.0)));
    let in_cells = match kind {
        SurveyKind::Lines | SurveyKind::Contours => LINES,
        _ if levels.effort.is_full() => SCATTERED,
        _ => LARGE,
    };
    let wanted = step * f64::from(typical(inside.iter().map(Nearest::distance).collect())) / in_cells;
    let resolved = observations.step(&levels.lattice).min(levels.finest);
    let least = (FINEST * resolved).max((area / AFFORDABLE_CELLS.max(MAX_CELLS_EACH * count)).sqrt());
    (is_forced || wanted >= INVISIBLE * resolved).then_some(wanted.max(least))
}

/// The least distance that is the median of all those up to [`OUTSIDE`] times itself. So voids do not count.
fn typical(mut distances: Vec<f32>) -> f32 {
    distances.sort_unstable_by(f32::total_cmp);
    let mut rank = distances.len() / 50;
    loop {
        let middle = distances.partition_point(|&own| own <= OUTSIDE * distances[rank]) / 2;
        if middle <= rank {
            return distances[rank];
        }
        rank = middle;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_typical_distance_is_that_between_the_lines_whatever_the_void_beside_them() {
        let between = (0..1000).map(|i| i as f32 / 250.0);
        assert!((typical(between.clone().collect()) - 2.0).abs() < 0.01);
        let found = typical(between.chain((0..4000).map(|i| i as f32 / 10.0)).collect());
        assert!((2.0..2.2).contains(&found), "{found}");
    }
}
