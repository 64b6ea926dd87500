//! Hochbaum's pseudoflow algorithm (2008), highest label first, with first-in first-out queues.
//!
//! Nodes form trees, and only roots have excess or deficit. A root with excess is strong. The part
//! of its tree that shares its label is searched for a merger arc: one with room, to a node one
//! label lower. The tree is hung from that arc and the excess pushed to the new root, splitting the
//! path wherever an arc is too narrow. Nodes without a merger arc rise by one label.
//!
//! Labels are valid as in push-relabel, and a child's is its parent's or one more. So a tree above
//! an unused label is dead, and no tree arc is ever a merger arc, which lets its residual live in
//! the child. The cost is O(n² m) for n nodes and m arcs.
//!
//! Departures from the paper:
//! - Labels may start as exact distances. They are then measured again when trees only climb.
//! - When a tree is turned over, each former parent becomes the last child. The next search then
//!   goes on where this one stopped, rather than walk back down the whole path.
//! - A root that saturates its own merger arc just pushes, since it would split off at once.
//! - A tree that no residual arc leaves is [found dead](trapped) before it reaches a gap.

mod forest;
mod trapped;

use forest::{Forest, Node};
use trapped::Climb;

use super::distances::{DEAD, Distances};
use super::meter::Meter;
use crate::flow::residual::{Graph, NONE, Table};
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;

/// How often to look whether trees only climb, at first, while each node is relabelled once.
const CHECKS_PER_SWEEP: u64 = 4;

/// Moves excess to deficits until none can reach one, or `meter` is spent. Labels start from
/// `distances`, which must be exact, or else flat: 0 for a deficit and 1 for any other node.
pub(super) fn drain<C: Amount>(
    graph: Graph<C>,
    distances: &mut Distances,
    is_flat: bool,
    tuning: &OneCore,
    meter: &mut Meter,
) {
    let nodes = graph.nodes().end;
    let mut period = if is_flat {
        u64::MAX
    } else {
        u64::from(nodes) / CHECKS_PER_SWEEP
    };
    let mut engine = Engine {
        forest: Forest::singletons(&graph),
        distances: std::mem::take(distances),
        levels: Table(Vec::new()),
        graph,
        relabels: 0,
        mergers: 0,
        tree: Vec::new(),
        tuning,
        meter: *meter,
    };
    match is_flat {
        true => engine.label_flat(),
        false => engine.adopt_distances(),
    }
    let mut label = engine.levels.len() - 1;
    while !engine.meter.is_spent()
        && let Some(root) = engine.take_highest(&mut label)
    {
        let mut climb = Climb::default();
        loop {
            if label > nodes || label > 0 && engine.levels[label - 1].count == 0 {
                engine.kill(root);
                break;
            }
            let Some(risen) = engine.process(root, label) else {
                break;
            };
            if engine.meter.is_spent() || engine.ends_climb(&mut climb, root, risen) {
                break;
            }
            label += 1;
            if engine.relabels > period {
                let is_climbing =
                    engine.relabels > tuning.climbing_relabels_per_merger * engine.mergers;
                (engine.relabels, engine.mergers) = (0, 0);
                if is_climbing {
                    engine.relabel_globally();
                    // Where climbing is how the work gets done, searches become ever rarer.
                    (label, period) = (engine.levels.len() - 1, period + period / 2 + 1);
                    break;
                }
            }
        }
    }
    engine.forest.settle(&mut engine.graph);
    (*meter, *distances) = (engine.meter, engine.distances);
}

/// The number of nodes with one label, and the queue of its strong roots.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    first: u32,
    last: u32,
}

impl Level {
    fn with(count: u32) -> Self {
        Self {
            count,
            first: NONE,
            last: NONE,
        }
    }
}

struct Engine<'a, C: Amount> {
    graph: Graph<'a, C>,
    forest: Forest<C>,
    distances: Distances,
    levels: Table<Vec<Level>>,
    /// Both count from the last look at whether trees are climbing.
    relabels: u64,
    mergers: u64,
    /// Room for the nodes of one tree.
    tree: Vec<u32>,
    tuning: &'a OneCore,
    meter: Meter,
}

