//! A raster that is dear to compute and is read twice, with as much of it kept as a fixed memory holds.

use std::sync::OnceLock;

use ndarray::Array2;

use crate::error::Result;
use crate::types::{Grid, Raster, Window};

/// The side of a tile, and the most tiles that are kept, which take 128 MiB.
pub const TILE: usize = 512;
const MAX_TILES: usize = 128;

/// Its cells have 32 bits, whether they were kept or not.
pub struct Kept {
    source: Box<dyn Raster + Send>,
    /// The first ones in reading order.
    tiles: Vec<OnceLock<Array2<f32>>>,
}

impl Kept {
    pub fn new(source: impl Raster + Send + 'static) -> Self {
        Self { source: Box::new(source), tiles: vec![OnceLock::new(); MAX_TILES] }
    }

    fn rounded(&self, window: &Window) -> Result<Array2<f32>> {
        Ok(self.source.read(window)?.mapv(|value| value as f32))
    }
}

impl Raster for Kept {
    fn grid(&self) -> Grid {
        self.source.grid()
    }

    fn read(&self, window: &Window) -> Result<Array2<f64>> {
        let grid = self.grid();
        let number =
            |tile: &Window| tile.rows.start / TILE * grid.cols.div_ceil(TILE) + tile.cols.start / TILE;
        let aligned = |cells: &std::ops::Range<usize>, count: usize| {
            cells.start / TILE * TILE..cells.end.next_multiple_of(TILE).min(count)
        };
        let tiles = Window { cols: aligned(&window.cols, grid.cols), rows: aligned(&window.rows, grid.rows) }
            .tiles(TILE, TILE);
        if tiles.iter().any(|tile| number(tile) >= MAX_TILES) {
            return Ok(self.rounded(window)?.mapv(f64::from));
        }
        let mut cells = Array2::zeros(window.shape());
        for tile in tiles {
            let slot = &self.tiles[number(&tile)];
            let kept = match slot.get() {
                Some(kept) => kept,
                None => self.rounded(&tile).map(|computed| slot.get_or_init(|| computed))?,
            };
            let shared = Window {
                cols: tile.cols.start.max(window.cols.start)..tile.cols.end.min(window.cols.end),
                rows: tile.rows.start.max(window.rows.start)..tile.rows.end.min(window.rows.end),
            };
            cells
                .slice_mut(window.slice_of(&shared))
                .zip_mut_with(&kept.slice(tile.slice_of(&shared)), |cell, &kept| *cell = kept.into());
        }
        Ok(cells)
    }
}
