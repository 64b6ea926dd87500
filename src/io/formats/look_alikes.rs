//! Names that a person would take for one, or for none.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::columns::is_missing;
use super::text::quoted;
use crate::Quantity;
use crate::model::network::{NodeIds, float_number, whole_number};

/// What is left of `name` without its case, its runs of blanks, and the way its accents are stored.
fn likeness(name: &str) -> String {
    let words: Vec<_> = name.split_whitespace().collect();
    words
        .join(" ")
        .nfkc()
        .flat_map(char::to_lowercase)
        .collect()
}

/// The first two of `names` that differ only in how a word or a number is spelt.
pub(crate) fn look_alikes<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<[String; 2]> {
    let key = |name: &str| {
        let likeness = likeness(name);
        match Quantity::parse(likeness.as_bytes(), None) {
            Ok(number) if !number.is_unbounded() => number.to_string(),
            _ => likeness,
        }
    };
    let mut seen = FxHashMap::default();
    let pair = names.find_map(|name| Some([seen.insert(key(name), name)?, name]))?;
    Some(pair.map(quoted))
}

pub(super) fn warn_of_look_alikes(ids: &NodeIds, file: &str) {
    let NodeIds::Names(names) = ids else { return };
    if let Some([one, other]) = look_alikes(names.iter().map(String::as_str)) {
        log::warn!("{file}: {one} and {other} are read as two nodes");
    }
    let is_gap =
        |name: &&String| is_missing(name) || name.starts_with('#') && name.ends_with(['!', '?']);
    // Among words, NA may well be North America.
    let is_number = |name: &String| {
        whole_number(name.as_bytes())
            .or_else(|| float_number(name))
            .is_some()
    };
    if let Some(gap) = names.iter().find(is_gap)
        && names.iter().any(is_number)
    {
        log::warn!(
            "{file}: {} is read as a node, but may stand for a missing one",
            quoted(gap)
        );
    }
}
