//! The report's charts.

use geo_types::Coord;

use super::html::{label, svg};
use crate::api::rasters::percentile;
use crate::api::request::{Kind, Transform};
use crate::api::results::{Curve, Residual};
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

struct Axis<'a> {
    low: f64,
    high: f64,
    log: bool,
    title: &'a str,
}

impl Axis<'_> {
    fn offset(&self, value: f64) -> f64 {
        SIDE * (value - self.low) / (self.high - self.low)
    }
}

fn point(across: &Axis, up: &Axis, x: f64, y: f64) -> Coord {
    Coord { x: LEFT + across.offset(x), y: TOP + SIDE - up.offset(y) }
}

fn chart(across: &Axis, up: &Axis, content: &str) -> String {
    let mut drawing = String::new();
    let mut free = f64::MIN;
    for (value, text) in ticks(across.low, across.high, across.log) {
        let (x, half) = (LEFT + across.offset(value), 5.0 * text.len() as f64);
        if x - half < free {
            continue;
        }
        free = x + half;
        drawing += &(format!("<path class=\"faint\" d=\"M{x:.1} {TOP}v{SIDE}\"/>")
            + &label(x, TOP + SIDE + 17.0, "middle", &text));
    }
    for (value, text) in ticks(up.low, up.high, up.log).into_iter().filter(|_| !up.title.is_empty()) {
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

pub fn scatter(residuals: &[Residual], transform: Transform) -> String {
    let values = || residuals.iter().flat_map(|residual| [residual.sample.value, residual.predicted]);
    let (low, high) = (percentile(values(), 0.0), percentile(values(), 1.0));
    let margin = (0.03 * (high - low)).max(1e-6 * high.abs().max(1e-6));
    let [across, up] = ["Observed", "Predicted"].map(|title| Axis {
        low: low - margin,
        high: high + margin,
        log: transform.log,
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

/// It holds the intervals of some effects, and 0.
fn effect_axis(effects: impl Iterator<Item = [f64; 3]>, log: bool) -> Axis<'static> {
    let [low, high] =
        effects.flatten().fold([0f64; 2], |[low, high], effect| [low.min(effect), high.max(effect)]);
    let margin = (0.05 * (high - low)).max(if log { 0.02 } else { 1e-9 });
    Axis { low: low - margin, high: high + margin, log, title: if log { "Factor" } else { "Difference" } }
}

/// The effect of a number or the date, within its interval.
pub fn curve(curve: &Curve, log: bool) -> String {
    let known: Vec<(f64, [f64; 3])> =
        curve.factors.iter().filter_map(|own| Some((own.datum.number()?, own.with_interval()))).collect();
    let (Some(&(first, _)), Some(&(last, _))) = (known.first(), known.last()) else { return String::new() };
    let is_wide = first > 0.0 && last > 12.0 * first;
    let along = |number: f64| if is_wide { number.ln() } else { number };
    let title: String =
        if curve.kind == Kind::Date { "Year".into() } else { curve.name.chars().take(40).collect() };
    let across = Axis {
        low: along(first),
        high: along(last).max(along(first).next_up()),
        log: is_wide,
        title: &title,
    };
    let up = effect_axis(known.iter().map(|own| own.1), log);
    let path = |i: usize| {
        let points = known.iter().map(|(number, effects)| point(&across, &up, along(*number), effects[i]));
        points.map(|at| format!("{:.1},{:.1}", at.x, at.y)).collect::<Vec<_>>()
    };
    let band = path(1).into_iter().chain(path(2).into_iter().rev()).collect::<Vec<_>>().join(" ");
    let (line, level) = (path(0).join(" "), TOP + SIDE - up.offset(0.0));
    let content = format!(
        "<polygon class=\"band\" points=\"{band}\"/><path class=\"rule\" d=\"M{LEFT} {level:.1}h{SIDE}\"/><polyline class=\"line\" points=\"{line}\"/>"
    );
    chart(&across, &up, &content)
}

/// The effects of the `count` commonest levels, each with its interval.
pub fn steps(curve: &Curve, count: usize, log: bool) -> String {
    let mut levels: Vec<_> = curve.factors.iter().collect();
    levels.sort_by_key(|level| std::cmp::Reverse(level.count));
    levels.truncate(count);
    let across = effect_axis(levels.iter().map(|level| level.with_interval()), log);
    let up = Axis { low: levels.len() as f64, high: 0.0, log: false, title: "" };
    let mut content = format!("<path class=\"rule\" d=\"M{:.1} {TOP}v{SIDE}\"/>", LEFT + across.offset(0.0));
    for (row, level) in levels.iter().enumerate() {
        let [own, low, high] =
            level.with_interval().map(|effect| point(&across, &up, effect, row as f64 + 0.8));
        let name: String = level.datum.in_words(curve.kind).chars().take(32).collect();
        content += &format!("<path class=\"line\" d=\"M{:.1} {:.1}H{:.1}\"/>", low.x, low.y, high.x);
        content += &(dots([own].into_iter(), "marks", 7.0)
            + &label(LEFT + 4.0, own.y - 5.0, "start", &format!("{name} ({})", level.count)));
    }
    chart(&across, &up, &content)
}
