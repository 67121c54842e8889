//! Tension and reversion with lengths in cells.

/// The weights of tension and reversion against bending, with lengths in cells.
#[derive(Clone, Copy)]
pub struct Pull {
    pub tension: f64,
    pub reversion: f64,
}

impl Pull {
    /// The same pull on cells twice as wide.
    pub fn coarser(self) -> Self {
        Self { tension: 4.0 * self.tension, reversion: 16.0 * self.reversion }
    }

    /// The variance of the detail that is too fine for the cells: the integral of the spectrum
    /// 1 / (k⁴ + tension k² + reversion) beyond their Nyquist frequency.
    pub fn unresolved(self) -> f64 {
        const STEPS: usize = 16;
        // The squared radius of the disc that has the area of the lattice's square of frequencies, (2π)².
        let nyquist2 = 4.0 * std::f64::consts::PI;
        let density = |t: f64| nyquist2 / (nyquist2 * (nyquist2 + self.tension * t) + self.reversion * t * t);
        (0..STEPS).map(|step| density((step as f64 + 0.5) / STEPS as f64)).sum::<f64>()
            / STEPS as f64
            / (4.0 * std::f64::consts::PI)
    }
}
