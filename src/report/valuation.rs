//! The report's sections on effects, on what helped, and on ratios.

use super::charts::{curve, steps};
use super::content::Report;
use super::html::{figure, paragraph, table};
use crate::api::request::Kind;
use crate::api::results::{Curve, Diagnostic, Stratum, Trial};
use crate::phrases::rounded;

/// Of a category, so many of the commonest levels are drawn.
const DRAWN: usize = 16;

impl Report<'_> {
    pub(super) fn valuation(&self) -> Vec<(&'static str, String)> {
        let sections = [
            ("Screening", screening(&self.screened)),
            ("Effects", self.effects()),
            ("Soft barriers", self.soft_barriers()),
            ("What helped", helped(&self.trials)),
            ("Ratio study", ratios(&self.strata)),
        ];
        sections.into_iter().filter(|section| !section.1.is_empty()).collect()
    }

    /// Whether the values are prices, which have no relief to shade.
    pub(super) fn is_of_prices(&self) -> bool {
        let (log, effects) = (self.options.transform().log, self.products.evidence.findings.effects.as_ref());
        log || effects.is_some_and(|own| own.subject_in_words(log).is_some())
    }

    pub(super) fn title(&self) -> String {
        let effects = self.products.evidence.findings.effects.as_ref();
        match effects.and_then(|own| Some(own.standard[own.dates()?.0].in_words(Kind::Date))) {
            Some(date) => format!("Values at {date}, from {}", self.subject),
            None => format!("Surface from {}", self.subject),
        }
    }

    fn soft_barriers(&self) -> String {
        let found = self.products.evidence.findings.diagnostics.iter();
        found
            .filter(|own| matches!(own, Diagnostic::SoftBarrier { .. }))
            .map(|own| paragraph(&format!("In the fit to all samples, {own}.")))
            .collect()
    }

    fn effects(&self) -> String {
        let log = self.options.transform().log;
        let plot = |(i, own): (usize, &Curve)| {
            let caption = match own.kind {
                Kind::Date => format!("The index over time, from '{}'.", own.name),
                Kind::Category if own.factors.len() > DRAWN => {
                    format!("The {DRAWN} commonest levels of '{}'.", own.name)
                }
                _ => format!("The effect of '{}'.", own.name),
            };
            let drawing = if own.kind == Kind::Category { steps(own, DRAWN, log) } else { curve(own, log) };
            figure(&format!("effect{i}"), &drawing, &caption)
        };
        let plots: String = self.curves.iter().enumerate().map(plot).collect();
        if plots.is_empty() {
            return plots;
        }
        let standard = self
            .products
            .evidence
            .findings
            .effects
            .as_ref()
            .and_then(|effects| effects.standard_in_words())
            .map_or(String::new(), |words| {
                format!("The surface is of the standard lot, which has {words}. ")
            });
        let change = if log { "multiplies the value by" } else { "adds to the value" };
        let text = format!(
            "{standard}Each plot shows what changing one attribute alone {change}, with its 95% interval. Two that change together may also have a combined effect, and these are the means over all places."
        );
        let effects = self.products.evidence.findings.effects.as_ref();
        let subject = effects
            .and_then(|own| own.subject_in_words(log))
            .map(|words| paragraph(&format!("Each cell is {words}.")));
        subject.unwrap_or_default() + &paragraph(&text) + &format!("<div class=\"pair\">{plots}</div>")
    }
}

fn screening(rows: &[[String; 3]]) -> String {
    match rows {
        [] => String::new(),
        _ => {
            paragraph("These sales were changed or left out before the fit.")
                + &table(&["Sale", "Fate", "Reason"], rows.iter().cloned())
        }
    }
}

fn helped(trials: &[Trial]) -> String {
    let row = |trial: &Trial| {
        let verdict = match trial.helped {
            Some(true) => "They helped.",
            Some(false) => "They did harm.",
            None => "They made no clear difference.",
        };
        [format!("The {}", trial.part), rounded(trial.with, 4), rounded(trial.without, 4), verdict.into()]
    };
    match trials {
        [] => String::new(),
        _ => {
            paragraph("The same samples were withheld again, with one part of the model left out.")
                + &table(&["Part", "RMSE with", "RMSE without", "Verdict"], trials.iter().map(row))
        }
    }
}

fn ratios(strata: &[Stratum]) -> String {
    let row = |stratum @ Stratum { name, count, trimmed, measures }: &Stratum| {
        let [median, cod, prd, prb] =
            [(0, 3), (1, 1), (2, 3), (3, 3)].map(|(i, decimals): (usize, usize)| {
                let [own, low, high] = measures[i].map(|value| format!("{value:.decimals$}"));
                format!("{own} ({low}\u{a0}to\u{a0}{high})")
            });
        [
            name.clone(),
            count.to_string(),
            trimmed.to_string(),
            median,
            cod,
            prd,
            prb,
            stratum.outside_ranges().join(", ").to_uppercase(),
        ]
    };
    if strata.is_empty() {
        return String::new();
    }
    paragraph(
        "Ratios are predicted over observed, at withheld sales, with 95% intervals. Those over three interquartile ranges beyond a quartile are trimmed. The IAAO's ranges are a median of 0.90 to 1.10, a COD of 5 to 15 for homes (more is allowed for vacant land), a PRD of 0.98 to 1.03 and a PRB within ±0.05. Noisy prices raise the PRD even of an unbiased model.",
    ) + &table(
        &["Sales", "Count", "Trimmed", "Median", "COD", "PRD", "PRB", "Outside the IAAO's range"],
        strata.iter().map(row),
    )
}
