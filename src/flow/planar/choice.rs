//! Whether `auto` should try to embed a network, from evidence that costs little beside a solve.
//!
//! The planar solver takes much the same time on all networks of one size. The general engines are
//! faster where the flow is narrow or short, where it is cut off beside a terminal, and where equal
//! capacities let it run straight. They fall behind where a broad flow must find its way far
//! through uneven arcs. So it is tried only there, and only if a [`probe`] finds no crossing.
//! None of this can make an answer wrong.

use super::node_set::NodeSet;
use super::probe;
use super::spread::Spread;
use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::model::tuning::OneCore;

/// Enough capacities to know their quartiles to a few percent.
const CAPACITY_SAMPLES: usize = 256;

/// `part` has this rank's arcs. The answer does not depend on how they are spread. Collective.
pub(crate) fn is_promising<C: Amount>(comm: &Comm, part: &Problem<C>, tuning: &OneCore) -> bool {
    let list = &Spread::new(comm, part);
    let (nodes, arcs) = (part.nodes, list.arcs);
    // With an arc each way on every edge, a planar network has fewer than six for each node.
    if nodes < tuning.fewest_planar_nodes || !(nodes..6 * nodes).contains(&arcs) {
        return false;
    }
    let sample = list.sample(CAPACITY_SAMPLES, |arc| part.capacities[arc]);
    let [narrow, wide] = [1, 3].map(|quarters| sample[quarters * CAPACITY_SAMPLES / 4]);
    let (tails, heads) = (part.tails, part.heads);
    narrow < wide
        && wide_rim(list, part.sources, [tails, heads], wide, tuning).is_some_and(|entries| {
            wide_rim(list, part.sinks, [heads, tails], wide, tuning).is_some()
                && !probe::finds_crossing(list, entries)
        })
}

/// The far end of each arc that joins one of `terminals` to another node, if there are enough of
/// them for a broad flow, few enough for a long one, and most have at least the capacity `wide`.
fn wide_rim<C: Amount>(
    list: &Spread<C>,
    terminals: &[u32],
    [near_ends, far_ends]: [&[u32]; 2],
    wide: C,
    tuning: &OneCore,
) -> Option<Vec<u32>> {
    let part = list.part;
    let side = part.nodes.isqrt();
    let breadths =
        side * tuning.narrowest_planar_percent / 100..part.nodes / tuning.shortest_planar_flow;
    let terminals = NodeSet::new(part.nodes, terminals);
    let leaves = |&arc: &usize| !terminals.contains(far_ends[arc]);
    let arcs = terminals.places(near_ends).filter(leaves);
    let arcs = arcs.map(|arc| [far_ends[arc], u32::from(part.capacities[arc] >= wide)]);
    let arcs = list.first(breadths.end, arcs);
    let wide_arcs = arcs.iter().filter(|[_, is_wide]| *is_wide > 0);
    (breadths.contains(&arcs.len()) && 2 * wide_arcs.count() > arcs.len())
        .then(|| arcs.iter().map(|&[far_end, _]| far_end).collect())
}
