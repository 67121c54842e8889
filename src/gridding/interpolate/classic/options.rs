//! The classic pyramid's constants.

use serde::{Deserialize, Serialize};

/// The paper's constants.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClassicOptions {
    /// The 3 × 3 convolution kernel, row by row from the top.
    pub kernel: [f64; 9],
    pub parent_weight: f64,
    pub sample_weight: f64,
    /// A piece under this share of its cell keeps its parent's value until the next level.
    pub min_piece: f64,
}

impl Default for ClassicOptions {
    fn default() -> Self {
        Self {
            kernel: [1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0],
            parent_weight: 1.0,
            sample_weight: 9.0,
            min_piece: 0.1,
        }
    }
}
