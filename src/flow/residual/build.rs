//! From a list of arcs to a [`Residual`], and from its residuals back to a flow on each arc.
//!
//! A first pass counts degrees and samples the arcs. If few of them join the same two nodes, a
//! second pass writes each as a pair of its own. Otherwise a counting sort groups the arcs by their
//! lower end, one pass over each group merges them, and a last pass writes the pairs. Time is
//! linear, and nearly sequential in memory when neighbours have close numbers. Where every arc has
//! an opposite, [`two_way`] does all that in one pass.

use super::census::Census;
use super::placed::{Given, Placed, can_carry, write_pair};
use super::slots::{NO_SLOT, Slots};
use super::two_way;
use super::{Arc, Residual};
use crate::model::amount::Amount;
use crate::support::memory;

/// The places of an arc are fetched this many arcs early, which covers a miss to memory.
const LOOKAHEAD: usize = 16;

impl<C: Amount> Residual<C> {
    /// The graph of `arcs`, each a tail, a head and a capacity, with no flow on them yet.
    ///
    /// There is one node for each entry of `excess`. Arcs between the same two nodes may become one
    /// pair, if their total fits `C`. The slots are empty unless `keep_slots` is set.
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
        arcs: impl Iterator<Item = Given<C>> + Clone,
        keep_slots: bool,
    ) -> (Self, Slots) {
        let (census, tracked) = census_of(excess.len(), arcs.clone(), keep_slots);
        Self::build_counted(excess, arcs, census, tracked)
    }

    /// Like [`Residual::build_with_flows`], with `spurs` after the arcs. Each is the only arc of its
    /// head, so it needs no opposite for the rest to be built in one pass. Their slots mean nothing.
    pub fn build_with_spurs(
        excess: Vec<C::Excess>,
        arcs: impl Iterator<Item = Given<C>> + Clone,
        spurs: &[Given<C>],
        keep_slots: bool,
    ) -> (Self, Slots) {
        let (mut census, tracked) = census_of(excess.len(), arcs.clone(), keep_slots);
        for end in spurs.iter().flat_map(|spur| [spur.0, spur.1]) {
            census.degrees[end as usize][0] += 1;
        }
        let placed = two_way::place(&census, arcs.clone(), spurs, tracked).unwrap_or_else(|| {
            let tracked = tracked + spurs.len() * usize::from(keep_slots);
            place(census, arcs.chain(spurs.iter().copied()), tracked)
        });
        Self::of(excess, placed)
    }

    /// The rest of a build, after the `census` of `arcs`. `tracked` is 0, or their number for slots.
    pub(super) fn build_counted(
        excess: Vec<C::Excess>,
        arcs: impl Iterator<Item = Given<C>> + Clone,
        census: Census,
        tracked: usize,
    ) -> (Self, Slots) {
        let two_way = two_way::place(&census, arcs.clone(), &[], tracked);
        Self::of(
            excess,
            two_way.unwrap_or_else(|| place(census, arcs, tracked)),
        )
    }

    fn of(excess: Vec<C::Excess>, (first, arcs, slots): Placed<C>) -> (Self, Slots) {
        let graph = Self {
            first,
            arcs,
            excess,
        };
        (graph, slots)
    }
}

/// The census of `arcs`, and how many slots they need.
fn census_of<C: Amount>(
    nodes: usize,
    arcs: impl Iterator<Item = Given<C>>,
    keep_slots: bool,
) -> (Census, usize) {
    let mut given = 0;
    let census = Census::of(nodes, arcs, |(tail, head, capacity, _)| {
        given += 1;
        can_carry(tail, head, capacity).then_some((tail, head))
    });
    (census, if keep_slots { given } else { 0 })
}

/// Places the arcs without counting on opposites.
pub(super) fn place<C: Amount>(
    census: Census,
    given: impl Iterator<Item = Given<C>> + Clone,
    tracked: usize,
) -> Placed<C> {
    match census.merging_pays() {
        true => place_merged(census, given, tracked),
        false => place_singly(census, given, tracked),
    }
}

/// One pair for each arc. A node's outgoing arcs come first, where a scan for room starts.
#[inline(never)]
fn place_singly<C: Amount>(
    census: Census,
    given: impl Iterator<Item = Given<C>> + Clone,
    tracked: usize,
) -> Placed<C> {
    // The places of each node that are still free: it fills them from both ends.
    let mut free = census.degrees;
    let mut end = 0;
    let mut first = memory::with_capacity(free.len() + 1);
    first.push(0);
    first.extend(free.iter_mut().map(|free| {
        *free = [end, end + free[0] + free[1]];
        end = free[1];
        end
    }));
    let mut arcs = memory::zeroed((end as usize).max(2 * census.room));
    let mut slots = memory::with_capacity(tracked);
    let mut ahead = given.clone();
    ahead.nth(LOOKAHEAD);
    for (tail, head, capacity, flow) in given {
        // An arc that cannot carry flow may name a node that is not there.
        if let Some((tail, head, ..)) = ahead.next()
            && let (Some(out), Some(back)) = (free.get(tail as usize), free.get(head as usize))
        {
            memory::prefetch(&arcs, out[0] as usize);
            memory::prefetch(&arcs, back[1].wrapping_sub(1) as usize);
        }
        let mut slot = NO_SLOT;
        if can_carry(tail, head, capacity) {
            slot = free[tail as usize][0];
            free[tail as usize][0] += 1;
            free[head as usize][1] -= 1;
            let places = [slot, free[head as usize][1]];
            write_pair(&mut arcs, places, [tail, head], capacity - flow, capacity);
        }
        if tracked > 0 {
            slots.push(slot);
        }
    }
    let slots = Slots {
        arcs: slots,
        pairs: None,
    };
    (first, arcs, slots)
}

