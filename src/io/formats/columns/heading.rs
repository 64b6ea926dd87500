//! One column as a reader first sees it, and the words by which its purpose is known.

pub(crate) use crate::io::formats::table::is_missing;
use crate::io::formats::table::{Column, LENGTH, PLAIN_CAPACITY, essence, is_number};
use crate::io::formats::text::quoted;

/// A heading with one of these words names or places an edge, and measures nothing that it carries.
#[rustfmt::skip]
const LABEL_WORDS: &[&str] = &[
    "id", "ids", "fid", "gid", "osmid", "objectid", "index", "unnamed", "key", "name", "label", "ref",
    "x", "y", "x1", "y1", "x2", "y2", "lat", "lon", "lng", "latitude", "longitude", "year", "date",
    "reversed",
];

/// Beside a capacity, a heading with one of these words is about something else.
const HARMLESS_WORDS: &[&str] = &["speed", "maxspeed", "toll"];

/// Headings of columns that may close an arc.
#[rustfmt::skip]
const SWITCHES: &[&str] = &["status", "active", "enabled", "disabled", "closed", "open", "inservice"];

const FORWARDS: &[&str] = &["forward", "forwards", "fwd", "fw", "ab", "ft"];
#[rustfmt::skip]
const BACKWARDS: &[&str] = &[
    "reverse", "reversed", "rev", "backward", "backwards", "back", "bwd", "bw", "ba", "tf", "return",
    "opposite", "inverse", "r",
];

/// A column.
pub(crate) struct Heading {
    /// Empty if it has none.
    pub text: String,
    /// Counted from 0.
    pub place: usize,
    /// Its cells in the first rows.
    pub values: Vec<String>,
}

impl Heading {
    /// What messages call it: its heading in quotes, or its number.
    pub fn label(&self) -> String {
        match self.text.is_empty() {
            true => format!("column {}", self.place + 1),
            false => quoted(&self.text),
        }
    }

    pub fn essence(&self) -> String {
        essence(&self.text).collect()
    }

    /// Whether it has values, and all of them pass `test`.
    pub fn holds_only(&self, test: impl Fn(&str) -> bool) -> bool {
        let mut values = self.values.iter().filter(|it| !is_missing(it)).peekable();
        values.peek().is_some() && values.all(|it| test(it))
    }

    pub fn is_numeric(&self) -> bool {
        self.holds_only(is_number)
    }

    /// Whether its values are numbers with a unit, such as `5 MW`.
    pub fn has_units(&self) -> bool {
        self.holds_only(|it| {
            let number = it
                .trim_end_matches(|letter: char| letter.is_alphabetic() || "/% ".contains(letter));
            number.len() < it.len() && is_number(number)
        })
    }

    /// Whether the heading leaves no doubt that these are capacities.
    pub fn is_capacity(&self) -> bool {
        PLAIN_CAPACITY.contains(&self.forward_stem().as_str())
    }

    /// Whether the column is known to bear on neither capacity nor direction.
    pub fn is_harmless(&self) -> bool {
        let is_length = Column::optional(LENGTH).goes_by(&self.essence());
        self.is_label() || (is_length || self.has_word(HARMLESS_WORDS)) && !self.mentions_capacity()
    }

    /// Whether the column could be no capacity, even in a file that has no other.
    pub fn is_label(&self) -> bool {
        let is_index = self.text.is_empty() && self.place == 0;
        is_index
            || self.is_geometry_flag()
            || self.has_word(LABEL_WORDS) && !self.mentions_capacity()
    }

    /// Whether this is GMNS's `dir_flag`, which says in what order a link's shape is stored.
    pub fn is_geometry_flag(&self) -> bool {
        self.essence() == "dirflag"
    }

    fn has_word(&self, known: &[&str]) -> bool {
        words(&self.text)
            .iter()
            .any(|it| known.contains(&it.as_str()))
    }

    fn mentions_capacity(&self) -> bool {
        let words = words(&self.text);
        words
            .iter()
            .any(|it| it.starts_with("capaci") || it == "cap")
    }

    pub fn is_switch(&self) -> bool {
        SWITCHES.contains(&self.essence().as_str())
    }

