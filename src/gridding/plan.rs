//! All that is decided about a survey before its surface is solved.

use std::sync::{Arc, OnceLock};

use super::analyse::{
    Drift, Pass, PassOptions, PriorUse, SamplingPattern, Water, fit_effects, fit_prior, network_for,
};
use super::constraint::Constraint;
use super::diagnostic::Diagnostic;
use super::earlier::Earlier;
use super::interpolate::Interpolant;
use super::interpolate::corrected::{Corrector, smoothing_of};
use super::interpolate::pyramid::Wanted;
use super::layout::{Layout, usual_cell_size};
use super::options::{Options, SavedModel};
use super::prepared::PreparedSurvey;
use crate::effects::Datum;
use crate::error::{Failure, Result};
use crate::kriging::Parameters;
use crate::types::Progress;
use crate::uncertainty::{Blunder, Uncertainty};

pub struct Plan {
    pub options: Options,
    /// The survey as it was prepared, with the drift still in its values.
    pub survey: Arc<PreparedSurvey>,
    pub drift: Option<Drift>,
    /// The survey less the drift, without the lines of any streams and shores.
    pub residual: Arc<PreparedSurvey>,
    pub water: Option<Water>,
    pub pass: Pass,
    pub prior: PriorUse,
    /// These move no cell, so they are worked out when they are first wanted.
    errors: OnceLock<Errors>,
    tuning: OnceLock<Pass>,
    finer_cell: OnceLock<Option<f64>>,
    yearly_variance: f64,
}

/// The standard error at a place is √((factor × s)² + d²). There s is the uncertainty's, and d is how far the
/// interpolant lies from the reference, which is the most probable surface.
pub struct Errors {
    pub uncertainty: Arc<Uncertainty>,
    pub factor: f64,
    /// The pyramid's surface, unless that is the interpolant itself.
    pub reference: Option<Arc<dyn Interpolant>>,
}

impl Plan {
    pub fn analyse(
        survey: Arc<PreparedSurvey>,
        options: &Options,
        earlier: Option<&Earlier>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let effects = fit_effects(&survey, options, progress)?;
        let drift = effects.map(|effects| Drift {
            effects: effects.into(),
            attributes: survey.attributes.clone().unwrap_or_default(),
        });
        let standardised = drift.as_ref().map_or(survey.clone(), |drift| drift.standardised(&survey).into());
        let (own, earlier_pass) = (PassOptions::new(options, &survey), earlier.map(|earlier| &earlier.pass));
        let (water, pass) = if survey.waters.is_empty() {
            (None, Pass::new(&standardised, drift.as_ref(), own, None, earlier_pass, progress)?)
        } else {
            let first_pass = earlier.and_then(|earlier| earlier.first_pass.as_ref());
            let water = Water::new(&standardised, drift.as_ref(), &own, first_pass, progress)?;
            let own = water.first_pass.followed_by(own);
            let pass = Pass::new(
                &water.survey,
                drift.as_ref(),
                own,
                water.prior_mean.clone(),
                earlier_pass,
                progress,
            )?;
            (Some(water), pass)
        };
        let residual = water.as_ref().map_or(&pass.survey, |water| &water.residual).clone();
        Ok(Self {
            yearly_variance: drift
                .as_ref()
                .map_or(0.0, |own| own.effects.yearly_variance(options.transform().log)),
            prior: fit_prior(&residual, &pass, options, progress)?,
            options: options.clone(),
            survey,
            drift,
            residual,
            water,
            pass,
            errors: OnceLock::new(),
            tuning: OnceLock::new(),
            finer_cell: OnceLock::new(),
        })
    }

    /// The side of the cells that suit the samples, in map units, if wider ones were asked for.
    pub fn finer_cell(&self) -> Option<f64> {
        *self.finer_cell.get_or_init(|| {
            let (Layout { cell_size, like, .. }, survey) = (self.options.layout, &self.survey);
            let asked = cell_size.or(like.map(|grid| grid.cell_width.min(grid.cell_height)))?;
            let usual = || usual_cell_size(survey.data.0, survey.data.1, &survey.samples);
            // An exact surface is of the means in its own cells.
            Some(usual()).filter(|&usual| usual < asked && !self.options.exact)
        })
    }

    /// The variance that a lot's date adds by lying beyond the samples', where the index is held.
    pub fn date_variance(&self, lot: &[&Datum]) -> f64 {
        self.drift
            .as_ref()
            .map_or(0.0, |drift| self.yearly_variance * drift.effects.years_beyond(lot).powi(2))
    }

    /// What works out the terrain prior's correction, with its strength, if it is applied.
    pub fn corrector(&self) -> Option<(Corrector<'_>, f64)> {
        let (prior, interpolation) = (self.prior.as_ref().ok()?, &self.pass.interpolation);
        let (spline, straightness) =
            (interpolation.spline()?, self.pattern().map_or(0.0, |own| own.straightness));
        let smoothing = smoothing_of(&spline.levels.parameters, straightness, prior.cell);
        let exact = spline.levels.limits.exact;
        Some((
            Corrector::new(
                &interpolation.survey,
                &spline.priors,
                (network_for(&self.pass), prior.cell),
                smoothing,
                exact,
            ),
            prior.strength,
        ))
    }

