//! Numbers as flags take them.

use crate::error::Result;

pub fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "give a number".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "give a number above 0".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&value| value >= 0.0).ok_or_else(|| "give a number of 0 or more".into())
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
