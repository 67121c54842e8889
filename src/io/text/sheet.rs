//! Finds the table in a text: its delimiter, its header and the rows of data below any titles.

use super::number::parse;
use super::rows::{ALIGNED, Row, Rows};

/// So many rows decide the layout.
const SAMPLE: usize = 500;
const SAMPLE_BYTES: usize = 1 << 20;
const TOTALS: [&str; 8] = ["total", "totals", "subtotal", "sum", "mean", "average", "合计", "总计"];
const SHAPES: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTI",
    "GEOMETRYCOLLECTION",
    "CIRCULARSTRING",
    "COMPOUNDCURVE",
    "CURVEPOLYGON",
];

pub struct Sheet<'a> {
    /// One for each column, if there is a header.
    pub names: Option<Vec<String>>,
    /// For each column, whether it mostly holds numbers.
    pub numeric: Vec<bool>,
    /// The column of geometry in well-known text.
    pub shapes: Option<usize>,
    pub delimiter: char,
    /// Of the header or the last title.
    last_line_before: usize,
    text: &'a str,
}

fn is_number(cell: &str) -> bool {
    parse(cell).is_some_and(|(value, _)| !value.is_nan())
}

fn is_shape(cell: &str) -> bool {
    let starts_with =
        |word: &&str| cell.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    SHAPES.iter().any(starts_with)
        && cell.ends_with(')')
        && cell.contains(|c: char| c.is_ascii_digit())
        && cell.contains(' ')
}

/// How much of a row looks like data. A place takes at least 2.
fn weight(row: &Row, delimiter: char) -> usize {
    // Split at its decimal commas, "1,50 200,5" would seem to hold fifty thousand two hundred.
    let numbers =
        row.cells.iter().filter(|cell| is_number(cell) && !(delimiter == ',' && cell.contains(' ')));
    numbers.count() + if row.cells.iter().any(|cell| is_shape(cell)) { 1 << 20 } else { 0 }
}

fn is_data(row: &Row, delimiter: char) -> bool {
    // A point's name may begin with a comment sign.
    let is_name = || row.cells[0].len() > 1 && !row.cells[0].contains(' ') && weight(row, delimiter) >= 3;
    weight(row, delimiter) >= 2 && (!row.marked || is_name())
}

fn sample(text: &str, delimiter: char) -> Vec<Row<'_>> {
    let (mut rows, mut row) = (Rows::new(text, delimiter), Row::default());
    let mut sample = Vec::new();
    while sample.len() < SAMPLE
        && (sample.len() < 3 || text.len() - rows.rest().len() < SAMPLE_BYTES)
        && rows.read(&mut row) == Ok(true)
    {
        sample.push(row.clone());
    }
    sample
}

fn commonest(values: impl Iterator<Item = usize>) -> usize {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

fn find_delimiter(text: &str, is_header: impl Fn(&[String]) -> bool) -> char {
    let trials = ['\t', ';', '|', '，', ALIGNED, ','].map(|delimiter| {
        let data: Vec<Row> =
            sample(text, delimiter).into_iter().filter(|row| is_data(row, delimiter)).collect();
        let even = data.iter().all(|row| row.cells.len() == data[0].cells.len());
        (delimiter, data.len(), data.iter().map(|row| weight(row, delimiter)).sum::<usize>(), even)
    });
    let (most, [tabs, .., aligned, commas]) = (trials.iter().map(|trial| trial.1).max().unwrap_or(0), trials);
    if tabs.1 > 0 && !tabs.3 && aligned.3 && aligned.1 >= tabs.1 {
        return ALIGNED;
    }
    let commas_name_the_columns =
        || commas.1 > 0 && sample(text, ',').iter().any(|row| is_header(&names_in(row, ',', text, 0)));
    // Spaces and commas also occur inside numbers and names, so any other delimiter comes first.
    let plain = trials[..4].iter().find(|trial| trial.1 > 0 && 2 * trial.1 >= most);
    plain.map_or(if aligned.2 > commas.2 && !commas_name_the_columns() { ALIGNED } else { ',' }, |trial| {
        trial.0
    })
}

/// A row's cells as names, without a comment sign, and with a unit joined to its aligned name.
fn names_in(row: &Row, delimiter: char, text: &str, width: usize) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (i, cell) in row.cells.iter().enumerate() {
        let cell = if i == 0 { cell.trim_start_matches(['#', '/', '%', '!', ' ']) } else { cell };
        match names.last_mut() {
            Some(name) if delimiter == ALIGNED && cell.starts_with(['(', '[']) => {
                *name = format!("{name} {cell}")
            }
            _ if delimiter == ALIGNED && cell.is_empty() => {}
            _ => names.push(cell.trim().into()),
        }
    }
    if delimiter == ALIGNED && names.len() > width {
        // Names of several words stand further apart than their words do.
        let line =
            text.lines().nth(row.line - 1).unwrap_or_default().trim_start_matches('#').replace('\t', "  ");
        let wide: Vec<String> =
            line.split("  ").map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect();
        return if wide.len() >= width { wide } else { names };
    }
    names
}

