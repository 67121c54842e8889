//! Small multilayer perceptrons that turn a row of features into the chances of each class.

use std::sync::LazyLock;

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::PointClass;

/// So many rows go through a network together.
const BATCH: usize = 256;

/// One for each round of the candidates, and then one for the other points.
pub static NETWORKS: LazyLock<Vec<Network>> =
    LazyLock::new(|| Network::all_from(include_bytes!("weights.bin")));

/// Those of two classes. The rest is the chance of an object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chances {
    pub ground: f32,
    pub low: f32,
}

impl Chances {
    #[inline]
    pub fn is_ground(self) -> bool {
        self.ground > 0.5
    }

    /// With the odds of ground multiplied.
    pub fn favouring_ground(self, factor: f32) -> Self {
        let total = 1.0 + (factor - 1.0) * self.ground;
        Self { ground: factor * self.ground / total, low: self.low / total }
    }

    pub fn class(self) -> PointClass {
        match self {
            _ if self.is_ground() => PointClass::Ground,
            Self { low, .. } if low > 0.5 => PointClass::LowNoise,
            _ => PointClass::Other,
        }
    }
}

#[derive(Clone)]
pub struct Layer {
    /// A row for each input.
    pub weights: Array2<f32>,
    pub biases: Array1<f32>,
}

/// Rectified linear units between the layers, and a softmax after the last.
#[derive(Clone)]
pub struct Network(pub Vec<Layer>);

impl Network {
    /// The bytes are little-endian `f32`. Each layer is its inputs, its outputs, its weights and its biases, and the
    /// one with an output for each class ends a network.
    pub fn all_from(bytes: &[u8]) -> Vec<Self> {
        let mut numbers = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let (mut networks, mut layers) = (Vec::new(), Vec::new());
        while let Some((inputs, outputs)) = numbers.next().zip(numbers.next()) {
            let (inputs, outputs, mut next) =
                (inputs as usize, outputs as usize, || numbers.next().unwrap_or(0.0));
            let weights = Array2::from_shape_simple_fn((inputs, outputs), &mut next);
            layers.push(Layer { weights, biases: Array1::from_shape_simple_fn(outputs, next) });
            networks.extend((outputs == PointClass::ALL.len()).then(|| Self(std::mem::take(&mut layers))));
        }
        networks
    }

    /// The features of each item must be as many as the network's inputs.
    pub fn chances<Item: Sync, const N: usize>(
        &self,
        items: &[Item],
        features: impl Fn(&Item) -> [i8; N] + Sync,
    ) -> Vec<Chances> {
        let mut chances = vec![Chances::default(); items.len()];
        chances.par_chunks_mut(BATCH).zip(items.par_chunks(BATCH)).for_each(|(chances, items)| {
            let rows: Vec<[f32; N]> = items.iter().map(|item| features(item).map(f32::from)).collect();
            let mut values = Array2::from(rows);
            for (number, Layer { weights, biases }) in self.0.iter().enumerate() {
                values = values.dot(weights);
                let floor = if number + 1 < self.0.len() { 0.0 } else { f32::MIN };
                let biases = biases.as_slice().unwrap_or_default();
                for row in values.as_slice_mut().unwrap_or_default().chunks_exact_mut(biases.len()) {
                    for (value, bias) in row.iter_mut().zip(biases) {
                        *value = if *value + bias > floor { *value + bias } else { floor };
                    }
                }
            }
            for (out, scores) in chances.iter_mut().zip(values.rows()) {
                let [ground, low] = [1, 2].map(|class| (scores[class] - scores[0]).min(80.0).exp());
                *out = Chances { ground: ground / (1.0 + ground + low), low: low / (1.0 + ground + low) };
            }
        });
        chances
    }
}
