//! For each node, a list of others.

use std::ops::Range;

use super::memory;

/// This many entries wait for their places to be fetched, which hides a miss to memory.
const DELAY: usize = 32;

pub(crate) struct Adjacency {
    first: Vec<u32>,
    listed: Vec<u32>,
}

impl Adjacency {
    /// Each of `pairs`, of which there are fewer than 2^32, puts its second number in the list of
    /// its first. Lists keep that order.
    pub fn new(nodes: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut builder = Builder::new(nodes);
        pairs.clone().for_each(|(node, _)| builder.count(node));
        builder.make_room();
        pairs.for_each(|(node, other)| builder.add(node, other));
        builder.finish()
    }

    /// For each of `nodes`, counted from the first, the other ends of its `edges`.
    pub fn of_edges(nodes: Range<u32>, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // One more list takes the other nodes, which spares a branch that is hard to predict.
        let spare = nodes.len() as u32;
        let index = |node: u32| node.wrapping_sub(nodes.start).min(spare);
        let mut builder = Builder::new(nodes.len() + 1);
        edges.clone().for_each(|(one, other)| {
            builder.count(index(one));
            builder.count(index(other));
        });
        builder.make_room();
        edges.for_each(|(one, other)| {
            builder.add(index(one), other);
            builder.add(index(other), one);
        });
        let Self {
            mut first,
            mut listed,
        } = builder.finish();
        first.pop();
        listed.truncate(first[nodes.len()] as usize);
        listed.shrink_to_fit();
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

    /// Shows `goes_on` the `roots`, then the nodes one step from them, and so on until it says no.
    /// Returns for each node whether it was shown.
    pub fn by_levels(
        &self,
        roots: impl IntoIterator<Item = u32>,
        mut goes_on: impl FnMut(&[u32]) -> bool,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.first.len() - 1];
        let mut visit = |node: &u32| !std::mem::replace(&mut is_reached[*node as usize], true);
        let mut queue: Vec<u32> = roots.into_iter().filter(&mut visit).collect();
        let mut level = 0..queue.len();
        while !level.is_empty() && goes_on(&queue[level.clone()]) {
            for place in level.clone() {
                queue.extend(self.of(queue[place]).iter().copied().filter(&mut visit));
            }
            level = level.end..queue.len();
        }
        is_reached
    }

    /// For each node, whether it is at most `hops` steps from one of `roots`.
    pub fn within(&self, roots: impl IntoIterator<Item = u32>, hops: u64) -> Vec<bool> {
        let mut steps = 0..hops;
        self.by_levels(roots, |_| steps.next().is_some())
    }

    /// For each node, whether one of `roots` leads to it.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = u32>) -> Vec<bool> {
        self.within(roots, u64::MAX)
    }

    /// For each node, one node of its strongly connected part, by Kosaraju's two searches.
    /// `backward` has the same steps, turned round.
    pub fn strong_parts(&self, backward: &Self) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let nodes = self.first.len() - 1;
        let (mut is_seen, mut finished) = (vec![false; nodes], Vec::with_capacity(nodes));
        let mut visit = |node: &u32| !std::mem::replace(&mut is_seen[*node as usize], true);
        let mut path = Vec::new();
        for root in 0..nodes as u32 {
            path.extend(visit(&root).then(|| (root, self.of(root).iter())));
            while let Some((node, untried)) = path.last_mut() {
                match untried.find(|next| visit(next)) {
                    Some(&next) => path.push((next, self.of(next).iter())),
                    None => {
                        finished.push(*node);
                        path.pop();
                    }
                }
            }
        }
        let (mut parts, mut waiting) = (vec![UNSEEN; nodes], Vec::new());
        for &root in finished.iter().rev() {
            waiting.push(root);
            while let Some(node) = waiting.pop() {
                if parts[node as usize] == UNSEEN {
                    parts[node as usize] = root;
                    waiting.extend(
                        backward
                            .of(node)
                            .iter()
                            .filter(|&&it| parts[it as usize] == UNSEEN),
                    );
                }
            }
        }
        parts
    }
}

/// A counting sort: all entries are counted, and then added.
struct Builder {
    first: Vec<u32>,
    listed: Vec<u32>,
    /// The last entries, each after its place. Those that are not yet real go to a spare place.
    waiting: [(u32, u32); DELAY],
    added: usize,
}

impl Builder {
    fn new(nodes: usize) -> Self {
        Self {
            first: memory::zeroed(nodes + 2),
            listed: Vec::new(),
            waiting: Default::default(),
            added: 0,
        }
    }

    #[inline(always)]
    fn count(&mut self, node: u32) {
        self.first[node as usize + 2] += 1;
    }

    fn make_room(&mut self) {
        let mut total = 0;
        for count in &mut self.first {
            total += *count;
            *count = total;
        }
        self.listed = memory::zeroed(total as usize + 1);
        self.waiting.fill((total, 0));
    }

    #[inline(always)]
    fn add(&mut self, node: u32, other: u32) {
        let next = &mut self.first[node as usize + 1];
        memory::prefetch(&self.listed, *next as usize);
        let (place, entry) =
            std::mem::replace(&mut self.waiting[self.added % DELAY], (*next, other));
        *next += 1;
        self.listed[place as usize] = entry;
        self.added += 1;
    }

    fn finish(mut self) -> Adjacency {
        for (place, entry) in self.waiting {
            self.listed[place as usize] = entry;
        }
        self.first.pop();
        Adjacency {
            first: self.first,
            listed: self.listed,
        }
    }
}
