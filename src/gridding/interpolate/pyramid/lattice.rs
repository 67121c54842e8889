//! A lattice that barriers cut into pieces, each with the mean of its zone. The unknowns are departures from those
//! means.

use geo_types::Coord;

use super::means::ZoneMeans;
use super::solver::{Hierarchy, Observation, bspline};
use super::spline::Spline;
use crate::barriers::{Partition, Piece, Zones};
use crate::types::Sample;

/// The least variance of an observation, in the energy's unit. It keeps the weight of an exact value finite.
const MIN_VARIANCE: f64 = 1e-8;

pub struct Lattice {
    pub levels: Hierarchy,
    /// The zone mean of each cell, and then of each part of a cut cell.
    means: Vec<f64>,
}

impl Lattice {
    pub fn new(partition: Partition, zone_means: &ZoneMeans) -> Self {
        let zones = Zones::new(partition, 2);
        let of_zone: Vec<f64> = zones.places().into_iter().map(|at| zone_means.at(at)).collect();
        let means =
            zones.of_slots(0).into_iter().map(|zone| zone.map_or(f64::NAN, |zone| of_zone[zone as usize]));
        Self {
            means: means.collect(),
            levels: Hierarchy::new(zones, of_zone.iter().map(|mean| mean.is_finite()).collect()),
        }
    }

    pub fn partition(&self) -> &Partition {
        &self.levels.zones.partition
    }

    fn mean(&self, piece: Piece) -> f64 {
        self.means[self.partition().pieces.slot(piece)]
    }

    /// A sample as an observation of the departure from its zone's mean. `None` in a zone without data.
    #[inline]
    pub fn observation(&self, sample: &Sample, variance: f64) -> Option<Observation> {
        let (col, row, within) = self.partition().grid.cell_at(sample.at);
        let piece = self.partition().piece_in(col, row, within);
        let value = sample.value - self.mean(piece);
        value.is_finite().then(|| Observation {
            piece,
            within,
            value,
            weight: 1.0 / variance.max(MIN_VARIANCE),
        })
    }

    pub fn value(&self, departures: &[f64], observation: &Observation) -> f64 {
        bspline::dot(
            &self.levels.basis.of(observation.piece).map(|unknown| departures[unknown]),
            &bspline::at(observation.within, (0, 0)),
        )
    }

    /// A place inside each piece of the cells that `wanted` picks by column and row.
    pub fn places(&self, wanted: impl Fn(usize, usize) -> bool) -> impl Iterator<Item = Coord> {
        let Partition { grid, pieces, .. } = self.partition();
        let cells = (0..grid.rows)
            .flat_map(|row| (0..grid.cols).map(move |col| (col, row)))
            .filter(move |&(col, row)| wanted(col, row));
        cells.flat_map(|(col, row)| pieces.of_cell(col, row)).map(|piece| self.partition().inner(piece))
    }

    pub fn spline(&self, departures: &[f64]) -> Spline {
        let Hierarchy { zones, basis, .. } = &self.levels;
        let coefficients = basis.map(0.0, |unknown| departures[unknown.index] + self.mean(unknown.owner));
        Spline { partition: zones.partition.clone(), basis: basis.clone(), coefficients }
    }

    /// An earlier surface's departures from the zone means, as coefficients here.
    pub fn resampled(&self, earlier: &Spline) -> Vec<f64> {
        let (partition, old) = (self.partition(), &earlier.partition.grid);
        let (grid, size) = (&partition.grid, partition.grid.cell_width / old.cell_width);
        let node = |col: usize, row: usize| old.position(grid.place(col as f64 - 0.5, row as f64 - 0.5));
        // Away from barriers, a node's earlier cell and its weights there follow from its column and its row.
        let across: Vec<_> = (0..grid.cols + 2)
            .map(|col| (col, old.cell_at(grid.centre(col.clamp(1, grid.cols) - 1, 0)).0))
            .map(|(col, cell)| (cell, reproducing(node(col, 0).x - cell as f64, size)))
            .collect();
        let down: Vec<_> = (0..grid.rows + 2)
            .map(|row| (row, old.cell_at(grid.centre(0, row.clamp(1, grid.rows) - 1)).1))
            .map(|(row, cell)| (cell, reproducing(node(0, row).y - cell as f64, size)))
            .collect();
        let among_barriers = |owner: Piece, (col, row): (usize, usize)| {
            let piece = earlier.partition.piece_at(partition.inner(owner));
            let within = node(col, row) - Coord { x: piece.col() as f64, y: piece.row() as f64 };
            earlier.mixed(piece, reproducing(within.x, size), reproducing(within.y, size))
        };
        self.levels.basis.map(
            0.0,
            #[inline(always)]
            |unknown| {
                let ((col, x), (row, y)) = (across[unknown.node.0], down[unknown.node.1]);
                let coefficient = if unknown.owner == self.levels.basis.cell_of(unknown.node)
                    && earlier.basis.is_plain(col, row)
                {
                    earlier.mixed(Piece::whole(col, row), x, y)
                } else {
                    among_barriers(unknown.owner, unknown.node)
                };
                let departure = coefficient - self.mean(unknown.owner);
                if departure.is_finite() { departure } else { 0.0 }
            },
        )
    }

    /// The boundary condition of a tile: observations of the parent surface in the two outer rings of cells, which
    /// fix height and slope. An edge that is also the parent's edge stays free.
    pub fn rim(&self, parent: &Spline) -> Vec<Observation> {
        let (grid, outer) = (&self.partition().grid, &parent.partition.grid);
        let (first, last) = (
            outer.position(grid.place(0.0, 0.0)),
            outer.position(grid.place(grid.cols as f64, grid.rows as f64)),
        );
        let on_rim = |index: usize, count: usize, from: f64, to: f64, limit: usize| {
            (index < 2 && from > 0.5) || (index + 2 >= count && to < limit as f64 - 0.5)
        };
        let places = self.places(|col, row| {
            on_rim(col, grid.cols, first.x, last.x, outer.cols)
                || on_rim(row, grid.rows, first.y, last.y, outer.rows)
        });
        places.filter_map(|at| self.observation(&Sample::new(at, parent.value_at(at)), 0.0)).collect()
    }
}

/// Along one axis, the weights on a cell's three coefficients that give the coefficient of a node at `t`, on a
/// lattice whose cells are `size` times as wide. For a quadratic p it is p(t) − size² p″ / 8.
fn reproducing(t: f64, size: f64) -> [f64; 3] {
    let (value, curvature) = (bspline::along(t, 0), bspline::along(t, 2));
    [0, 1, 2].map(|i| value[i] - size * size / 8.0 * curvature[i])
}
