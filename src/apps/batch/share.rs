//! Copies of rank 0's arcs for the other ranks.

use crate::Network;
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::model::network::NodeIds;

/// Rank 0's network on every rank; elsewhere without its ids.
pub(crate) fn share_network(comm: &Comm, network: Option<Network>) -> Network {
    let mut network = network.unwrap_or_default();
    if comm.size() > 1 {
        let sizes = [network.node_count(), network.decimals as usize];
        let sizes = comm.broadcast(&sizes);
        if !comm.is_root() {
            network.ids = NodeIds::counted_from_one(sizes[0]);
            network.decimals = sizes[1] as u32;
        }
        let ends = [&mut network.tails, &mut network.heads].into_iter();
        for nodes in ends.chain([&mut network.sources, &mut network.sinks]) {
            *nodes = comm.broadcast(nodes);
        }
        network.capacities = share_amounts(comm, network.capacities);
        let coordinates = comm.broadcast(network.coordinates.as_deref().unwrap_or_default());
        network.coordinates = Some(coordinates).filter(|it| !it.is_empty());
    }
    network
}

pub(crate) fn share_amounts(comm: &Comm, amounts: Amounts) -> Amounts {
    let (mut narrow, mut middle, mut wide): (&[u32], &[u64], &[u128]) = (&[], &[], &[]);
    match &amounts {
        _ if comm.size() == 1 => return amounts,
        Amounts::U32(values) => narrow = values,
        Amounts::U64(values) => middle = values,
        Amounts::U128(values) => wide = values,
    }
    let widths = [
        Amounts::U32(comm.broadcast(narrow)),
        Amounts::U64(comm.broadcast(middle)),
        Amounts::U128(comm.broadcast(wide)),
    ];
    let used = widths.into_iter().find(|amounts| amounts.len() > 0);
    used.unwrap_or_default()
}
