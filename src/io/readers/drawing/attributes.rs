//! Heights that stand in the attributes of blocks.

use std::collections::{BTreeSet, HashMap};

use super::entity::{Attribute, Content, Entity, some_of};
use super::fields::Fields;
use super::selection::Selection;
use crate::io::heights::lies_apart;
use crate::io::text::number::{self, Numbers};
use crate::phrases::counted;

/// Tags that mean a height above the datum, in the languages that CAD packages come in.
const ELEVATIONS: &str =
    "ELEV ELEVATION ELV EL Z LEVEL LVL RL ALT ALTITUDE COTA COTE KOTE KOTA QUOTA 高程 标高";
/// Tags that may as well mean how tall a tree or a pole is.
const HEIGHTS: &str = "HEIGHT HT H HOEHE HÖHE HOHE HOOGTE";
const PREFIXES: [&str; 7] = ["POINT", "PNT", "PT", "SPOT", "GROUND", "ORTHO", "PUNKT"];
/// An attribute is rounded for the plan, to a tenth at the coarsest.
const ROUNDING: f64 = 0.1;

/// Numbers, separators and a prefix do not count, as in `ELEV2`, `PNTELEV` and `SPOT_LEVEL`.
fn is_one_of(tag: &str, names: &str) -> bool {
    let letters: String = tag.chars().filter(|c| c.is_alphabetic()).collect();
    let bare = PREFIXES.iter().find_map(|prefix| letters.strip_prefix(prefix)).unwrap_or(&letters);
    names.split(' ').any(|name| name == bare)
}

/// The number in a height as plans write it, such as `EL=101.25`, `(101.25)` or `101.25 m`. Any other
/// text is given back whole.
pub fn bare_number(text: &str) -> &str {
    let inner = text.trim_matches(['(', ')', ' ']);
    let unnamed = inner.trim_start_matches(char::is_alphabetic);
    let name = inner[..inner.len() - unnamed.len()].to_uppercase();
    let is_named = [ELEVATIONS, HEIGHTS].iter().any(|names| is_one_of(&name, names));
    let signed = if is_named { unnamed.strip_prefix('.').unwrap_or(unnamed) } else { inner };
    let amount = signed.trim_start_matches(['=', ':', ' ', '±']);
    let bare =
        ["m", "M", "ft", "FT", "'"].iter().find_map(|unit| amount.strip_suffix(unit)).unwrap_or(amount);
    if number::parse(bare).is_some() { bare.trim() } else { text }
}

/// The one attribute of an insertion that has one of these tags and a number.
fn only_of<'a>(entity: &'a Entity, names: &str) -> Option<&'a Attribute> {
    let has_number =
        |text: &str| number::parse(bare_number(text)).is_some_and(|(value, _)| value.is_finite());
    let mut found =
        entity.attributes().iter().filter(|own| is_one_of(&own.tag, names) && has_number(&own.value));
    found.next().filter(|_| found.next().is_none())
}

/// Whether it has a height, or an attribute that may be one.
pub fn may_have_height(entity: &Entity) -> bool {
    entity.is_raised() || [ELEVATIONS, HEIGHTS].iter().any(|names| only_of(entity, names).is_some())
}

/// Lifts each insertion at height 0 to the height in its attribute. Gives the tags used, by the entities' ids.
pub fn lift(selection: &mut Selection, fields: &Fields, numbers: &mut Numbers) -> HashMap<u32, String> {
    let (mut lifted, mut conflicts) = (HashMap::new(), Vec::new());
    let layers_in_3d = selection.raised_layers();
    for names in [ELEVATIONS, HEIGHTS] {
        let mut found: Vec<(usize, f64, String)> = Vec::new();
        for (i, entity) in selection.entities.iter().enumerate() {
            let Some(Attribute { tag, value }) = only_of(entity, names) else { continue };
            let height = fields.column(tag).and_then(|column| numbers.read(column, bare_number(value)));
            let Some((height, at)) = height.zip(entity.point()) else { continue };
            if !entity.is_raised() && !lifted.contains_key(&entity.id) {
                found.push((i, height, tag.clone()));
            } else if names == ELEVATIONS && (height - at[2]).abs() > ROUNDING {
                conflicts.push(tag.clone());
            }
        }
        let mean = found.iter().map(|found| found.1).sum::<f64>() / found.len() as f64;
        if names == HEIGHTS && lies_apart(mean, selection.heights()) {
            continue;
        }
        for (i, height, tag) in found {
            let entity = &mut selection.entities[i];
            if let Content::Insert(insert) = &mut entity.content {
                (insert.placement.origin[2], entity.has_z) = (height, true);
            }
            lifted.insert(entity.id, tag);
        }
    }
    if !lifted.is_empty() {
        // On a layer in plan, 0 is no height however near the attributes come to it.
        selection.drop("object", "at height 0 on {layers}, with no height in an attribute", |entity| {
            !lifted.contains_key(&entity.id) && !layers_in_3d.contains(entity.layer())
        });
    }
    if let Some(tag) = conflicts.first() {
        selection.log.warn(format!(
            "the Z of {} differs from the attribute {tag}, and Z is taken; for the attribute add --field {tag}",
            counted(conflicts.len(), "block insertion")
        ));
    }
    lifted
}

/// The tag that all the samples have their heights from. If only some have, that is reported.
pub fn common_tag(selection: &mut Selection, lifted: &HashMap<u32, String>) -> Option<String> {
    let used: Vec<&str> =
        selection.entities.iter().filter_map(|entity| Some(&**lifted.get(&entity.id)?)).collect();
    let tags: BTreeSet<&str> = used.iter().copied().collect();
    if tags.len() == 1 && used.len() == selection.entities.len() {
        return Some(used[0].into());
    }
    if !used.is_empty() {
        selection.log.warn(format!(
            "the attribute {} gives the height of {} whose Z is 0; name the layers to leave them out",
            some_of(tags),
            counted(used.len(), "block insertion")
        ));
    }
    None
}
