//! Can these supplies meet these demands, with lower bounds on arcs?
//!
//! A node with a supply gives at most that much, one with a demand gets exactly that much, and the
//! others pass on all that they get. Join a *hub* to each supply, and each demand to the hub: the
//! question is then one of a circulation. Sending each lower bound beforehand leaves surpluses and
//! deficits, and one maximum flow says whether they cancel. If not, its minimum cut is the set that
//! breaks Hoffman's condition by the most, and the side without the hub is the proof.

mod check;
mod library;
pub(crate) mod saved;
#[cfg(test)]
mod tests;

pub(crate) use check::check;

use crate::apps::cuts::refuse_node_limits;
use crate::comm::Comm;
use crate::model::amount::{Amounts, INFINITE};
use crate::model::hint::Hint::Round;
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds, too_many};
use crate::{CutSide, Error, Network, Options, Quantity, Result};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::library::{Feasibility, Requirements, feasible};
}

/// The demands and lower bounds must sum to less, so that any balance fits a signed number.
const MAX_TOTAL: u128 = 1 << 124;

/// A network with its bounds, all in its units.
pub(crate) struct Task<'a> {
    network: &'a Network,
    /// For each arc.
    lower: Vec<u128>,
    /// For each node. One of the two is 0.
    supplies: Vec<u128>,
    demands: Vec<u128>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    /// One for each arc.
    Flows(Amounts),
    Set(Set),
}

/// Nodes that no flow can balance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Set {
    pub kind: Kind,
    /// Ascending.
    pub nodes: Vec<u32>,
    pub shortfall: u128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Its demands and the lower bounds out of it exceed its supplies and the capacities into it.
    Starved,
    /// The lower bounds into it exceed its demands and the capacities out of it.
    Flooded,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Starved => "starved",
            Self::Flooded => "flooded",
        }
    }

    /// What the nodes of such a set do.
    pub fn in_words(self, shortfall: Quantity) -> String {
        match self {
            Self::Starved => format!("need {shortfall} more than they can get"),
            Self::Flooded => format!("must take {shortfall} more than they can use or pass on"),
        }
    }
}

impl<'a> Task<'a> {
    /// `network` must count in as many decimal places as its bounds need.
    pub fn of(network: &'a Network) -> Result<Self> {
        network.require_one_scale()?;
        refuse_node_limits(network, "a question of feasibility")?;
        let too_large = || {
            Error::Invalid(format!(
                "the supplies, demands and lower bounds span more than 37 digits; round them with {Round}"
            ))
        };
        let units = |amount: &Quantity| amount.units_at(network.decimals).ok_or_else(too_large);
        let mut lower: Vec<u128> = network
            .bounds
            .lower
            .iter()
            .map(units)
            .collect::<Result<_>>()?;
        lower.resize(network.arc_count(), 0);
        let [mut supplies, mut demands] = [(); 2].map(|()| vec![0; network.node_count()]);
        for supply in &network.bounds.supplies {
            let amounts = if supply.is_demand {
                &mut demands
            } else {
                &mut supplies
            };
            amounts[supply.node as usize] = units(&supply.amount)?;
        }
        if lower
            .iter()
            .chain(&demands)
            .copied()
            .fold(0, u128::saturating_add)
            >= MAX_TOTAL
        {
            return Err(too_large());
        }
        Ok(Self {
            network,
            lower,
            supplies,
            demands,
        })
    }

    /// The network whose maximum flow decides, and the value that it must have. The user's arcs
    /// come first, and the hub follows the user's nodes.
    fn reduced(&self) -> Result<(Network, u128)> {
        let nodes = self.network.node_count();
        let [hub, source, sink] = [0, 1, 2].map(|more| nodes as u32 + more);
        let mut reduced = Network {
            ids: NodeIds::counted_from_one(nodes + 3),
            decimals: self.network.decimals,
            sources: vec![source],
            sinks: vec![sink],
            ..Network::default()
        };
        let mut add = |tail, head, capacity| {
            reduced.tails.push(tail);
            reduced.heads.push(head);
            reduced.capacities.push(capacity);
        };
        let mut balances = Vec::from_iter(self.demands.iter().map(|&demand| -(demand as i128)));
        balances.push(self.demands.iter().sum::<u128>() as i128);
        for ((tail, head, capacity), &lower) in self.network.indexed_arcs().zip(&self.lower) {
            add(
                tail,
                head,
                if capacity == INFINITE {
                    INFINITE
                } else {
                    capacity - lower
                },
            );
            balances[tail as usize] -= lower as i128;
            balances[head as usize] += lower as i128;
        }
        for (node, &supply) in (0..).zip(&self.supplies).filter(|it| *it.1 > 0) {
            add(hub, node, supply);
        }
        let mut needed = 0;
        for (node, balance) in (0..).zip(balances).filter(|it| it.1 != 0) {
            let (tail, head) = if balance > 0 {
                (source, node)
            } else {
                (node, sink)
            };
            add(tail, head, balance.unsigned_abs());
            needed += balance.max(0).unsigned_abs();
        }
        match reduced.arc_count().max(nodes + 3) > MAX_NODES_OR_ARCS {
            true => Err(Error::Invalid(too_many("nodes or arcs, with its supplies"))),
            false => Ok((reduced, needed)),
        }
    }
}

/// The answer to rank 0's `task`, on rank 0. Collective.
pub(crate) fn decide(comm: &Comm, task: Option<&Task>, options: &Options) -> Result<Option<Proof>> {
    let reduced = comm.agree(task.map(Task::reduced).transpose())?;
    let options = Options {
        flows: true,
        cut: Some(CutSide::Sink),
        ..options.clone()
    };
    let solution = crate::solve::on(comm, reduced.as_ref().map(|it| &it.0), &options)?;
    Ok(task
        .zip(reduced)
        .zip(solution)
        .map(|((task, (_, needed)), solution)| {
            let (flows, cut) = solution
                .flows
                .zip(solution.cut)
                .expect("the source's arcs are finite");
            if solution.value == needed {
                return Proof::Flows(
                    flows
                        .iter()
                        .zip(&task.lower)
                        .map(|(more, lower)| lower + more)
                        .collect(),
                );
            }
            let hub = task.network.node_count();
            let is_apart = |&node: &u32| cut.source_side[node as usize] != cut.source_side[hub];
            Proof::Set(Set {
                kind: if cut.source_side[hub] {
                    Kind::Starved
                } else {
                    Kind::Flooded
                },
                nodes: (0..hub as u32).filter(is_apart).collect(),
                shortfall: needed - solution.value,
            })
        }))
}
