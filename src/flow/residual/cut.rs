//! The two extreme minimum cuts of a drained graph.
//!
//! A cut is minimum exactly when its source side holds every excess and no deficit, and no residual
//! arc leaves it. One search finds the smallest such side, and one backward search the largest.

use super::{Arc, Residual};
use crate::CutSide;
use crate::model::amount::Amount;
use crate::support::memory;

/// Far enough ahead to hide a cache miss, and inside the next level of even a narrow network.
const LOOKAHEAD_NODES: usize = 8;

impl<C: Amount> Residual<C> {
    /// For each node, whether it is on the source side of the minimum cut nearest `side`. No excess
    /// may be able to reach a deficit. The caller places terminals, which have no arcs here.
    pub fn source_side(&self, side: CutSide) -> Vec<bool> {
        match side {
            CutSide::Source => self.flood(self.excess_nodes(), true, |arc| arc.residual),
            CutSide::Sink => self.flood(self.deficit_nodes(), false, Arc::reverse_residual),
        }
    }

    /// `mark` for the nodes that `roots` reach by arcs with some `room`, its opposite for the rest.
    ///
    /// A sweep takes the reached nodes in their order, which is that of their arcs in memory. Only
    /// those that are reached after it has passed them wait in a queue.
    fn flood(
        &self,
        roots: impl Iterator<Item = u32>,
        mark: bool,
        room: impl Fn(&Arc<C>) -> C,
    ) -> Vec<bool> {
        let mut is_reached = memory::zeroed::<bool>(self.node_count());
        roots.for_each(|root| is_reached[root as usize] = true);
        // A place is written before it is known to be needed, so that nothing branches on an arc.
        let mut queue = memory::zeroed::<u32>(self.node_count() + 1);
        for sweep in 0..self.node_count() as u32 {
            queue[0] = sweep;
            let (mut next, mut end) = (0, usize::from(is_reached[sweep as usize]));
            while next < end {
                if let Some(&later) = queue[..end].get(next + LOOKAHEAD_NODES) {
                    self.prefetch_arcs(later);
                }
                for arc in &self.arcs[self.arcs_of(queue[next])] {
                    let (is_open, head) =
                        (room(arc) != C::ZERO, &mut is_reached[arc.head as usize]);
                    queue[end] = arc.head;
                    end += usize::from(is_open & !*head & (arc.head < sweep));
                    *head |= is_open;
                }
                next += 1;
            }
        }
        is_reached.iter_mut().for_each(|it| *it = *it == mark);
        is_reached
    }
}
