//! Judges every point against the ground candidates.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::candidates::{Candidate, Candidates, Cells};
use super::context::Neighbours;
use super::network::{Chances, Network};
use super::planes::{Groups, Plane};
use super::quantise::{Row, distance, length, share};
use super::rounds::Rounds;
use super::{PointClass, Return};

pub const WIDTH: usize = 24;
/// So many ground candidates give the plane at another.
const NEAREST: usize = 8;
/// A point so far above all the ground around it, in metres, needs no second look.
const CLEARANCE: f32 = 1.5;

pub struct GroundSurface {
    candidates: Candidates,
    chances: Vec<Chances>,
    ground: Candidates,
    /// One for each ground candidate.
    facets: Vec<Facet>,
    /// How many of those come before each cell, row by row.
    before: Vec<u32>,
    /// Over the ground nearby: its share of the candidates, its roughness, and how far the mean and the highest point
    /// of a cell lie above its candidate, beyond what the slope explains. They show how thick the noise is.
    means: Groups<[f32; 4]>,
    bareness: f32,
}

/// A ground candidate with the plane there.
struct Facet {
    at: [f32; 3],
    gradient: [f32; 2],
    slope: f32,
    roughness: f32,
}

pub enum Verdict {
    Plain(PointClass),
    Doubtful([i8; WIDTH]),
}

impl GroundSurface {
    pub fn of(rounds: Rounds) -> Self {
        let bareness = rounds.bareness();
        let Rounds { candidates, mut chances, .. } = rounds;
        chances.iter_mut().for_each(|own| *own = own.favouring_ground(bareness));
        let ground = candidates.only(|index| chances[index].is_ground());
        let plane = |index: usize| {
            Neighbours::of(&ground, (ground.all[index].at, ground.cell(index)), true, NEAREST).plane(|_| 1.0)
        };
        let planes: Vec<Plane> = (0..ground.all.len()).into_par_iter().map(plane).collect();
        let means = Groups::means(&candidates, 2, |index| {
            ground.beside(candidates.cell(index), [0, 0]).map_or([0.0; 4], |index| {
                let (own, plane) = (&ground.all[index], &planes[index]);
                let fall = plane.slope() * ground.cells.size * (1.0 - 1.0 / own.count);
                [1.0, plane.roughness.min(0.3), (own.mean - fall / 2.0).min(0.3), (own.top - fall).min(0.6)]
            })
        });
        let facet = |(own, plane): (&Candidate, &Plane)| Facet {
            at: own.at,
            gradient: plane.gradient,
            slope: plane.slope(),
            roughness: plane.roughness,
        };
        let (facets, cols) = (ground.all.iter().zip(&planes).map(facet).collect(), ground.cells.cols);
        let mut before = vec![0; cols * ground.cells.rows + 1];
        for cell in 1..before.len() {
            let is_ground = ground.beside([(cell - 1) % cols, (cell - 1) / cols], [0, 0]).is_some();
            before[cell] = before[cell - 1] + u32::from(is_ground);
        }
        Self { candidates, chances, ground, facets, before, means, bareness }
    }

    /// The facets within some steps of a cell, a row at a time.
    #[inline]
    fn around(&self, [col, row]: [usize; 2], steps: usize) -> impl Iterator<Item = &[Facet]> {
        let Cells { cols, rows, .. } = self.ground.cells;
        let [left, right] = [col.saturating_sub(steps), (col + steps + 1).min(cols)];
        (row.saturating_sub(steps)..(row + steps + 1).min(rows)).map(move |row| {
            &self.facets[self.before[row * cols + left] as usize..self.before[row * cols + right] as usize]
        })
    }

    pub fn verdict(&self, &Return { at, is_last }: &Return) -> Verdict {
        let (ground, cell) = (&self.ground, self.ground.cells.of(at));
        if !is_last && ground.trusts_returns {
            return Verdict::Plain(PointClass::Other);
        }
        let own = self
            .candidates
            .beside(cell, [0, 0])
            .map(|index| (&self.candidates.all[index], self.chances[index]));
        if let Some((_, chances)) = own.filter(|own| own.0.at == at) {
            return Verdict::Plain(chances.class());
        }
        // Over the ground candidates around: the weighted sums, the nearest, and the extremes.
        let (mut sums, mut count, mut nearest) = ([0f32; 5], 0.0, [f32::MAX, 0.0]);
        let [mut least, mut over_top, mut over_lowest] = [f32::MAX, f32::MAX, f32::MIN];
        let per_cell = ground.cells.size.powi(-2);
        for steps in [1, 2] {
            for row in self.around(cell, steps) {
                for facet in row {
                    let [x, y, z] = [facet.at[0] - at[0], facet.at[1] - at[1], facet.at[2] - at[2]];
                    let (square, residual) =
                        (x * x + y * y, facet.gradient[0] * x + facet.gradient[1] * y - z);
                    let weight = (0.1 + square * per_cell).powi(-2);
                    let terms = [1.0, residual, -z, facet.slope, facet.roughness];
                    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
                    nearest = select_unpredictable(square < nearest[0], [square, residual], nearest);
                    least = select_unpredictable(residual.abs() < least.abs(), residual, least);
                    over_top = if -z < over_top { -z } else { over_top };
                    over_lowest = if -z > over_lowest { -z } else { over_lowest };
                    count += 1.0;
                }
            }
            if count > 0.0 {
                break;
            }
        }
        let is_below_own = own.is_none_or(|own| at[2] < own.0.z() - 1.0);
        if count == 0.0 || (over_top > CLEARANCE && least > CLEARANCE) {
            return Verdict::Plain(if count == 0.0 && is_below_own {
                PointClass::LowNoise
            } else {
                PointClass::Other
            });
        }
        let ([_, residual, rise, slope, roughness], [filled, texture, mean, top]) =
            (sums.map(|sum| sum / sums[0]), *self.means.at(cell));
        let mut features = [0; WIDTH];
        let mut row = Row(&mut features);
        row.push([residual, rise, nearest[1], least, roughness].map(|own| length(2.0 * own)));
        row.push(
            [over_top, over_lowest, slope, ground.cells.size, residual / (roughness + 0.02) / 4.0]
                .map(length),
        );
        row.push([texture, mean, top].map(|own| length(4.0 * own)));
        row.push([share(filled), share(count / 9.0), distance(5.0 * nearest[0].sqrt())]);
        if let Some((own, chances)) = own {
            row.push(
                [at[2] - own.z(), own.top, own.mean, 0.05 * own.count, at[2] - own.z() - own.mean]
                    .map(length),
            );
            row.push([own.early, chances.ground, 1.0].map(share));
        }
        Verdict::Doubtful(features)
    }

    pub fn classify(&self, points: &[Return], network: &Network) -> Vec<PointClass> {
        let some = |points: &[Return]| {
            let (mut classes, mut doubtful) = (vec![PointClass::Other; points.len()], Vec::new());
            for (index, point) in points.iter().enumerate() {
                match self.verdict(point) {
                    Verdict::Plain(class) => classes[index] = class,
                    Verdict::Doubtful(features) => doubtful.push((index, features)),
                }
            }
            for (own, chances) in doubtful.iter().zip(network.chances(&doubtful, |own| own.1)) {
                classes[own.0] = chances.favouring_ground(self.bareness).class();
            }
            classes
        };
        points.par_chunks(4096).flat_map_iter(some).collect()
    }
}