impl<'a> Sheet<'a> {
    /// `is_header` tells whether some names include those of the coordinates.
    pub fn new(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Result<Self, String> {
        if let Some(at) = text.find('\0') {
            let line = text[..at].matches('\n').count() + 1;
            return Err(format!("is not text, or is damaged, from line {line} on; export it again"));
        }
        let delimiter = find_delimiter(text, &is_header);
        let rows = sample(text, delimiter);
        let data = || rows.iter().filter(|row| is_data(row, delimiter));
        let width = commonest(data().map(|row| row.cells.len()));
        let numbers = commonest(data().map(|row| weight(row, delimiter)));
        // A title may hold numbers too, but fewer than the rows of data, or in fewer cells.
        let is_full = |row: &Row| {
            is_data(row, delimiter) && (row.cells.len() >= width || weight(row, delimiter) >= numbers)
        };
        let names_columns = |row: &Row| is_header(&names_in(row, delimiter, text, width));
        let pattern = |row: &Row| row.cells.iter().map(|cell| is_number(cell)).collect::<Vec<_>>();
        // Above a header, only a row that is built like those below it is data.
        let named = rows.iter().position(names_columns).unwrap_or(0);
        let below = rows.iter().skip(named + 1).find(|row| is_full(row)).map(pattern);
        let is_title = |(i, row): (usize, &Row)| {
            !is_full(row) || names_columns(row) || (i < named && Some(pattern(row)) != below)
        };
        let Some(first) = rows.iter().enumerate().position(|row| !is_title(row)) else {
            let mut all = Rows::new(text, delimiter);
            while all.read(&mut Row::default())? {}
            return Err(
                "is empty, or has no rows with coordinates; give a table with a point on each row".into()
            );
        };
        let titles = || rows[..first].iter().rev().map(|row| (row, names_in(row, delimiter, text, width)));
        let could_be =
            |(row, names): &(&Row, Vec<String>)| !row.marked && names.len() >= width && !is_number(&names[0]);
        let header = titles().find(|(_, names)| is_header(names)).or_else(|| titles().find(could_be));
        let last_line_before = match &header {
            Some((row, _)) => row.line,
            None => rows[..first].iter().rfind(|row| !is_data(row, delimiter)).map_or(0, |row| row.line),
        };
        let names = header.map(|(_, names)| names);

        let data = || data().filter(|row| row.line > last_line_before);
        let count = |column: usize, test: fn(&str) -> bool| {
            data().filter(|row| row.cells.get(column).is_some_and(|cell| test(cell))).count()
        };
        let columns =
            0..names.as_ref().map_or_else(|| data().map(|row| row.cells.len()).max().unwrap_or(0), Vec::len);
        Ok(Self {
            numeric: columns
                .clone()
                .map(|column| count(column, is_number) > count(column, |cell| parse(cell).is_none()))
                .collect(),
            shapes: columns.into_iter().find(|&column| count(column, is_shape) > 0),
            names,
            delimiter,
            last_line_before,
            text,
        })
    }

    /// Calls `visit` with each row below the header. One that only looks like a point comes with no
    /// cells, to be counted: a total, a point that is commented out, or one that lacks aligned cells.
    pub fn for_each_row(&self, mut visit: impl FnMut(&Row<'a>) -> Result<(), String>) -> Result<(), String> {
        let (mut rows, mut row) = (Rows::new(self.text, self.delimiter), Row::default());
        let (width, needed) = (
            self.numeric.len(),
            self.numeric.iter().rposition(|&numeric| numeric).map_or(0, |last| last + 1),
        );
        while rows.read(&mut row)? {
            // A point's name may begin with a comment sign, unless the first column holds numbers.
            let is_comment = row.marked
                && (self.numeric.first() == Some(&true)
                    || row.cells.len() != width
                    || row.cells[0].contains(' '));
            if row.line <= self.last_line_before
                || (is_comment && (row.cells.len() != width || weight(&row, self.delimiter) < 2))
            {
                continue;
            }
            if row.cells.len() < needed
                && rows.rest().is_empty()
                && !self.text.ends_with(['\n', '\r'])
                && row.cells.iter().any(|cell| is_number(cell))
            {
                return Err(format!("is cut short in line {}; copy or export it again", row.line));
            }
            if needed == width
                && row.cells.get(width..).unwrap_or_default().iter().any(|cell| is_number(cell))
                && is_number(&row.cells[width - 1])
            {
                return Err(format!(
                    "line {} has {} cells for {width} columns; name every column, and put numbers that hold the delimiter in quotes",
                    row.line,
                    row.cells.len()
                ));
            }
            let is_total = self.numeric.first() == Some(&false)
                && TOTALS.iter().any(|word| row.cells[0].trim_end_matches(':').eq_ignore_ascii_case(word));
            if is_comment || is_total || (self.delimiter == ALIGNED && row.cells.len() < needed) {
                row.cells.clear();
            }
            visit(&row)?;
        }
        Ok(())
    }
}
