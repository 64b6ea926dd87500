//! Columns that say which way an edge runs.

use super::heading::{Heading, is_missing};

/// Which way a row runs. Of several columns' answers, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Way {
    There,
    Back,
    Both,
}

/// How a column says it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    /// False for both ways.
    Directed,
    /// True for both ways.
    TwoWay,
    /// As OpenStreetMap has it: false or nothing for both ways, and -1 for the way back.
    OneWay,
    /// GMNS's `dir_flag`: 1 for the way there, -1 for the way back and 0 for both.
    Flag,
    /// In words, such as `both`.
    Direction,
    /// Gephi's `Type`. Other programs put the class of a road there.
    Kind,
}

const TRUE: &[&str] = &["true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "ja"];
const FALSE: &[&str] = &[
    "false", "f", "no", "n", "0", "0.0", "falsch", "faux", "nein",
];
#[rustfmt::skip]
const BOTH: &[&str] = &[
    "undirected", "mutual", "bidirectional", "both", "both ways", "two-way", "two way", "two_way",
    "twoway", "<->",
];
#[rustfmt::skip]
const THERE: &[&str] = &[
    "directed", "forward", "forwards", "one-way", "one way", "one_way", "oneway", "unidirectional", "->",
];
const BACK: &[&str] = &["backward", "backwards", "reverse", "reversed", "<-"];

fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(text))
}

/// The truth value that `text` spells, if any.
pub(super) fn truth(text: &str) -> Option<bool> {
    (is_any(text, TRUE) || is_any(text, FALSE)).then(|| is_any(text, TRUE))
}

impl Sense {
    /// The sense of the column with this `heading`, if it is about direction.
    pub fn of(heading: &Heading) -> Option<Self> {
        let essence = heading.essence();
        Some(match essence.strip_prefix("is").unwrap_or(&essence) {
            "directed" => Self::Directed,
            "bidirectional" | "bidirected" | "bidir" | "undirected" | "twoway" | "bothways"
            | "bothdirections" | "symmetric" | "reversible" | "duplex" => Self::TwoWay,
            "oneway" | "unidirectional" => Self::OneWay,
            "direction" | "dir" | "directionality" | "flowdirection" => Self::Direction,
            "dirflag" => Self::Flag,
            "type" | "edgetype" => Self::Kind,
            _ => return None,
        })
    }

    /// What the cell `text` says; `None` if it is not understood.
    pub fn way(self, text: &str) -> Option<Way> {
        use {Sense::*, Way::*};
        match (self, truth(text)) {
            (Directed | OneWay, Some(true)) | (TwoWay, Some(false)) => Some(There),
            (Directed | OneWay, Some(false)) | (TwoWay, Some(true)) => Some(Both),
            (OneWay, _) if is_missing(text) || is_any(text, &["reversible", "alternating"]) => {
                Some(Both)
            }
            (Flag, Some(truth)) => Some(if truth { There } else { Both }),
            (OneWay | Flag, _) if is_any(text, &["-1", "-1.0"]) => Some(Back),
            (Directed, _) if is_any(text, &["undirected"]) => Some(Both),
            (Directed, _) => is_any(text, &["", "directed"]).then_some(There),
            _ if is_any(text, BOTH) => Some(Both),
            (Kind, _) => Some(There),
            _ if is_any(text, BACK) => Some(Back),
            _ => (is_missing(text) || is_any(text, THERE)).then_some(There),
        }
    }
}
