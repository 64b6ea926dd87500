//! Peeling: deciding nodes by their own arcs alone, before an engine runs.
//!
//! A node whose excess fills all its arcs fills them, and can never reach a deficit again. A node
//! whose deficit empties all the arcs into it is the mirror image. A node with one neighbour hands
//! that neighbour all it can of its excess or deficit, and is a dead end from then on. Each such
//! node is left out, which may decide its neighbours in turn. So chains and trees take linear time.
//!
//! Peeling only pushes, and no path from excess to a deficit leads through a peeled node. So the
//! graph is drained once the rest is, and the searches for the two cuts settle all ties as usual.

use std::collections::VecDeque;

use super::choice::sample;
use super::distances::Distances;
use crate::flow::meter::Meter;
use crate::flow::residual::{Graph, Table};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::support::memory;

/// How many places ahead in the queue arcs are prefetched.
const LOOKAHEAD: usize = 8;

/// Whether a sample shows that enough nodes are decided to repay a look at all of them.
pub(super) fn pays<C: Amount>(graph: &Graph<C>, distances: &Distances, tuning: &OneCore) -> bool {
    let (nodes, mut meter) = (sample(graph.nodes().end), Meter::UNLIMITED);
    let count = nodes.len();
    let decided = nodes.filter(|&node| is_decided(graph, distances, node, &mut meter));
    decided.count() * tuning.nodes_per_peeled_node > count
}

/// Peels while `meter` allows. Unless it `is_thorough`, it starts only from nodes with one arc.
/// Returns whether it left any node out.
pub(super) fn peel<C: Amount>(
    graph: &mut Graph<C>,
    distances: &mut Distances,
    is_thorough: bool,
    meter: &mut Meter,
) -> bool {
    let mut peeler = Peeler {
        has_peeled: false,
        // SAFETY: it is indexed by node.
        is_waiting: unsafe { Table::new(memory::zeroed(graph.nodes().len())) },
        waiting: VecDeque::new(),
        graph,
        distances,
        meter,
    };
    for node in peeler.graph.nodes() {
        if is_thorough || peeler.graph.arcs_of(node).len() == 1 {
            peeler.visit(node);
        }
    }
    while !peeler.meter.is_spent()
        && let Some(node) = peeler.waiting.pop_front()
    {
        peeler.prefetch();
        if peeler.is_waiting[node] {
            peeler.visit(node);
        }
    }
    peeler.has_peeled
}

struct Peeler<'a, 'g, C: Amount> {
    graph: &'a mut Graph<'g, C>,
    distances: &'a mut Distances,
    meter: &'a mut Meter,
    /// The nodes that have lost a neighbour since their last visit.
    waiting: VecDeque<u32>,
    is_waiting: Table<Vec<bool>>,
    has_peeled: bool,
}

impl<C: Amount> Peeler<'_, '_, C> {
    #[inline(always)]
    fn prefetch(&self) {
        if let Some(&later) = self.waiting.get(2 * LOOKAHEAD) {
            let (graph, soon) = (&self.graph, self.waiting[LOOKAHEAD]);
            graph.first().prefetch(later);
            graph.arcs().prefetch_two_lines(graph.first()[soon]);
            graph.excess.prefetch(soon);
        }
    }

    #[inline(always)]
    fn visit(&mut self, node: u32) {
        self.is_waiting[node] = false;
        if self.distances.is_left_out(node)
            || !is_decided(self.graph, self.distances, node, self.meter)
        {
            return;
        }
        self.distances.leave_out(node);
        self.has_peeled = true;
        for index in self.graph.arcs_of(node) {
            let arc = self.graph.arcs()[index];
            if self.distances.is_open(&arc) {
                hand_on(self.graph, node, index);
                if !std::mem::replace(&mut self.is_waiting[arc.head()], true) {
                    self.waiting.push_back(arc.head());
                }
            }
        }
    }
}

/// Whether `node` can be peeled now.
#[inline(always)]
fn is_decided<C: Amount>(
    graph: &Graph<C>,
    distances: &Distances,
    node: u32,
    meter: &mut Meter,
) -> bool {
    let zero = C::Excess::ZERO;
    // What would be left of the excess, or of the deficit, once every arc is full.
    let (mut excess, mut deficit) = (graph.excess[node], -graph.excess[node]);
    let (mut neighbours, arcs) = (0, graph.arcs_of(node));
    for index in arcs.clone() {
        let arc = &graph.arcs()[index];
        if distances.is_open(arc) {
            excess -= arc.residual.widen();
            deficit -= arc.reverse_residual().widen();
            neighbours += 1;
            if (excess < zero) & (deficit < zero) & (neighbours > 1) {
                meter.charge(1, index - arcs.start);
                return false;
            }
        }
    }
    meter.charge(1, arcs.len() as u32);
    true
}

/// Moves all that fits of the excess or the deficit of `node` along its arc `index`.
#[inline(always)]
fn hand_on<C: Amount>(graph: &mut Graph<C>, node: u32, index: u32) {
    let (arc, excess) = (graph.arcs()[index], graph.excess[node]);
    if excess == Number::ZERO {
        return;
    }
    let moved = match graph.has_deficit(node) {
        true => {
            let drawn = arc.reverse_residual().at_most(-excess);
            graph.set_residual(index, arc.residual + drawn);
            -drawn.widen()
        }
        false => graph.send(index, excess),
    };
    graph.excess[node] -= moved;
    graph.excess[arc.head()] += moved;
}
