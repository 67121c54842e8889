//! The report's charts of residuals.

use geo_types::Coord;

use super::html::{label, svg};
use crate::gridding::Settings;
use crate::measure::{Residual, percentile};
use crate::phrases::rounded;
use crate::types::round_size;

/// Of more points than this, an even share is drawn.
pub const MAX_MARKS: usize = 8000;
const LEFT: f64 = 78.0;
const TOP: f64 = 8.0;
const SIDE: f64 = 300.0;
const BINS: usize = 31;

/// Round values in a range, each with its place and its text. With `log` the range is of logarithms.
pub fn ticks(low: f64, high: f64, log: bool) -> Vec<(f64, String)> {
    if log && high - low > 2.3 {
        let digits: &[f64] = if high - low > 5.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let values = (-40..40).flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
        return values
            .filter(|value| (low..=high).contains(&value.ln()))
            .map(|value| (value.ln(), rounded(value, 3)))
            .collect();
    }
    let (low, high) = if log { (low.exp(), high.exp()) } else { (low, high) };
    let step = round_size((high - low) / 2.5);
    let values =
        (0..8).map(|i| ((low / step).ceil() + f64::from(i)) * step + 0.0).take_while(|&value| value <= high);
    values.map(|value| (if log { value.ln() } else { value }, rounded(value, 9))).collect()
}

pub fn dots(points: impl ExactSizeIterator<Item = Coord>, class: &str, size: f64) -> String {
    let stride = points.len().div_ceil(MAX_MARKS).max(1);
    let path: String = points.step_by(stride).map(|at| format!("M{:.1} {:.1}h0", at.x, at.y)).collect();
    format!("<path class=\"{class}\" stroke-width=\"{size}\" d=\"{path}\"/>")
}

struct Axis {
    low: f64,
    high: f64,
    log: bool,
    title: &'static str,
}

impl Axis {
    fn offset(&self, value: f64) -> f64 {
        SIDE * (value - self.low) / (self.high - self.low)
    }
}

fn point(across: &Axis, up: &Axis, x: f64, y: f64) -> Coord {
    Coord { x: LEFT + across.offset(x), y: TOP + SIDE - up.offset(y) }
}

fn chart(across: &Axis, up: &Axis, content: &str) -> String {
    let mut drawing = String::new();
    for (value, text) in ticks(across.low, across.high, across.log) {
        let x = LEFT + across.offset(value);
        drawing += &(format!("<path class=\"faint\" d=\"M{x:.1} {TOP}v{SIDE}\"/>")
            + &label(x, TOP + SIDE + 17.0, "middle", &text));
    }
    for (value, text) in ticks(up.low, up.high, up.log) {
        let y = TOP + SIDE - up.offset(value);
        drawing += &(format!("<path class=\"faint\" d=\"M{LEFT} {y:.1}h{SIDE}\"/>")
            + &label(LEFT - 5.0, y + 4.0, "end", &text));
    }
    drawing += &format!(
        "{content}<rect class=\"rule\" x=\"{LEFT}\" y=\"{TOP}\" width=\"{SIDE}\" height=\"{SIDE}\"/>"
    );
    drawing += &label(LEFT + SIDE / 2.0, TOP + SIDE + 36.0, "middle", across.title);
    drawing +=
        &format!("<g transform=\"rotate(-90)\">{}</g>", label(-TOP - SIDE / 2.0, 12.0, "middle", up.title));
    svg(LEFT + SIDE + 22.0, TOP + SIDE + 44.0, &drawing)
}

pub fn scatter(residuals: &[Residual], settings: &Settings) -> String {
    let values = || residuals.iter().flat_map(|residual| [residual.sample.value, residual.predicted]);
    let (low, high) = (percentile(values(), 0.0), percentile(values(), 1.0));
    let margin = (0.03 * (high - low)).max(1e-6 * high.abs().max(1e-6));
    let [across, up] = ["Observed", "Predicted"].map(|title| Axis {
        low: low - margin,
        high: high + margin,
        log: settings.trend.log,
        title,
    });
    let marks = dots(
        residuals.iter().map(|residual| point(&across, &up, residual.sample.value, residual.predicted)),
        "marks",
        if residuals.len() < 1000 { 3.5 } else { 2.0 },
    );
    chart(
        &across,
        &up,
        &format!(
            "<g opacity=\"0.7\">{marks}</g><path class=\"rule\" d=\"M{LEFT} {}l{SIDE} -{SIDE}\"/>",
            TOP + SIDE
        ),
    )
}

/// The outer bars also hold the rare errors beyond them.
pub fn histogram(residuals: &[Residual]) -> String {
    let limit =
        (1.05 * percentile(residuals.iter().map(|residual| residual.error().abs()), 0.995)).max(1e-12);
    let mut counts = [0.0; BINS];
    residuals.iter().for_each(|residual| {
        counts[(((residual.error() / limit + 1.0) / 2.0 * BINS as f64) as usize).min(BINS - 1)] += 1.0
    });
    let across = Axis { low: -limit, high: limit, log: false, title: "Error" };
    let up =
        Axis { low: 0.0, high: 1.05 * counts.into_iter().fold(3.0, f64::max), log: false, title: "Points" };
    let bar = |(bin, count): (usize, f64)| {
        let (width, height) = (SIDE / BINS as f64, up.offset(count));
        format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{height:.1}\"/>",
            LEFT + width * bin as f64 + 1.0,
            TOP + SIDE - height,
            width - 2.0
        )
    };
    let bars: String = counts.into_iter().enumerate().filter(|bar| bar.1 > 0.0).map(bar).collect();
    chart(&across, &up, &format!("<g class=\"marks\">{bars}</g>"))
}
