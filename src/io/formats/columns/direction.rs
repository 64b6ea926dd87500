//! Columns that say which way an edge runs.

use super::heading::{Heading, is_missing};

/// Which way a row runs. Where columns disagree, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Way {
    /// Nothing is said.
    Open,
    /// Both, unless another column knows better.
    LikelyBoth,
    Both,
    /// One way, which is that from tail to head unless another column turns it round.
    One,
    There,
    Back,
}

impl Way {
    pub fn is_both(self) -> bool {
        matches!(self, Self::Both | Self::LikelyBoth)
    }

    pub fn contradicts(self, other: Self) -> bool {
        use Way::*;
        matches!(
            (self.min(other), self.max(other)),
            (Both, One | There | Back) | (There, Back)
        )
    }
}

/// How a column says it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    /// False for both ways.
    Directed,
    /// True for both ways.
    TwoWay,
    /// True for both ways. False need not mean one: a road that is not reversible may be two-way.
    Property,
    /// As OpenStreetMap has it: false or nothing for both ways, and -1 for the way back.
    OneWay,
    /// Geofabrik's `oneway`: F for the way there, T for the way back and B for both.
    Letter,
    /// AequilibraE's `direction`: 1 for the way there, -1 for the way back and 0 for both.
    Sign,
    /// In words, such as `both`.
    Direction,
    /// Gephi's `Type`. Other programs put the class of a road there.
    Kind,
}

/// A column that is read for the direction.
#[derive(Clone)]
pub(super) struct Direction {
    pub column: usize,
    pub sense: Sense,
    pub label: String,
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
const ONE: &[&str] = &["directed", "one-way", "one way", "one_way", "oneway", "unidirectional"];
const THERE: &[&str] = &["forward", "forwards", "->"];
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
        let has_letters = heading.values.iter().any(|it| it == "B")
            && heading.holds_only(|it| Self::Letter.way(it).is_some());
        Some(match essence.strip_prefix("is").unwrap_or(&essence) {
            "directed" => Self::Directed,
            "bidirectional" | "bidirected" | "bidir" | "undirected" | "twoway" | "bothways"
            | "bothdirections" => Self::TwoWay,
            "symmetric" | "reversible" | "duplex" => Self::Property,
            "oneway" if has_letters => Self::Letter,
            "oneway" | "unidirectional" => Self::OneWay,
            "direction" | "dir" | "directionality" | "flowdirection" => Self::Direction,
            "type" | "edgetype" => Self::Kind,
            _ => return None,
        })
    }

    /// What the cell `text` says; `None` if it is not understood.
    pub fn way(self, text: &str) -> Option<Way> {
        use {Sense::*, Way::*};
        match (self, truth(text)) {
            (OneWay | Letter, _) if is_missing(text) => Some(LikelyBoth),
            _ if is_missing(text) => Some(Open),
            (Letter, _) => match text {
                "F" => Some(There),
                "T" => Some(Back),
                _ => (text == "B").then_some(Both),
            },
            (Directed | OneWay, Some(true)) | (TwoWay, Some(false)) => Some(One),
            (Directed | OneWay | Sign, Some(false)) | (TwoWay | Property, Some(true)) => Some(Both),
            (Property, Some(false)) => Some(Open),
            (Sign, Some(true)) => Some(There),
            (OneWay, _) if is_any(text, &["reversible", "alternating"]) => Some(Both),
            (OneWay | Sign, _) if is_any(text, &["-1", "-1.0"]) => Some(Back),
            (Directed | Kind, _) if is_any(text, &["undirected"]) => Some(Both),
            (Directed | Kind, _) if is_any(text, &["directed"]) => Some(One),
            (Directed, _) => None,
            (Kind, _) => Some(if is_any(text, BOTH) { LikelyBoth } else { Open }),
            _ if is_any(text, BOTH) => Some(Both),
            _ if is_any(text, BACK) => Some(Back),
            _ if is_any(text, THERE) => Some(There),
            _ => is_any(text, ONE).then_some(One),
        }
    }
}
