//! What made a surface, as notes and as the JSON of its `parameters`.

use serde_json::{Value, json};

use super::console::Console;
use super::effects::describe_effects;
use super::provenance::Provenance;
use crate::api::Model;
use crate::api::request::{Method, Options, SurveyKind};
use crate::api::results::{Findings, NoPrior, Parameters, SamplingPattern, WEIGHTS};
use crate::io::{Messages, Unit};
use crate::phrases::{counted, rounded};

/// So many levels of lakes are printed.
const NAMED: usize = 5;
/// Cells are too coarse if they miss the samples by over this many metres, and so many times what the surface does.
const SHOT_TOLERANCE: f64 = 0.03;
const COARSE_RATIO: f64 = 2.0;

/// As `--method` has it.
pub fn method_name(method: &Method) -> &'static str {
    match method {
        Method::Pyramid => "pyramid",
        Method::Classic(_) => "classic",
        Method::Tin => "tin",
    }
}

pub fn describe(findings: &Findings, options: &Options, provenance: &Provenance, console: &Console) -> Value {
    let unit = &provenance.unit();
    // Given faces pass through their corners.
    if provenance.origins.surfaces.is_empty() || !matches!(findings.method, Method::Tin) {
        describe_misfit(findings, options, provenance, console);
    }
    let mut json = match (&findings.method, findings.parameters) {
        (Method::Classic(classic), _) => json!(classic),
        (_, Some(parameters)) => describe_pyramid(parameters, findings, options, unit, console),
        _ => json!({}),
    };
    let transform = options.transform();
    for (key, value) in [
        ("log", json!(transform.log)),
        ("back_transform", json!(transform.log.then_some(if options.mean { "mean" } else { "median" }))),
        ("exact", json!(options.exact)),
        ("robust", json!(options.robust)),
        ("min", json!(options.min)),
        ("max", json!(options.max)),
    ] {
        json[key] = value;
    }
    findings.effects.iter().for_each(|effects| describe_effects(effects, transform.log, &mut json, console));
    if let Some((detail, law)) = options.detail.zip(findings.roughness) {
        json["fractal"] =
            json!({ "seed": detail.seed, "hurst": law.hurst, "sigma": law.sigma, "method": "fbm" });
        if detail.is_terrain() {
            console.note("fractal detail as rough as the samples around it; it is plausible, not surveyed");
            (json["fractal"]["method"], json["fractal"]["detail"]) =
                (json!("terrain"), json!(detail.strength));
        } else {
            console.note(&format!(
                "fractal detail with H {:.3} and sigma {}",
                law.hurst,
                rounded(law.sigma, 3)
            ));
        }
    }
    if let Some(water) = &findings.water {
        let levels: Vec<f64> = water.levels.iter().map(|&level| transform.restore(level)).collect();
        if !levels.is_empty() {
            let named: Vec<String> = levels.iter().take(NAMED).map(|&level| rounded(level, 6)).collect();
            let (lakes, more) =
                (counted(levels.len(), "lake"), if levels.len() > NAMED { " and so on" } else { "" });
            console.note(&format!(
                "{lakes} at {}{more}, with {} left out",
                named.join(", "),
                counted(water.drowned, "sample")
            ));
        }
        let uphill = water.uphill.map_or(0.0, |uphill| uphill.0);
        json["water"] = json!({ "levels": levels, "stream_length": water.length, "uphill_length": uphill });
    }
    json
}

fn describe_misfit(findings: &Findings, options: &Options, provenance: &Provenance, console: &Console) {
    let distance = |misfit: f64| match options.transform().log {
        true => format!("{}%", rounded(100.0 * misfit.exp_m1(), 2)),
        // Rounding errors are no misfit.
        false if findings.range.is_some_and(|[low, high]| misfit < 1e-7 * (high - low).max(high.abs())) => {
            "0".into()
        }
        false => rounded(misfit, 2),
    };
    if let Some((most, half)) = findings.misfit(0.95).zip(findings.misfit(0.5)) {
        let (unit, remark) = match provenance.value_unit() {
            _ if options.transform().log => (String::new(), ""),
            Some(unit) => (format!(" {}", symbol(unit)), ""),
            None => (String::new(), ", in the unit of the values"),
        };
        console.note(&format!(
            "the surface meets 95% of the samples within {}{unit}, and half within {}{unit}{remark}",
            distance(most),
            distance(half)
        ));
    }
}

