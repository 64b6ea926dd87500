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
        && wide_rim(problem, problem.sources, [tails, heads], wide, tuning).is_some_and(|entries| {
            wide_rim(problem, problem.sinks, [heads, tails], wide, tuning).is_some()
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
    tuning: &OneCore,
) -> Option<Vec<u32>> {
    let side = problem.nodes.isqrt();
    let breadths =
        side * tuning.narrowest_planar_percent / 100..problem.nodes / tuning.shortest_planar_flow;
    let terminals = NodeSet::new(problem.nodes, terminals);
    let leaves = |&arc: &usize| !terminals.contains(far_ends[arc]);
    let arcs = terminals.places(near_ends).filter(leaves);
    let arcs: Vec<usize> = arcs.take(breadths.end).collect();
    let wide_arcs = arcs.iter().filter(|&&arc| problem.capacities[arc] >= wide);
    (breadths.contains(&arcs.len()) && 2 * wide_arcs.count() > arcs.len())
        .then(|| arcs.iter().map(|&arc| far_ends[arc]).collect())
}
