//! Builds a network in memory.

use super::{AmountColumn, MAX_NODES_OR_ARCS, Network, NodeId, Numbering, too_many};
use crate::model::decimal::Decimal;
use crate::{Error, Quantity, Result};

/// Gathers arcs and terminals into a [`Network`]. A node exists once anything names it.
///
/// ```
/// let mut builder = tsdpa::NetworkBuilder::new();
/// builder.source("well").sink("town");
/// builder.arc("well", "pump", 7).arc("pump", "town", "4.5".parse::<tsdpa::Quantity>()?);
/// let solution = tsdpa::solve(&builder.build()?, &tsdpa::Options::default())?;
/// assert_eq!(solution.value().to_string(), "4.5");
/// # Ok::<(), tsdpa::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct NetworkBuilder {
    network: Network,
    numbering: Numbering,
    capacities: AmountColumn,
    limits: Vec<(u32, Quantity)>,
}

impl NetworkBuilder {
    /// A builder with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an arc that carries at most `capacity` from `tail` to `head`.
    pub fn arc(
        &mut self,
        tail: impl Into<NodeId>,
        head: impl Into<NodeId>,
        capacity: impl Into<Quantity>,
    ) -> &mut Self {
        let (tail, head, capacity) = (
            self.node(tail.into()),
            self.node(head.into()),
            capacity.into(),
        );
        self.network.tails.push(tail);
        self.network.heads.push(head);
        let blame = |why| Error::Invalid(format!("the capacity {} {why}", Decimal::from(capacity)));
        self.capacities.push_any(capacity, blame);
        self
    }

    /// Adds an undirected edge: an arc from `one` to `other`, then its opposite.
    pub fn edge(
        &mut self,
        one: impl Into<NodeId>,
        other: impl Into<NodeId>,
        capacity: impl Into<Quantity>,
    ) -> &mut Self {
        let (one, other, capacity) = (one.into(), other.into(), capacity.into());
        self.arc(one.clone(), other.clone(), capacity)
            .arc(other, one, capacity)
    }

    /// Makes `id` a source. There may be several.
    pub fn source(&mut self, id: impl Into<NodeId>) -> &mut Self {
        let node = self.node(id.into());
        self.network.sources.push(node);
        self
    }

    /// Makes `id` a sink. There may be several.
    pub fn sink(&mut self, id: impl Into<NodeId>) -> &mut Self {
        let node = self.node(id.into());
        self.network.sinks.push(node);
        self
    }

    /// Lets at most `capacity` pass through `id`. This has no effect on a source or a sink.
    pub fn node_capacity(
        &mut self,
        id: impl Into<NodeId>,
        capacity: impl Into<Quantity>,
    ) -> &mut Self {
        let node = self.node(id.into());
        self.limits.push((node, capacity.into()));
        self
    }

    /// The network. Fails if it is too large.
    ///
    /// If its capacities span more than 38 digits, [`solve`](crate::solve()) finds its value and its
    /// cuts, but no flows. The other questions are then refused.
    pub fn build(self) -> Result<Network> {
        let mut network = self.network;
        if network.arc_count() > MAX_NODES_OR_ARCS {
            return Err(Error::Invalid(too_many("arcs")));
        }
        network.set_capacities(self.capacities);
        network.limit_nodes(&self.limits)?;
        self.numbering
            .finish(&mut network)
            .map_err(Error::Invalid)?;
        Ok(network)
    }

    fn node(&mut self, id: NodeId) -> u32 {
        match id.number() {
            Some(number) => self.numbering.number(number),
            None => self.numbering.text(&id.to_string()),
        }
    }
}