/// Says so if the raster misses the samples by much more than the surface does, at kerbs, walls and creases.
pub fn describe_cells(model: &Model, findings: &Findings, provenance: &Provenance, console: &Console) {
    let unit = provenance.value_unit();
    let tolerance = SHOT_TOLERANCE / unit.map_or(1.0, |unit| unit.metres);
    if let Some((cells, surface)) = model.misfit_of_cells(0.95).zip(findings.misfit(0.95))
        && cells > tolerance.max(COARSE_RATIO * surface)
    {
        console.note(&format!(
            "the cells are too coarse to show the steps and creases: read bilinearly, the raster meets 95% of the samples only within {}{}; use a smaller --cell-size, or keep the steps as triangles with --method tin --tin-output",
            rounded(cells, 2),
            unit.map_or(String::new(), |unit| format!(" {}", symbol(unit)))
        ));
    }
}

fn symbol(unit: Unit) -> &'static str {
    match unit {
        _ if unit.is_about(Unit::METRE.metres) => "m",
        _ if unit.is_about(Unit::FOOT.metres) => "ft",
        _ => unit.name,
    }
}

fn describe_pyramid(
    parameters: Parameters,
    findings: &Findings,
    options: &Options,
    unit: &str,
    console: &Console,
) -> Value {
    let (mut json, Parameters { tension, reversion, noise, amplitude, anisotropy, azimuth, grain }) =
        (json!(parameters), parameters);
    let rate = |rate: f64| match rate > 0.0 {
        true => format!("{} (over {} {unit})", rounded(rate, 3), rounded(1.0 / rate, 3)),
        false => "0".into(),
    };
    if let Some(SamplingPattern { kind, straightness, .. }) = findings.pattern {
        let straight = if straightness > 0.0 {
            format!(", with straightness {}", rate(straightness))
        } else {
            String::new()
        };
        let remedy =
            if options.known_kind().is_none() { "; if that is wrong, set it with --survey" } else { "" };
        let share = |share: f64, what: &str| {
            (share >= 0.005).then(|| format!(", {what} over {:.0}% of the area", 100.0 * share))
        };
        let contoured = share(findings.shares.contoured, "following the contours")
            .filter(|_| kind != SurveyKind::Contours);
        let places: String = [share(findings.shares.straight, "straight between breaks of slope"), contoured]
            .into_iter()
            .flatten()
            .collect();
        console.note(&format!("sampling pattern: {}{straight}{places}{remedy}", kind.in_words()));
        (json["survey"], json["straightness"]) = (json!(kind), json!(straightness));
    }
    console.note(&format!(
        "tension {}, reversion {}, noise {}, amplitude {} per {unit}, anisotropy {anisotropy:.2} at azimuth {azimuth:.0}°, grain {grain:.2}",
        rate(tension),
        rate(reversion),
        rounded(noise, 3),
        rounded(amplitude, 3)
    ));
    json["ground_unit"] = json!(unit);
    json["prior"] = describe_prior(
        findings.prior.clone().unwrap_or(Err(NoPrior::NotAsked)).map(|own| own.strength),
        console,
    );
    json
}

/// The terrain prior's strength, or why it has none.
pub fn describe_prior(prior: Result<f64, NoPrior>, console: &Console) -> Value {
    let reason = match prior {
        Ok(strength) => {
            console.note(&format!(
                "terrain prior at strength {strength:.2}: it adds the shapes that real ground has between such data; to do without, add --prior none"
            ));
            return json!({ "strength": strength, "weights": WEIGHTS });
        }
        Err(NoPrior::NotAsked) => None,
        Err(NoPrior::NotHeights) => Some("logarithms and values with attributes are no heights"),
        Err(NoPrior::Untestable) => Some("withheld points cannot test it in this kind of survey"),
        Err(NoPrior::TooManySamples) => {
            Some("it is slow for so many samples; to apply it, add --prior terrain")
        }
        Err(NoPrior::CoarseCells) => Some("the cells are too wide to show it"),
        Err(NoPrior::Unsupported) => Some("withheld data do not show that it helps"),
    };
    reason.inspect(|reason| console.note(&format!("no terrain prior, as {reason}")));
    json!({ "strength": 0.0, "weights": null })
}