    pub fn counts_lanes(&self) -> bool {
        self.essence().contains("lane")
            && !self.essence().contains("plane")
            && self
                .values
                .iter()
                .any(|it| it.contains(|letter: char| letter.is_ascii_digit()))
    }

    /// Whether it says of itself that it is about the way back.
    pub fn is_about_way_back(&self) -> bool {
        let words = words(&self.text);
        words.len() > 1 && words.iter().any(|it| BACKWARDS.contains(&it.as_str()))
    }

    /// Whether it is to the way back what `other` is to the way there: `reverse_cost` to `cost`,
    /// `capacity_ba` to `capacity_ab`.
    pub fn is_reverse_of(&self, other: &Self) -> bool {
        let theirs = other.stems(FORWARDS);
        let is_own = |stem: &String| PLAIN_CAPACITY.contains(&stem.as_str());
        self.place != other.place
            && self.stems(BACKWARDS).iter().any(|stem| {
                *stem == other.essence()
                    || theirs.contains(stem)
                    || is_own(stem) && other.is_capacity()
            })
    }

    /// The essence, without a word that marks the way there.
    pub fn forward_stem(&self) -> String {
        let mut words = words(&self.text);
        words.retain(|it| !FORWARDS.contains(&it.as_str()));
        words.concat()
    }

    /// What may be left of the essence when one of `marks` is taken from it.
    fn stems(&self, marks: &[&str]) -> Vec<String> {
        let (whole, mut words) = (self.essence(), words(&self.text));
        words.retain(|it| !marks.contains(&it.as_str()));
        let affixed = marks
            .iter()
            .flat_map(|mark| [whole.strip_prefix(mark), whole.strip_suffix(mark)]);
        let stems = affixed.flatten().map(String::from).chain([words.concat()]);
        stems
            .filter(|stem| stem.len() > 2 && *stem != whole)
            .collect()
    }
}

/// The words of `heading` before any bracket, in lower case. A capital after a small letter starts one.
fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for letter in heading.chars().take_while(|it| !"([".contains(*it)) {
        if letter.is_uppercase() && follows_small || !letter.is_alphanumeric() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|it| it.is_alphanumeric()));
        follows_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(Into::into).collect()
}

/// The places of the columns that the user's `names` mean: headings if all are, or else numbers from 1.
pub(crate) fn places_of(names: &[String], headings: &[Heading]) -> Result<Vec<usize>, String> {
    let texts: Vec<_> = headings.iter().map(|it| it.text.clone()).collect();
    let by_name = |name: &String| match Column::optional(&[name.as_str()]).candidates(&texts)[..] {
        _ if texts.iter().filter(|it| *it == name).count() == 1 => {
            Ok(texts.iter().take_while(|it| *it != name).count())
        }
        [(rank, _), (next, _), ..] if rank == next => {
            Err(format!("it has two columns called {}", quoted(name)))
        }
        [(_, place), ..] => Ok(place),
        [] if texts.iter().all(String::is_empty) => Err(format!(
            "it has no header with the column {}, and its {} columns are counted from 1",
            quoted(name),
            texts.len()
        )),
        [] => Err(format!(
            "it has no column {}, only {}",
            quoted(name),
            listed(headings.iter())
        )),
    };
    let by_number = |name: &String| {
        let place = name.parse::<usize>().ok()?.checked_sub(1)?;
        (place < headings.len()).then_some(place)
    };
    let named: Result<_, _> = names.iter().map(by_name).collect();
    named.or_else(|cause| {
        names
            .iter()
            .map(by_number)
            .collect::<Option<_>>()
            .ok_or(cause)
    })
}

/// The labels of the first few `headings`, with commas between them.
pub(super) fn listed<'a>(headings: impl Iterator<Item = &'a Heading>) -> String {
    const SHOWN: usize = 12;
    let mut labels: Vec<_> = headings.map(Heading::label).collect();
    if labels.len() > SHOWN {
        labels[SHOWN - 1] = format!("and {} more", labels.len() + 1 - SHOWN);
        labels.truncate(SHOWN);
    }
    labels.join(", ")
}
