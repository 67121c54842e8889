//! Tells the labels that are heights from other text and from point numbers.

use std::collections::{HashMap, HashSet};

use rstar::RTree;

use super::attributes::bare_number;
use super::entity::{Entity, Label};
use super::selection::Selection;
use crate::io::heights::lies_apart;
use crate::io::text::number;

/// A point's labels stand within so many text heights of each other.
const BESIDE: f64 = 6.0;
/// Fewer labels than this show no pattern.
const SEVERAL: usize = 3;

fn value(text: &str) -> Option<f64> {
    number::parse(text).map(|(value, _)| value).filter(|value| value.is_finite())
}

fn has_decimals(text: &str) -> bool {
    text.contains(['.', ','])
}

/// The number that a label is. Of several lines, such as a point's number, height and code, it is the
/// one with decimals.
pub fn number_in(text: &str) -> Option<&str> {
    // A length has a unit, and a name such as H1 has no decimals.
    fn number(line: &str) -> Option<&str> {
        let bare = bare_number(line.trim());
        let is_height = bare == line.trim() || (has_decimals(bare) && !line.trim().starts_with(bare));
        value(bare).filter(|_| is_height).map(|_| bare)
    }
    if !text.trim().contains('\n') {
        return number(text);
    }
    let mut heights = text.lines().filter_map(number).filter(|number| has_decimals(number));
    heights.next().filter(|_| heights.next().is_none())
}

struct Numeral<'a> {
    id: u32,
    label: &'a Label,
    value: f64,
    has_decimals: bool,
}

fn numeral(entity: &Entity) -> Option<Numeral<'_>> {
    let label = entity.label().filter(|label| label.at[..2].iter().all(|part| part.abs() < 1e100))?;
    let text = number_in(&label.text)?;
    Some(Numeral { id: entity.id, label, value: value(text)?, has_decimals: has_decimals(text) })
}

/// How many of some whole numbers occur once, as does the one before or after.
fn count_in_sequence(numerals: &[Numeral]) -> usize {
    let mut occurrences: HashMap<i64, usize> = HashMap::new();
    numerals.iter().for_each(|numeral| *occurrences.entry(numeral.value as i64).or_default() += 1);
    let is_single = |number: i64| occurrences.get(&number) == Some(&1);
    let has_neighbour =
        |number: i64| is_single(number.saturating_sub(1)) || is_single(number.saturating_add(1));
    occurrences.keys().filter(|&&number| is_single(number) && has_neighbour(number)).count()
}

/// Whole numbers are point numbers or codes if most stand beside a height, or count upwards far from
/// the heights. Otherwise they are heights too, as on contours or among soundings.
pub fn drop_point_numbers(selection: &mut Selection) {
    let (heights, whole): (Vec<Numeral>, Vec<Numeral>) =
        selection.entities.iter().filter_map(numeral).partition(|numeral| numeral.has_decimals);
    let place = |numeral: &Numeral| [numeral.label.at[0], numeral.label.at[1]];
    let places = RTree::bulk_load(heights.iter().map(place).collect());
    let is_beside = |numeral: &&Numeral| {
        places
            .locate_within_distance(place(numeral), (BESIDE * numeral.label.text_height).powi(2))
            .next()
            .is_some()
    };
    let range = [f64::min, f64::max].map(|pick| heights.iter().map(|height| height.value).reduce(pick));
    let is_apart = |numeral: &&Numeral| lies_apart(numeral.value, range.into_iter().flatten());
    let is_most = |count: usize| count >= SEVERAL && 2 * count > whole.len();
    let (beside, apart) = (whole.iter().filter(is_beside).count(), whole.iter().filter(is_apart).count());
    let in_sequence = count_in_sequence(&whole);
    // In a crowded plan every label is beside another, but only point numbers are as many as the heights.
    let are_paired = is_most(beside) && (2 * beside >= heights.len() || is_most(apart));
    if are_paired || (is_most(in_sequence) && is_most(apart)) {
        let numbers: HashSet<u32> =
            whole.iter().filter(|own| is_beside(own) || is_apart(own)).map(|numeral| numeral.id).collect();
        let why = "on {layers}, as point numbers: whole numbers among heights with decimals";
        selection.drop("label", why, |entity| numbers.contains(&entity.id));
    } else if in_sequence >= SEVERAL && 3 * in_sequence > whole.len() + heights.len() {
        selection.log.warn(format!(
            "{in_sequence} of the labels are whole numbers that count upwards, as point numbers do; if so, name the layer of the heights, or choose them with --where"
        ));
    }
}
