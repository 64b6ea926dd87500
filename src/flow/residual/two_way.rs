//! Builds a network in which every arc has an opposite, in one pass.
//!
//! Images, meshes and roads are like that. Each node then has as many pairs as arcs out, so a pair
//! can go straight to its place. The later arc of a pair only has to find the earlier one, which is
//! easy in the two usual orders of a file.

use super::census::Census;
use super::placed::{Given, Placed, can_carry, write_pair};
use super::slots::{NO_SLOT, Slots};
use super::{Arc, NONE};
use crate::model::amount::Amount;
use crate::support::memory;

/// One pair for each arc and its opposite, and one for each of `spurs`. Gives up if an opposite is
/// not found, or if a total does not fit.
pub(super) fn place<C: Amount>(
    census: &Census,
    given: impl Iterator<Item = Given<C>>,
    spurs: &[Given<C>],
    tracked: usize,
) -> Option<Placed<C>> {
    match (census.is_two_way(), census.is_sorted) {
        (true, true) => pair_up::<C, true>(census, given, spurs, tracked),
        (true, false) => pair_up::<C, false>(census, given, spurs, tracked),
        (false, _) => None,
    }
}

/// Unless the list `IS_SORTED` by tail, each arc must lie beside its opposite.
#[inline(never)]
fn pair_up<C: Amount, const IS_SORTED: bool>(
    census: &Census,
    given: impl Iterator<Item = Given<C>>,
    spurs: &[Given<C>],
    tracked: usize,
) -> Option<Placed<C>> {
    let degrees = &census.degrees[..];
    // For each node, the next of its places that is free, and their end.
    let mut end = 0;
    let mut free = memory::collect(degrees.iter().map(|degree| {
        end += degree[0];
        [end - degree[0], end]
    }));
    let mut arcs = memory::zeroed::<Arc<C>>((end as usize).max(census.room));
    let mut slots = memory::with_capacity(tracked);
    // The places at `node` that wait for an arc out of it, and for each head the first of them.
    let (mut node, mut waiting) = (NONE, 0..0);
    let mut waits_at = memory::zeroed::<u32>(degrees.len());
    let (table, waits_at) = (&mut arcs[..], &mut waits_at[..free.len()]);
    for (tail, head, capacity, flow) in given {
        let mut slot = NO_SLOT;
        if can_carry(tail, head, capacity) {
            if IS_SORTED && tail != node {
                let [next, end] = free[tail as usize];
                (node, waiting) = (tail, end - degrees[tail as usize][0]..next);
                for place in waiting.clone().rev() {
                    waits_at[table[place as usize].head as usize] = place;
                }
            }
            let is_later = match IS_SORTED {
                false => !waiting.is_empty(),
                true => head < tail,
            };
            if is_later {
                slot = match IS_SORTED {
                    false => waiting.next().filter(|_| tail == node)?,
                    true => take(&mut waits_at[head as usize], waiting.end)
                        .filter(|&place| place >= waiting.start)?,
                };
                let arc = Some(&mut table[slot as usize]).filter(|arc| arc.head == head)?;
                arc.total = arc.total.checked_add(capacity)?;
                arc.residual += capacity - flow;
                let (total, residual, reverse) = (arc.total, arc.reverse_residual(), arc.reverse);
                let reverse = &mut table[reverse as usize];
                (reverse.residual, reverse.total) = (residual, total);
            } else {
                slot = place_at(&mut free, tail)?;
                let back = place_at(&mut free, head)?;
                write_pair(table, [slot, back], [tail, head], capacity - flow, capacity);
                if !IS_SORTED {
                    (node, waiting) = (head, back..back + 1);
                }
            }
        }
        if tracked > 0 {
            slots.push(slot);
        }
    }
    for &(tail, head, capacity, flow) in spurs {
        let places = [place_at(&mut free, tail)?, place_at(&mut free, head)?];
        write_pair(table, places, [tail, head], capacity - flow, capacity);
    }
    // No place is empty: an arc fills two or completes a pair, and there are as many as arcs.
    debug_assert!(free.iter().all(|[next, end]| next == end));
    let mut first = memory::with_capacity(free.len() + 1);
    first.push(0);
    first.extend(free.iter().map(|places| places[1]));
    let slots = Slots {
        arcs: slots,
        pairs: None,
    };
    Some((first, arcs, slots))
}

#[inline(always)]
fn place_at(free: &mut [[u32; 2]], node: u32) -> Option<u32> {
    let [next, end] = &mut free[node as usize];
    take(next, *end)
}

/// Advances `next`, and returns the place that it named if that is before `end`.
#[inline(always)]
fn take(next: &mut u32, end: u32) -> Option<u32> {
    *next += 1;
    (*next <= end).then_some(*next - 1)
}
