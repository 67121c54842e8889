//! Columns that stand at fixed places, so that a cell may hold a space or nothing.

use std::borrow::Cow;
use std::ops::Range;

/// A longer line is no printed table.
const WIDEST: usize = 1024;

/// Where each column's cells lie in a line, in characters.
pub struct FixedWidth(Vec<Range<usize>>);

/// Each word with its place.
fn words(line: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let placed = line.split(' ').scan(0, |start, word| {
        let place = *start..*start + word.chars().count();
        *start = place.end + 1;
        Some((place, word))
    });
    placed.filter(|(_, word)| !word.is_empty())
}

impl FixedWidth {
    /// There is none unless blanks run down all the lines between every two names.
    pub fn find(header: &str, names: &[String], lines: &[&str]) -> Option<Self> {
        let mut filled = [b' '; WIDEST];
        for line in lines.iter().chain([&header]) {
            if line.contains('\t') {
                return None;
            }
            for (place, _) in words(line) {
                filled.get_mut(place)?.fill(b'x');
            }
        }
        let runs: Vec<Range<usize>> = words(str::from_utf8(&filled).ok()?).map(|run| run.0).collect();
        let (mut columns, mut searched): (Vec<Range<usize>>, usize) = (Vec::new(), 0);
        for name in names {
            let at = searched + header[searched..].find(name.as_str())?;
            let start = header[..at].chars().count();
            let run_at = |place: usize| runs.iter().find(|run| run.contains(&place));
            let column = run_at(start)?.start..run_at((start + name.chars().count()).checked_sub(1)?)?.end;
            if columns.last().is_some_and(|last| last.end > column.start) {
                return None;
            }
            columns.push(column);
            searched = at + name.len();
        }
        (!columns.is_empty()).then_some(Self(columns))
    }

    /// A word that stands under no name continues the cell before it.
    pub fn cells<'a>(&self, line: &'a str) -> Vec<Cow<'a, str>> {
        let mut cells = vec![Cow::Borrowed(""); self.0.len()];
        for (place, word) in words(line) {
            let cell = &mut cells[self.0.iter().rposition(|column| column.start < place.end).unwrap_or(0)];
            *cell = if cell.is_empty() { word.into() } else { format!("{cell} {word}").into() };
        }
        cells
    }
}
