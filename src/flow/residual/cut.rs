//! The two extreme minimum cuts of a drained graph.
//!
//! A cut is minimum exactly when its source side holds every excess and no deficit, and no residual
//! arc leaves it. One search finds the smallest such side, and one backward search the largest.

use super::{Arc, Residual};
use crate::CutSide;
use crate::model::amount::Amount;
use crate::support::memory;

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
    fn flood(
        &self,
        roots: impl Iterator<Item = u32>,
        mark: bool,
        room: impl Fn(&Arc<C>) -> C,
    ) -> Vec<bool> {
        let mut marks = memory::filled(self.node_count(), !mark);
        let mut queue = memory::with_capacity(self.node_count());
        queue.extend(roots.inspect(|&root| marks[root as usize] = mark));
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            for arc in &self.arcs[self.arcs_of(node)] {
                if room(arc) != C::ZERO && marks[arc.head as usize] != mark {
                    marks[arc.head as usize] = mark;
                    queue.push(arc.head);
                }
            }
        }
        marks
    }
}
