//! The trees of the pseudoflow algorithm on a list of arcs.
//!
//! No tree arc is ever a merger arc, which lets its residual live in the child. When a tree is turned
//! over, each former parent becomes the last child. The next search then goes on where this one
//! stopped, rather than walk back down the whole path.

use std::ops::DerefMut;

use super::distances::Distances;
use crate::flow::lane::InnerTrees;
use crate::flow::meter::Meter;
use crate::flow::pseudoflow::{Merger, Trees};
use crate::flow::residual::{Graph, NONE, Table};
use crate::model::amount::Amount;
use crate::support::memory;

/// All that a walk through a tree needs of a node: half a cache line for 32-bit amounts.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(in crate::flow) struct Node<C> {
    parent: u32,
    /// The arc to the parent.
    arc: u32,
    /// The residual of `arc`. The graph's copy, in both directions, is stale until it is settled.
    room: C,
    first_child: u32,
    /// The next sibling or, for a root, the next root in its queue.
    next: u32,
    /// The previous sibling. That of a first child is the last child.
    previous: u32,
    /// No arc before this one is admissible.
    current: u32,
    /// The end of this node's arcs.
    end: u32,
}

pub(super) type Forest<C> = Table<Vec<Node<C>>>;

impl<C: Amount> Forest<C> {
    /// Each node as a tree of its own.
    pub fn singletons(graph: &Graph<C>) -> Self {
        let nodes = memory::collect(graph.first().0.windows(2).map(|arcs| Node {
            parent: NONE,
            arc: NONE,
            room: C::ZERO,
            first_child: NONE,
            next: NONE,
            previous: NONE,
            current: arcs[0],
            end: arcs[1],
        }));
        // SAFETY: there is a record for each node, and links between records are only ever nodes.
        unsafe { Self::new(nodes) }
    }
}

impl<C: Amount, S: DerefMut<Target = [Node<C>]>> Table<S> {
    /// Makes `node`, which has a parent, a root.
    #[inline(always)]
    fn detach(&mut self, node: u32) {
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
    fn attach(&mut self, node: u32, parent: u32, (arc, room): (u32, C), as_last: bool) {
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

/// A graph with its labels and its forest, borrowed for one run.
pub(super) struct ArcTrees<'a, C: Amount> {
    graph: Graph<'a, C>,
    forest: Table<&'a mut [Node<C>]>,
    distances: &'a mut Distances,
}

impl<'a, C: Amount> ArcTrees<'a, C> {
    pub fn new(
        graph: Graph<'a, C>,
        forest: &'a mut Forest<C>,
        distances: &'a mut Distances,
    ) -> Self {
        Self {
            graph,
            forest: forest.borrowed(),
            distances,
        }
    }

    /// Turns over the path from `node` to its root, and hangs it from `parent` by `link`.
    #[inline(always)]
    fn turn_over(
        &mut self,
        mut node: u32,
        mut parent: u32,
        mut link: (u32, C),
        mut is_turned: bool,
    ) {
        loop {
            let old = self.forest[node];
            if old.parent == NONE {
                return self.forest.attach(node, parent, link, is_turned);
            }
            self.forest.detach(node);
            self.forest.attach(node, parent, link, is_turned);
            (link, is_turned) = (self.way_down(old), true);
            (parent, node) = (node, old.parent);
        }
    }

    /// The arc from the parent of `child` to it, and its room.
    #[inline(always)]
    fn way_down(&self, child: Node<C>) -> (u32, C) {
        let arc = self.graph.arcs()[child.arc];
        (arc.reverse(), arc.total - child.room)
    }

    /// Lets the search for a merger arc of `node` begin again.
    #[inline(always)]
    fn rewind(&mut self, node: u32) {
        self.forest[node].current = self.graph.first()[node];
    }

    /// Asks for the arcs of `node` beside its record, so that the two misses overlap.
    #[inline(always)]
    fn prefetch(&self, node: u32) {
        self.forest.prefetch(node);
        (self.graph.arcs()).prefetch_two_lines(self.graph.first()[node]);
    }
}

impl<C: Amount> InnerTrees<C> for ArcTrees<'_, C> {
    #[inline(always)]
    fn make_root(&mut self, node: u32) {
        let old = self.forest[node];
        self.forest.detach(node);
        self.turn_over(old.parent, node, self.way_down(old), true);
    }

    fn fit_to_labels(&mut self) {
        for node in self.graph.nodes() {
            self.rewind(node);
            let (parent, labels) = (self.forest[node].parent, &self.distances.labels);
            if parent != NONE && labels[node].wrapping_sub(labels[parent]) > 1 {
                self.forest.detach(node);
            }
        }
    }
}

impl<C: Amount> Trees<C> for ArcTrees<'_, C> {
    #[inline(always)]
    fn node_count(&self) -> u32 {
        self.graph.nodes().end
    }

