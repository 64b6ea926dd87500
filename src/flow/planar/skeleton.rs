//! The simple undirected graph under a network.
//!
//! All arcs between two nodes become one edge, and loops go. Edge `e` has two darts, `2e` and
//! `2e + 1`, one for each direction, so `dart ^ 1` is the reverse of `dart`.

use std::ops::Range;

use crate::support::memory;

/// No node, dart, edge or face.
pub(super) const NONE: u32 = u32::MAX;

/// A dart, seen from its tail.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Step {
    pub head: u32,
    pub dart: u32,
}

pub(super) struct Skeleton {
    /// The tail of each dart.
    pub tails: Vec<u32>,
    /// The darts out of `node` are `steps[first[node]..first[node + 1]]`.
    first: Vec<u32>,
    pub steps: Vec<Step>,
}

impl Skeleton {
    /// The graph under `arcs`, and the dart of each arc; a loop has [`NONE`].
    pub fn new(
        nodes: usize,
        arcs: impl ExactSizeIterator<Item = (u32, u32)> + Clone,
    ) -> (Self, Vec<u32>) {
        let mut darts = memory::filled(arcs.len(), NONE);
        let mut tails = memory::with_capacity(2 * arcs.len());
        let by_lower_end = arcs.zip(0u32..).map(|((tail, head), arc)| {
            let directed_arc = 2 * arc + u32::from(tail > head);
            (tail.min(head), [tail.max(head), directed_arc])
        });
        let (first, higher_ends) = group(nodes, by_lower_end);
        // The even dart of the last edge that was made to each node.
        let mut latest = memory::filled(nodes, NONE);
        for lower in 0..nodes as u32 {
            let made_before = tails.len() as u32;
            for &[higher, directed_arc] in &higher_ends[span(&first, lower)] {
                if higher == lower {
                    continue;
                }
                let dart = &mut latest[higher as usize];
                if *dart == NONE || *dart < made_before {
                    *dart = tails.len() as u32;
                    tails.extend([lower, higher]);
                }
                darts[directed_arc as usize / 2] = *dart + directed_arc % 2;
            }
        }
        drop((first, higher_ends, latest));
        (Self::from_tails(nodes, tails), darts)
    }

    /// The graph whose darts have these `tails`. It must be simple.
    pub fn from_tails(nodes: usize, tails: Vec<u32>) -> Self {
        let by_tail = (0..tails.len()).map(|dart| {
            let (head, dart) = (tails[dart ^ 1], dart as u32);
            (tails[dart as usize], Step { head, dart })
        });
        let (first, steps) = group(nodes, by_tail);
        Self {
            tails,
            first,
            steps,
        }
    }

    pub fn node_count(&self) -> usize {
        self.first.len() - 1
    }

    pub fn dart_count(&self) -> usize {
        self.tails.len()
    }

    pub fn tail(&self, dart: u32) -> u32 {
        self.tails[dart as usize]
    }

    pub fn head(&self, dart: u32) -> u32 {
        self.tail(dart ^ 1)
    }

    /// Where in `steps` the darts out of `node` lie.
    #[inline]
    pub fn span(&self, node: u32) -> Range<usize> {
        span(&self.first, node)
    }

    #[inline]
    pub fn leaving(&self, node: u32) -> &[Step] {
        &self.steps[self.span(node)]
    }

    /// Searches breadth first from `root` along open darts, past no node that is `reached`
    /// already. Marks the nodes that it finds, and tells `found` the step to each but the root.
    pub fn search(
        &self,
        root: u32,
        reached: &mut [bool],
        is_open: impl Fn(u32) -> bool,
        mut found: impl FnMut(Step),
    ) {
        reached[root as usize] = true;
        let mut queue = std::collections::VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            for &step in self.leaving(node) {
                if !reached[step.head as usize] && is_open(step.dart) {
                    reached[step.head as usize] = true;
                    queue.push_back(step.head);
                    found(step);
                }
            }
        }
    }
}

#[inline]
fn span(first: &[u32], key: u32) -> Range<usize> {
    first[key as usize] as usize..first[key as usize + 1] as usize
}

/// A stable counting sort: where each of `keys` keys starts, and the values in that order.
pub(super) fn group<T: bytemuck::Zeroable>(
    keys: usize,
    items: impl Iterator<Item = (u32, T)> + Clone,
) -> (Vec<u32>, Vec<T>) {
    // Counts sit two places on, so that filling moves each start to where it belongs.
    let mut first = memory::zeroed::<u32>(keys + 2);
    for (key, _) in items.clone() {
        first[key as usize + 2] += 1;
    }
    let mut total = 0;
    for count in &mut first {
        total += *count;
        *count = total;
    }
    let mut values = memory::zeroed(total as usize);
    for (key, value) in items {
        let place = &mut first[key as usize + 1];
        values[*place as usize] = value;
        *place += 1;
    }
    first.pop();
    (first, values)
}
