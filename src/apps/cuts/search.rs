//! One flow after another on one residual graph, each at a cost that follows what it touches.
//!
//! An engine reads the whole graph, though most cuts lie close to a terminal. So this is Dinic's
//! algorithm with levels that grow only until they meet, and with paths that are traced from the
//! meeting places outwards. A flow ends as soon as either search is shut in. One that takes longer
//! than an engine would is finished by [`drain`], on a copy of the graph.

use super::finite::Finite;
use crate::flow::residual::{Arc, Residual};
use crate::flow::sequential::drain;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::support::interrupt;
use crate::{Algorithm, CutSide};

/// A label is one more than the distance from the root, or one of these.
const UNREACHED: u32 = 0;
const ROOT: u32 = 1;
const DEAD_END: u32 = u32::MAX;

/// A cut as its capacity and the nodes of its source side.
pub(super) type Side = (u128, Vec<u32>);

/// A residual graph of any width. Each flow adds to those that have not been undone.
pub(super) trait Search {
    /// The value of a maximum flow between two different nodes.
    fn between(&mut self, source: u32, sink: u32) -> u128;
    /// Of the minimum cuts between `source` and the sinks, the one with the smallest source side;
    /// or `None` if its capacity is `enough` or more.
    fn isolate(&mut self, source: u32, is_sink: &dyn Fn(u32) -> bool, enough: u128)
    -> Option<Side>;
    /// The nodes from which flow can reach `sink`, nearest first.
    fn leading_to(&mut self, sink: u32) -> Vec<u32>;
    /// Takes back all flow.
    fn undo(&mut self);
}

