//! What all ways to build a graph take, give and write.

use super::Arc;
use super::slots::Slots;
use crate::model::amount::Amount;

/// An arc's tail, head, capacity and flow.
pub(super) type Given<C> = (u32, u32, C, C);

#[inline(always)]
pub(super) fn can_carry<C: Amount>(tail: u32, head: u32, capacity: C) -> bool {
    tail != head && capacity != C::ZERO
}

/// Writes both directions of a pair: `forward` from `tail` to `head`, and `backward`.
#[inline(always)]
pub(super) fn write_pair<C: Amount>(
    arcs: &mut [Arc<C>],
    [forward, backward]: [u32; 2],
    [tail, head]: [u32; 2],
    residual: C,
    total: C,
) {
    arcs[forward as usize] = Arc::new(head, backward, residual, total);
    arcs[backward as usize] = Arc::new(tail, forward, total - residual, total);
}

/// Where each node's arcs start, the arcs, and slots for the first `tracked` given arcs: all or none.
pub(super) type Placed<C> = (Vec<u32>, Vec<Arc<C>>, Slots);
