//! What is said of a solved surface.

use serde_json::{Value, json};

use super::console::Console;
use crate::gridding::{Detail, Settings, Smooth, Solution, WaterFacts};
use crate::io::Messages;
use crate::phrases::{counted, place, rounded};

/// A surface that passes the values by this share of their range is told.
const OVERSHOOT: f64 = 0.15;
pub const UNCONVERGED: &str =
    "the solver did not converge, so the surface may be off between samples; set fewer parameters by hand";
/// So many levels of lakes are printed.
const NAMED: usize = 5;

pub fn describe_detail(&Detail { law, options, .. }: &Detail, console: &Console) -> Value {
    let mut json = json!({ "seed": options.seed, "hurst": law.hurst, "sigma": law.sigma, "method": "fbm" });
    if options.is_terrain() {
        console.note("fractal detail as rough as the samples around it; it is plausible, not surveyed");
        (json["method"], json["detail"]) = (json!("terrain"), json!(options.strength));
        return json;
    }
    console.note(&format!("fractal detail with H {:.3} and sigma {}", law.hurst, rounded(law.sigma, 3)));
    if law.is_clamped() {
        console.warn(&format!("the samples' H of {:.3} was clamped into (0, 1); smooth ground measures 1 or more, and noise 0 or less", law.measured_hurst));
    }
    json
}

pub fn warn_of(surface: &Smooth, console: &Console) {
    if let Some(first) = surface.unsampled.first() {
        console.warn(&format!(
            "barriers close off {} with no sample, left as NoData; one is at {}",
            counted(surface.unsampled.len(), "zone"),
            place(*first)
        ));
    }
    if let Some(&worst) = surface.modelled().and_then(|fit| fit.clashes.first()) {
        console.warn(&format!(
            "close readings disagree, most at {}, so the surface runs straight around them and keeps within 5% of the values' range; check them, or add --robust",
            place(worst)
        ));
    }
    if !surface.converged() {
        console.warn(UNCONVERGED);
    }
    if let Some((at, miss)) = surface.worst_miss() {
        console.warn(&format!(
            "--exact misses the sample at {} by {}, because a very close one disagrees; use a smaller cell size",
            place(at),
            rounded(miss, 3)
        ));
    }
}

pub fn describe_waters(facts: &WaterFacts, settings: &Settings, unit: &str, console: &Console) -> Value {
    let levels: Vec<f64> = facts.levels.iter().map(|&level| settings.trend.restore(level)).collect();
    if !levels.is_empty() {
        let named: Vec<String> = levels.iter().take(NAMED).map(|&level| rounded(level, 6)).collect();
        console.note(&format!(
            "{} at {}{}, with {} left out",
            counted(levels.len(), "lake"),
            named.join(", "),
            if levels.len() > NAMED { " and so on" } else { "" },
            counted(facts.drowned, "sample")
        ));
    }
    if let Some(&first) = facts.steps.first() {
        console.warn(&format!(
            "lakes of different levels touch, so the water has {}, the first near {}; if there is no weir or dam, give both one Z",
            counted(facts.steps.len(), "step"),
            place(first)
        ));
    }
    if let Some((length, at)) = facts.uphill {
        console.warn(&format!(
            "the streams run uphill for {} of their {} {unit}, because the samples say so, most at {}; check the line there, or look for a culvert",
            rounded(length, 3),
            rounded(facts.length, 3),
            place(at)
        ));
    }
    json!({ "levels": levels, "stream_length": facts.length, "uphill_length": facts.uphill.map_or(0.0, |uphill| uphill.0) })
}

/// `written` are the lowest and the highest cell.
pub fn warn_of_overshoot(
    Solution { survey, settings, smooth, .. }: &Solution,
    written: (f64, f64),
    console: &Console,
) {
    let [low, high] = survey.observations(&survey.samples).extremes();
    let levels = smooth.waters.iter().flat_map(|waters| &waters.0.levels);
    let (low, high) = levels.fold((low, high), |(low, high), &level| (low.min(level), high.max(level)));
    let beyond = (low - settings.trend.fitted(written.0)).max(settings.trend.fitted(written.1) - high);
    // Rounding to the raster's 32 bits is no overshoot, nor is a limit that was asked for.
    let is_held = settings.trend.fitted(settings.min) > high || settings.trend.fitted(settings.max) < low;
    if beyond > OVERSHOOT * (high - low) + 1e-5 * (1.0 + high.abs()) && !is_held {
        let [least, most] = [low, high].map(|value| rounded(settings.trend.restore(value), 6));
        console.warn(&format!(
            "the surface overshoots: it runs from {} to {}, and the values only from {least} to {most}; hold it with --min and --max, or blank the far cells with --hull or --max-distance",
            rounded(written.0, 6),
            rounded(written.1, 6)
        ));
    }
}