/// The graph of `finite`, or of its mirror image, in the narrowest width.
pub(super) fn new(finite: &Finite, is_mirrored: bool) -> Box<dyn Search> {
    let capacities = finite.network.capacities.iter();
    let (total, largest): (u128, _) = (capacities.clone().sum(), capacities.max().unwrap_or(0));
    if largest <= u32::MAX.into() && total < 1 << 60 {
        Box::new(Paths::<u32>::new(finite, is_mirrored))
    } else if largest < u64::MAX.into() {
        Box::new(Paths::<u64>::new(finite, is_mirrored))
    } else {
        Box::new(Paths::<u128>::new(finite, is_mirrored))
    }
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

    fn reached(&self) -> Vec<u32> {
        self.queue[..self.count].to_vec()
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
}

/// A graph that remembers what its arcs were.
struct Undoable<C: Amount> {
    graph: Residual<C>,
    /// One direction of each pair that has changed, with the residual that it had.
    saved: Vec<(usize, C)>,
    is_saved: Vec<bool>,
}

impl<C: Amount> Undoable<C> {
    /// Sends `amount` along each arc of the path of `levels`, in the direction of flow.
    fn send<const OF_SINK: bool>(&mut self, levels: &Levels<OF_SINK>, amount: C) -> u64 {
        for &arc in &levels.path {
            let reverse = self.graph.arcs()[arc].reverse() as usize;
            let first = arc.min(reverse);
            if !std::mem::replace(&mut self.is_saved[first], true) {
                self.saved.push((first, self.graph.arcs()[first].residual));
            }
            self.graph.send(if OF_SINK { arc } else { reverse }, amount);
        }
        levels.path.len() as u64
    }
}

struct Paths<C: Amount> {
    flow: Undoable<C>,
    from_source: Levels<false>,
    to_sink: Levels<true>,
    /// The work that one flow may take before an engine finishes it.
    budget: u64,
}

impl<C: Amount> Paths<C> {
    fn new(finite: &Finite, is_mirrored: bool) -> Self {
        let nodes = finite.network.node_count();
        let arcs = finite
            .network
            .indexed_arcs()
            .map(|(tail, head, capacity)| match is_mirrored {
                true => (head, tail, C::saturating_from(capacity)),
                false => (tail, head, C::saturating_from(capacity)),
            });
        let graph = Residual::build(vec![Number::ZERO; nodes], arcs, false).0;
        Self {
            budget: finite
                .patience
                .saturating_mul((nodes + graph.arcs().len()) as u64),
            flow: Undoable {
                saved: Vec::new(),
                is_saved: vec![false; graph.arcs().len()],
                graph,
            },
            from_source: Levels::new(nodes),
            to_sink: Levels::new(nodes),
        }
    }

    /// What more an engine can send from `source` to the sinks, and the graph that it leaves.
    fn drain_a_copy(&self, source: u32, is_sink: &dyn Fn(u32) -> bool) -> (u128, Residual<C>) {
        let mut graph = self.flow.graph.clone();
        // A terminal gets more than its arcs can carry, so that no minimum cut parts it from its side.
        let plenty = |node: u32, room: fn(&Arc<C>) -> C| {
            let arcs = self.flow.graph.arcs()[self.flow.graph.arcs_of(node)].iter();
            C::Excess::saturating_from(1 + arcs.map(|arc| room(arc).to_u128()).sum::<u128>())
        };
        for sink in (0..graph.node_count() as u32).filter(|&node| is_sink(node)) {
            graph.excess[sink as usize] = -plenty(sink, Arc::reverse_residual);
        }
        let supply = plenty(source, |arc| arc.residual);
        graph.excess[source as usize] = supply;
        drain(&mut graph, Algorithm::Auto, &OneCore::default());
        ((supply - graph.total_excess()).to_u128(), graph)
    }
}

impl<C: Amount> Search for Paths<C> {
    fn between(&mut self, source: u32, sink: u32) -> u128 {
        let (mut value, mut work, mut met) = (0, 0, Vec::new());
        while work < self.budget {
            let (flow, near, far) = (&mut self.flow, &mut self.from_source, &mut self.to_sink);
            near.restart(source);
            far.restart(sink);
            while met.is_empty() {
                work += match near.width().min(far.width()) {
                    0 => return value,
                    least if least == near.width() => {
                        near.grow(&flow.graph, |it| far.holds(it), &mut met)
                    }
                    _ => far.grow(&flow.graph, |it| near.holds(it), &mut met),
                };
            }
            // The meeting places lie in the last level of both, so the two halves share no arc.
            for node in met.drain(..) {
                while work < self.budget
                    && let Some(before) = near.descend(&flow.graph, node)
                    && let Some(after) = far.descend(&flow.graph, node)
                {
                    let amount = before.min(after);
                    work += flow.send(near, amount) + flow.send(far, amount);
                    value += amount.to_u128();
                }
            }
        }
        value + self.drain_a_copy(source, &|node| node == sink).0
    }

    fn isolate(
        &mut self,
        source: u32,
        is_sink: &dyn Fn(u32) -> bool,
        enough: u128,
    ) -> Option<Side> {
        let (mut value, mut work, mut met) = (0, 0, Vec::new());
        while value < enough {
            if work >= self.budget {
                let (more, graph) = self.drain_a_copy(source, is_sink);
                let marks = (0..).zip(graph.source_side(CutSide::Source));
                let side = marks.filter_map(|(node, is_inside)| is_inside.then_some(node));
                return (value + more < enough).then(|| (value + more, side.collect()));
            }
            let (flow, near) = (&mut self.flow, &mut self.from_source);
            near.restart(source);
            while met.is_empty() {
                if near.width() == 0 {
                    return Some((value, near.reached()));
                }
                work += near.grow(&flow.graph, is_sink, &mut met);
            }
            for node in met.drain(..) {
                while work < self.budget
                    && let Some(amount) = near.descend(&flow.graph, node)
                {
                    work += flow.send(near, amount);
                    value += amount.to_u128();
                }
            }
        }
        None
    }

    fn leading_to(&mut self, sink: u32) -> Vec<u32> {
        self.to_sink.restart(sink);
        while self.to_sink.width() > 0 {
            self.to_sink
                .grow(&self.flow.graph, |_| false, &mut Vec::new());
        }
        self.to_sink.reached()
    }

    fn undo(&mut self) {
        let flow = &mut self.flow;
        for (arc, residual) in flow.saved.drain(..) {
            flow.graph
                .set_pair(arc, residual, flow.graph.arcs()[arc].total);
            flow.is_saved[arc] = false;
        }
    }
}
