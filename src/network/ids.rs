//! The user's names for nodes.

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

    /// The id of `node`, as the user wrote it.
    pub fn text(&self, node: u32) -> String {
        match self {
            Self::Range { first, .. } => (first + u64::from(node)).to_string(),
            Self::Numbers(numbers) => numbers[node as usize].to_string(),
            Self::Names(names) => names[node as usize].clone(),
        }
    }
}
