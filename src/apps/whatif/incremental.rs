//! Changes that accumulate: the library's way to change capacities and solve again.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::engine::{Engine, Method, Solver};
use super::{CEILING, Change, changes};
use crate::model::network::{NodeId, NodeIds};
use crate::model::statistics::{Phase, Statistics};
use crate::{Algorithm, Error, Limits, Network, Options, Quantity, Result, Solution, solve};

/// A solved network whose capacities can change. Each new value is found by repairing the flow
/// near the changes, which usually takes a small part of the time of a fresh solve.
///
/// ```
/// use tsdpa::{Incremental, NetworkBuilder};
///
/// let mut builder = NetworkBuilder::new();
/// builder.arc("well", "pump", 8).arc("pump", "town", 5).arc("well", "town", 2);
/// builder.source("well").sink("town");
///
/// let mut network = Incremental::new(&builder.build()?)?;
/// network.set_capacity("pump", "town", 20)?;
/// assert_eq!(network.value()?, 10.into());
/// network.fail_node("pump")?;
/// assert_eq!(network.value()?, 2.into());
/// network.reset();
/// assert_eq!(network.value()?, 7.into());
/// # Ok::<(), tsdpa::Error>(())
/// ```
#[derive(Debug)]
pub struct Incremental {
    /// In the engine's decimal places.
    unchanged: Network,
    /// Empty unless the ids are names, which the network alone can find only in linear time.
    nodes_by_name: FxHashMap<String, u32>,
    engine: Engine,
}

impl Incremental {
    /// Solves a copy of `network`, on the calling thread.
    pub fn new(network: &Network) -> Result<Self> {
        let engine = Engine::alone(network, Method::Warm, Algorithm::Auto)?;
        Ok(Self::with_engine(network.clone(), engine))
    }

    pub(crate) fn with_engine(unchanged: Network, engine: Engine) -> Self {
        let nodes_by_name = match &unchanged.ids {
            NodeIds::Names(names) => names.iter().cloned().zip(0..).collect(),
            _ => FxHashMap::default(),
        };
        Self {
            unchanged,
            nodes_by_name,
            engine,
        }
    }

    /// Sets the total capacity from `tail` to `head`. Of parallel arcs the first gets all of it, and
    /// a pair without an arc gets a new one.
    ///
    /// A capacity with more decimal places than any before it costs one fresh solve.
    ///
    /// # Errors
    ///
    /// If a node is unknown, or the capacities would span more than 38 digits. Nothing changes then.
    pub fn set_capacity(
        &mut self,
        tail: impl Into<NodeId>,
        head: impl Into<NodeId>,
        capacity: impl Into<Quantity>,
    ) -> Result<()> {
        self.set_capacities([(tail, head, capacity)])
    }

    /// Makes many [changes](Self::set_capacity) in their order. Each is a tail, a head and a capacity.
    ///
    /// # Errors
    ///
    /// As for one change. None of them is made then.
    pub fn set_capacities(
        &mut self,
        changes: impl IntoIterator<Item = (impl Into<NodeId>, impl Into<NodeId>, impl Into<Quantity>)>,
    ) -> Result<()> {
        let mut found = Vec::new();
        for (tail, head, capacity) in changes {
            found.push((
                self.find(tail.into())?,
                self.find(head.into())?,
                capacity.into(),
            ));
        }
        self.set_by_index(&found)
    }

    /// [`set_capacities`](Self::set_capacities) for the indices of nodes.
    pub(crate) fn set_by_index(&mut self, given: &[(u32, u32, Quantity)]) -> Result<()> {
        let decimals = given
            .iter()
            .map(|it| it.2.decimals())
            .fold(self.unchanged.decimals, u32::max);
        let change = |&(tail, head, capacity): &(u32, u32, Quantity)| {
            let capacity = changes::units(capacity, decimals)?;
            Ok(Change::Pair {
                tail,
                head,
                capacity,
            })
        };
        let changes: Vec<_> = given.iter().map(change).collect::<Result<_>>()?;
        if decimals > self.unchanged.decimals {
            self.rescale(decimals)?;
        }
        changes.into_iter().try_for_each(|it| self.engine.apply(it))
    }

