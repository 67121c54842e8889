use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::number::{Mark, Numbers, Shown, parse};
use super::{Sheet, dms};

fn read(text: &str) -> Result<Vec<Vec<f64>>, String> {
    let sheet = Sheet::new(text, |names| names.iter().any(|name| name == "x"))?;
    let mut numbers = Numbers::new(None);
    let pass = |numbers: &mut Numbers| {
        let mut rows = Vec::new();
        sheet.for_each_row(|row| {
            rows.push(
                row.cells.iter().take(3).enumerate().filter_map(|(i, cell)| numbers.read(i, cell)).collect(),
            );
            Ok(())
        })?;
        Ok(rows)
    };
    let first = pass(&mut numbers);
    if numbers.settle()? { pass(&mut numbers) } else { first }
}

#[test]
fn numbers_show_their_decimal_mark_or_that_it_is_in_doubt() {
    let (point, comma) = (Shown::Sure(Mark::Point), Shown::Sure(Mark::Comma));
    for (text, value, shown) in [
        ("1.234,5", 1234.5, comma),
        ("-1,234,567", -1_234_567.0, point),
        ("12,34,567.5", 1_234_567.5, point),
        ("1\u{a0}234,567", 1234.567, comma),
        ("1'234", 1234.0, Shown::Nothing),
        ("−0,125", -0.125, comma),
        ("1,5E+03", 1500.0, Shown::Nothing),
        ("$1,250", 1.25, Shown::Money(Mark::Comma)),
    ] {
        assert_eq!(parse(text), Some((value, shown)), "{text}");
    }
    for text in ["1,2,3", "21.12.2026", "12 m", "1 2", "1,", "$", ".", "1.2,3.4"] {
        assert_eq!(parse(text), None, "{text}");
    }
}

/// A number with `decimals` decimals, written with these signs.
fn written(value: f64, decimals: usize, mark: char, grouper: &str) -> String {
    let plain = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = plain.split_once('.').unwrap();
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}{mark}{fraction}", if value < 0.0 { "-" } else { "" }, groups.join(grouper))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_table_in_any_dialect_reads_as_its_values_or_is_refused_as_doubtful(
        rows in prop::collection::vec([-9_000_000_000i64..9_000_000_000, 0..900_000, -9000..9000i64], 1..8),
        decimals in 1..5usize,
        delimiter in prop::sample::select(vec![",", ";", "\t", "   ", " ", ", "]),
        (mark, grouper) in prop::sample::select(vec![('.', ""), (',', ""), ('.', ","), (',', "."), (',', "\u{a0}"), ('.', "'")]),
        title in prop::sample::select(vec!["", "Job 12, 3 May 2026\n\n", "# 1 2 3\n"]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n"]),
        header: bool,
        note: bool,
    ) {
        let rows: Vec<Vec<f64>> = rows.iter().map(|row| row.iter().map(|&v| v as f64 / 10f64.powi(decimals as i32)).collect()).collect();
        let cell = |value: &f64| Some(written(*value, decimals, mark, grouper)).map(|text| if delimiter.contains(',') && text.contains(',') { format!("\"{text}\"") } else { text });
        let line = |mut cells: Vec<String>, last: &str| { cells.extend(note.then(|| last.into())); cells.join(delimiter) + end };
        let head = if header { format!("{title}{}", line(vec!["x".into(), "y".into(), "z".into()], "note")) } else { String::new() };
        let text = head + &rows.iter().map(|row| line(row.iter().filter_map(cell).collect(), "kerb")).collect::<String>();
        match read(&text) {
            Ok(found) => prop_assert_eq!(found, rows, "{}", text),
            Err(problem) => prop_assert!(decimals == 3 && problem.contains("--decimal"), "{}: {}", text, problem),
        }
    }

    #[test]
    fn no_text_panics(text in "[-0-9xy.,;\" \t\r\n#(é\u{a0}]{0,60}") {
        if let Ok(rows) = read(&text) {
            prop_assert!(rows.len() <= text.len());
        }
    }

    #[test]
    fn no_angle_panics_or_passes_a_full_turn(text in "[-NSEW ]?[0-9]{0,3}([°′″:度 .,'-][0-9]{0,2}){0,4}[NSEWé ]?") {
        prop_assert!(dms::parse(&text).is_none_or(|angle| angle.degrees.abs() < 362.0));
    }

    #[test]
    fn no_aligned_text_panics(lines in prop::collection::vec("[aé高1 ]{0,6} {1,3}[0-9é. ]{0,8} {1,3}[0-9]{1,3} [0-9]{0,3}", 1..6)) {
        if let Ok(rows) = read(&format!("Name é   x     y   z\n{}", lines.join("\n"))) {
            prop_assert!(rows.len() <= lines.len());
        }
    }
}