    #[inline(always)]
    fn label(&self, node: u32) -> u32 {
        self.distances.labels[node]
    }

    #[inline(always)]
    fn set_label(&mut self, node: u32, label: u32) {
        self.distances.labels[node] = label;
    }

    #[inline(always)]
    fn raise(&mut self, node: u32, label: u32) {
        self.set_label(node, label);
        self.rewind(node);
    }

    #[inline(always)]
    fn excess(&mut self, node: u32) -> &mut C::Excess {
        &mut self.graph.excess[node]
    }

    #[inline(always)]
    fn parent(&self, node: u32) -> u32 {
        self.forest[node].parent
    }

    #[inline(always)]
    fn first_child(&self, node: u32) -> u32 {
        self.forest[node].first_child
    }

    #[inline(always)]
    fn sibling(&self, node: u32) -> u32 {
        self.forest[node].next
    }

    #[inline(always)]
    fn queued_after(&mut self, root: u32) -> &mut u32 {
        &mut self.forest[root].next
    }

    #[inline(always)]
    fn prefetch_root(&self, root: u32) {
        (self.graph.arcs()).prefetch_two_lines(self.forest[root].current);
        self.graph.excess.prefetch(root);
        self.forest.prefetch(self.forest[root].next);
    }

    #[inline(always)]
    fn prefetch_neighbours(&self, root: u32) {
        /// Most merger arcs are among the first few.
        const ARCS: u32 = 4;
        let Node {
            current,
            end,
            first_child,
            ..
        } = self.forest[root];
        self.forest.prefetch(first_child);
        self.distances.labels.prefetch(root);
        for arc in current..end.min(current + ARCS) {
            let head = self.graph.arcs()[arc].head();
            self.distances.labels.prefetch(head);
            self.forest.prefetch(head);
            self.graph.excess.prefetch(head);
        }
    }

    #[inline(always)]
    fn find_merger(&mut self, node: u32, label: u32, meter: &mut Meter) -> Option<Merger<C>> {
        let Node {
            current,
            end,
            first_child,
            next,
            ..
        } = self.forest[node];
        // If there is none, the search most likely goes on to the first of these.
        let likely = [first_child, next].into_iter().find(|&it| it != NONE);
        self.prefetch(likely.unwrap_or(node));
        let arc = (self.graph).admissible(current..end, &self.distances.labels, label);
        self.forest[node].current = arc.unwrap_or(end);
        meter.charge(1, arc.unwrap_or(end) - current);
        let (arc, arcs) = (arc?, self.graph.arcs());
        let (head, room) = (arcs[arc].head(), arcs[arc].residual);
        self.prefetch(head);
        self.graph.excess.prefetch(head);
        Some(Merger { arc, head, room })
    }

    #[inline(always)]
    fn saturate(&mut self, _: u32, merger: Merger<C>) {
        self.graph.set_residual(merger.arc, C::ZERO);
    }

    #[inline(always)]
    fn merge(&mut self, node: u32, merger: Merger<C>) {
        self.turn_over(node, merger.head, (merger.arc, merger.room), false);
    }

    #[inline(always)]
    fn send_up(&mut self, node: u32, amount: C::Excess) -> Option<(u32, Option<C>)> {
        let Node {
            parent, arc, room, ..
        } = self.forest[node];
        if parent == NONE {
            return None;
        }
        if room.widen() >= amount {
            self.forest[node].room = room - room.at_most(amount);
            return Some((parent, None));
        }
        self.graph.set_residual(arc, C::ZERO);
        self.forest.detach(node);
        Some((parent, Some(room)))
    }

    #[inline(always)]
    fn leads_only_to(&self, node: u32, least: u32, meter: &mut Meter) -> bool {
        meter.charge(0, self.graph.arcs_of(node).len() as u32);
        self.graph.arcs_of(node).fold(true, |is_shut, index| {
            let arc = &self.graph.arcs()[index];
            is_shut & ((arc.residual == C::ZERO) | (self.label(arc.head()) >= least))
        })
    }

    fn relabel_globally(&mut self, meter: &mut Meter) -> Vec<u32> {
        self.forest.settle(&mut self.graph);
        self.distances.measure(&self.graph);
        self.distances.charge(&self.graph, meter);
        self.fit_to_labels();
        self.distances.widths().collect()
    }
}
