//! Numbers as people write them, with either decimal mark and with thousands set apart.

use std::borrow::Cow;

const MISSING: [&str; 12] =
    ["", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nodata", "<null>", "-", "\\n"];
const LONGEST: usize = 64;
/// The longer of two that overlap comes first.
const CURRENCIES: [&str; 25] = [
    "US$", "AU$", "NZ$", "HK$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "元", "zł", "Kč", "kr.",
    "kr", "EUR", "USD", "GBP", "CHF", "CNY", "RMB", "Fr.",
];
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// What a cell's text shows of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Nothing,
    Sure(Mark),
    /// As in 1,234. The value is read as if this were the decimal mark.
    Doubtful(Mark),
    /// The same with a currency. Money has no three decimals, unless its column shows otherwise.
    Money(Mark),
}

/// A cell's value, which is NaN if the cell says that it is missing.
pub fn parse(text: &str) -> Option<(f64, Shown)> {
    let text = text.trim();
    if let Ok(value) = text.parse() {
        return Some((value, shown_by_one(text, Mark::Point)));
    }
    if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) {
        return Some((f64::NAN, Shown::Nothing));
    }
    if text.contains(|c| ('０'..='９').contains(&c)) {
        return parse(&text.chars().map(half_width).collect::<String>());
    }
    let amount = CURRENCIES.iter().find_map(|sign| text.strip_prefix(sign).or(text.strip_suffix(sign)));
    // A dash in place of the cents is German and Nordic usage.
    let whole =
        amount.unwrap_or(text).trim().strip_suffix(['-', '–']).and_then(|rest| rest.strip_suffix([',', '.']));
    let text = Some(whole.or(amount).unwrap_or(text).trim()).filter(|text| text.len() <= LONGEST)?;
    let is_money = amount.or(whole).is_some();
    let text = if text.contains('−') { Cow::Owned(text.replace('−', "-")) } else { text.into() };
    let last =
        text.rfind(['.', ',']).map(|at| if text[at..].starts_with('.') { Mark::Point } else { Mark::Comma });
    // A sign that is repeated sets thousands apart.
    let mark = last
        .map_or(Mark::Point, |last| if text.matches(last.sign()).count() > 1 { last.other() } else { last });
    let (whole, fraction) = text.rsplit_once(mark.sign()).unwrap_or((&text, ""));
    let groups: Vec<&str> = whole.split(|c| c == mark.other().sign() || GROUPERS.contains(&c)).collect();
    if let [first, middle @ .., last] = &groups[..] {
        let digits = |group: &str, least: usize| {
            (least..=3).contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
        };
        // India groups by two, except for the last three.
        if !(digits(first.trim_start_matches(['+', '-']), 1)
            && middle.iter().all(|group| digits(group, 2))
            && digits(last, 3))
        {
            return None;
        }
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let value = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    let shown = match (last, groups.len()) {
        (None, _) => Shown::Nothing,
        (_, 1) => match shown_by_one(&text, mark) {
            Shown::Doubtful(mark) if is_money => Shown::Money(mark),
            shown => shown,
        },
        _ => Shown::Sure(mark),
    };
    Some((value, shown)).filter(|_| !text.ends_with(','))
}

/// Keyboards for Chinese and Japanese type a wide twin of each ASCII character.
pub fn half_width(c: char) -> char {
    if ('！'..='～').contains(&c) { char::from((u32::from(c) - 0xfee0) as u8) } else { c }
}

/// For a number with at most one sign in it.
fn shown_by_one(text: &str, mark: Mark) -> Shown {
    let Some(at) = text.bytes().position(|byte| char::from(byte) == mark.sign()) else {
        return Shown::Nothing;
    };
    let (whole, fraction) = (text[..at].trim_start_matches(['+', '-']), &text[at + 1..]);
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        Shown::Nothing
    } else if fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
        Shown::Doubtful(mark)
    } else {
        Shown::Sure(mark)
    }
}

/// Reads a table's numbers, and learns from the plain ones how to read the doubtful ones.
pub struct Numbers {
    given: Option<Mark>,
    columns: Vec<Clues>,
}

#[derive(Clone, Default)]
struct Clues {
    settled: Option<Mark>,
    /// By mark: whether it was surely the decimal one, and a cell where it may have been.
    sure: [bool; 2],
    doubtful: [Option<String>; 2],
    /// By mark: whether an amount of money was read as having it between thousands.
    in_money: [bool; 2],
}

fn only(sure: [bool; 2]) -> Option<Mark> {
    (sure[0] != sure[1]).then_some(if sure[0] { Mark::Point } else { Mark::Comma })
}

impl Numbers {
    pub fn new(given: Option<Mark>) -> Self {
        Self { given, columns: Vec::new() }
    }

    pub fn read(&mut self, column: usize, text: &str) -> Option<f64> {
        let (value, shown) = parse(text)?;
        if self.columns.len() <= column {
            self.columns.resize(column + 1, Clues::default());
        }
        let clues = &mut self.columns[column];
        match (shown, clues.settled.or(self.given)) {
            (Shown::Sure(mark), _) => clues.sure[mark as usize] = true,
            (Shown::Money(mark), None) => {
                clues.in_money[mark as usize] = true;
                return Some((value * 1000.0).round());
            }
            (Shown::Doubtful(mark) | Shown::Money(mark), Some(decimal)) if mark != decimal => {
                return Some((value * 1000.0).round());
            }
            (Shown::Doubtful(mark), None) => {
                clues.doubtful[mark as usize].get_or_insert_with(|| text.trim().into());
            }
            _ => {}
        }
        Some(value)
    }

    fn sure_anywhere(&self) -> [bool; 2] {
        [0, 1].map(|mark| self.columns.iter().any(|clues| clues.sure[mark]))
    }

    /// Decides each column's mark from its own cells, else from the others'. Returns whether some
    /// cell was misread, so that the table must be read again.
    pub fn settle(&mut self) -> Result<bool, String> {
        let (anywhere, mut misread) = (self.sure_anywhere(), false);
        for clues in &mut self.columns {
            let own_cells_differ = clues.sure == [true; 2];
            let decimal = match (
                only(clues.sure).or(only(clues.in_money).map(Mark::other)).or(only(anywhere)),
                &clues.doubtful,
            ) {
                (Some(decimal), _) => decimal,
                (None, [_, Some(cell)]) => return Err(undecided(cell)),
                (None, [Some(cell), _]) if own_cells_differ => return Err(undecided(cell)),
                _ => Mark::Point,
            };
            // Amounts that disagree, such as $1,250 beside 1.250 €, are each taken to be in thousands.
            if clues.in_money == [true; 2] && clues.sure == [false; 2] {
                continue;
            }
            misread |= clues.doubtful[decimal.other() as usize].is_some() || clues.in_money[decimal as usize];
            clues.settled = self.given.or(Some(decimal));
        }
        Ok(misread)
    }

    /// A cell such as 250.000 whose point was taken as decimal with nothing to confirm it.
    pub fn assumed(&self) -> Option<&str> {
        self.columns
            .iter()
            .find_map(|clues| clues.doubtful[0].as_deref())
            .filter(|_| self.sure_anywhere() == [false; 2])
    }
}

pub fn undecided(cell: &str) -> String {
    format!(
        "'{cell}' could have decimals or thousands; name the decimal mark with --decimal point or --decimal comma"
    )
}
