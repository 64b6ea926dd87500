//! Checks either kind of proof by sums over the user's arcs, without the reduction or any solver.

use super::{Kind, Proof, Set, Task};
use crate::model::amount::Amounts;
use crate::{Error, Quantity, Result};

/// Fails with [`Error::Wrong`] unless `proof` proves what it says of `task`.
pub(crate) fn check(task: &Task, proof: &Proof) -> Result<()> {
    match proof {
        Proof::Flows(flows) => check_flows(task, flows),
        Proof::Set(set) => check_set(task, set),
    }
    .map_err(Error::Wrong)
}

fn check_flows(task: &Task, flows: &Amounts) -> std::result::Result<(), String> {
    let network = task.network;
    let amount = |units| Quantity::scaled(units, network.decimals);
    if flows.len() != network.arc_count() {
        return Err(format!(
            "it has {} flows for {} arcs",
            flows.len(),
            network.arc_count()
        ));
    }
    let mut in_and_out = vec![[0i128; 2]; network.node_count()];
    for (arc, (tail, head, capacity)) in network.indexed_arcs().enumerate() {
        let (flow, lower) = (flows.get(arc), task.lower[arc]);
        if !(lower..=capacity).contains(&flow) {
            let [tail, head] = [tail, head].map(|node| network.ids.word(node));
            let [flow, lower, capacity] = [flow, lower, capacity].map(amount);
            return Err(format!(
                "the flow from {tail} to {head} is {flow}, outside its bounds {lower} and {capacity}"
            ));
        }
        for (node, way) in [(head, 0), (tail, 1)] {
            let sum = &mut in_and_out[node as usize][way];
            *sum = sum
                .checked_add_unsigned(flow)
                .ok_or("its flows sum to more than 127 bits")?;
        }
    }
    for (node, sums) in in_and_out.into_iter().enumerate() {
        let [gets, sends] = sums.map(i128::unsigned_abs);
        let (supply, demand) = (task.supplies[node], task.demands[node]);
        if (sends + demand)
            .checked_sub(gets)
            .is_none_or(|own| own > supply)
        {
            let id = network.ids.word(node as u32);
            let [gets, sends, supply, demand] = [gets, sends, supply, demand].map(amount);
            return Err(format!(
                "node {id} gets {gets} and sends {sends}, with a supply of {supply} and a demand of {demand}"
            ));
        }
    }
    Ok(())
}

fn check_set(task: &Task, set: &Set) -> std::result::Result<(), String> {
    let found = shortfall_of(task, set.kind, &set.nodes);
    let [claimed, true_one] =
        [set.shortfall, found].map(|it| Quantity::scaled(it, task.network.decimals));
    match found {
        0 => Err(format!("its nodes are not {}", set.kind.name())),
        _ if found != set.shortfall => Err(format!(
            "its nodes {}, not {claimed}",
            set.kind.in_words(true_one)
        )),
        _ => Ok(()),
    }
}

/// By how much `nodes` are starved or flooded; 0 if they are not.
pub(super) fn shortfall_of(task: &Task, kind: Kind, nodes: &[u32]) -> u128 {
    let mut is_inside = vec![false; task.network.node_count()];
    nodes
        .iter()
        .for_each(|&node| is_inside[node as usize] = true);
    // What must cross the set's border one way, and what can make up for it.
    let (mut forced, mut relief) = (0, 0u128);
    for ((tail, head, capacity), lower) in task.network.indexed_arcs().zip(&task.lower) {
        match (is_inside[tail as usize], is_inside[head as usize]) {
            (one, other) if one == other => {}
            (leaves, _) if leaves == (kind == Kind::Starved) => forced += lower,
            _ => relief = relief.saturating_add(capacity),
        }
    }
    for node in (0..is_inside.len()).filter(|&node| is_inside[node]) {
        let (more_forced, more_relief) = match kind {
            Kind::Starved => (task.demands[node], task.supplies[node]),
            Kind::Flooded => (0, task.demands[node]),
        };
        (forced, relief) = (forced + more_forced, relief.saturating_add(more_relief));
    }
    forced.saturating_sub(relief)
}
