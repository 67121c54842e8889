//! Results and parameters in plain words.

use super::content::Report;
use crate::api::request::Method;
use crate::api::results::{Accuracy, Diagnostic, Findings, Parameters};
use crate::phrases::{place, rounded};

/// Each measure's name, value and meaning.
pub fn accuracy_rows(accuracy: &Accuracy) -> Vec<[String; 3]> {
    let mut rows = vec![
        ("Points", accuracy.count.to_string(), "How many were compared with the surface."),
        ("RMSE", rounded(accuracy.rmse, 4), "The typical error, with large ones counting most."),
        ("MAE", rounded(accuracy.mae, 4), "The mean size of an error."),
        ("Bias", rounded(accuracy.bias, 3), "The mean error. Above 0, the surface is too high."),
        ("95th percentile", rounded(accuracy.p95, 4), "One error in twenty is larger."),
    ];
    rows.extend(accuracy.coverage95.map(|share| {
        (
            "Inside the 95% band",
            format!("{:.1}%", 100.0 * share),
            "Near 95%, the uncertainty map can be trusted.",
        )
    }));
    if let Some(study) = &accuracy.ratio_study {
        rows.extend([
            ("Median ratio", format!("{:.3}", study.median), "Predicted over observed. It should be near 1."),
            (
                "COD",
                format!("{:.1}", study.cod),
                "The ratios' mean distance from their median, in per cent. Lower is more uniform.",
            ),
            (
                "PRD",
                format!("{:.3}", study.prd),
                "Above 1, dear properties are valued low relative to cheap ones.",
            ),
            (
                "PRB",
                format!("{:.3}", study.prb),
                "How the ratio changes as the value doubles. It should be near 0.",
            ),
        ]);
    }
    rows.into_iter().map(|(name, value, meaning)| [name.into(), value, meaning.into()]).collect()
}

pub fn summary(report: &Report) -> [[String; 2]; 4] {
    let grid = report.products.cells.grid();
    [
        ["Samples".into(), format!("{} used, {} skipped", report.products.evidence.used, report.skipped)],
        ["Cells".into(), format!("{} × {}, of {}", grid.cols, grid.rows, rounded(grid.cell_width, 8))],
        ["Extent".into(), format!("{} to {}", place(grid.extent().min()), place(grid.extent().max()))],
        ["CRS".into(), report.crs.clone().unwrap_or_else(|| "None: plane coordinates".into())],
    ]
}

pub fn method(Report { options, is_given, products, unit, .. }: &Report) -> Vec<[String; 2]> {
    let Findings { method, parameters, pattern, prior, diagnostics, .. } = &products.evidence.findings;
    let mut rows = vec![(
        "Method",
        match method {
            Method::Pyramid => "The converged pyramid: the most probable surface under the model below.",
            Method::Classic(_) => "The classic pyramid, in one pass.",
            Method::Tin if *is_given => "The surface's own faces, as they were given.",
            Method::Tin => "The constrained Delaunay triangulation, with a plane on each triangle.",
        }
        .to_owned(),
    )];
    if let Some(Parameters { tension, reversion, noise, amplitude, anisotropy, azimuth, grain }) = *parameters
    {
        let beyond = |rate: f64, effect: &str| {
            if rate > 0.0 {
                format!("{effect} over about {} {unit}.", rounded(1.0 / rate, 2))
            } else {
                "None.".into()
            }
        };
        let direction =
            format!("Features are {anisotropy:.1} times as long towards {azimuth:.0}° from north as across.");
        if let Some(pattern) = pattern {
            rows.push(("Sampling pattern", format!("It is treated as {}.", pattern.kind.in_words())));
            rows.push((
                "Straightness",
                beyond(pattern.straightness, "The surface runs straight between the values"),
            ));
        }
        rows.extend([
            (
                "Noise",
                format!(
                    "A sample's own error is about {}, which the surface smooths away.",
                    rounded(noise, 2)
                ),
            ),
            ("Tension", beyond(tension, "Away from samples, slopes die away")),
            ("Reversion", beyond(reversion, "Far from samples, the surface returns to its zone's mean")),
            ("Amplitude", format!("The slope varies by about {} per {unit}.", rounded(amplitude, 2))),
            ("Anisotropy", if anisotropy < 1.05 { "All directions are alike.".into() } else { direction }),
            (
                "Grain",
                if grain > 0.0 {
                    format!("Local anisotropy continues ridges and valleys between samples, with strength {grain:.1}.")
                } else {
                    "No local anisotropy: ridges and valleys are not followed.".into()
                },
            ),
            (
                "Terrain prior",
                match prior {
                    Some(Ok(prior)) => format!(
                        "A network trained on public DEMs shapes the ground between the data, with strength {:.2}. The data are not moved.",
                        prior.strength
                    ),
                    _ => "None.".into(),
                },
            ),
        ]);
    }
    let choices = [
        (
            options.transform().log && !options.mean,
            "Logarithms",
            "Each cell is a median, so sums over parcels run low.",
        ),
        (options.mean, "Logarithms", "Each cell is an expected value, so sums over parcels are unbiased."),
        (options.exact, "Exact", "The surface passes through the samples."),
        (
            options.detail.is_some(),
            "Fractal detail",
            "The detail between samples is plausible, not surveyed.",
        ),
    ];
    rows.extend(choices.into_iter().filter(|option| option.0).map(|(_, name, text)| (name, text.into())));
    let limits = [("Lowest value", options.min), ("Highest value", options.max)];
    rows.extend(limits.into_iter().filter_map(|(name, limit)| Some((name, limit?.to_string()))));
    rows.extend(
        diagnostics
            .iter()
            .filter(|found| !found.is_warning() && !matches!(found, Diagnostic::SoftBarrier { .. }))
            .map(|found| ("Note", found.to_string())),
    );
    rows.into_iter().map(|(name, text)| [name.into(), text]).collect()
}
