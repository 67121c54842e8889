//! Numbers as flags take them and as messages show them.

pub fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "give a number".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "give a number above 0".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&value| value >= 0.0).ok_or_else(|| "give a number of 0 or more".into())
}

/// A number to `digits` significant digits, without trailing zeros.
pub fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if short != 0.0 && !(1e-5..1e15).contains(&short.abs()) {
        format!("{short:e}")
    } else {
        short.to_string()
    }
}

/// A count with its noun: "1 zone", "2 zones".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn place(at: geo_types::Coord) -> String {
    format!("({}, {})", rounded(at.x, 9), rounded(at.y, 9))
}

pub fn within(range: std::ops::RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        finite(text)
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

/// Like [`within`], without the ends.
pub fn between(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        finite(text)
            .ok()
            .filter(|&value| low < value && value < high)
            .ok_or_else(|| format!("give a number between {low} and {high}, but neither of them"))
    }
}
