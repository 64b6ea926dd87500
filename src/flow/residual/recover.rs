//! From a maximum pseudoflow to a maximum flow without cycles.
//!
//! Once the flow between inner nodes has no cycle, one pass against it hands excess back towards
//! the sources, and one pass with it hands deficits on to the sinks. A node first settles what it
//! can with its own terminal arcs, so most have nothing to hand on. Neither pass crosses a minimum
//! cut, so the value stays.

use super::support::{IndexList, Support};
use crate::flow::problem::{Problem, Role};
use crate::model::amount::{Amount, Number};

/// Makes `flows`, one for each arc, a conserved flow without cycles, with none into a source or out
/// of a sink. The given flows on the arcs of terminals are ignored, and the others only fall.
///
/// With the arcs out of sources and into sinks saturated, no node with excess may have a residual
/// path to one with a deficit. That holds for a drained graph, and for any maximum flow.
pub(crate) fn recover<C: Amount>(problem: &Problem<C>, flows: &mut [C]) {
    let (tails, heads, capacities) = (problem.tails, problem.heads, &problem.capacities[..]);
    let [inner, entries, exits] = sort_arcs(problem, flows);
    let mut support = Support::new(problem.nodes, [tails, heads], inner, flows);
    let order = support.cancel_cycles();

    // With the exits full and the entries empty, excess is what even a node's entries cannot undo.
    for arc in exits.iter() {
        *support.excess(tails[arc]) -= capacities[arc].widen();
    }
    support.return_excess(&order);
    for arc in entries.iter() {
        let excess = support.excess(heads[arc]);
        let flow = capacities[arc].at_most((-*excess).max(Number::ZERO));
        *excess += flow.widen();
        support.flows[arc] = flow;
    }
    // Likewise for deficits, with the exits empty.
    for arc in exits.iter() {
        *support.excess(tails[arc]) += capacities[arc].widen();
    }
    support.return_deficits(&order);
    for arc in exits.iter() {
        let excess = support.excess(tails[arc]);
        let flow = capacities[arc].at_most(*excess);
        *excess -= flow.widen();
        support.flows[arc] = flow;
    }
}

/// The inner arcs that carry flow, the entries from a source and the exits to a sink. Any other arc
/// of a terminal gets its final flow.
fn sort_arcs<C: Amount>(problem: &Problem<C>, flows: &mut [C]) -> [IndexList; 3] {
    let roles = problem.roles();
    let [mut inner, mut entries, mut exits] = [(); 3].map(|()| IndexList::with_room(flows.len()));
    for (arc, ((tail, head, capacity), flow)) in problem.arcs().zip(flows).enumerate() {
        let ends = (roles[tail as usize], roles[head as usize]);
        if ends == (Role::Inner, Role::Inner) {
            inner.push_if(arc, *flow != C::ZERO);
        } else {
            entries.push_if(arc, ends == (Role::Source, Role::Inner));
            exits.push_if(arc, ends == (Role::Inner, Role::Sink));
            let is_direct = ends == (Role::Source, Role::Sink);
            *flow = if is_direct { capacity } else { C::ZERO };
        }
    }
    [inner, entries, exits]
}

/// Lowers `flows` until they hold no cycle. They need not be conserved; no node's excess changes.
pub(crate) fn cancel_cycles<C: Amount>(
    nodes: usize,
    tails: &[u32],
    heads: &[u32],
    flows: &mut [C],
) {
    let mut carrying = IndexList::with_room(flows.len());
    for (arc, flow) in flows.iter().enumerate() {
        carrying.push_if(arc, *flow != C::ZERO);
    }
    Support::new(nodes, [tails, heads], carrying, flows).cancel_cycles();
}
