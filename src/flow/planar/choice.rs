//! Whether `auto` should try to embed a network, from evidence that costs little beside a solve.
//!
//! The planar solver takes much the same time on all networks of one size. The general engines are
//! faster where the flow is narrow or short, where it is cut off beside a terminal, and where equal
//! capacities let it run straight. They fall behind where a broad flow must find its way far
//! through uneven arcs. So it is tried only there, and only if a [`probe`] finds no crossing.
//! None of this can make an answer wrong.

use super::node_set::NodeSet;
use super::probe;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;
use crate::support::sampling;

/// A flow is broad if each terminal has this percentage of the square root of the nodes in arcs.
/// On grids, pseudoflow wins at 50 and loses at 100.
const NARROWEST_PERCENT: usize = 75;
/// A flow is long if there are this many nodes for each arc of a terminal. On grids, pseudoflow
/// wins with 8 and loses with 32.
const SHORTEST_FLOW: usize = 16;
/// Enough capacities to know their quartiles to a few percent.
const CAPACITY_SAMPLES: usize = 256;

pub(crate) fn is_promising<C: Amount>(problem: &Problem<C>, tuning: &OneCore) -> bool {
    let (nodes, arcs) = (problem.nodes, problem.arc_count());
    // With an arc each way on every edge, a planar network has fewer than six for each node.
    if nodes < tuning.fewest_planar_nodes || !(nodes..6 * nodes).contains(&arcs) {
        return false;
    }
    let mut sample: Vec<C> = sampling::spread(arcs, CAPACITY_SAMPLES)
        .map(|arc| problem.capacities[arc])
        .collect();
    sample.sort_unstable();
    let [narrow, wide] = [1, 3].map(|quarters| sample[quarters * CAPACITY_SAMPLES / 4]);
    let (tails, heads) = (problem.tails, problem.heads);
    narrow < wide
        && wide_rim(problem, problem.sources, [tails, heads], wide).is_some_and(|entries| {
            wide_rim(problem, problem.sinks, [heads, tails], wide).is_some()
                && !probe::finds_crossing(problem, entries)
        })
}

/// The far end of each arc that joins one of `terminals` to another node, if there are enough of
/// them for a broad flow, few enough for a long one, and most have at least the capacity `wide`.
fn wide_rim<C: Amount>(
    problem: &Problem<C>,
    terminals: &[u32],
    [near_ends, far_ends]: [&[u32]; 2],
    wide: C,
) -> Option<Vec<u32>> {
    let side = problem.nodes.isqrt();
    let breadths = side * NARROWEST_PERCENT / 100..problem.nodes / SHORTEST_FLOW;
    let terminals = NodeSet::new(problem.nodes, terminals);
    let leaves = |&arc: &usize| !terminals.contains(far_ends[arc]);
    let arcs = terminals.places(near_ends).filter(leaves);
    let arcs: Vec<usize> = arcs.take(breadths.end).collect();
    let wide_arcs = arcs.iter().filter(|&&arc| problem.capacities[arc] >= wide);
    (breadths.contains(&arcs.len()) && 2 * wide_arcs.count() > arcs.len())
        .then(|| arcs.iter().map(|&arc| far_ends[arc]).collect())
}
