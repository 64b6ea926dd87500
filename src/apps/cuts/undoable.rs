//! A residual graph for many small flows, each of which is taken back at the cost of making it.

use crate::Algorithm;
use crate::flow::residual::{Arc, Residual};
use crate::flow::sequential::drain;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

/// Evaluates `$body` with `$C` as the narrowest [`Amount`] that serves for these capacities.
macro_rules! in_narrowest_width {
    ($capacities:expr, $C:ident => $body:expr) => {{
        let (total, largest) = $capacities.fold((0u128, 0u128), |(total, largest), it| {
            (total + it, largest.max(it))
        });
        if largest <= u32::MAX.into() && total < 1 << 60 {
            type $C = u32;
            $body
        } else if largest < u64::MAX.into() {
            type $C = u64;
            $body
        } else {
            type $C = u128;
            $body
        }
    }};
}
pub(super) use in_narrowest_width;

/// The graph of `arcs`, whose capacities fit `C`, without flow or excess.
pub(super) fn graph_of<C: Amount>(
    nodes: usize,
    arcs: impl Iterator<Item = (u32, u32, u128)> + Clone,
) -> Residual<C> {
    let arcs = arcs.map(|(tail, head, capacity)| (tail, head, C::saturating_from(capacity)));
    Residual::build(vec![Number::ZERO; nodes], arcs, false).0
}

/// The nodes and arcs of `graph` together: the work of one pass.
pub(super) fn size_of<C: Amount>(graph: &Residual<C>) -> u64 {
    (graph.node_count() + graph.arcs().len()) as u64
}

/// A graph that remembers what its arcs were.
pub(super) struct Undoable<C: Amount> {
    graph: Residual<C>,
    /// One direction of each pair that has changed, with the residual that it had.
    saved: Vec<(usize, C)>,
    is_saved: Vec<bool>,
    patience: u64,
}

impl<C: Amount> Undoable<C> {
    /// A flow may take `patience` passes over the graph before an engine finishes it.
    pub fn new(graph: Residual<C>, patience: u64) -> Self {
        Self {
            saved: Vec::new(),
            is_saved: vec![false; graph.arcs().len()],
            graph,
            patience,
        }
    }

    #[inline(always)]
    pub fn graph(&self) -> &Residual<C> {
        &self.graph
    }

    /// The work that one flow may take before an engine finishes it.
    pub fn budget(&self) -> u64 {
        self.patience.saturating_mul(size_of(&self.graph))
    }

    #[inline(always)]
    pub fn send(&mut self, arc: usize, amount: C) {
        let first = arc.min(self.graph.arcs()[arc].reverse() as usize);
        if !std::mem::replace(&mut self.is_saved[first], true) {
            self.saved.push((first, self.graph.arcs()[first].residual));
        }
        self.graph.send(arc, amount);
    }

    /// Takes back all flow.
    pub fn undo(&mut self) {
        for (arc, residual) in self.saved.drain(..) {
            let total = self.graph.arcs()[arc].total;
            self.graph.set_pair(arc, residual, total);
            self.is_saved[arc] = false;
        }
    }

    /// What more an engine can send from `source` to the sinks, and the graph that it leaves.
    pub fn drain_a_copy(&self, source: u32, is_sink: impl Fn(u32) -> bool) -> (u128, Residual<C>) {
        let mut graph = self.graph.clone();
        // A terminal gets more than its arcs can carry, so that no minimum cut parts it from its side.
        let plenty = |node: u32, room: fn(&Arc<C>) -> C| {
            let arcs = self.graph.arcs()[self.graph.arcs_of(node)].iter();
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
