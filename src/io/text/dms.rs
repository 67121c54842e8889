//! Angles in degrees, minutes and seconds.

const LONGEST: usize = 48;
const SEPARATORS: [char; 17] =
    ['°', 'º', '˚', '度', '\'', '′', '’', '´', '分', '"', '″', '”', '秒', ':', ' ', '\u{a0}', '-'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    /// Whether it is a latitude, if its hemisphere says.
    pub is_latitude: Option<bool>,
    /// Whether a degree sign or a hemisphere tells it from a time of day.
    pub is_marked: bool,
}

/// Reads forms such as 48°10′20.5″N, S 33 51.7, 48:10:20,5 and -0°30'.
pub fn parse(text: &str) -> Option<Angle> {
    let text = Some(text.trim()).filter(|text| text.len() <= LONGEST)?;
    let hemisphere =
        [text.chars().next()?, text.chars().next_back()?].into_iter().find(|letter| "NSEW".contains(*letter));
    let text = hemisphere
        .map_or(Some(text), |letter| text.strip_prefix(letter).or(text.strip_suffix(letter)))?
        .trim();
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let is_marked = hemisphere.is_some() || text.contains(&SEPARATORS[..4]);
    let fields: Vec<&str> = unsigned.split(SEPARATORS).filter(|field| !field.is_empty()).collect();
    // A bare "12N" is a name, and "12-05-09" a date.
    let is_angle = match fields[..] {
        [only] => is_marked && (only != unsigned || only.contains(['.', ','])),
        [_, _] | [_, _, _] => is_marked || !unsigned.contains('-'),
        _ => false,
    };
    if !is_angle
        || (hemisphere.is_some() && unsigned != text)
        || !unsigned.starts_with(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    let mut degrees = 0.0;
    for (i, field) in fields.iter().enumerate() {
        let is_last = i + 1 == fields.len();
        let is_digits = field.chars().all(|c| c.is_ascii_digit() || (is_last && ".,".contains(c)));
        let value: f64 = field.replace(',', ".").parse().ok().filter(|_| is_digits)?;
        // Rounding can bring the last field up to 60.
        if value > [360.0, 60.0, 60.0][i] {
            return None;
        }
        degrees += value / [1.0, 60.0, 3600.0][i];
    }
    let is_negative = text.starts_with(['-', '−']) || matches!(hemisphere, Some('S' | 'W'));
    let is_latitude = hemisphere.map(|letter| "NS".contains(letter));
    Some(Angle { degrees: if is_negative { -degrees } else { degrees }, is_latitude, is_marked })
}
