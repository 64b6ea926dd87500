//! From a list of arcs to a [`Residual`], and from its residuals back to a flow on each arc.
//!
//! A counting sort groups the arcs by their lower end. One pass over each group then merges the
//! arcs that join the same two nodes, and a last pass writes both directions of each pair. Time is
//! linear, and nearly sequential in memory when neighbours have close numbers.

use super::{Arc, Residual};
use crate::amount::Amount;
use crate::memory;

const NONE: u32 = u32::MAX;
/// Marks an arc that runs from its higher end to its lower one. Indices stay below this bit.
const DOWNWARD: u32 = 1 << 31;

/// For each arc given to [`Residual::build`], the residual arc that stands for it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots(Vec<u32>);

impl Slots {
    /// The residual arc with the tail and head of the given arc number `arc`. Parallel arcs may
    /// share one; a loop or an arc of no capacity has none.
    #[inline]
    pub fn get(&self, arc: usize) -> Option<usize> {
        let slot = self.0[arc];
        (slot != NONE).then_some(slot as usize)
    }

    /// The flow on each given arc, whose `capacities` come in the order they were given in.
    ///
    /// Where arcs were merged, only those of one direction carry flow, the last ones first.
    pub fn flows<C: Amount>(
        &self,
        graph: &Residual<C>,
        capacities: impl IntoIterator<Item = C>,
    ) -> Vec<C> {
        let mut unused = memory::collect(graph.arcs.iter().map(|arc| arc.residual));
        let mut flows = memory::with_capacity(self.0.len());
        flows.extend(self.0.iter().zip(capacities).map(|(&slot, capacity)| {
            unused.get_mut(slot as usize).map_or(C::ZERO, |unused| {
                let idle = capacity.min(*unused);
                *unused -= idle;
                capacity - idle
            })
        }));
        flows
    }
}

/// The arcs between a node and one of its higher neighbours.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Pair<C> {
    higher: u32,
    upward: C,
    total: C,
}

impl<C: Amount> Residual<C> {
    /// The graph of `arcs`, each a tail, a head and a capacity, with no flow on them yet.
    ///
    /// There is one node for each entry of `excess`. Arcs between the same two nodes become one
    /// pair as long as their total fits `C`. The slots are empty unless `keep_slots` is set.
    pub fn build(
        excess: Vec<C::Excess>,
        arcs: impl Iterator<Item = (u32, u32, C)> + Clone,
        keep_slots: bool,
    ) -> (Self, Slots) {
        let arcs = arcs.map(|(tail, head, capacity)| (tail, head, capacity, C::ZERO));
        Self::build_with_flows(excess, arcs, keep_slots)
    }

    /// Like [`Residual::build`], with a flow after each capacity. `excess` is taken as it is, so it
    /// must already count these flows.
    pub fn build_with_flows(
        excess: Vec<C::Excess>,
        arcs: impl Iterator<Item = (u32, u32, C, C)> + Clone,
        keep_slots: bool,
    ) -> (Self, Slots) {
        let nodes = excess.len();
        let counts = |tail: u32, head: u32, capacity: C| tail != head && capacity != C::ZERO;

        let mut ends = memory::zeroed::<u32>(nodes);
        let mut given = 0;
        arcs.clone().for_each(|(tail, head, capacity, _)| {
            given += 1;
            if counts(tail, head, capacity) {
                ends[tail.min(head) as usize] += 1;
            }
        });
        let kept = starts_from_counts(&mut ends);

        let mut pairs = memory::zeroed::<Pair<C>>(kept);
        let mut slots = memory::with_capacity(if keep_slots { given } else { 0 });
        arcs.for_each(|(tail, head, total, flow)| {
            let mut slot = NONE;
            if counts(tail, head, total) {
                let end = &mut ends[tail.min(head) as usize];
                pairs[*end as usize] = Pair {
                    higher: tail.max(head),
                    upward: if tail < head { total - flow } else { flow },
                    total,
                };
                slot = *end | if tail < head { 0 } else { DOWNWARD };
                *end += 1;
            }
            if keep_slots {
                slots.push(slot);
            }
        });

        let mut merged_into = memory::with_capacity(if keep_slots { kept } else { 0 });
        let mut first = merge(&mut pairs, &mut ends, |pair| {
            if keep_slots {
                merged_into.push(pair);
            }
        });
        let mut arcs = memory::zeroed::<Arc<C>>(starts_from_counts(&mut first[1..]));
        // Until the end of this loop, `first[node + 1]` is where the next arc of `node` goes.
        let mut start = 0;
        for (lower, &end) in ends.iter().enumerate() {
            let mut up = first[lower + 1];
            for pair in &mut pairs[start..end as usize] {
                let down = first[pair.higher as usize + 1];
                first[pair.higher as usize + 1] += 1;
                arcs[up as usize] = Arc {
                    head: pair.higher,
                    reverse: down,
                    residual: pair.upward,
                    total: pair.total,
                };
                arcs[down as usize] = Arc {
                    head: lower as u32,
                    reverse: up,
                    residual: pair.total - pair.upward,
                    total: pair.total,
                };
                pair.higher = up;
                up += 1;
            }
            (first[lower + 1], start) = (up, end as usize);
        }
        for slot in slots.iter_mut().filter(|slot| **slot != NONE) {
            let up = pairs[merged_into[(*slot & !DOWNWARD) as usize] as usize].higher;
            *slot = match *slot & DOWNWARD {
                0 => up,
                _ => arcs[up as usize].reverse,
            };
        }
        let graph = Self {
            first,
            arcs,
            excess,
        };
        (graph, Slots(slots))
    }
}

/// Merges the pairs of each group that have the same higher end, closes the gaps and moves `ends`
/// to match. Tells `note` where each pair went, and returns each node's degree at `node + 1`.
fn merge<C: Amount>(
    pairs: &mut [Pair<C>],
    ends: &mut [u32],
    mut note: impl FnMut(u32),
) -> Vec<u32> {
    let mut degrees = memory::zeroed::<u32>(ends.len() + 1);
    // One more than the place of the last pair kept with this higher end.
    let mut latest = memory::zeroed::<u32>(ends.len());
    let (mut start, mut kept) = (0, 0);
    for (lower, end) in ends.iter_mut().enumerate() {
        let group = kept;
        for index in start..*end {
            let pair = pairs[index as usize];
            let latest = &mut latest[pair.higher as usize];
            if *latest > group
                && let twin = &mut pairs[*latest as usize - 1]
                && let Some(total) = twin.total.checked_add(pair.total)
            {
                twin.total = total;
                twin.upward += pair.upward;
            } else {
                pairs[kept as usize] = pair;
                kept += 1;
                *latest = kept;
                degrees[pair.higher as usize + 1] += 1;
            }
            note(*latest - 1);
        }
        degrees[lower + 1] += kept - group;
        (start, *end) = (*end, kept);
    }
    degrees
}

/// Replaces each count by the sum of those before it, and returns the sum of all.
pub(super) fn starts_from_counts(counts: &mut [u32]) -> usize {
    let mut sum = 0;
    for count in counts {
        sum += std::mem::replace(count, sum);
    }
    sum as usize
}
