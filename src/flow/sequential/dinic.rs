//! Dinic's algorithm: a blocking flow along shortest paths, then a new search, until no path is left.
//!
//! Distances are measured from the deficits, so a phase serves every node with excess, each along
//! its own shortest paths, and raises the distance of all that keep some. The cost is O(n² m).

use super::distances::{DEAD, Distances};
use crate::flow::meter::Meter;
use crate::flow::residual::{Graph, Table};
use crate::model::amount::Amount;
use crate::support::memory;

/// Moves excess to deficits until none can reach one, or `meter` calls a halt. Returns whether it
/// finished. `distances` must be exact, and are so again at a pause.
pub(super) fn drain<C: Amount>(
    mut graph: Graph<C>,
    distances: &mut Distances,
    meter: &mut Meter,
) -> bool {
    let graph = &mut graph;
    // SAFETY: it is indexed by node.
    let mut current = unsafe { Table::new(memory::zeroed(graph.first().0.len())) };
    loop {
        let roots: Vec<_> = distances.active(graph).collect();
        if roots.is_empty() {
            return true;
        }
        current.0.copy_from_slice(graph.first().0);
        for (root, _) in roots {
            block(graph, &mut distances.labels, &mut current, root, meter);
        }
        if meter.is_spent() {
            return false;
        }
        distances.measure(graph);
        distances.charge(graph, meter);
        if meter.calls_a_halt() {
            return false;
        }
    }
}

/// Augments from `root` until it has no excess or no admissible path. Dead ends lose their label.
fn block<C: Amount>(
    graph: &mut Graph<C>,
    labels: &mut Table<Vec<u32>>,
    current: &mut Table<Vec<u32>>,
    root: u32,
    meter: &mut Meter,
) {
    // The current arc of each of these nodes leads to the next, and that of the last to `node`.
    let mut path: Vec<u32> = Vec::new();
    let mut node = root;
    while labels[root] != DEAD && graph.has_excess(root) && !meter.is_spent() {
        let rest = current[node]..graph.first()[node + 1];
        if graph.has_deficit(node) {
            let residuals = path
                .iter()
                .map(|&tail| graph.arcs()[current[tail]].residual.widen());
            let amount = residuals.fold(graph.excess[root].min(-graph.excess[node]), Ord::min);
            meter.charge(path.len() as u32, 0);
            graph.excess[root] -= amount;
            graph.excess[node] += amount;
            // Go on from the saturated arc that is nearest the root.
            for depth in (0..path.len()).rev() {
                let arc = current[path[depth]];
                graph.send(arc, amount);
                if graph.arcs()[arc].residual == C::ZERO {
                    node = path[depth];
                    path.truncate(depth);
                }
            }
        } else if let Some(arc) = graph.admissible(rest, labels, labels[node]) {
            meter.charge(1, arc - current[node]);
            current[node] = arc;
            path.push(node);
            node = graph.arcs()[arc].head();
        } else {
            meter.charge(1, graph.first()[node + 1] - current[node]);
            labels[node] = DEAD;
            node = path.pop().unwrap_or(root);
        }
    }
}
