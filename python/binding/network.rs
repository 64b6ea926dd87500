//! A network that Python holds.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rustc_hash::FxHashMap;

use super::solution::{PyOptions, PySolution};
use super::{arrays, worker};
use crate::model::amount::INFINITE;
use crate::model::error::quoted;
use crate::model::hint::Hint::Round;
use crate::model::network::{MAX_NODES_OR_ARCS, NodeIds, sorted_set, too_many};
use crate::{Capacity, Error, Network, Quantity, ReadOptions, Result};

/// The fields of `tsdpa._arcs.Reading`.
#[derive(FromPyObject)]
pub(super) struct Reading {
    columns: Vec<String>,
    is_unit: bool,
    undirected: bool,
    round: Option<u32>,
    missing: Option<String>,
}

impl Reading {
    pub fn options(self) -> Result<ReadOptions> {
        let parse = |text: String| {
            Quantity::parse(text.as_bytes(), self.round)
                .map_err(|why| Error::Invalid(format!("missing= {why}")))
        };
        Ok(ReadOptions {
            capacity: self.is_unit.then_some(Capacity::Unit),
            columns: self.columns,
            undirected: self.undirected,
            round: self.round,
            missing: self.missing.map(parse).transpose()?,
            ..ReadOptions::default()
        })
    }
}

/// Shared with the jobs that work on it, which may outlive an interrupted call.
#[pyclass(name = "Network", module = "tsdpa._native")]
pub(super) struct PyNetwork(pub Arc<Network>);

#[pymethods]
impl PyNetwork {
    /// Arcs without capacities among at least `nodes` nodes. None if an end is not below `limit`.
    #[staticmethod]
    fn join(
        tails: &Bound<PyAny>,
        heads: &Bound<PyAny>,
        nodes: usize,
        limit: usize,
    ) -> PyResult<Option<Self>> {
        for (count, things) in [(nodes, "nodes"), (tails.len()?, "arcs")] {
            require(count <= MAX_NODES_OR_ARCS, &too_many(things))?;
        }
        require(tails.len()? == heads.len()?, "the lengths differ")?;
        let limit = limit.min(MAX_NODES_OR_ARCS);
        let ends = arrays::nodes(tails, limit)?.zip(arrays::nodes(heads, limit)?);
        Ok(ends.map(|((tails, tail_count), (heads, head_count))| {
            let count = nodes.max(tail_count).max(head_count);
            Self(Arc::new(Network {
                ids: NodeIds::Range { first: 0, count },
                tails,
                heads,
                ..Network::default()
            }))
        }))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf, reading: Reading) -> PyResult<Self> {
        let (is_unit, options) = (reading.is_unit, reading.options()?);
        let read = move || {
            let network = Network::read_with(&path, &options)?;
            network.log_columns();
            if let Some(why) = network.unit_capacities.filter(|_| !is_unit) {
                log::warn!("{}: every capacity is 1: {why}", path.display());
            }
            Ok(Self(Arc::new(network)))
        };
        worker::run(py, usize::MAX, read)
    }

    /// Completes a network from `join`. If it is `undirected`, each arc is followed by its opposite.
    /// With `any_span`, one part may make it wide, and it is then only good for `solve`.
    #[pyo3(signature = (parts, round, undirected, any_span=false))]
    fn set_capacities(
        &mut self,
        py: Python,
        parts: Vec<Bound<PyAny>>,
        round: Option<u32>,
        undirected: bool,
        any_span: bool,
    ) -> PyResult<()> {
        let column = match &parts[..] {
            [part] if any_span => arrays::of_any_span(part, round)?,
            _ => arrays::capacities(&parts, round)?,
        };
        let network = Arc::make_mut(&mut self.0);
        require(
            column.amounts.len() == network.arc_count(),
            "the lengths differ",
        )?;
        network.set_capacities(column);
        match undirected {
            true => self.change(py, Network::add_opposite_arcs),
            false => Ok(()),
        }
    }

    /// Limits the flow through `nodes`. `limits` is an array or a list, like a part of capacities.
    fn limit_nodes(
        &mut self,
        nodes: Vec<u32>,
        limits: Bound<PyAny>,
        round: Option<u32>,
    ) -> PyResult<()> {
        let (py, limits) = (limits.py(), arrays::quantities(limits, round)?);
        let is_node = |&node: &u32| (node as usize) < self.0.node_count();
        require(nodes.iter().all(is_node), "no such node")?;
        self.change(py, move |network| {
            network.limit_nodes(&Vec::from_iter(nodes.into_iter().zip(limits)))
        })
    }

    /// Multiplies the capacities of all arcs and nodes by `factor`.
    fn multiply(&mut self, py: Python, factor: u128) -> PyResult<()> {
        let times = move |units: u128| match units.checked_mul(factor) {
            _ if units == INFINITE => Ok(units),
            Some(product) if product != INFINITE => Ok(product),
            _ => Err(Error::Invalid(format!(
                "over a common denominator, a capacity has more than 38 digits; \
                 round the fractions with {Round}"
            ))),
        };
        self.change(py, move |network| {
            if let Some(wide) = &network.wide {
                *network = network.on_one_scale().map_err(|_| wide.refusal())?;
            }
            network.capacities = network
                .capacities
                .iter()
                .map(times)
                .collect::<Result<_>>()?;
            for (_, limit) in &mut network.node_limits {
                *limit = times(*limit)?;
            }
            Ok(())
        })
    }

