//! The library's way to ask whether supplies can meet demands.

use super::{Kind, Proof, Task, decide};
use crate::comm::{self, Comm};
use crate::model::network::{Bounds, Supply};
use crate::{Error, Network, NodeId, Options, Quantity, Result};

/// What a flow must do, for [`feasible`]. A node that is not named passes on all that it gets.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requirements {
    /// The most that each of these nodes may give.
    pub supplies: Vec<(NodeId, Quantity)>,
    /// Exactly what each of these nodes must get.
    pub demands: Vec<(NodeId, Quantity)>,
    /// The least flow on each arc, in the order of [`Network::arcs`]; or empty.
    pub lower_bounds: Vec<Quantity>,
}

/// The answer of [`feasible`], with its proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feasibility {
    /// This flow on each arc meets every requirement.
    Flows(Vec<Quantity>),
    /// These nodes together need this much more than they can get.
    Starved(Vec<NodeId>, Quantity),
    /// Lower bounds force this much more into these nodes than they can use or pass on.
    Flooded(Vec<NodeId>, Quantity),
}

/// Finds a flow that meets `requirements`, or the nodes that miss them by the most. The network's
/// own terminals do not count.
///
/// ```
/// let mut builder = tsdpa::NetworkBuilder::new();
/// builder.arc("well", "town", 5);
/// let mut requirements = tsdpa::Requirements::default();
/// requirements.supplies.push(("well".into(), 9.into()));
/// requirements.demands.push(("town".into(), 7.into()));
/// let answer = tsdpa::feasible(&builder.build()?, &requirements, &Default::default())?;
/// assert_eq!(answer, tsdpa::Feasibility::Starved(vec!["town".into()], 2.into()));
/// # Ok::<(), tsdpa::Error>(())
/// ```
///
/// # Errors
///
/// If a node is unknown, is named twice or has a capacity, if a demand is unbounded, or if a lower
/// bound is above its arc's capacity.
pub fn feasible(
    network: &Network,
    requirements: &Requirements,
    options: &Options,
) -> Result<Feasibility> {
    let mut network = Network {
        bounds: bounds_of(network, requirements).map_err(Error::Invalid)?,
        ..network.clone()
    };
    network.rescale_for_bounds()?;
    let task = Task::of(&network)?;
    let job = |comm: &Comm| decide(comm, comm.is_root().then_some(&task), options);
    let proof = comm::first_cause(comm::run_threads(options.threads, job)?)?;
    let amount = |units| Quantity::scaled(units, network.decimals);
    Ok(match proof.expect("rank 0 holds the proof") {
        Proof::Flows(flows) => Feasibility::Flows(flows.iter().map(amount).collect()),
        Proof::Set(set) => {
            let nodes = set.nodes.iter().map(|&node| network.ids.id(node)).collect();
            match set.kind {
                Kind::Starved => Feasibility::Starved(nodes, amount(set.shortfall)),
                Kind::Flooded => Feasibility::Flooded(nodes, amount(set.shortfall)),
            }
        }
    })
}

fn bounds_of(
    network: &Network,
    requirements: &Requirements,
) -> std::result::Result<Bounds, String> {
    let lower = requirements.lower_bounds.clone();
    if !lower.is_empty() && lower.len() != network.arc_count() {
        return Err(format!(
            "there are {} lower bounds for {} arcs",
            lower.len(),
            network.arc_count()
        ));
    }
    for (index, (&lower, arc)) in lower.iter().zip(network.arcs()).enumerate() {
        if let Some(fault) = Bounds::fault(lower, arc.capacity) {
            return Err(format!("the lower bound {lower} at index {index} {fault}"));
        }
    }
    let (index, mut is_named) = (network.ids.index(), vec![false; network.node_count()]);
    let mut supplies = Vec::new();
    for (list, is_demand) in [
        (&requirements.supplies, false),
        (&requirements.demands, true),
    ] {
        for &(ref id, amount) in list {
            let node = index.require(&id.to_string())?;
            if std::mem::replace(&mut is_named[node as usize], true) {
                return Err(format!("node {id} has more than one supply or demand"));
            } else if is_demand && amount.is_unbounded() {
                return Err(format!("the demand of node {id} must be finite"));
            }
            supplies.push(Supply {
                node,
                amount,
                is_demand,
            });
        }
    }
    Ok(Bounds { lower, supplies })
}
