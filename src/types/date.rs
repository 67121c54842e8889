//! Dates as years with a fraction, such as 2020.5.

use jiff::civil::Date;

/// The middle of a day, if there is such a day.
pub fn day_in_years(year: i16, month: i8, day: i8) -> Option<f64> {
    let date = Date::new(year, month, day).ok()?;
    Some(f64::from(year) + (f64::from(date.day_of_year()) - 0.5) / f64::from(date.days_in_year()))
}

/// As YYYY-MM-DD.
pub fn day_in_words(years: f64) -> String {
    let day = Date::new(years.floor() as i16, 1, 1).and_then(|first| {
        let day = (years - years.floor()) * f64::from(first.days_in_year());
        first.with().day_of_year(day as i16 + 1).build()
    });
    day.map_or_else(|_| years.to_string(), |day| day.to_string())
}
