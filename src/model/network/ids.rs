//! The user's names for nodes.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;

use crate::Quantity;

/// What the user calls a node. The number 7 and the name `"7"` are the same id.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(Spelling);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Spelling {
    Number(u64),
    Name(String),
}

impl NodeId {
    /// The id, if it is a number.
    pub fn number(&self) -> Option<u64> {
        match self.0 {
            Spelling::Number(number) => Some(number),
            Spelling::Name(_) => None,
        }
    }
}

impl From<u64> for NodeId {
    fn from(number: u64) -> Self {
        Self(Spelling::Number(number))
    }
}

impl From<&str> for NodeId {
    fn from(text: &str) -> Self {
        Self(plain_number(text).map_or_else(|| Spelling::Name(text.into()), Spelling::Number))
    }
}

impl From<String> for NodeId {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Spelling::Number(number) => number.fmt(formatter),
            Spelling::Name(name) => name.fmt(formatter),
        }
    }
}

/// The value of `digits`, if they are digits alone and it fits.
#[inline]
pub(crate) fn whole_number(digits: &[u8]) -> Option<u64> {
    let add = |sum: u64, byte: &u8| {
        let digit = byte.is_ascii_digit().then(|| byte - b'0')?;
        sum.checked_mul(10)?.checked_add(digit.into())
    };
    digits
        .iter()
        .try_fold(0, add)
        .filter(|_| !digits.is_empty())
}

/// The number that prints as `text`.
#[inline]
pub(super) fn plain_number(text: &str) -> Option<u64> {
    whole_number(text.as_bytes()).filter(|_| text.len() == 1 || !text.starts_with('0'))
}

/// The whole number that `text` spells as programs write floats: `7.0`, `7.000e+00` or `1e+05`.
pub(crate) fn float_number(text: &str) -> Option<u64> {
    let quantity = Quantity::parse(text.as_bytes(), None).ok()?;
    quantity
        .to_integer()
        .filter(|_| text.contains('.') || text.contains("e+") || text.contains("E+"))?
        .try_into()
        .ok()
}

/// The id of each node, by index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum NodeIds {
    /// `count` consecutive numbers.
    Range {
        first: u64,
        count: usize,
    },
    /// Numbers with gaps, ascending.
    Numbers(Vec<u64>),
    Names(Vec<String>),
}

impl Default for NodeIds {
    fn default() -> Self {
        Self::counted_from_one(0)
    }
}

impl NodeIds {
    pub fn counted_from_one(count: usize) -> Self {
        Self::Range { first: 1, count }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Range { count, .. } => *count,
            Self::Numbers(numbers) => numbers.len(),
            Self::Names(names) => names.len(),
        }
    }

    /// The ids `numbers`, which ascend.
    pub fn from_ascending(numbers: Vec<u64>) -> Self {
        match numbers[..] {
            [] => Self::default(),
            [first, .., last] if last - first != numbers.len() as u64 - 1 => Self::Numbers(numbers),
            [first, ..] => Self::Range {
                first,
                count: numbers.len(),
            },
        }
    }

    /// The id of `node` as a number, or else as a name.
    #[inline]
    pub fn number_or_name(&self, node: u32) -> Result<u64, &str> {
        match self {
            Self::Range { first, .. } => Ok(first + u64::from(node)),
            Self::Numbers(numbers) => Ok(numbers[node as usize]),
            Self::Names(names) => Err(&names[node as usize]),
        }
    }

    pub fn id(&self, node: u32) -> NodeId {
        self.number_or_name(node)
            .map_or_else(Into::into, Into::into)
    }

    /// The id of `node`, as the user wrote it.
    pub fn text(&self, node: u32) -> String {
        self.number_or_name(node)
            .map_or_else(Into::into, |number| number.to_string())
    }

    /// The id of `node` as one word of a line: a JSON string if it has blanks or quotes.
    pub fn word(&self, node: u32) -> Cow<'_, str> {
        let is_awkward =
            |it: char| it.is_whitespace() || it.is_control() || "\"\u{feff}".contains(it);
        match self.number_or_name(node) {
            Ok(number) => number.to_string().into(),
            Err(name) if name.is_empty() || name.contains(is_awkward) => {
                self.json(node).to_string().into()
            }
            Err(name) => name.into(),
        }
    }

    /// The id of `node`: a number, or a string if the network's ids are names.
    pub fn json(&self, node: u32) -> serde_json::Value {
        self.number_or_name(node)
            .map_or_else(Into::into, Into::into)
    }

    /// The way from ids back to nodes. With names it takes linear time to build, so keep it.
    pub fn index(&self) -> IdIndex<'_> {
        let names = match self {
            Self::Names(names) => names.iter().map(String::as_str).zip(0..).collect(),
            _ => FxHashMap::default(),
        };
        IdIndex { ids: self, names }
    }
}

/// Second names of nodes, from a file that gives them both ids and labels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Aliases {
    pub names: Vec<(String, u32)>,
    /// Whether these are the file's ids, the network being named by its labels.
    pub are_ids: bool,
}

/// Finds nodes by their ids.
pub(crate) struct IdIndex<'a> {
    ids: &'a NodeIds,
    names: FxHashMap<&'a str, u32>,
}

impl IdIndex<'_> {
    pub fn find(&self, text: &str) -> Option<u32> {
        match self.ids {
            NodeIds::Names(_) => self.names.get(text).copied(),
            _ => self.find_number(whole_number(text.as_bytes()).or_else(|| float_number(text))?),
        }
    }

    pub fn find_number(&self, number: u64) -> Option<u32> {
        match self.ids {
            NodeIds::Range { first, count } => {
                let node = number.checked_sub(*first)?;
                (node < *count as u64).then_some(node as u32)
            }
            NodeIds::Numbers(numbers) => numbers.binary_search(&number).ok().map(|it| it as u32),
            NodeIds::Names(_) => self.find(itoa::Buffer::new().format(number)),
        }
    }

    /// [`find`](Self::find), or a sentence on why there is no such node.
    pub fn require(&self, text: &str) -> Result<u32, String> {
        self.find(text).ok_or_else(|| {
            let hint = match self.ids {
                NodeIds::Range {
                    first,
                    count: count @ 1..,
                } => {
                    format!(
                        "; its ids run from {first} to {}",
                        first + (*count as u64 - 1)
                    )
                }
                NodeIds::Names(names) => {
                    let lower = text.to_lowercase();
                    let near = names.iter().find(|name| name.to_lowercase() == lower);
                    near.map(|name| format!("; it has {name:?}"))
                        .unwrap_or_default()
                }
                _ => String::new(),
            };
            format!(
                "the network has no node {}{hint}",
                crate::model::error::quoted(text)
            )
        })
    }
}
