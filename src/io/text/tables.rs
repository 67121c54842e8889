//! Tells apart the tables of a report, such as a total station's coordinates and its observations.

use std::borrow::Cow;
use std::collections::HashSet;

use super::rows::{ALIGNED, Row, Rows, lines};
use super::sheet::{find_delimiter, is_data, names_in, weight};

/// What instruments call their angles and distances.
const OBSERVATIONS: [&str; 14] =
    ["hz", "ha", "har", "v", "va", "vz", "za", "sd", "hd", "vd", "azimuth", "zenith", "angle", "distance"];
/// Fewer lines with numbers may be a title.
const FEWEST_ROWS: usize = 3;
/// A header stands at most so many lines above its rows, with units and rules between.
const MAX_HEADER_LINES: usize = 8;

/// A table under a header that names no coordinates.
pub struct OtherTable {
    /// The header's line, and its names.
    pub line: usize,
    pub header: String,
    pub rows: usize,
    /// Whether it is a line or two above the points, such as the job's name and date.
    pub is_title: bool,
}

struct Table<Layout> {
    /// In bytes, with its titles.
    start: usize,
    /// Of the header. Without one there are no names.
    line: usize,
    names: Vec<String>,
    layout: Option<Layout>,
    rows: usize,
}

/// The text with the lines of other tables emptied, so that the points keep their line numbers.
/// `layout_of` gives the columns that a header has the coordinates in, if it names them.
pub fn without_other_tables<Layout: PartialEq>(
    text: &str,
    layout_of: impl Fn(&[String]) -> Option<Layout>,
) -> Result<(Cow<'_, str>, Vec<OtherTable>), String> {
    let tables = if has_words_below_numbers(text) { split(text, &layout_of) } else { Vec::new() };
    let named = tables.iter().position(|table| table.layout.is_some());
    let Some(first) = named.or_else(|| tables.iter().position(|table| table.rows >= FEWEST_ROWS)) else {
        return Ok((text.into(), Vec::new()));
    };
    let (points, mut others, mut kept, mut copied) = (&tables[first], Vec::new(), String::new(), 0);
    for (index, table) in tables.iter().enumerate() {
        let header = table.names.join(", ");
        if table.layout.is_some() && table.layout != points.layout {
            return Err(format!(
                "line {} begins a second table of coordinates, with other columns ({header:.80}) than on line {}; save each table as a file of its own",
                table.line, points.line
            ));
        }
        if table.layout.is_none() && !table.names.is_empty() && table.names != points.names {
            let end = tables.get(index + 1).map_or(text.len(), |next| next.start);
            kept += &text[copied..table.start];
            kept.extend(text[table.start..end].matches(['\r', '\n']));
            copied = end;
            others.push(OtherTable {
                line: table.line,
                header,
                rows: table.rows,
                is_title: index < first && table.rows < FEWEST_ROWS,
            });
        }
    }
    Ok((if others.is_empty() { text.into() } else { (kept + &text[copied..]).into() }, others))
}

/// A quick look, which spares a plain list of points from being split into cells twice.
fn has_words_below_numbers(text: &str) -> bool {
    const MAX_DIGITS_IN_HEADER: usize = 4;
    let is_words = |line: &str| {
        line.bytes().filter(u8::is_ascii_digit).nth(MAX_DIGITS_IN_HEADER).is_none()
            && line.contains(char::is_alphabetic)
    };
    lines(text).skip_while(|line| !line.contains(|c: char| c.is_ascii_digit())).skip(1).any(is_words)
}

fn split<Layout>(text: &str, layout_of: &impl Fn(&[String]) -> Option<Layout>) -> Vec<Table<Layout>> {
    let delimiter = find_delimiter(text, |names| layout_of(names).is_some());
    let mut tables = vec![Table { start: 0, line: 0, names: Vec::new(), layout: None, rows: 0 }];
    let (mut rows, mut row, mut above) = (Rows::new(text, delimiter), Row::default(), Vec::new());
    let (mut end_of_data, mut last_data_line) = (0, 0);
    // The sheet reports a row that cannot be read.
    while rows.read(&mut row) == Ok(true) {
        if !is_data(&row, delimiter) {
            above.drain(..above.len().saturating_sub(MAX_HEADER_LINES));
            above.push(row.clone());
            continue;
        }
        let headers = above.drain(..).filter(|words| weight(words, delimiter) == 0).filter_map(|words| {
            let mut names = names_in(&words, delimiter, row.cells.len());
            let layout = layout_of(&names);
            names.retain(|name| !name.is_empty());
            let candidate = Candidate {
                row: &words,
                names: &names,
                has_coordinates: layout.is_some(),
                is_set_apart: words.line > last_data_line + 1,
            };
            let is_header = candidate.is_header(&row, delimiter, &tables);
            is_header.then_some(Table { start: end_of_data, line: words.line, names, layout, rows: 0 })
        });
        let header = headers.max_by_key(|table| {
            (table.layout.is_some(), is_repeated(&table.names, &tables), table.names.len())
        });
        tables.extend(header);
        tables.last_mut().into_iter().for_each(|table| table.rows += 1);
        (end_of_data, last_data_line) = (text.len() - rows.rest().len(), row.line);
    }
    tables
}

/// The headers that a report repeats are among its first.
fn earlier_names<Layout>(tables: &[Table<Layout>]) -> impl Iterator<Item = &[String]> {
    tables.iter().take(16).map(|table| &table.names[..]).filter(|names| !names.is_empty())
}

fn is_repeated<Layout>(names: &[String], tables: &[Table<Layout>]) -> bool {
    earlier_names(tables).any(|earlier| earlier == names)
}

/// A row of words above a row of numbers, which is a header or else a remark.
struct Candidate<'a> {
    row: &'a Row<'a>,
    names: &'a [String],
    has_coordinates: bool,
    /// By a blank line or a title, from the rows before it.
    is_set_apart: bool,
}

impl Candidate<'_> {
    fn is_header<Layout>(&self, below: &Row, delimiter: char, tables: &[Table<Layout>]) -> bool {
        let distinct: HashSet<String> = self.names.iter().map(|name| name.to_lowercase()).collect();
        let is_observation = |name: &&String| {
            name.split(|c: char| !c.is_alphabetic()).any(|word| OBSERVATIONS.contains(&word))
        };
        let has_observations = distinct.iter().filter(is_observation).count() >= 2;
        let shares_a_name = earlier_names(tables).flatten().any(|name| self.names.contains(name));
        let is_first = matches!(tables, [only] if only.rows < FEWEST_ROWS);
        let is_spaced_as_prose =
            |row: &Row| delimiter == ALIGNED && !row.text.trim().contains("  ") && !row.text.contains('\t');
        if is_repeated(self.names, tables) || (is_first && self.has_coordinates) {
            return true;
        }
        if !self.row.marked && !is_spaced_as_prose(self.row) {
            let names_each_number = distinct.len() >= 3 && self.names.len() >= weight(below, delimiter);
            return self.has_coordinates
                || has_observations
                || (names_each_number && (is_first || shares_a_name || self.is_set_apart));
        }
        // A comment or a sentence may hold any words, so it needs stronger signs.
        let is_reordered =
            earlier_names(tables).any(|earlier| self.names.iter().all(|name| earlier.contains(name)));
        let begins_alike = earlier_names(tables).any(|earlier| earlier.first() == self.names.first());
        let is_like_its_rows = is_spaced_as_prose(below) && (self.has_coordinates || begins_alike);
        self.names.len() == below.cells.len()
            && (has_observations || is_reordered || (!self.row.marked && (is_first || is_like_its_rows)))
    }
}