impl<C: Amount> Engine<'_, C> {
    fn label_flat(&mut self) {
        self.levels.0 = vec![Level::with(0); 2];
        for node in self.graph.nodes() {
            if self.distances.is_left_out(node) {
                continue;
            }
            let label = u32::from(!self.graph.has_deficit(node));
            self.distances.labels[node] = label;
            self.levels[label].count += 1;
            if self.graph.has_excess(node) {
                self.enqueue(node);
            }
        }
    }

    fn adopt_distances(&mut self) {
        self.levels.0 = self
            .distances
            .widths()
            .chain([0])
            .map(Level::with)
            .collect();
        for node in self.graph.nodes() {
            if self.graph.has_excess(node) && self.distances.labels[node] < DEAD {
                self.enqueue(node);
            }
        }
    }

    /// Makes the labels exact, and cuts the tree arcs that no longer fit them.
    #[cold]
    fn relabel_globally(&mut self) {
        self.forest.settle(&mut self.graph);
        self.distances.measure(&self.graph);
        self.distances.charge(&self.graph, &mut self.meter);
        let labels = &self.distances.labels;
        for node in self.graph.nodes() {
            self.forest[node].current = self.graph.first()[node];
            let parent = self.forest[node].parent;
            if parent != NONE && labels[node].wrapping_sub(labels[parent]) > 1 {
                self.forest.detach(node);
            }
        }
        self.adopt_distances();
    }

    #[inline(always)]
    fn enqueue(&mut self, root: u32) {
        let level = &mut self.levels[self.distances.labels[root]];
        match level.first {
            NONE => level.first = root,
            _ => self.forest[level.last].next = root,
        }
        level.last = root;
        self.forest[root].next = NONE;
    }

    /// Lowers `label` to that of the highest strong root, and takes the root from its queue.
    #[inline(always)]
    fn take_highest(&mut self, label: &mut u32) -> Option<u32> {
        while self.levels[*label].first == NONE {
            *label = label.checked_sub(1)?;
        }
        let root = self.levels[*label].first;
        let next = self.forest[root].next;
        self.levels[*label].first = next;
        if next != NONE {
            self.graph
                .arcs()
                .prefetch_two_lines(self.forest[next].current);
            self.graph.excess.prefetch(next);
            self.forest.prefetch(self.forest[next].next);
        }
        Some(root)
    }

    /// Labels the tree of `root` as dead.
    fn kill(&mut self, root: u32) {
        let mut node = root;
        loop {
            let label = std::mem::replace(&mut self.distances.labels[node], DEAD);
            self.levels[label].count -= 1;
            let mut next = self.forest[node].first_child;
            while next == NONE {
                if node == root {
                    return;
                }
                (next, node) = (self.forest[node].next, self.forest[node].parent);
            }
            node = next;
        }
    }

    /// Searches the nodes that share the `label` of `root`, depth first, and merges along the first
    /// merger arc. If there was none, all those nodes have risen by one, and it returns their number.
    #[inline(always)]
    fn process(&mut self, root: u32, label: u32) -> Option<u32> {
        if label + 1 == self.levels.len() {
            self.levels.0.push(Level::with(0));
        }
        let (mut node, mut risen) = (root, 0);
        let has_merged = 'search: loop {
            if let Some(arc) = self.find_merger(node, label) {
                let (head, room) = (
                    self.graph.arcs()[arc].head(),
                    self.graph.arcs()[arc].residual,
                );
                self.prefetch(head);
                self.graph.excess.prefetch(head);
                if node != root || room.widen() >= self.graph.excess[root] {
                    self.merge(node, arc);
                    let excess = std::mem::take(&mut self.graph.excess[root]);
                    self.push_to_root(root, excess);
                    break true;
                }
                self.graph.set_residual(arc, C::ZERO);
                self.graph.excess[root] -= room.widen();
                self.push_to_root(head, room.widen());
                continue;
            }
            let mut child = self.forest[node].first_child;
            loop {
                while child != NONE && self.distances.labels[child] != label {
                    child = self.forest[child].next;
                    self.meter.charge(1, 0);
                }
                if child != NONE {
                    break;
                }
                self.distances.labels[node] = label + 1;
                self.forest[node].current = self.graph.first()[node];
                risen += 1;
                if node == root {
                    break 'search false;
                }
                (child, node) = (self.forest[node].next, self.forest[node].parent);
            }
            node = child;
        };
        self.levels[label].count -= risen;
        self.levels[label + 1].count += risen;
        self.relabels += u64::from(risen);
        (!has_merged).then_some(risen)
    }

    /// Asks for the arcs of `node` beside its record, so that the two misses overlap.
    #[inline(always)]
    fn prefetch(&self, node: u32) {
        self.forest.prefetch(node);
        self.graph
            .arcs()
            .prefetch_two_lines(self.graph.first()[node]);
    }

    #[inline(always)]
    fn find_merger(&mut self, node: u32, label: u32) -> Option<u32> {
        let Node {
            current,
            end,
            first_child,
            next,
            ..
        } = self.forest[node];
        // If there is none, the search most likely goes on to the first of these.
        self.prefetch(
            [first_child, next]
                .into_iter()
                .find(|&it| it != NONE)
                .unwrap_or(node),
        );
        let arc = self
            .graph
            .admissible(current..end, &self.distances.labels, label);
        self.forest[node].current = arc.unwrap_or(end);
        self.meter.charge(1, arc.unwrap_or(end) - current);
        arc
    }

    /// Turns over the path from `node` to its root, and hangs the tree from the head of `arc`.
    #[inline(always)]
    fn merge(&mut self, mut node: u32, arc: u32) {
        self.mergers += 1;
        let mut parent = self.graph.arcs()[arc].head();
        let (mut link, mut is_turned) = ((arc, self.graph.arcs()[arc].residual), false);
        loop {
            let old = self.forest[node];
            if old.parent == NONE {
                return self.forest.attach(node, parent, link, is_turned);
            }
            self.forest.detach(node);
            self.forest.attach(node, parent, link, is_turned);
            let arc = self.graph.arcs()[old.arc];
            (link, is_turned) = ((arc.reverse(), arc.total - old.room), true);
            (parent, node) = (node, old.parent);
        }
    }

    /// Carries `amount` from `node` to its root. A node that cannot pass it all on splits off.
    #[inline(always)]
    fn push_to_root(&mut self, mut node: u32, mut amount: C::Excess) {
        let mut length = 0;
        while self.forest[node].parent != NONE {
            let Node {
                parent, arc, room, ..
            } = self.forest[node];
            if room.widen() >= amount {
                self.forest[node].room = room - room.at_most(amount);
            } else {
                self.graph.set_residual(arc, C::ZERO);
                self.graph.excess[node] = amount - room.widen();
                self.forest.detach(node);
                self.enqueue(node);
                if room == C::ZERO {
                    return self.meter.charge_walk(length, self.tuning.short_walk);
                }
                amount = room.widen();
            }
            (node, length) = (parent, length + 1);
        }
        self.meter.charge_walk(length, self.tuning.short_walk);
        if self.graph.receive(node, amount) {
            self.enqueue(node);
        }
    }
}
