//! Dates as people write them, in years with a fraction. A year, a quarter or a month alone stands for its middle.

use super::text::number::{half_width, parse};
use crate::types::day_in_years;

/// The beginnings of each month's name in English, German, French, Spanish, Italian and Dutch.
const MONTHS: [&str; 12] = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott",
    "nov",
    "dec dez déc dic",
];
/// Spreadsheets count days from here, and 1 January 2000 is this one.
const SERIAL_2000: f64 = 36_526.0;

#[derive(Clone, Copy, PartialEq, Debug, clap::ValueEnum)]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
    /// Year, month, day
    Ymd,
}

enum Written {
    Sure(f64),
    /// Three numbers, of which the first is no full year.
    Unordered([i16; 3]),
    /// As 2020.03: its value as a year with decimals, and as a year and a month.
    Dotted(f64, Option<f64>),
}

/// Which of a column's cells is wrong, and how.
pub type Misdated = (usize, String);

/// A missing date is NaN. Without an `order` the cells must show it, and then set it.
pub fn read_dates(cells: &[impl AsRef<str>], order: &mut Option<DateOrder>) -> Result<Vec<f64>, Misdated> {
    let unreadable = |i: usize| (i, "is not a date; write it as YYYY-MM-DD, or leave it empty".to_owned());
    let all = cells.iter().enumerate().map(|(i, cell)| written(cell.as_ref()).ok_or_else(|| unreadable(i)));
    let all: Vec<Written> = all.collect::<Result<_, _>>()?;
    let has_decimals = all.iter().any(|date| matches!(date, Written::Dotted(_, None)));
    let under = |order: DateOrder| {
        let date = |(i, date): (usize, &Written)| match (date, order) {
            (&Written::Sure(date), _) => Ok(date),
            (&Written::Dotted(decimal, monthly), _) => {
                Ok(monthly.filter(|_| !has_decimals).unwrap_or(decimal))
            }
            (&Written::Unordered([day, month, year]), DateOrder::Dmy)
            | (&Written::Unordered([month, day, year]), DateOrder::Mdy)
            | (&Written::Unordered([year, month, day]), DateOrder::Ymd) => day_of(year, month, day).ok_or(i),
        };
        all.iter().enumerate().map(date).collect::<Result<Vec<f64>, usize>>()
    };
    if let Some(order) = *order {
        return under(order).map_err(|i| {
            (i, "is no date in the order of the others; correct it, or give another --date-order".into())
        });
    }
    match (under(DateOrder::Dmy), under(DateOrder::Mdy)) {
        (Ok(one), Ok(other)) => match (0..one.len()).find(|&i| one[i].total_cmp(&other[i]).is_ne()) {
            Some(i) => Err((
                i,
                "could have the day or the month first; say which with --date-order dmy or --date-order mdy"
                    .into(),
            )),
            None => Ok(one),
        },
        (Ok(dates), _) => Ok((dates, *order = Some(DateOrder::Dmy)).0),
        (_, Ok(dates)) => Ok((dates, *order = Some(DateOrder::Mdy)).0),
        (Err(one), Err(other)) => Err((
            one.max(other),
            "is no date in the order of the others; correct it, or give --date-order".into(),
        )),
    }
}

fn day_of(year: i16, month: i16, day: i16) -> Option<f64> {
    let year = match year {
        0..50 => 2000 + year,
        50..100 => 1900 + year,
        _ => Some(year).filter(|year| (1000..3000).contains(year))?,
    };
    day_in_years(year, month.try_into().ok()?, day.try_into().ok()?)
}

