//! The trees of the pseudoflow algorithm.

use crate::flow::residual::{Graph, NONE, Table};
use crate::model::amount::Amount;
use crate::support::memory;

/// All that a walk through a tree needs of a node: half a cache line for 32-bit amounts.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Node<C> {
    pub parent: u32,
    /// The arc to the parent.
    pub arc: u32,
    /// The residual of `arc`. The graph's copy, in both directions, is stale until it is settled.
    pub room: C,
    pub first_child: u32,
    /// The next sibling or, for a root, the next root in its queue.
    pub next: u32,
    /// The previous sibling. That of a first child is the last child.
    previous: u32,
    /// No arc before this one is admissible.
    pub current: u32,
    /// The end of this node's arcs.
    pub end: u32,
}

pub(super) type Forest<C> = Table<Vec<Node<C>>>;

impl<C: Amount> Forest<C> {
    /// Each node as a tree of its own.
    pub fn singletons(graph: &Graph<C>) -> Self {
        Self(memory::collect(graph.first().0.windows(2).map(|arcs| {
            Node {
                parent: NONE,
                arc: NONE,
                room: C::ZERO,
                first_child: NONE,
                next: NONE,
                previous: NONE,
                current: arcs[0],
                end: arcs[1],
            }
        })))
    }

    /// Makes `node`, which has a parent, a root.
    #[inline(always)]
    pub fn detach(&mut self, node: u32) {
        let Node {
            parent,
            next,
            previous,
            ..
        } = self[node];
        let first = self[parent].first_child;
        if first == node {
            self[parent].first_child = next;
        } else {
            self[previous].next = next;
        }
        self[if next == NONE { first } else { next }].previous = previous;
        self[node].parent = NONE;
    }

    /// Makes the root `node` the first or the last child of `parent`, by `arc` with `room`.
    #[inline(always)]
    pub fn attach(&mut self, node: u32, parent: u32, (arc, room): (u32, C), as_last: bool) {
        let first = self[parent].first_child;
        let previous = match first {
            NONE => node,
            _ => std::mem::replace(&mut self[first].previous, node),
        };
        let next = if as_last && first != NONE {
            self[previous].next = node;
            NONE
        } else {
            self[parent].first_child = node;
            first
        };
        self[node] = Node {
            parent,
            arc,
            room,
            next,
            previous,
            ..self[node]
        };
    }

    /// Writes the residual of every tree arc to the graph.
    pub fn settle(&self, graph: &mut Graph<C>) {
        for node in self.0.iter().filter(|node| node.parent != NONE) {
            graph.set_residual(node.arc, node.room);
        }
    }
}
