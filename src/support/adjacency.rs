//! For each node, a list of others.

use super::memory;

pub(crate) struct Adjacency {
    first: Vec<u32>,
    listed: Vec<u32>,
}

impl Adjacency {
    /// Each of `pairs`, of which there are fewer than 2^32, puts its second number in the list of
    /// its first. Lists keep that order.
    pub fn new(nodes: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut first = memory::zeroed::<u32>(nodes + 2);
        pairs
            .clone()
            .for_each(|(node, _)| first[node as usize + 2] += 1);
        for node in 2..first.len() {
            first[node] += first[node - 1];
        }
        let mut listed = memory::zeroed(first[nodes + 1] as usize);
        pairs.for_each(|(node, other)| {
            let next = &mut first[node as usize + 1];
            listed[*next as usize] = other;
            *next += 1;
        });
        first.pop();
        Self { first, listed }
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &[u32] {
        &self.listed[self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
    }

    /// Asks for the list of `sooner`, and for the place of the list of `later`.
    #[inline(always)]
    pub fn prefetch(&self, sooner: u32, later: u32) {
        memory::prefetch(&self.first, later as usize);
        memory::prefetch(&self.listed, self.first[sooner as usize] as usize);
    }

    /// For each node, whether it is at most `hops` steps from one of `roots`.
    pub fn within(&self, roots: impl IntoIterator<Item = u32>, hops: u64) -> Vec<bool> {
        let mut is_reached = vec![false; self.first.len() - 1];
        let mut visit = |node: &u32| !std::mem::replace(&mut is_reached[*node as usize], true);
        let mut queue: Vec<u32> = roots.into_iter().filter(&mut visit).collect();
        let mut level = 0..queue.len();
        for _ in 0..hops {
            if level.is_empty() {
                break;
            }
            for place in level.clone() {
                queue.extend(self.of(queue[place]).iter().copied().filter(&mut visit));
            }
            level = level.end..queue.len();
        }
        is_reached
    }

    /// For each node, whether one of `roots` leads to it.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = u32>) -> Vec<bool> {
        self.within(roots, u64::MAX)
    }
}