    fn set_terminals(&mut self, sources: Vec<u32>, sinks: Vec<u32>) -> PyResult<()> {
        let network = Arc::make_mut(&mut self.0);
        let is_node = |&node: &u32| (node as usize) < network.node_count();
        require(sources.iter().chain(&sinks).all(is_node), "no such node")?;
        (network.sources, network.sinks) = (sorted_set(sources), sorted_set(sinks));
        Ok(())
    }

    fn terminals(&self) -> (Vec<u32>, Vec<u32>) {
        (self.0.sources.clone(), self.0.sinks.clone())
    }

    #[getter]
    fn node_count(&self) -> usize {
        self.0.node_count()
    }

    #[getter]
    fn arc_count(&self) -> usize {
        self.0.arc_count()
    }

    #[getter]
    fn decimals(&self) -> u32 {
        let limits = self.0.node_limits.iter().map(|limit| limit.1);
        let amounts = self.0.capacities.iter().chain(limits);
        let places = amounts.map(|amount| self.0.quantity(amount).decimals());
        match self.0.wide {
            Some(_) => places.max().unwrap_or(0),
            None => self.0.decimals,
        }
    }

    /// Whether some arc starts or ends at `node`.
    fn touches(&self, node: u32) -> bool {
        let (tails, heads) = (self.0.tails.chunks(4096), self.0.heads.chunks(4096));
        let holds =
            |(tails, heads): (&[u32], &[u32])| tails.contains(&node) || heads.contains(&node);
        // The arcs of terminals tend to come first or last.
        let mut blocks = tails.zip(heads);
        while let Some(first) = blocks.next() {
            if holds(first) || blocks.next_back().is_some_and(holds) {
                return true;
            }
        }
        false
    }

    /// The tails and the heads, in 32 bits.
    fn ends<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyByteArray>; 2]> {
        let bytes = |nodes: &[u32]| arrays::bytes_of(py, nodes.iter().copied());
        Ok([bytes(&self.0.tails)?, bytes(&self.0.heads)?])
    }

    /// The id of each node: a list of names, or else the bytes of 64-bit numbers.
    fn ids<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if let NodeIds::Names(names) = &self.0.ids {
            return names.into_pyobject(py);
        }
        let number = |node| self.0.ids.number_or_name(node).unwrap_or_default();
        let nodes = 0..self.0.node_count() as u32;
        Ok(arrays::bytes_of(py, nodes.map(number))?.into_any())
    }

    /// The node that a file calls by each of `names`, by its id or else by its second name.
    fn find(&self, py: Python, names: Vec<String>) -> PyResult<Vec<Option<u32>>> {
        let network = self.0.clone();
        worker::run(py, network.node_count(), move || Ok(find(&network, &names)))
    }

    fn solve(&self, py: Python, options: &PyOptions) -> PyResult<PySolution> {
        let (network, options, limits) = (self.of_any_span()?, options.0.clone(), options.1);
        let job = move || crate::solve::on_threads(&network, &options, limits, None);
        worker::run(py, self.size(), job).map(PySolution)
    }
}

impl PyNetwork {
    /// What the time and the memory of a job grow with.
    fn size(&self) -> usize {
        self.0.arc_count().max(self.0.node_count())
    }

    /// Runs `job` on the network. If that fails, an empty network is left.
    fn change(
        &mut self,
        py: Python,
        job: impl FnOnce(&mut Network) -> Result<()> + Send + 'static,
    ) -> PyResult<()> {
        let (size, mut network) = (self.size(), std::mem::take(&mut self.0));
        let job = move || job(Arc::make_mut(&mut network)).map(|()| network);
        self.0 = worker::run(py, size, job)?;
        Ok(())
    }

    /// The network, if it has its capacities on one scale. Solvers trust that it does.
    pub fn finished(&self) -> Result<Arc<Network>> {
        self.0.require_one_scale()?;
        self.of_any_span()
    }

    /// The same, though it may be wide.
    pub fn of_any_span(&self) -> Result<Arc<Network>> {
        let is_finished = self.0.capacities.len() == self.0.arc_count();
        require(is_finished, "the network has no capacities").map(|()| self.0.clone())
    }
}

fn find(network: &Network, names: &[String]) -> Vec<Option<u32>> {
    let (index, aliases) = (network.ids.index(), &network.aliases);
    let second: FxHashMap<_, _> = aliases.names.iter().map(|it| (&it.0, it.1)).collect();
    let both = |name: &String| (index.find(name), second.get(name).copied());
    let is_doubtful =
        |name: &&String| matches!(both(name), (Some(one), Some(other)) if one != other);
    if let Some(name) = names.iter().find(is_doubtful) {
        let (name, taken) = (quoted(name), if aliases.are_ids { "label" } else { "id" });
        log::warn!(
            "{name} is the id of one node and the label of another, and is read as the {taken}"
        );
    }
    let found = names.iter().map(both);
    found.map(|(node, other)| node.or(other)).collect()
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<()> {
    (holds.then_some(())).ok_or_else(|| Error::Invalid(otherwise.into()))
}
