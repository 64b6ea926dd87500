//! Searches along residual arcs, and the two extreme minimum cuts of a drained graph.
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
        let mut marks = self.reach(side == CutSide::Source, C::ZERO.widen());
        if side == CutSide::Sink {
            marks.iter_mut().for_each(|mark| *mark = !*mark);
        }
        marks
    }

    /// The nodes that an excess above `floor` reaches by arcs with more room than `floor` or,
    /// unless the search `is_forward`, the nodes that reach such a deficit.
    pub fn reach(&self, is_forward: bool, floor: C::Excess) -> Vec<bool> {
        self.flood(is_forward, floor).is_reached
    }

    /// The search of [`reach`](Self::reach).
    ///
    /// A sweep takes the reached nodes in their order, which is that of their arcs in memory. Only
    /// those that are reached after it has passed them wait in a queue.
    pub fn flood(&self, is_forward: bool, floor: C::Excess) -> Flood<'_, C> {
        let mut flood = Flood::new(self, self.node_count(), is_forward);
        flood.floor = C::MAX.at_most(floor);
        for (mark, &excess) in flood.is_reached.iter_mut().zip(&self.excess) {
            *mark = (if is_forward { excess } else { -excess }) > floor;
        }
        for sweep in 0..self.node_count() as u32 {
            if flood.is_reached[sweep as usize] {
                flood.queue[0] = sweep;
                flood.expand(1, sweep);
            }
        }
        flood
    }
}

/// A search along residual arcs or against them, which can go on from more roots.
pub(crate) struct Flood<'a, C: Amount> {
    graph: &'a Residual<C>,
    /// The search stops at the nodes from this one on, the *ports*.
    own: usize,
    is_forward: bool,
    /// It passes only arcs with more room than this.
    floor: C,
    pub is_reached: Vec<bool>,
    /// One place more than there are nodes, since a place is written before it is known to be needed.
    queue: Vec<u32>,
    /// The ports that it has reached since this list was last cleared.
    pub ports: Vec<u32>,
}

impl<'a, C: Amount> Flood<'a, C> {
    pub fn new(graph: &'a Residual<C>, own: usize, is_forward: bool) -> Self {
        Self {
            graph,
            own,
            is_forward,
            floor: C::ZERO,
            is_reached: memory::zeroed(graph.node_count()),
            queue: memory::zeroed(graph.node_count() + 1),
            ports: Vec::new(),
        }
    }

    pub fn spread(&mut self, roots: &[u32]) {
        let mut end = 0;
        for &root in roots {
            self.queue[end] = root;
            end += usize::from(!std::mem::replace(
                &mut self.is_reached[root as usize],
                true,
            ));
        }
        self.expand(end, u32::MAX);
    }

    /// Takes over what `other` has reached.
    pub fn adopt(&mut self, other: Self) {
        let is_new = |port: &u32| !self.is_reached[*port as usize];
        self.ports.extend(other.ports.into_iter().filter(is_new));
        let pairs = self.is_reached.iter_mut().zip(other.is_reached);
        pairs.for_each(|(own, other)| *own |= other);
    }

    /// Works off the first `end` places of the queue. Nodes from `horizon` on are only marked.
    #[inline(always)]
    fn expand(&mut self, end: usize, horizon: u32) {
        match self.is_forward {
            true => self.expand_by(end, horizon, |arc| arc.residual),
            false => self.expand_by(end, horizon, Arc::reverse_residual),
        }
    }

    #[inline(always)]
    fn expand_by(&mut self, mut end: usize, horizon: u32, room: impl Fn(&Arc<C>) -> C) {
        let (graph, floor, mut next) = (self.graph, self.floor, 0);
        let (queue, is_reached) = (&mut self.queue[..], &mut self.is_reached[..]);
        while next < end {
            if let Some(&later) = queue[..end].get(next + LOOKAHEAD_NODES) {
                graph.prefetch_arcs(later);
            }
            let node = queue[next];
            next += 1;
            if node as usize >= self.own {
                self.ports.push(node);
                continue;
            }
            // Nothing here branches on an arc.
            for arc in &graph.arcs[graph.arcs_of(node)] {
                let (is_open, head) = (room(arc) > floor, &mut is_reached[arc.head as usize]);
                queue[end] = arc.head;
                end += usize::from(is_open & !*head & (arc.head < horizon));
                *head |= is_open;
            }
        }
    }
}
