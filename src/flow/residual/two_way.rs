//! Builds a network in which every arc has an opposite, in one pass.
//!
//! Images, meshes and roads are like that. Each node then has half as many pairs as arcs, so a pair
//! can go straight to its place. The later arc of a pair only has to find the earlier one, which is
//! easy in the two usual orders of a file.

use super::build::{Placed, can_carry, write_pair};
use super::slots::{NO_SLOT, Slots};
use super::{Arc, NONE};
use crate::model::amount::Amount;
use crate::support::memory;

/// Where an arc lies in relation to its opposite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// One follows the other.
    Adjacent,
    /// Each lies among the arcs of its tail, and tails ascend.
    ByTail,
}

/// One pair for each arc and its opposite. `counts` are the census's. Gives up if an arc turns out
/// to have no opposite, or if their total does not fit.
#[inline(always)]
pub(super) fn place<C: Amount>(
    counts: &[[u32; 2]],
    given: impl Iterator<Item = (u32, u32, C, C)>,
    tracked: usize,
    order: Order,
) -> Option<Placed<C>> {
    let mut first = memory::with_capacity(counts.len() + 1);
    let (mut end, mut parity) = (0, 0);
    first.push(0);
    first.extend(counts.iter().map(|&[up, down]| {
        (end, parity) = (end + (up + down) / 2, parity | up | down);
        end
    }));
    if parity % 2 == 1 {
        return None;
    }
    let mut free = memory::collect(first.iter().copied());
    let mut arcs = memory::zeroed::<Arc<C>>(end as usize);
    let mut slots = memory::with_capacity(tracked);
    // The places at `node` that wait for an arc out of it, and for each head the first of them.
    let (mut node, mut waiting) = (NONE, 0..0);
    let mut waits_at = memory::zeroed::<u32>(counts.len());
    for (tail, head, capacity, flow) in given {
        let mut slot = NO_SLOT;
        if can_carry(tail, head, capacity) {
            if order == Order::ByTail && tail != node {
                (node, waiting) = (tail, first[tail as usize]..free[tail as usize]);
                for place in waiting.clone().rev() {
                    waits_at[arcs[place as usize].head as usize] = place;
                }
            }
            let is_later = match order {
                Order::Adjacent => !waiting.is_empty(),
                Order::ByTail => head < tail,
            };
            if is_later {
                slot = match order {
                    Order::Adjacent => waiting.next().filter(|_| tail == node)?,
                    Order::ByTail => take(&mut waits_at[head as usize], waiting.end)
                        .filter(|&place| place >= waiting.start)?,
                };
                let arc = Some(arcs[slot as usize]).filter(|arc| arc.head == head)?;
                let total = arc.total.checked_add(capacity)?;
                let residual = arc.residual + (capacity - flow);
                write_pair(
                    &mut arcs,
                    [slot, arc.reverse],
                    [tail, head],
                    residual,
                    total,
                );
            } else {
                slot = take(&mut free[tail as usize], first[tail as usize + 1])?;
                let back = take(&mut free[head as usize], first[head as usize + 1])?;
                write_pair(
                    &mut arcs,
                    [slot, back],
                    [tail, head],
                    capacity - flow,
                    capacity,
                );
                if order == Order::Adjacent {
                    (node, waiting) = (head, back..back + 1);
                }
            }
        }
        if tracked > 0 {
            slots.push(slot);
        }
    }
    // No place is empty: an arc fills two or completes a pair, and there are as many as arcs.
    debug_assert!(free[..counts.len()] == first[1..]);
    let slots = Slots {
        arcs: slots,
        pairs: None,
    };
    Some((first, arcs, slots))
}

/// Advances `next`, and returns the place that it named if that is before `end`.
#[inline(always)]
fn take(next: &mut u32, end: u32) -> Option<u32> {
    *next += 1;
    (*next <= end).then_some(*next - 1)
}