fn written(text: &str) -> Option<Written> {
    let text: String = text.trim().to_lowercase().chars().map(half_width).collect();
    // The time of day begins at the digits before a colon, or at a T between digits.
    let at_t = text.match_indices('t').map(|found| found.0).find(|&at| {
        text[..at].ends_with(|c: char| c.is_ascii_digit())
            && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    });
    let at_colon = text.find(':').map(|at| text[..at].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let text = text[..at_t.or(at_colon).unwrap_or(text.len())].trim();
    match parse(text).map(|number| number.0).filter(|_| !text.contains(' ')) {
        Some(number) if number.is_nan() => return Some(Written::Sure(number)),
        Some(number) if number >= 1000.0 => return of_number(number),
        _ => {}
    }
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let numbers: Vec<i16> = numbers.map(|digits| digits.parse().ok()).collect::<Option<_>>()?;
    let words = || text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let month_named =
        |word: &str| (1..).zip(MONTHS).find(|(_, names)| names.split(' ').any(|name| word.starts_with(name)));
    // The last, because "mardi" and "martes" are weekdays.
    let month = words().filter_map(month_named).next_back().map(|found| found.0);
    let is_quarter = words().any(|word| ["q", "qtr", "quarter", "quartal", "季度"].contains(&word));
    let date = match (month, &numbers[..]) {
        (None, &[year @ 1000..=2999, quarter @ 1..=4] | &[quarter @ 1..=4, year]) if is_quarter => {
            day_of(year, 3 * quarter - 1, 15)
        }
        _ if is_quarter => None,
        (Some(month), &[year]) => day_of(year, month, 15),
        (Some(month), &[year @ 1000..=2999, day] | &[day, year]) => day_of(year, month, day),
        (None, &[year @ 1000..=2999]) => {
            day_of(year, 7, 2).filter(|_| words().all(|word| word.starts_with('年')))
        }
        (None, &[year @ 1000..=2999, month] | &[month, year @ 1000..=2999]) => day_of(year, month, 15),
        (None, &[year, month, day]) if year >= 1000 || text.contains('年') => day_of(year, month, day),
        (None, &[a, b, c]) => return Some(Written::Unordered([a, b, c])),
        _ => None,
    };
    date.map(Written::Sure)
}

fn of_number(number: f64) -> Option<Written> {
    let (whole, hundredths) = (number as i64, number.fract() * 100.0);
    let part = |divisor: i64| (whole / divisor % 100) as i16;
    let date = match whole {
        ..3000 if hundredths == 0.0 => day_of(whole as i16, 7, 2),
        ..3000 => {
            let monthly = day_of(whole as i16, hundredths.round() as i16, 15);
            return Some(Written::Dotted(
                number,
                monthly.filter(|_| (hundredths - hundredths.round()).abs() < 1e-6),
            ));
        }
        3000..100_000 => {
            let days = jiff::Span::new().try_days(whole - SERIAL_2000 as i64).ok()?;
            let date = jiff::civil::Date::new(2000, 1, 1).ok()?.checked_add(days).ok()?;
            day_in_years(date.year(), date.month(), date.day())
        }
        100_000..300_000 => day_of((whole / 100) as i16, part(1), 15),
        10_000_000..30_000_000 => day_of((whole / 10_000) as i16, part(100), part(1)),
        _ => None,
    };
    date.map(Written::Sure)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::day_in_words;

    fn read(cells: &[&str]) -> Result<Vec<String>, Misdated> {
        Ok(read_dates(cells, &mut None)?.into_iter().map(day_in_words).collect())
    }

    #[test]
    fn every_common_spelling_gives_the_same_day() {
        let spellings = "2020-03-15|2020/3/15|2020.03.15|15.03.2020|15/3/20|3/15/2020|15 March 2020|Mar 15, 2020|15-Mar-20|\
            15. März 2020|Sunday, March 15th, 2020|2020年3月15日|２０２０年３月|20200315|20200315T000000|2020-03-15T23:10:00Z|\
            2020/03/15 08:00:00+00|3/15/2020 9:30 PM|43905|43905.75|2020-03|03/2020|202003|2020.03|March 2020";
        for text in spellings.split('|') {
            assert_eq!(read(&[text]), Ok(vec!["2020-03-15".into()]), "{text}");
        }
        let others = read(&["2021", "2021年", "Q2 2021", "2021Q4", "2021.25", "2021.08"]).unwrap();
        assert_eq!(
            others,
            ["2021-07-02", "2021-07-02", "2021-05-15", "2021-11-15", "2021-04-02", "2021-01-30"]
        );
        assert!(read_dates(&["", "n/a"], &mut None).unwrap().iter().all(|date| date.is_nan()));
        for text in ["soon", "2020-13-01", "2021-02-29", "12", "1e300", "99999/1/1"] {
            assert!(read(&[text]).is_err(), "{text}");
        }
    }

    #[test]
    fn the_order_of_day_and_month_comes_from_the_column_or_is_asked_for() {
        assert_eq!(read(&["01/02/2020", "13/02/2020"]).unwrap()[0], "2020-02-01");
        assert_eq!(read(&["01/02/2020", "02/13/2020"]).unwrap()[0], "2020-01-02");
        let (cell, problem) = read(&["02/02/2020", "01/02/2020"]).unwrap_err();
        assert!(cell == 1 && problem.contains("--date-order"));
        assert_eq!(read(&["13/02/2020", "02/13/2020"]).unwrap_err().0, 1);
    }
}
