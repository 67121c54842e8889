//! Zones: the regions that barriers close off from each other.

use std::sync::Arc;

use geo::Intersects;
use geo_types::Coord;

use super::boundary::Boundary;
use super::merge::Parents;
use super::partition::Partition;
use super::pieces::{Piece, Pieces, Side};
use crate::types::Grid;

/// A partition and its merged levels, up to the single cell whose pieces are the zones.
pub struct Zones {
    pub partition: Arc<Partition>,
    /// Ever coarser levels, each with the map to it from the level before.
    merged: Vec<(Pieces, Parents)>,
}

impl Zones {
    pub fn new(partition: Partition, factor: usize) -> Self {
        let mut merged: Vec<(Pieces, Parents)> = Vec::new();
        loop {
            let last = merged.last().map_or(&partition.pieces, |level| &level.0);
            if last.cols * last.rows == 1 {
                return Self { partition: partition.into(), merged };
            }
            merged.push(last.merged(factor));
        }
    }

    /// The number of the single-cell level. The partition's own pieces are level 0.
    pub fn top(&self) -> usize {
        self.merged.len()
    }

    pub fn pieces(&self, level: usize) -> &Pieces {
        level.checked_sub(1).map_or(&self.partition.pieces, |index| &self.merged[index].0)
    }

    /// The piece of the next level that holds a piece of `level`.
    pub fn parent(&self, level: usize, piece: Piece) -> Piece {
        self.merged[level].1.of(piece)
    }

    pub fn count(&self) -> usize {
        self.pieces(self.top()).parts().len().max(1)
    }

    /// The zone of a piece of the partition.
    pub fn of(&self, piece: Piece) -> usize {
        self.of_level(0, piece)
    }

    fn of_level(&self, level: usize, piece: Piece) -> usize {
        if self.count() == 1 {
            return 0;
        }
        self.merged[level..].iter().fold(piece, |piece, level| level.1.of(piece)).part().unwrap_or(0)
    }

    /// The zone in each [slot](Pieces::slot) of a level. A touched cell has none: its parts do.
    pub fn of_slots(&self, level: usize) -> Vec<Option<u32>> {
        let (pieces, of) = (self.pieces(level), |piece| self.of_level(level, piece) as u32);
        let mut zones = Vec::with_capacity(pieces.slots());
        for row in 0..pieces.rows {
            // Whole cells side by side share a zone.
            let mut from = 0;
            for touched in pieces.parts_in(0..pieces.cols, row).map(Piece::col).chain([pieces.cols]) {
                if from < touched {
                    zones.resize(row * pieces.cols + touched, Some(of(Piece::whole(from, row))));
                }
                from = touched + 1;
                zones.resize(row * pieces.cols + from.min(pieces.cols), None);
            }
        }
        zones.extend(pieces.parts().map(|part| Some(of(part))));
        zones
    }

    /// The pieces along the barriers. Where there are several zones, each has some of them.
    fn rim(&self) -> impl Iterator<Item = Piece> + '_ {
        let pieces = &self.partition.pieces;
        let touching = pieces
            .parts()
            .flat_map(move |part| Side::ALL.into_iter().filter_map(move |side| pieces.beside(part, side)));
        let beside = touching.flat_map(|(col, row)| pieces.of_cell(col, row));
        pieces.parts().chain(beside.filter(|piece| piece.part().is_none()))
    }

    /// A place well inside each zone.
    pub fn places(&self) -> Vec<Coord> {
        let mut largest = vec![(-1.0, self.partition.grid.extent().center()); self.count()];
        for piece in self.rim() {
            let (best, area) = (&mut largest[self.of(piece)], self.partition.pieces.area(piece));
            if area > best.0 {
                *best = (area, self.partition.inner(piece));
            }
        }
        largest.into_iter().map(|(_, at)| at).collect()
    }

    /// A place in each zone that has no sample, lies inside the boundary, and is large enough to
    /// show in `raster`.
    pub fn unsampled(
        &self,
        samples: impl Iterator<Item = Coord>,
        raster: &Grid,
        boundary: Option<&Boundary>,
    ) -> Vec<Coord> {
        if self.count() == 1 {
            return Vec::new();
        }
        let Partition { grid, pieces, .. } = &*self.partition;
        let mut sampled = vec![false; self.count()];
        samples.for_each(|at| sampled[self.of(self.partition.piece_at(at))] = true);

        let cells_per_piece = grid.cell_width * grid.cell_height / (raster.cell_width * raster.cell_height);
        let mut found: Vec<(f64, Option<Coord>)> = vec![(0.0, None); self.count()];
        for piece in self.rim() {
            let (zone, at) = (self.of(piece), self.partition.inner(piece));
            if !sampled[zone]
                && raster.extent().intersects(&at)
                && boundary.is_none_or(|boundary| boundary.contains(at))
            {
                found[zone].0 += pieces.area(piece) * cells_per_piece;
                found[zone].1.get_or_insert(at);
            }
        }
        found.into_iter().filter(|(cells, _)| *cells >= 0.5).filter_map(|(_, at)| at).collect()
    }
}
