//! Numbers as messages and reports show them.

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