/// One pair for all the arcs between two nodes.
fn place_merged<C: Amount>(
    census: Census,
    given: impl Iterator<Item = Given<C>> + Clone,
    tracked: usize,
) -> Placed<C> {
    let mut ends = memory::zeroed::<u32>(census.degrees.len());
    drop(census.degrees);
    for (tail, head, total, _) in given.clone() {
        ends[tail.min(head) as usize] += u32::from(can_carry(tail, head, total));
    }
    let kept = starts_from_counts(&mut ends);
    // The upward direction of each pair waits at the front of the final array, since fresh memory
    // costs as much as a pass. What merging leaves unused is never touched.
    let mut arcs = memory::zeroed::<Arc<C>>(2 * kept.max(census.room));
    for ((tail, head, total, flow), arc) in given.zip(0u32..) {
        if can_carry(tail, head, total) {
            let end = &mut ends[tail.min(head) as usize];
            // Until the pair is placed, its reverse names the given arc and its direction.
            let directed_arc = 2 * arc + u32::from(tail > head);
            let residual = if tail < head { total - flow } else { flow };
            arcs[*end as usize] = Arc::new(tail.max(head), directed_arc, residual, total);
            *end += 1;
        }
    }

    let mut slots = memory::filled(tracked, NO_SLOT);
    let mut first = match tracked {
        0 => merge(&mut arcs, &mut ends, |_, _| ()),
        _ => merge(&mut arcs, &mut ends, |directed_arc, pair| {
            slots[directed_arc as usize / 2] = 2 * pair + directed_arc % 2;
        }),
    };
    let mut length = 0;
    for degree in &mut first {
        length += *degree;
        *degree = length;
    }
    arcs.truncate((length as usize).max(2 * census.room));
    let mut places = memory::zeroed::<u32>(tracked.min(arcs.len() / 2));
    // Each `first[node]` counts down from the end of that node's arcs. No pair moves towards the
    // front, so going backwards overwrites none that is still waiting.
    for lower in (0..ends.len()).rev() {
        let start = lower.checked_sub(1).map_or(0, |before| ends[before]);
        let mut up = first[lower];
        for index in (start as usize..ends[lower] as usize).rev() {
            let pair = arcs[index];
            let down = &mut first[pair.head as usize];
            (up, *down) = (up - 1, *down - 1);
            let nodes = [lower as u32, pair.head];
            write_pair(&mut arcs, [up, *down], nodes, pair.residual, pair.total);
            if let Some(place) = places.get_mut(index) {
                *place = up;
            }
        }
        first[lower] = up;
    }
    arcs.shrink_to_fit();
    let slots = Slots {
        arcs: slots,
        pairs: Some(places),
    };
    (first, arcs, slots)
}

/// Merges the pairs of each group that have the same higher end, closes the gaps and moves `ends`
/// to match. Tells `note` each one's `reverse` and new place, and returns each node's degree, and a 0.
fn merge<C: Amount>(
    pairs: &mut [Arc<C>],
    ends: &mut [u32],
    mut note: impl FnMut(u32, u32),
) -> Vec<u32> {
    let mut degrees = memory::zeroed::<u32>(ends.len() + 1);
    // One more than the place of the last pair kept with this higher end.
    let mut latest = memory::zeroed::<u32>(ends.len());
    let (mut start, mut kept) = (0, 0);
    for (lower, end) in ends.iter_mut().enumerate() {
        let group = kept;
        for index in start..*end {
            let pair = pairs[index as usize];
            let latest = &mut latest[pair.head as usize];
            if *latest > group
                && let twin = &mut pairs[*latest as usize - 1]
                && let Some(total) = twin.total.checked_add(pair.total)
            {
                twin.total = total;
                twin.residual += pair.residual;
            } else {
                pairs[kept as usize] = pair;
                kept += 1;
                *latest = kept;
                degrees[pair.head as usize] += 1;
            }
            note(pair.reverse, *latest - 1);
        }
        degrees[lower] += kept - group;
        (start, *end) = (*end, kept);
    }
    degrees
}

/// Replaces each count by the sum of those before it, and returns the sum of all.
fn starts_from_counts(counts: &mut [u32]) -> usize {
    let mut sum = 0;
    for count in counts {
        sum += std::mem::replace(count, sum);
    }
    sum as usize
}
