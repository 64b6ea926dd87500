//! The first pass of a build: degrees, and evidence of arcs that join the same two nodes.

use std::ops::Range;

use crate::comm::Comm;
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
    /// Whether tails never fall.
    pub is_sorted: bool,
    /// The array of residual arcs is made long enough for so many given arcs, however few were counted.
    pub room: usize,
    /// The lower and the higher end of the arcs between some pairs of nodes, ascending.
    sample: Vec<u64>,
    sampled: usize,
    /// How many of the sampled arcs join the same nodes as an earlier one.
    twins: usize,
    /// Whether half of them are such, and as many arcs leave each node as enter it.
    is_two_way: bool,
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
        sample.sort_unstable();
        let [sampled, twins] = tally(&sample);
        let is_two_way = 2 * twins >= sampled && is_balanced(&degrees);
        Self {
            degrees,
            is_sorted,
            room: 0,
            sample,
            sampled,
            twins,
            is_two_way,
        }
    }

    /// Takes the evidence of all ranks for its own, so that all build in the same way. Each has counted
    /// every arc at its `own` nodes. Rank 0 gets room for the arcs of all. Collective.
    pub fn share(&mut self, comm: &Comm, own: Range<usize>) {
        self.sample
            .retain(|ends| own.contains(&((ends >> 32) as usize)));
        let [sampled, twins] = tally(&self.sample);
        let arcs = self.degrees[own].iter().map(|it| it[0] as usize).sum();
        let flaws = [self.is_sorted, is_balanced(&self.degrees)].map(|it| usize::from(!it));
        let add =
            |one: [usize; 5], other: [usize; 5]| std::array::from_fn(|it| one[it] + other[it]);
        let [sampled, twins, arcs, unsorted, unbalanced] =
            comm.all_reduce([sampled, twins, arcs, flaws[0], flaws[1]], add);
        (self.sampled, self.twins, self.is_sorted) = (sampled, twins, unsorted == 0);
        self.is_two_way = 2 * twins >= sampled && unbalanced == 0;
        self.room = if comm.is_root() { arcs } else { 0 };
    }

    pub fn merging_pays(&self) -> bool {
        self.twins * ARCS_PER_TWIN >= self.sampled
    }

    /// Whether every arc seems to have an opposite.
    pub fn is_two_way(&self) -> bool {
        self.is_two_way
    }
}

/// The length of a sorted `sample`, and how many of its entries repeat the one before.
fn tally(sample: &[u64]) -> [usize; 2] {
    let twins = sample.windows(2).filter(|it| it[0] == it[1]);
    [sample.len(), twins.count()]
}

fn is_balanced(degrees: &[[u32; 2]]) -> bool {
    degrees.iter().all(|it| it[0] == it[1])
}

#[cold]
fn note(sample: &mut Vec<u64>, tail: u32, head: u32) {
    sample.push(u64::from(tail.min(head)) << 32 | u64::from(tail.max(head)));
}
