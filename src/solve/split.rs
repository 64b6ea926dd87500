//! Node limits as arcs: a limited node keeps its incoming arcs and hands its outgoing ones to a
//! twin, joined to it by an arc of the limit's capacity.

use std::borrow::Cow;

use crate::model::amount::Amounts;
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::{Error, Network, Result, Solution};

/// A network with the same flows and no node limits.
///
/// Nodes and arcs keep their indices. After them come one twin and one arc for each limit that
/// applies, in the order of the limits.
pub(crate) fn without_node_limits(network: &Network) -> Result<Cow<'_, Network>> {
    super::prepare::check_terminals(network)?;
    split_limited_nodes(network)
}

/// [`without_node_limits`], for a network that need have no terminals.
pub(crate) fn split_limited_nodes(network: &Network) -> Result<Cow<'_, Network>> {
    network.require_one_scale()?;
    split_at_any_span(network)
}

/// [`split_limited_nodes`], for a network that may be wide.
pub(super) fn split_at_any_span(network: &Network) -> Result<Cow<'_, Network>> {
    let added = limits(network).count();
    if added == 0 {
        return Ok(Cow::Borrowed(network));
    }
    let nodes = network.node_count();
    if nodes.max(network.arc_count()) + added > MAX_NODES_OR_ARCS {
        return Err(Error::Invalid(format!(
            "with its node capacities the network has more than {MAX_NODES_OR_ARCS} nodes or arcs"
        )));
    }
    let mut exit: Vec<u32> = (0..nodes as u32).collect();
    let mut split = network.clone();
    for ((node, _), twin) in limits(network).zip(nodes as u32..) {
        exit[node as usize] = twin;
    }
    for tail in &mut split.tails {
        *tail = exit[*tail as usize];
    }
    for (node, limit) in limits(network) {
        split.tails.push(node);
        split.heads.push(exit[node as usize]);
        split.capacities.push(limit);
    }
    split.ids = NodeIds::counted_from_one(nodes + added);
    split.node_limits = Vec::new();
    split.coordinates = None;
    Ok(Cow::Owned(split))
}

/// Extends `flows` to the arcs that `plain` has in place of node limits.
pub(crate) fn through_limits(plain: &Network, mut flows: Amounts) -> Amounts {
    if flows.len() < plain.arc_count() {
        let mut entering = vec![0u128; plain.node_count()];
        for (&head, flow) in plain.heads.iter().zip(flows.iter()) {
            entering[head as usize] = entering[head as usize].saturating_add(flow);
        }
        for &node in &plain.tails[flows.len()..] {
            flows.push(entering[node as usize]);
        }
    }
    flows
}

/// Turns a solution of [`without_node_limits`] into one of `network`.
pub(crate) fn restore(network: &Network, solution: &mut Solution) {
    let limited: Vec<u32> = limits(network).map(|(node, _)| node).collect();
    if limited.is_empty() {
        return;
    }
    let arcs = network.arc_count();
    if let Some(flows) = &mut solution.flows {
        *flows = flows.iter().take(arcs).collect();
    }
    if let Some(cut) = &mut solution.cut {
        // A twin on the source side without its node carries no flow, so it may change sides.
        let side = &mut cut.source_side;
        let twin_side = side.split_off(network.node_count());
        let is_cut = |&(&node, &twin_side): &(&u32, &bool)| side[node as usize] && !twin_side;
        cut.nodes = limited
            .iter()
            .zip(&twin_side)
            .filter(is_cut)
            .map(|pair| *pair.0)
            .collect();
        let tail_side = |&arc: &u32| side[network.tails[arc as usize] as usize];
        cut.arcs
            .retain(|arc| (*arc as usize) < arcs && tail_side(arc));
        // That change of sides makes a cut cheaper unless it was minimum.
        if solution.lower.is_some() {
            let of_arcs = cut
                .arcs
                .iter()
                .map(|&arc| network.capacities.get(arc as usize));
            let of_nodes = cut
                .nodes
                .iter()
                .filter_map(|&node| network.node_limit(node));
            solution.value = of_arcs.chain(of_nodes).sum();
        }
    }
}

/// The limits that apply: those of nodes that are not terminals.
fn limits(network: &Network) -> impl Iterator<Item = (u32, u128)> + '_ {
    network.node_limits.iter().copied().filter(|(node, _)| {
        network.sources.binary_search(node).is_err() && network.sinks.binary_search(node).is_err()
    })
}