    /// Sets the capacity of every arc into and out of `node` to 0. Fails if the node is unknown.
    pub fn fail_node(&mut self, node: impl Into<NodeId>) -> Result<()> {
        self.engine.apply(Change::FailNode(self.find(node.into())?))
    }

    /// Takes back every change, at a cost that follows the work they caused.
    pub fn reset(&mut self) {
        self.engine.reset();
    }

    /// The value of the maximum flow, with every change so far.
    pub fn value(&mut self) -> Result<Quantity> {
        let units = self.engine.value()?;
        Ok(Quantity::scaled(units, self.unchanged.decimals))
    }

    /// The network with every change so far. Arcs keep their indices, and new ones follow them.
    pub fn network(&self) -> Network {
        let graph = &self.engine.graph;
        let capacities = &graph.network().capacities;
        Network {
            tails: graph.user_arcs().map(|arc| arc.1).collect(),
            heads: graph.user_arcs().map(|arc| arc.2).collect(),
            capacities: graph.user_arcs().map(|arc| capacities.get(arc.0)).collect(),
            ..self.unchanged.clone()
        }
    }

    /// A whole solution of [`network`](Self::network), with the flows and the cut that `options`
    /// ask for.
    ///
    /// The cut takes one search along the flow that is kept. Flows, node capacities or a named
    /// algorithm take a solve that reads every arc. All but the planar ones go on from that flow.
    pub fn solve(&mut self, options: &Options) -> Result<Solution> {
        let started = Instant::now();
        let (value, graph) = (self.engine.value()?, &self.engine.graph);
        if let Solver::Warm(warm) = &self.engine.solver
            && options.algorithm == Algorithm::Auto
            && !(options.flows || graph.has_node_limits() || value >= CEILING)
        {
            let cut = options.cut.map(|side| warm.cut(graph, side));
            let mut statistics = Statistics {
                algorithm: Algorithm::Pseudoflow,
                reason: Some("the flow that was kept needed only repairs".into()),
                ranks: 1,
                ..Statistics::default()
            };
            (statistics.seconds).charge(Phase::Stage2, started.elapsed().as_secs_f64());
            return Ok(Solution {
                value,
                decimals: self.unchanged.decimals,
                cut,
                statistics,
                ..Solution::default()
            });
        }
        let network = self.network();
        let start = match &self.engine.solver {
            Solver::Warm(warm) if solve::takes_a_start(options.algorithm) => {
                let arcs = self.engine.graph.user_arcs();
                Some(arcs.map(|arc| warm.pseudoflow().get(arc.0)).collect())
            }
            _ => None,
        };
        solve::on_threads(&network, options, Limits::default(), start.as_ref())
    }

    /// A number that grows with each arc that a change creates.
    pub(crate) fn arcs_held(&self) -> usize {
        self.engine.graph.network().arc_count()
    }

    fn find(&self, id: NodeId) -> Result<u32> {
        let id = id.to_string();
        match self.nodes_by_name.get(&id) {
            Some(&node) => Ok(node),
            None => (self.unchanged.ids.index().require(&id)).map_err(Error::Invalid),
        }
    }

    /// Starts again in `decimals` decimal places, and makes the changes so far once more.
    fn rescale(&mut self, decimals: u32) -> Result<()> {
        let mut unchanged = self.unchanged.clone();
        (unchanged.rescale(decimals)).map_err(|_| changes::too_fine(decimals))?;
        let mut engine = Engine::alone(&unchanged, self.engine.method(), self.engine.algorithm())?;
        for mut change in self.engine.graph.changes() {
            if let Change::Pair { capacity, .. } | Change::Arc { capacity, .. } = &mut change {
                let quantity = Quantity::scaled(*capacity, self.unchanged.decimals);
                *capacity = changes::units(quantity, decimals)?;
            }
            engine.apply(change)?;
        }
        (self.unchanged, self.engine) = (unchanged, engine);
        Ok(())
    }
}
