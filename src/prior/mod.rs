//! The terrain prior: a small convolutional network that predicts what real ground adds to a smooth surface.
//!
//! It works on a lattice of its own, on which the data lie about two cells from most places. `inputs` describes the
//! surface without scale, the `network` gives the coefficients of quadratic B-splines, `pinning` makes those vanish at
//! the data, and a `Correction` reads them. `Trials` on withheld data give its strength. `training/prior/` fits the
//! weights. A change to any input, or to the spline that the network corrects, needs new weights under a new name.

mod correction;
mod distance;
mod inputs;
mod layer;
mod network;
mod pinning;
mod trials;

use ndarray::{Array2, Zip};

pub use correction::{Correction, Tiles};
pub use distance::{Datum, Nearest};
pub use inputs::{REACH, Smoothing};
pub use network::Network;
pub use trials::Trials;

/// What a saved model calls the weights.
pub const WEIGHTS: &str = "terrain-1";

impl Network {
    /// The correction fades out between these distances from the data, in cells. In holes among points, on DEMs that
    /// were left out of training, about three quarters of it proved right at six cells.
    pub fn fades(self) -> [f32; 2] {
        match self {
            Self::Points => [2.0, REACH],
            Self::Contours => [6.0, REACH],
        }
    }

    /// The correction's coefficients for some `heights`, which are NaN wherever nothing may pass. With a `tolerance`
    /// it is at most that at each datum.
    pub fn coefficients(
        self,
        heights: &Array2<f64>,
        data: &[Datum],
        smoothing: &Smoothing,
        tolerance: Option<f64>,
    ) -> Array2<f32> {
        let inputs = inputs::Inputs::of(heights, &Nearest::of(data, heights.dim()), smoothing, self.fades());
        let mut coefficients = self.output(inputs.channels, &inputs.is_open);
        Zip::from(&mut coefficients)
            .and(&inputs.units)
            .and(&inputs.shares)
            .for_each(|coefficient, unit, share| *coefficient *= unit * share);
        pinning::pin(&mut coefficients, inputs.shares, data, tolerance);
        coefficients
    }
}

#[cfg(test)]
mod tests;
