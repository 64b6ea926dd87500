//! H_PRF: push-relabel that always discharges an active node of the highest label.
//!
//! It departs from Cherkassky and Goldberg's code by partial augment-relabel: it looks for a short
//! admissible path, relabelling dead ends on the way, before it moves any flow. That spares the
//! pushes that would only come back. On long networks it also relabels a [band](super::band) of
//! labels at a time. The cost is O(n² √m) for n nodes and m arcs.

use super::Labelling;
use crate::amount::Amount;
use crate::memory;
use crate::sequential::distances::{DEAD, Distances};
use crate::sequential::table::{Graph, NONE, Table};

/// The most arcs in a path. Shorter is slower on wide networks; longer gains no more.
const PATH_ARCS: usize = 6;

/// Moves excess to deficits until none can reach one. `distances` must be exact.
pub(in crate::sequential) fn drain<C: Amount>(graph: Graph<C>, distances: Distances) {
    let mut engine = Engine {
        labelling: Labelling::new(&graph, distances),
        active: Active {
            first: Table(Vec::new()),
            next: Table(memory::zeroed(graph.nodes().len())),
        },
        graph,
    };
    loop {
        let (distances, active) = (&engine.labelling.distances, &mut engine.active);
        active.first.0.clear();
        for (node, label) in distances.active(&engine.graph) {
            active.insert(node, label);
        }
        while !engine.labelling.is_stale() {
            if engine.labelling.band_may_be_due() {
                engine.relabel_band_if_due();
            }
            let Some((node, label)) = engine.active.take_highest() else {
                return;
            };
            engine
                .active
                .prefetch_next(&engine.graph, &engine.labelling, node);
            engine.discharge(node, label);
        }
        engine.labelling.relabel_globally(&engine.graph);
    }
}

/// The active nodes, in one stack for each label up to the highest.
struct Active {
    first: Table<Vec<u32>>,
    next: Table<Vec<u32>>,
}

impl Active {
    #[inline(always)]
    fn insert(&mut self, node: u32, label: u32) {
        while label >= self.first.len() {
            self.first.0.push(NONE);
        }
        self.next[node] = std::mem::replace(&mut self.first[label], node);
    }

    #[inline(always)]
    fn take_highest(&mut self) -> Option<(u32, u32)> {
        while *self.first.0.last()? == NONE {
            self.first.0.pop();
        }
        let label = self.first.len() - 1;
        let node = self.first[label];
        self.first[label] = self.next[node];
        Some((node, label))
    }

    #[inline(always)]
    fn prefetch_next<C: Amount>(&self, graph: &Graph<C>, labelling: &Labelling, node: u32) {
        let next = self.next[node];
        if next != NONE {
            graph.arcs.prefetch_two_lines(labelling.current[next]);
            graph.excess.prefetch(next);
            self.next.prefetch(next);
        }
    }
}

struct Engine<'a, C: Amount> {
    graph: Graph<'a, C>,
    labelling: Labelling,
    active: Active,
}

impl<C: Amount> Engine<'_, C> {
    #[cold]
    fn relabel_band_if_due(&mut self) {
        let labelling = &mut self.labelling;
        let Some((base, top)) = labelling.due_band(self.active.first.len()) else {
            return;
        };
        self.active.first.0.truncate(base as usize + 1);
        for node in labelling.relabel_band(&self.graph, base, top) {
            let label = labelling.distances.labels[node];
            if label != DEAD && self.graph.has_excess(node) {
                self.active.insert(node, label);
            }
        }
    }

    /// Works on `root` until it has no excess, is dead, or a global relabel is due.
    #[inline(always)]
    fn discharge(&mut self, root: u32, mut label: u32) {
        // `path[..=depth]` leads by current arcs from `root` to a node with `label`. Only `root`
        // has excess, so no node that is relabelled here is in a stack.
        let (mut path, mut depth) = ([root; PATH_ARCS], 0);
        loop {
            let node = path[depth];
            if let Some(arc) = self.labelling.advance(&self.graph, node, label) {
                let head = self.graph.arcs[arc].head;
                if depth + 1 < PATH_ARCS && self.graph.excess[head] == C::ZERO.widen() {
                    (depth, label) = (depth + 1, label - 1);
                    path[depth] = head;
                    continue;
                }
                label += depth as u32;
                self.augment(&path[..=depth], head, label);
                if !self.graph.has_excess(root) {
                    return;
                }
                depth = 0;
                continue;
            }
            let raised = self.labelling.relabel(&self.graph, node, label);
            if raised == DEAD && (depth == 0 || label >= self.labelling.levels.len()) {
                self.active.first.0.truncate(self.labelling.levels.0.len());
                return;
            }
            if self.labelling.is_stale() {
                return;
            }
            (depth, label) = match depth {
                0 => (0, raised),
                _ => (depth - 1, label + 1),
            };
        }
    }

    /// Pushes all it can along each arc of `path`, which starts at `label` and leads to `end`.
    #[inline(always)]
    fn augment(&mut self, path: &[u32], end: u32, mut label: u32) {
        let mut carried = self.graph.excess[path[0]];
        for &node in path {
            let sent = self.graph.send(self.labelling.current[node], carried);
            self.graph.excess[node] = carried - sent;
            if sent != carried && node != path[0] {
                self.active.insert(node, label);
            }
            (carried, label) = (sent, label - 1);
        }
        if self.graph.receive(end, carried) {
            self.active.insert(end, label);
        }
    }
}
