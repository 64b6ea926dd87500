//! The headings by which every reader knows the parts of a network, the most trusted first.
//!
//! [`Column`](super::Column) says how they are matched.

#[rustfmt::skip]
pub(crate) const TAIL: &[&str] = &[
    "tail", "tail node", "tail id", "from", "from node", "from node id", "from id", "init node",
    "source", "source node", "source node id", "source id", "src", "src id", "u", "origin",
    "origin id", "start node", "start id", "start", "node1", "id1", "node a", "a node", "i", "von",
];
#[rustfmt::skip]
pub(crate) const HEAD: &[&str] = &[
    "head", "head node", "head id", "to", "to node", "to node id", "to id", "term node",
    "target", "target node", "target node id", "target id", "dst", "dst id", "v", "destination",
    "destination id", "dest", "end node", "end id", "end", "node2", "id2", "node b", "b node", "j",
    "nach", "tgt", "sink",
];
#[rustfmt::skip]
pub(crate) const CAPACITY: &[&str] = &[
    "capacity", "cap", "*capaci", "*kapazit", "*bandwidth", "max flow", "upper bound", "upper",
    "limit", "throughput", "weight", "weights", "w", "value", "c",
];
pub(crate) const NODE: &[&str] = &["node", "node id", "id", "nodes", "ids", "vertex", "name"];

/// Headings of a tail and a head that belong together.
#[rustfmt::skip]
pub(super) const END_PAIRS: [[&str; 2]; 5] =
    [["tail", "head"], ["from", "to"], ["source", "target"], ["src", "dst"], ["u", "v"]];

/// Two words that are a header even where nodes bear the same names.
pub(super) const PLAIN_HEADERS: [[&str; 2]; 3] =
    [["source", "target"], ["from", "to"], ["src", "dst"]];

/// Headings that say no less than `capacity` does.
pub(crate) const PLAIN_CAPACITY: [&str; 5] =
    ["capacity", "cap", "capacities", "kapazität", "capacité"];

/// Headings of weights that are no capacities.
#[rustfmt::skip]
pub(crate) const LENGTH: &[&str] = &[
    "length", "len", "*length", "distance", "dist", "*distance", "cost", "*cost", "time", "*time",
    "duration", "km", "miles", "metres", "meters",
];

#[rustfmt::skip]
pub(crate) const LOWER: &[&str] = &[
    "lower", "lower bound", "lower limit", "lower capacity", "low", "lb", "min flow", "minimum flow",
    "min", "minimum",
];

/// Positive where a node gives.
pub(crate) const SUPPLY: &[&str] = &["supply", "supplies", "net supply", "balance"];
/// Positive where a node needs, as in networkx.
pub(crate) const DEMAND: &[&str] = &["demand", "demands", "net demand"];
pub(crate) const SCENARIO: &[&str] = &["scenario", "name", "case"];

/// Whether `text` is how some program writes that a value is absent.
pub(crate) fn is_missing(text: &str) -> bool {
    let words = [
        "", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "\\n",
    ];
    words.iter().any(|it| it.eq_ignore_ascii_case(text))
}
