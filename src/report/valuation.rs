//! The report's sections on effects, on what helped, and on ratios.

use super::charts::{curve, steps};
use super::content::Report;
use super::html::{figure, paragraph, table};
use crate::api::request::Kind;
use crate::api::results::{Curve, Stratum, Trial};
use crate::phrases::rounded;

/// Of a category, so many of the commonest levels are drawn.
const DRAWN: usize = 16;

impl Report<'_> {
    pub(super) fn valuation(&self) -> Vec<(&'static str, String)> {
        let sections = [
            ("Effects", self.effects()),
            ("What helped", helped(&self.trials)),
            ("Ratio study", ratios(&self.strata)),
        ];
        sections.into_iter().filter(|section| !section.1.is_empty()).collect()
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
            "{standard}Each plot shows what changing one attribute alone {change}, with its 95% interval. Two that change together may also have a combined effect."
        );
        paragraph(&text) + &format!("<div class=\"pair\">{plots}</div>")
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
    let row = |Stratum { name, count, trimmed, measures }: &Stratum| {
        let [median, cod, prd, prb] =
            [(0, 3), (1, 1), (2, 3), (3, 3)].map(|(i, decimals): (usize, usize)| {
                let [own, low, high] = measures[i].map(|value| format!("{value:.decimals$}"));
                format!("{own} ({low}\u{a0}to\u{a0}{high})")
            });
        [name.clone(), count.to_string(), trimmed.to_string(), median, cod, prd, prb]
    };
    if strata.is_empty() {
        return String::new();
    }
    paragraph(
        "Ratios are predicted over observed, at withheld sales, with 95% intervals. Those over three interquartile ranges beyond a quartile are trimmed. The usual ranges are a median of 0.90 to 1.10, a COD of 5 to 15 (20 for vacant land), a PRD of 0.98 to 1.03 and a PRB within ±0.05. Noisy prices raise the PRD even of an unbiased model.",
    ) + &table(&["Sales", "Count", "Trimmed", "Median", "COD", "PRD", "PRB"], strata.iter().map(row))
}
