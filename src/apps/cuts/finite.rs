//! A network in the form that serves any choice of terminals.
//!
//! No cut is known beforehand, so infinite capacities become a *ceiling*: one more than the finite
//! ones together. A cut that reaches the ceiling is unbounded, and any other is exact.

use crate::apps::batch::share_network;
use crate::comm::Comm;
use crate::model::amount::INFINITE;
use crate::model::network::{NodeIds, TwoWay};
use crate::solve::{split_limited_nodes, too_wide};
use crate::support::interrupt;
use crate::{Error, Network, Quantity, Result};

/// A drain is given each capacity twice more, as excess and as deficit, and needs a sum below 2^126.
const MAX_TOTAL: u128 = 1 << 124;
/// A search may look at each node and arc this many times, which is about the cost of a drain.
pub(super) const PATIENCE: u64 = 24;

pub(super) struct Finite {
    /// Without ids, terminals, node limits or infinite arcs. A limited node has a twin.
    pub network: Network,
    ceiling: u128,
    /// The looks at each node and arc after which a search hands over to an engine.
    pub patience: u64,
}

impl Finite {
    /// Rank 0's `network`, which has no terminals or no limits, on every rank. Collective.
    pub fn share(comm: &Comm, network: Option<&Network>) -> Result<Self> {
        let own = network.map(|network| {
            let split = split_limited_nodes(network)?;
            let ceiling = ceiling_of(&split)?;
            let finite = Network {
                ids: NodeIds::counted_from_one(split.node_count()),
                tails: split.tails.clone(),
                heads: split.heads.clone(),
                capacities: split.capacities.iter().map(|it| it.min(ceiling)).collect(),
                ..Network::default()
            };
            Ok((finite, ceiling))
        });
        let (network, ceiling) = comm.agree(own.transpose())?.unzip();
        Ok(Self {
            network: share_network(comm, network),
            ceiling: comm.broadcast(ceiling.as_slice())[0],
            patience: PATIENCE,
        })
    }

    /// What a cut of `value` here has in the user's network.
    pub fn true_value(&self, value: u128) -> u128 {
        if value < self.ceiling {
            value
        } else {
            INFINITE
        }
    }
}

/// The capacity that stands for an infinite one. Fails if the sum would then be too large.
pub(super) fn ceiling_of(network: &Network) -> Result<u128> {
    let (mut ceiling, mut infinite_arcs) = (1u128, 0);
    for capacity in network.capacities.iter() {
        match capacity {
            INFINITE => infinite_arcs += 1,
            finite => ceiling = ceiling.saturating_add(finite),
        }
    }
    match ceiling.saturating_mul(infinite_arcs + 1) < MAX_TOTAL {
        true => Ok(ceiling),
        false => Err(too_wide(network.decimals)),
    }
}

/// Says between which two nodes the capacity depends on the direction, if it does anywhere.
pub(crate) fn one_way_pair(network: &Network) -> Option<String> {
    if network.two_way == TwoWay::All && network.geography.streets.is_none() {
        return None;
    }
    let ends = |arc: usize| {
        let (tail, head) = (network.tails[arc], network.heads[arc]);
        [tail.min(head), tail.max(head)]
    };
    let arcs = (0..network.arc_count()).map(|arc| (ends(arc), arc as u32));
    let arcs = arcs.inspect(|_| interrupt::check());
    let mut arcs = Vec::from_iter(arcs.filter(|([low, high], _)| low != high));
    arcs.sort_unstable();
    arcs.chunk_by(|one, other| one.0 == other.0)
        .find_map(|parallel| {
            interrupt::check();
            let ends = parallel[0].0;
            let [there, back] = ends.map(|tail| {
                let arcs = parallel.iter().map(|it| it.1 as usize);
                let arcs = arcs.filter(|&arc| network.tails[arc] == tail);
                arcs.map(|arc| network.capacities.get(arc))
                    .fold(0, u128::saturating_add)
            });
            (there != back).then(|| {
                let [there, back] = [there, back].map(|it| Quantity::scaled(it, network.decimals));
                let [low, high] = ends.map(|node| network.ids.word(node));
                format!("the capacity from {low} to {high} is {there}, and {back} the other way")
            })
        })
}

/// Fails if `network` limits the flow through a node, which `question` cannot take into account.
pub(crate) fn refuse_node_limits(network: &Network, question: &str) -> Result<()> {
    match network.node_limits.first() {
        Some(&(node, _)) => Err(Error::Invalid(format!(
            "{question} takes no node capacities, but node {} has one",
            network.ids.word(node)
        ))),
        None => Ok(()),
    }
}
