//! Picks the arcs of a few nodes out of an unsorted list, without building a graph.

/// Arc ends are compared with a range this many at a time, in vector registers.
pub(super) const CHUNK: usize = 64;

pub(super) struct NodeSet {
    contains: Vec<bool>,
    lowest: u32,
    highest: u32,
}

impl NodeSet {
    pub fn new(nodes: usize, members: &[u32]) -> Self {
        let mut set = Self {
            contains: vec![false; nodes],
            lowest: u32::MAX,
            highest: 0,
        };
        for &node in members {
            set.contains[node as usize] = true;
            (set.lowest, set.highest) = (set.lowest.min(node), set.highest.max(node));
        }
        set
    }

    pub fn contains(&self, node: u32) -> bool {
        self.contains[node as usize]
    }

    /// The places in `ends` that hold a member.
    pub fn places(&self, ends: &[u32]) -> impl Iterator<Item = usize> {
        let (lowest, span) = (self.lowest, self.highest.saturating_sub(self.lowest));
        let in_range = move |&node: &u32| node.wrapping_sub(lowest) <= span;
        ends.chunks(CHUNK)
            .enumerate()
            .filter(move |(_, chunk)| chunk.iter().fold(false, |any, it| any | in_range(it)))
            .flat_map(|(index, chunk)| (index * CHUNK..).zip(chunk))
            .filter_map(|(place, &node)| self.contains[node as usize].then_some(place))
    }
}
