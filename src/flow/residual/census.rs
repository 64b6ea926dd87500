//! The first pass of a build: degrees, and evidence of arcs that join the same two nodes.

use crate::support::memory;

/// One pair of nodes in this many is sampled, which makes sorting them cost next to nothing.
const PAIRS_PER_SAMPLE: u32 = 128;
/// A smaller sample than the arcs of this many nodes says too little.
const FEWEST_SAMPLED_NODES: u32 = 32;
/// Merging repays its three passes if it removes one arc in this many.
const ARCS_PER_TWIN: usize = 8;

pub(super) struct Census {
    /// For each node, how many arcs leave it and how many enter.
    pub degrees: Vec<[u32; 2]>,
    pub merging_pays: bool,
    /// Whether every arc seems to have an opposite.
    pub is_two_way: bool,
    /// Whether tails never fall.
    pub is_sorted: bool,
}

impl Census {
    /// Counts `arcs` between the `ends` that each has, unless it cannot carry flow.
    #[inline(never)]
    pub fn of<A>(
        nodes: usize,
        arcs: impl Iterator<Item = A>,
        mut ends: impl FnMut(A) -> Option<(u32, u32)>,
    ) -> Self {
        const SCRAMBLE: u32 = 0x9E37_79B9;
        let mut degrees = memory::zeroed::<[u32; 2]>(nodes);
        let (mut sample, table) = (Vec::new(), &mut degrees[..]);
        let share = u32::MAX / (nodes as u32 / FEWEST_SAMPLED_NODES).clamp(1, PAIRS_PER_SAMPLE);
        let (mut is_sorted, mut previous) = (true, 0);
        for arc in arcs {
            let Some((tail, head)) = ends(arc) else {
                continue;
            };
            table[tail as usize][0] += 1;
            table[head as usize][1] += 1;
            (is_sorted, previous) = (is_sorted & (previous <= tail), tail);
            if tail.wrapping_add(head).wrapping_mul(SCRAMBLE) <= share {
                note(&mut sample, tail, head);
            }
        }
        let sampled = sample.len();
        sample.sort_unstable();
        sample.dedup();
        let twins = sampled - sample.len();
        let is_two_way = 2 * twins >= sampled && degrees.iter().all(|it| it[0] == it[1]);
        Self {
            degrees,
            merging_pays: twins * ARCS_PER_TWIN >= sampled,
            is_two_way,
            is_sorted,
        }
    }
}

#[cold]
fn note(sample: &mut Vec<u64>, tail: u32, head: u32) {
    sample.push(u64::from(tail.min(head)) << 32 | u64::from(tail.max(head)));
}
