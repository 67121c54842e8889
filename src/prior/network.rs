//! A U-Net of three levels, as in `training/prior/network.py`.
//!
//! Closed cells are 0 after each layer, and a coarse cell is closed if any cell within it is. No kernel reaches past
//! the next cell, so nothing passes a line of closed cells.

use std::sync::OnceLock;

use ndarray::Array2;

use super::layer::{Layer, Planes};

/// Both have the same layers, and each was trained mostly on its own kind of data.
#[derive(Clone, Copy)]
pub enum Network {
    Points,
    Contours,
}

pub const BYTES: [&[u8]; 2] = [include_bytes!("points.bin"), include_bytes!("contours.bin")];

static LAYERS: [OnceLock<[Layer; 14]>; 2] = [const { OnceLock::new() }; 2];

/// One resolution's sums, and the room for their activations.
struct Level {
    sums: Planes,
    active: Planes,
    is_open: Array2<bool>,
}

impl Level {
    /// What a `layer` makes of the level that is twice as fine.
    fn below(finer: &Planes, is_open: &Array2<bool>, layer: &Layer) -> Self {
        let mut sums = finer.blank(2, layer.outputs);
        layer.add(finer, &mut sums);
        let is_open = Array2::from_shape_fn((is_open.nrows() / 2, is_open.ncols() / 2), |(row, col)| {
            [(0, 0), (0, 1), (1, 0), (1, 1)]
                .iter()
                .all(|(down, across)| is_open[(2 * row + down, 2 * col + across)])
        });
        Self { active: sums.blank(1, layer.outputs), sums, is_open }
    }

    /// Adds what a `layer` makes of it to the sums of the level that is twice as fine.
    fn pass_up(&self, layer: &Layer, finer: &mut Planes) {
        let mut own = self.active.blank(1, layer.outputs);
        layer.add(&self.active, &mut own);
        finer.add_doubled(&own);
    }

    /// Adds some residual layers, and activates the result.
    fn run(&mut self, layers: &[Layer]) {
        for layer in layers {
            self.active.activate(Some(&self.sums), &self.is_open);
            layer.add(&self.active, &mut self.sums);
        }
        self.active.activate(Some(&self.sums), &self.is_open);
    }
}

impl Network {
    pub(super) fn output(self, mut inputs: Planes, is_open: &Array2<bool>) -> Array2<f32> {
        let layers = LAYERS[self as usize].get_or_init(|| {
            let mut numbers =
                BYTES[self as usize].as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes));
            std::array::from_fn(|_| Layer::read(&mut numbers))
        });
        let mut fine = inputs.blank(1, layers[0].outputs);
        layers[0].add(&inputs, &mut fine);
        fine.activate(None, is_open);
        let mut middle = Level::below(&fine, is_open, &layers[1]);
        middle.run(&layers[2..3]);
        let mut coarse = Level::below(&middle.active, &middle.is_open, &layers[3]);
        coarse.run(&layers[4..8]);
        coarse.pass_up(&layers[8], &mut middle.sums);
        middle.run(&layers[9..11]);
        middle.pass_up(&layers[11], &mut fine);
        fine.activate(None, is_open);
        // The inputs have as many channels as the next layer gives, so their room is used again.
        inputs.clear();
        layers[12].add(&fine, &mut inputs);
        inputs.activate(None, is_open);
        layers[13].single(&inputs, is_open.dim())
    }
}
