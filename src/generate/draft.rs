//! A network while its generator adds to it.

use super::random::Random;
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds};
use crate::{Error, Network, Result};

pub(super) struct Draft(Network);

/// A count of nodes or arcs that is a product of sizes; too large a one stays too large.
pub(super) fn product(factors: &[usize]) -> usize {
    let too_many = MAX_NODES_OR_ARCS + 1;
    let times = |product: usize, &factor: &usize| product.saturating_mul(factor).min(too_many);
    factors.iter().fold(1, times)
}

impl Draft {
    /// Room for about `arcs` arcs. The first node is the source and the last the sink.
    ///
    /// A generator calls this before it allocates, so that an impossible size is refused at once.
    pub fn new(nodes: usize, arcs: usize) -> Result<Self> {
        if nodes.max(arcs) > MAX_NODES_OR_ARCS {
            return Err(Error::Invalid(format!(
                "these sizes give more than {MAX_NODES_OR_ARCS} nodes or arcs, the most that a \
                 network may have"
            )));
        }
        let mut network = Network {
            ids: NodeIds::counted_from_one(nodes),
            sources: vec![0],
            sinks: vec![nodes as u32 - 1],
            ..Network::default()
        };
        for ends in [&mut network.tails, &mut network.heads] {
            let no_memory = |_| Error::Failed(format!("there is no memory for {arcs} arcs"));
            ends.try_reserve_exact(arcs).map_err(no_memory)?;
        }
        Ok(Self(network))
    }

    pub fn sink(&self) -> usize {
        self.0.sinks[0] as usize
    }

    pub fn set_terminals(&mut self, source: usize, sink: usize) {
        (self.0.sources, self.0.sinks) = (vec![source as u32], vec![sink as u32]);
    }

    /// Positions are whole numbers, so that a file holds them exactly.
    pub fn set_positions(&mut self, positions: impl IntoIterator<Item = [f64; 2]>) {
        let whole = positions.into_iter().map(|point| point.map(f64::round));
        self.0.coordinates = Some(whole.collect());
    }

    pub fn arc(&mut self, tail: usize, head: usize, capacity: usize) {
        self.0.tails.push(tail as u32);
        self.0.heads.push(head as u32);
        self.0.capacities.push(capacity as u128);
    }

    pub fn finish(self) -> Network {
        self.0
    }
}

/// The same network with its ids and its arcs in a random order.
pub(super) fn shuffled(network: &Network, random: &mut Random) -> Network {
    let new_index = random.permutation(network.node_count());
    let order = random.permutation(network.arc_count());
    let arcs = || order.iter().map(|&arc| arc as usize);
    let renamed = |nodes: &[u32], place: usize| new_index[nodes[place] as usize];
    let coordinates = network.coordinates.as_ref().map(|points| {
        let mut moved = points.clone();
        for (&point, &node) in points.iter().zip(&new_index) {
            moved[node as usize] = point;
        }
        moved
    });
    Network {
        ids: network.ids.clone(),
        tails: arcs().map(|arc| renamed(&network.tails, arc)).collect(),
        heads: arcs().map(|arc| renamed(&network.heads, arc)).collect(),
        capacities: arcs().map(|arc| network.capacities.get(arc)).collect(),
        sources: vec![renamed(&network.sources, 0)],
        sinks: vec![renamed(&network.sinks, 0)],
        coordinates,
        ..Network::default()
    }
}