    /// The constraints, in the order that they are applied.
    pub fn constraints(&self) -> impl Iterator<Item = &dyn Constraint> {
        self.pass.constraints.iter().map(Arc::as_ref).chain(self.water.iter().flat_map(Water::constraints))
    }

    /// The pass that has the pyramid's parameters. Under another method one is made for them alone.
    fn tuning(&self) -> Result<(&Pass, Parameters)> {
        let pass = match self.pass.parameters() {
            Some(_) => &self.pass,
            None => once(&self.tuning, || {
                Pass::new(&self.pass.survey, None, self.pass.options.for_errors(), None, None, &())
            })?,
        };
        pass.parameters()
            .map(|parameters| (pass, parameters))
            .ok_or_else(|| Failure::Data("nothing was tuned".into()))
    }

    /// The pyramid's, whatever the method.
    pub fn parameters(&self) -> Result<Parameters> {
        Ok(self.tuning()?.1)
    }

    pub fn saved(&self) -> Result<SavedModel> {
        let (pass, parameters) = self.tuning()?;
        let effects = self.drift.as_ref().map(|drift| (*drift.effects).clone());
        Ok(SavedModel {
            log: self.options.transform().log,
            parameters,
            pattern: pass.pattern,
            effects,
            site_defaults: self.options.has_site_defaults(),
            prior: self.prior.clone().ok(),
        })
    }

    pub fn pattern(&self) -> Option<SamplingPattern> {
        self.pass.pattern
    }

    /// The samples that disagree with their neighbours, the worst first, with their own values in the fitted scale.
    pub fn blunders(&self, progress: &dyn Progress) -> Result<Vec<Blunder>> {
        let mut blunders = self.pass.blunders(&self.parameters()?, progress)?;
        if let Some(drift) = &self.drift {
            blunders.iter_mut().for_each(|blunder| blunder.sample.value += drift.of_sample(&blunder.sample));
        }
        Ok(blunders)
    }

    pub fn errors(&self) -> Result<&Errors> {
        once(&self.errors, || {
            let (pass, parameters) = self.tuning()?;
            // The streams' and shores' heights are estimates, and must not count as surveyed lines.
            let uncertainty = match &self.water {
                Some(water) => water.uncertainty.clone(),
                None => pass.uncertainty(&parameters)?.into(),
            };
            let uncertainty = match &self.prior {
                Ok(prior) => Arc::unwrap_or_clone(uncertainty).with_gain(prior.gain(&self.pass)).into(),
                Err(_) => uncertainty,
            };
            // The effects were fitted to the samples, which so predict each other better than they would a new one.
            let optimism = self.drift.as_ref().map_or(1.0, |drift| (1.0 + drift.effects.learnt).sqrt());
            let wanted = Wanted {
                region: self.survey.area,
                finer_cell: self.finer_cell(),
                ..Wanted::whole(self.survey.grid)
            };
            let reference = self
                .pass
                .parameters()
                .is_none()
                .then(|| pass.interpolation.solve(wanted, None, &()))
                .transpose()?;
            Ok(Errors {
                uncertainty,
                factor: optimism,
                reference: reference.map(|solved| solved.interpolant),
            })
        })
    }

    /// The diagnostics of the analysis, without those of preparing the survey.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for remarks in self.drift.iter().map(|drift| &drift.effects.remarks) {
            let texts = remarks
                .notes
                .iter()
                .map(|text| (text, false))
                .chain(remarks.warnings.iter().map(|text| (text, true)));
            found.extend(
                texts.map(|(text, is_warning)| Diagnostic::Attribute { text: text.clone(), is_warning }),
            );
        }
        let (barriers, log) = (
            self.drift.iter().flat_map(|own| &own.effects.by_place.soft_barriers),
            self.options.transform().log,
        );
        found.extend(barriers.map(|own| Diagnostic::SoftBarrier {
            name: own.layer.name.clone(),
            separation: own.separation,
            log,
        }));
        match self.pass.interpolation.spline() {
            Some(spline) if !spline.levels.effort.is_full() && !self.survey.is_partial => {
                found.push(Diagnostic::ReducedEffort { samples: self.survey.samples.len() });
            }
            None if self.options.kind.is_some() => found.push(Diagnostic::KindUnused),
            _ => {}
        }
        found.extend(self.water.iter().flat_map(|water| water.facts.diagnostics()));
        found.extend(self.pass.crossovers.first().map(|&at| Diagnostic::CrossoverErrors { at }));
        found
    }
}

/// `OnceLock::get_or_init` could deadlock, as a thread that waits for parallel work takes on other tasks.
pub fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
