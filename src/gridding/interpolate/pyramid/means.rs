//! The value that each zone's surface reverts to.

use geo_types::Coord;

use super::effort::Effort;
use super::solver::{
    Energy, Hierarchy, Material, Observation, Relaxation, Solver, bspline, pooled, right_hand_side,
};
use crate::barriers::{Partition, Zones};
use crate::error::{Failure, Result};
use crate::kriging::{Observations, Parameters, Spread};
use crate::types::Sample;

/// The number of lattice cells along the data's span. A mean needs little detail. Empirical.
const CELLS_ALONG: f64 = 48.0;

pub struct ZoneMeans {
    pub zones: Zones,
    /// The mean of each zone, or NaN if it has no samples.
    pub means: Vec<f64>,
}

impl ZoneMeans {
    /// The generalised least-squares mean of each zone, which minimises its energy. Unlike the arithmetic mean it
    /// is declustered, so dense sampling of an ore body or an expensive street does not bias it.
    pub fn new(
        observations: &Observations,
        spread: &Spread,
        parameters: &Parameters,
        effort: Effort,
    ) -> Result<Self> {
        let zones = Zones::new(partition(observations, spread), 2);
        let grid = zones.partition.grid;
        let step = observations.step(&grid);
        let observation = |sample: &Sample| Observation {
            piece: zones.partition.piece_at(sample.at),
            within: grid.cell_at(sample.at).2,
            value: sample.value,
            weight: 1.0 / parameters.variance_of(sample, step).max(1e-8),
        };
        let along_lines = observations.line_samples(&grid);
        let pull = parameters.pull(step);
        let pooled_samples = pooled(
            observations.samples.iter().chain(&along_lines).map(observation),
            zones.pieces(0),
            pull.unresolved(),
        );
        let mut means = ratios(
            zones.count(),
            pooled_samples.iter().map(|observation| {
                (zones.of(observation.piece), observation.weight * observation.value, observation.weight)
            }),
        );

        // In a large survey, pooling by cells has declustered the samples already.
        if !effort.is_full() {
            return Ok(Self { zones, means });
        }
        let hierarchy = Hierarchy::new(zones, means.iter().map(|mean| mean.is_finite()).collect());
        let Hierarchy { zones, basis, .. } = &hierarchy;

        // The best mean equals the average of the surface that reverts to it. The surface is linear in the values,
        // so two solves give it: one for the departures from the first guess, and one for a constant.
        let energy = Energy::uniform(Material { stiffness: 1.0, stretch: parameters.stretch() }, pull);
        let solver = Solver::new(&hierarchy, &energy, pull, &pooled_samples, Relaxation::InBlocks)?;
        let solve = |value: &dyn Fn(&Observation) -> f64| {
            let pooled_samples: Vec<Observation> = pooled_samples
                .iter()
                .map(|observation| Observation { value: value(observation), ..*observation })
                .collect();
            let mut solution = vec![0.0; basis.count];
            solver.solve(
                &right_hand_side(basis, &pooled_samples),
                &mut solution,
                1e-4 * pooled_samples
                    .iter()
                    .fold(0.0, |most: f64, observation| most.max(observation.value.abs())),
            );
            solution
        };
        let (departure, constant) =
            (solve(&|observation| observation.value - means[zones.of(observation.piece)]), solve(&|_| 1.0));
        let (pieces, middle) = (zones.pieces(0), bspline::at(Coord { x: 0.5, y: 0.5 }, (0, 0)));
        let integrals = (0..grid.rows)
            .flat_map(|row| (0..grid.cols).flat_map(move |col| pieces.of_cell(col, row)))
            .map(|piece| {
                let integral = |solution: &[f64]| {
                    bspline::dot(&basis.of(piece).map(|unknown| solution[unknown]), &middle)
                };
                (zones.of(piece), integral(&departure), integral(&constant))
            });
        let shifts = ratios(zones.count(), integrals);
        means
            .iter_mut()
            .zip(shifts)
            .filter(|(_, shift)| shift.is_finite())
            .for_each(|(mean, shift)| *mean += shift);
        Ok(Self { zones: hierarchy.zones, means })
    }

    /// Means that were found earlier among the same barriers.
    pub fn restored(observations: &Observations, spread: &Spread, means: &[f64]) -> Result<Self> {
        let zones = Zones::new(partition(observations, spread), 2);
        if zones.count() == means.len() {
            Ok(Self { zones, means: means.into() })
        } else {
            Err(Failure::unfit_model())
        }
    }

    pub fn at(&self, at: Coord) -> f64 {
        self.means[self.zones.of(self.zones.partition.piece_at(at))]
    }
}

fn partition(observations: &Observations, spread: &Spread) -> Partition {
    let grid = observations.lattice(spread, spread.span / CELLS_ALONG, 8.0 * CELLS_ALONG * CELLS_ALONG);
    Partition::new(grid, observations.barriers)
}

/// For each zone, the sum of its numerators over the sum of its denominators.
fn ratios(zones: usize, terms: impl Iterator<Item = (usize, f64, f64)>) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); zones];
    terms.for_each(|(zone, above, below)| sums[zone] = (sums[zone].0 + above, sums[zone].1 + below));
    sums.into_iter().map(|(above, below)| above / below).collect()
}
