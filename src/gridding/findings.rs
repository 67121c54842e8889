//! What a fit found, as plain values. A model and a mosaic of blocks each give these.

use std::mem::discriminant;
use std::sync::Arc;

use super::analyse::{AreaShares, PriorUse, SamplingPattern, WaterFacts};
use super::diagnostic::Diagnostic;
use super::options::{Method, Options};
use crate::effects::Effects;
use crate::fractal::PowerLaw;
use crate::kriging::Parameters;

/// A surface overshoots if it passes the values by this share of their range. Smooth summits stay well within it.
const OVERSHOOT: f64 = 0.15;

#[derive(Clone, Default)]
#[cfg_attr(not(feature = "program"), expect(dead_code, reason = "the library reads these from the plan"))]
pub struct Findings {
    pub method: Method,
    /// Only the pyramid has these three.
    pub parameters: Option<Parameters>,
    pub pattern: Option<SamplingPattern>,
    pub prior: Option<PriorUse>,
    pub shares: AreaShares,
    /// How far the surface lies from some or all of the samples, in the fitted scale.
    pub misfits: Vec<f64>,
    pub effects: Option<Arc<Effects>>,
    /// The roughness of any fractal detail.
    pub roughness: Option<PowerLaw>,
    pub water: Option<WaterFacts>,
    /// The lowest and the highest of the values and the lakes' levels, in the fitted scale. It is unknown if only
    /// the samples near a window were read, and no guide to a surface that has effects.
    pub range: Option<[f64; 2]>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Findings {
    /// `surface` is the lowest and the highest cell.
    pub fn overshoot(&self, options: &Options, surface: [f64; 2]) -> Option<Diagnostic> {
        let ([low, high], transform) = (self.range?, options.transform());
        let [[least, most], [min, max]] =
            [surface, options.limits()].map(|range| range.map(|value| transform.fitted(value)));
        // Rounding to the raster's 32 bits is no overshoot, nor is a limit that was asked for.
        let allowed = OVERSHOOT * (high - low) + 1e-5 * (1.0 + high.abs());
        ((low - least).max(most - high) > allowed && min <= high && max >= low).then(|| {
            Diagnostic::Overshoot { surface, values: [low, high].map(|value| transform.restore(value)) }
        })
    }

    /// The distance within which the surface meets this share of the samples, in the fitted scale.
    #[cfg(feature = "program")]
    pub fn misfit(&self, share: f64) -> Option<f64> {
        crate::uncertainty::quantile(self.misfits.iter().copied(), share)
    }

    /// Adds another block's. The parameters stay, zones add up, and of most other diagnostics the first is kept.
    pub fn merge(&mut self, other: Self) {
        let both = self.range.into_iter().chain(other.range);
        self.range = both.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        self.misfits.extend(other.misfits);
        if let Some(water) = other.water {
            self.water.get_or_insert_default().merge(water);
        }
        for diagnostic in other.diagnostics {
            let same =
                self.diagnostics.iter_mut().find(|own| discriminant(*own) == discriminant(&diagnostic));
            match (same, diagnostic) {
                (
                    Some(Diagnostic::UnsampledZones { count, .. }),
                    Diagnostic::UnsampledZones { count: more, .. },
                ) => *count += more,
                (None, diagnostic) | (_, diagnostic @ Diagnostic::BlockThinned { .. }) => {
                    self.diagnostics.push(diagnostic)
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overshoot_is_judged_against_the_values_of_all_blocks_and_not_at_a_limit() {
        let block = |range| Findings {
            range: Some(range),
            diagnostics: vec![Diagnostic::NotConverged],
            ..Findings::default()
        };
        let (mut findings, options) = (block([10.0, 20.0]), Options::default());
        assert!(
            findings.overshoot(&options, [10.0, 21.0]).is_none()
                && findings.overshoot(&options, [10.0, 22.0]).is_some()
        );
        assert!(
            findings.overshoot(&Options { min: Some(30.0), ..Options::default() }, [30.0, 30.0]).is_none()
        );
        findings.merge(block([15.0, 22.0]));
        assert!(findings.overshoot(&options, [10.0, 22.0]).is_none() && findings.diagnostics.len() == 1);
    }
}
