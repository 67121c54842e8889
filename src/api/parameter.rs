//! Setting the pyramid's parameters by hand.

use super::gridder::Gridder;

/// A parameter of the converged pyramid that is set instead of fitted. [`Parameters`](crate::Parameters) says what
/// each means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parameter {
    /// Per ground unit, from 0.
    Tension(f64),
    /// Per ground unit, from 0.
    Reversion(f64),
    /// In the unit of the values, from 0.
    Noise(f64),
    /// In values per ground unit, above 0.
    Amplitude(f64),
    /// How many times longer features are along a direction than across it.
    Anisotropy {
        /// From 1 to 20.
        ratio: f64,
        /// In degrees clockwise from north.
        azimuth: f64,
    },
    /// The strength of the local anisotropy, from 0 to 3.
    Grain(f64),
    /// Per ground unit, from 0. Over more than its inverse, the surface runs straight between the values.
    Straightness(f64),
}

impl Gridder {
    /// Sets a parameter. The others are still fitted.
    ///
    /// ```
    /// use fracdem::{Gridder, Parameter};
    ///
    /// let survey = Gridder::new([(0.0, 0.0, 1.0), (9.0, 0.0, 2.0), (0.0, 9.0, 4.0)]);
    /// let model = survey.clone().parameter(Parameter::Tension(0.5)).fit()?;
    /// assert!((model.parameters().unwrap().tension - 0.5).abs() < 1e-12);
    /// assert!(survey.parameter(Parameter::Grain(7.0)).fit().is_err());
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        let set = &mut self.options.parameters;
        match parameter {
            Parameter::Tension(tension) => set.tension = Some(tension),
            Parameter::Reversion(reversion) => set.reversion = Some(reversion),
            Parameter::Noise(noise) => set.noise = Some(noise),
            Parameter::Amplitude(amplitude) => set.amplitude = Some(amplitude),
            Parameter::Anisotropy { ratio, azimuth } => set.anisotropy = Some((ratio, azimuth)),
            Parameter::Grain(grain) => set.grain = Some(grain),
            Parameter::Straightness(straightness) => self.options.straightness = Some(straightness),
        }
        self
    }
}
