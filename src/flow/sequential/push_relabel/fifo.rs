//! Q_PRF: push-relabel that discharges active nodes first in, first out. The cost is O(n³).

use std::collections::VecDeque;

use super::Labelling;
use crate::flow::meter::Meter;
use crate::flow::residual::Graph;
use crate::flow::sequential::distances::{DEAD, Distances};
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;

/// Moves excess to deficits until none can reach one.
pub(in crate::flow::sequential) fn drain<C: Amount>(mut graph: Graph<C>, tuning: &OneCore) -> u64 {
    let mut labelling = Labelling::new(
        &graph,
        Distances::of(&graph),
        super::USUAL_PATIENCE,
        tuning.bands,
        Meter::UNLIMITED,
    );
    let active = labelling.distances.active(&graph);
    let mut queue: VecDeque<u32> = active.map(|(node, _)| node).collect();
    while let Some(node) = queue.pop_front() {
        if labelling.is_stale() {
            labelling.relabel_globally(&graph);
        }
        let mut label = labelling.distances.labels[node];
        while label != DEAD && graph.has_excess(node) {
            let Some(arc) = labelling.advance(&graph, node, label) else {
                label = labelling.relabel(&graph, node, label);
                continue;
            };
            let (head, sent) = (
                graph.arcs()[arc].head(),
                graph.send(arc, graph.excess[node]),
            );
            graph.excess[node] -= sent;
            if graph.receive(head, sent) {
                queue.push_back(head);
            }
        }
    }
    labelling.meter.steps()
}
