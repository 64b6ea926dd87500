//! The flow between one pair of nodes after another, each at a cost that follows what it touches.
//!
//! An engine reads the whole graph, though most cuts lie close to a terminal. So this is Dinic's
//! algorithm with levels that grow only until they meet, and with paths that are traced from the
//! meeting places outwards. A flow ends as soon as either search is shut in. One that takes longer
//! than an engine would is finished by one, on a copy of the graph.

use super::finite::Finite;
use super::undoable::{Undoable, graph_of, in_narrowest_width};
use crate::flow::residual::{Arc, Residual};
use crate::model::amount::Amount;
use crate::support::interrupt;

/// A label is one more than the distance from the root, or one of these.
const UNREACHED: u32 = 0;
const ROOT: u32 = 1;
const DEAD_END: u32 = u32::MAX;

/// A graph of any width.
pub(super) trait Search {
    /// The value of a maximum flow between two different nodes.
    fn between(&mut self, source: u32, sink: u32) -> u128;
}

/// The graph of `finite`, in the narrowest width.
pub(super) fn new(finite: &Finite) -> Box<dyn Search> {
    in_narrowest_width!(finite.network.capacities.iter(), C => Box::new(Paths::<C>::new(finite)))
}

/// The levels around a source or, against the arcs, around a sink.
struct Levels<const OF_SINK: bool> {
    labels: Vec<u32>,
    /// For each reached node, how many of its arcs are known to lead no nearer to the root.
    spent: Vec<u32>,
    /// The first `count` are the reached nodes. There is always room for one more.
    queue: Vec<u32>,
    count: usize,
    /// Where in the queue the last level starts.
    frontier: usize,
    /// The arcs that lead from a meeting place to the root.
    path: Vec<usize>,
}

impl<const OF_SINK: bool> Levels<OF_SINK> {
    fn new(nodes: usize) -> Self {
        Self {
            labels: vec![UNREACHED; nodes],
            spent: vec![0; nodes],
            queue: vec![0; nodes + 1],
            count: 0,
            frontier: 0,
            path: Vec::new(),
        }
    }

    fn restart(&mut self, root: u32) {
        interrupt::check();
        for &node in &self.queue[..self.count] {
            self.labels[node as usize] = UNREACHED;
        }
        self.labels[root as usize] = ROOT;
        (self.queue[0], self.count, self.frontier) = (root, 1, 0);
    }

    fn width(&self) -> usize {
        self.count - self.frontier
    }

    fn holds(&self, node: u32) -> bool {
        self.labels[node as usize] != UNREACHED
    }

    /// Adds a level, and puts its goals in `met`. Returns the arcs looked at.
    fn grow<C: Amount>(
        &mut self,
        graph: &Residual<C>,
        is_goal: impl Fn(u32) -> bool,
        met: &mut Vec<u32>,
    ) -> u64 {
        let (labels, queue) = (&mut self.labels[..], &mut self.queue[..]);
        let (mut end, mut work) = (self.count, 0);
        for place in self.frontier..self.count {
            let node = queue[place];
            let (arcs, label) = (&graph.arcs()[graph.arcs_of(node)], labels[node as usize]);
            work += 1 + arcs.len() as u64;
            // No branch here: whether a node is new cannot be foreseen.
            for arc in arcs {
                let room = if OF_SINK {
                    arc.reverse_residual()
                } else {
                    arc.residual
                };
                let theirs = &mut labels[arc.head() as usize];
                let is_new = (*theirs == UNREACHED) & (room != C::ZERO);
                *theirs = std::hint::select_unpredictable(is_new, label + 1, *theirs);
                queue[end] = arc.head();
                end += usize::from(is_new);
            }
        }
        (self.frontier, self.count) = (self.count, end);
        for &node in &queue[self.frontier..end] {
            self.spent[node as usize] = 0;
            if is_goal(node) {
                met.push(node);
            }
        }
        work
    }

    /// The room for flow across an `arc` that points towards the root.
    fn room<C: Amount>(arc: &Arc<C>) -> C {
        if OF_SINK {
            arc.residual
        } else {
            arc.reverse_residual()
        }
    }

    /// Finds a `path` down the levels from `node`, and returns the most that it can carry.
    fn descend<C: Amount>(&mut self, graph: &Residual<C>, mut node: u32) -> Option<C> {
        let arcs = graph.arcs();
        self.path.clear();
        while self.labels[node as usize] != ROOT {
            let (own, lower) = (graph.arcs_of(node), self.labels[node as usize] - 1);
            let leads_down = |arc: &Arc<C>| {
                self.labels[arc.head() as usize] == lower && Self::room(arc) != C::ZERO
            };
            let mut untried = own.start + self.spent[node as usize] as usize..own.end;
            if let Some(arc) = untried.find(|&arc| leads_down(&arcs[arc])) {
                self.spent[node as usize] = (arc - own.start) as u32;
                self.path.push(arc);
                node = arcs[arc].head();
            } else {
                self.labels[node as usize] = DEAD_END;
                node = arcs[arcs[self.path.pop()?].reverse() as usize].head();
            }
        }
        let rooms = self.path.iter().map(|&arc| Self::room(&arcs[arc]));
        Some(rooms.min().unwrap_or(C::MAX))
    }

    /// Sends `amount` along the `path`, in the direction of flow. Returns its length.
    fn send<C: Amount>(&self, flow: &mut Undoable<C>, amount: C) -> u64 {
        for &arc in &self.path {
            let reverse = flow.graph().arcs()[arc].reverse() as usize;
            flow.send(if OF_SINK { arc } else { reverse }, amount);
        }
        self.path.len() as u64
    }
}

struct Paths<C: Amount> {
    flow: Undoable<C>,
    from_source: Levels<false>,
    to_sink: Levels<true>,
}

impl<C: Amount> Paths<C> {
    fn new(finite: &Finite) -> Self {
        let nodes = finite.network.node_count();
        Self {
            flow: Undoable::new(
                graph_of(nodes, finite.network.indexed_arcs()),
                finite.patience,
            ),
            from_source: Levels::new(nodes),
            to_sink: Levels::new(nodes),
        }
    }

    fn fill(&mut self, source: u32, sink: u32) -> u128 {
        let budget = self.flow.budget();
        let (mut value, mut work, mut met) = (0, 0, Vec::new());
        while work < budget {
            let (flow, near, far) = (&mut self.flow, &mut self.from_source, &mut self.to_sink);
            near.restart(source);
            far.restart(sink);
            while met.is_empty() {
                work += match near.width().min(far.width()) {
                    0 => return value,
                    least if least == near.width() => {
                        near.grow(flow.graph(), |it| far.holds(it), &mut met)
                    }
                    _ => far.grow(flow.graph(), |it| near.holds(it), &mut met),
                };
            }
            // The meeting places lie in the last level of both, so the two halves share no arc.
            for node in met.drain(..) {
                while work < budget
                    && let Some(before) = near.descend(flow.graph(), node)
                    && let Some(after) = far.descend(flow.graph(), node)
                {
                    let amount = before.min(after);
                    work += near.send(flow, amount) + far.send(flow, amount);
                    value += amount.to_u128();
                }
            }
        }
        value + self.flow.drain_a_copy(source, |node| node == sink).0
    }
}

impl<C: Amount> Search for Paths<C> {
    fn between(&mut self, source: u32, sink: u32) -> u128 {
        let value = self.fill(source, sink);
        self.flow.undo();
        value
    }
}
