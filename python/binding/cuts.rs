//! Many cuts of one network. Nodes go in and out as their numbers from 0.

use pyo3::prelude::*;

use super::network::PyNetwork;
use super::solution::PyOptions;
use super::{arrays, worker};
use crate::apps::cuts::one_way_pair;
use crate::model::hint::Hint::Undirected;
use crate::model::network::{NodeIds, Numbering};
use crate::{Error, Feasibility, Network, NodeId, Options, Quantity, Requirements, Result};

/// Units, or None if it is unbounded, and decimal places.
type Amount = (Option<u128>, u32);

fn amount(quantity: Quantity) -> Amount {
    let units = quantity.units_at(quantity.decimals());
    (
        units.filter(|_| !quantity.is_unbounded()),
        quantity.decimals(),
    )
}

fn number(id: NodeId) -> u64 {
    id.number().expect("the ids were replaced by numbers")
}

/// Runs `job` on a copy of `network` whose ids count from 0.
fn run<T: Send + 'static>(
    py: Python,
    network: &PyNetwork,
    options: &PyOptions,
    job: impl FnOnce(Network, &Options) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (network, options) = (network.finished()?, options.0.clone());
    // Many cuts take long even in a small network.
    worker::run(py, usize::MAX, move || {
        let (first, count) = (0, network.node_count());
        let ids = NodeIds::Range { first, count };
        job(
            Network {
                ids,
                ..Network::clone(&network)
            },
            &options,
        )
    })
}

/// The arcs alone, and with `drops_unused` only the nodes that they join.
fn bare(mut network: Network, drops_unused: bool) -> Result<Network> {
    if let count @ 1.. = std::mem::take(&mut network.node_limits).len() {
        log::warn!("flow may pass freely through the {count} nodes that the file limits");
    }
    if drops_unused {
        let mut numbering = Numbering::default();
        network.change_nodes(|node| numbering.number(node.into()));
        numbering.finish(&mut network).map_err(Error::Invalid)?;
    }
    Ok(network)
}

#[pyfunction]
pub(super) fn pair_values(
    py: Python,
    network: &PyNetwork,
    options: &PyOptions,
    pairs: Vec<(u64, u64)>,
) -> PyResult<Vec<Amount>> {
    let values = run(py, network, options, |network, options| {
        crate::pair_values(&network, pairs, options)
    })?;
    Ok(values.into_iter().map(amount).collect())
}

#[pyfunction]
pub(super) fn cut_tree(
    py: Python,
    network: &PyNetwork,
    options: &PyOptions,
    drops_unused: bool,
) -> PyResult<Vec<(u64, u64, Amount)>> {
    let edges = run(py, network, options, move |network, options| {
        let network = bare(network, drops_unused)?;
        // The library's own refusal would name nodes by their numbers here.
        crate::cut_tree(&network, options).map_err(|error| match one_way_pair(&network) {
            Some(_) => Error::Invalid(format!(
                "a cut tree needs an undirected graph, or {Undirected}"
            )),
            None => error,
        })
    })?;
    let edge = |(one, other, value)| (number(one), number(other), amount(value));
    Ok(edges.into_iter().map(edge).collect())
}

/// The value, the source side and the arcs.
#[pyfunction]
pub(super) fn global_cut(
    py: Python,
    network: &PyNetwork,
    options: &PyOptions,
    drops_unused: bool,
) -> PyResult<(Amount, Vec<u64>, Vec<usize>)> {
    run(py, network, options, move |network, options| {
        let network = bare(network, drops_unused)?;
        let found = crate::global_cut(&network, options)?;
        let side = found.source_side(&network).into_iter().flatten();
        let arcs = found.cut_arcs().unwrap_or_default();
        Ok((amount(found.value()), side.map(number).collect(), arcs))
    })
}

#[pyfunction]
pub(super) fn bottlenecks(
    py: Python,
    network: &PyNetwork,
    options: &PyOptions,
) -> PyResult<[Vec<usize>; 2]> {
    let found = run(py, network, options, |network, options| {
        crate::bottlenecks(&network, options)
    })?;
    Ok([found.always, found.sometimes])
}

/// `nodes` says of each whether it demands. `amounts` are theirs, and then any lower bounds.
/// Returns the kind of the set with its nodes and shortfall, or None with the flows.
#[pyfunction]
pub(super) fn feasible(
    network: &PyNetwork,
    options: &PyOptions,
    nodes: Vec<(u64, bool)>,
    amounts: Bound<PyAny>,
    round: Option<u32>,
) -> PyResult<(Option<&'static str>, Vec<u64>, Vec<Amount>)> {
    let py = amounts.py();
    let mut amounts = arrays::quantities(amounts, round)?.into_iter();
    let mut wanted = Requirements::default();
    for ((node, is_demand), amount) in nodes.into_iter().zip(amounts.by_ref()) {
        match is_demand {
            true => wanted.demands.push((node.into(), amount)),
            false => wanted.supplies.push((node.into(), amount)),
        }
    }
    wanted.lower_bounds = amounts.collect();
    let found = run(py, network, options, move |network, options| {
        crate::feasible(&bare(network, false)?, &wanted, options)
    })?;
    let (kind, nodes, amounts) = match found {
        Feasibility::Flows(flows) => (None, Vec::new(), flows),
        Feasibility::Starved(nodes, shortfall) => (Some("starved"), nodes, vec![shortfall]),
        Feasibility::Flooded(nodes, shortfall) => (Some("flooded"), nodes, vec![shortfall]),
    };
    let (nodes, amounts) = (
        nodes.into_iter().map(number),
        amounts.into_iter().map(amount),
    );
    Ok((kind, nodes.collect(), amounts.collect()))
}
