//! The problem as the user sees it: ids, exact capacities and terminals.

mod ids;

pub(crate) use ids::NodeIds;

use crate::amount::Amounts;

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::Network;
}

/// Nodes and arcs are numbered in 32 bits, and each arc takes two places in a residual graph.
pub(crate) const MAX_NODES_OR_ARCS: usize = (1 << 31) - 16;

/// A directed network with exact capacities, sources and sinks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Network {
    /// The user's id of each node. Everything else names a node by its index, from 0.
    pub(crate) ids: NodeIds,
    pub(crate) tails: Vec<u32>,
    pub(crate) heads: Vec<u32>,
    /// In units of ten to the power minus `decimals`, like every amount that a solver sees.
    pub(crate) capacities: Amounts,
    pub(crate) decimals: u32,
    /// Sorted, without repeats.
    pub(crate) sources: Vec<u32>,
    /// Sorted, without repeats.
    pub(crate) sinks: Vec<u32>,
    /// The most flow that may pass through a node, sorted by node. A terminal's limit is ignored.
    pub(crate) node_limits: Vec<(u32, u128)>,
    /// The x and y, or longitude and latitude, of each node; NaN where it is unknown.
    pub(crate) coordinates: Option<Vec<[f64; 2]>>,
}

impl Network {
    /// A network with ids from 1 and whole capacities, from `(tail, head, capacity)` by index.
    pub(crate) fn from_arcs(
        nodes: usize,
        arcs: &[(u32, u32, u128)],
        sources: &[u32],
        sinks: &[u32],
    ) -> Self {
        Self {
            ids: NodeIds::counted_from_one(nodes),
            tails: arcs.iter().map(|arc| arc.0).collect(),
            heads: arcs.iter().map(|arc| arc.1).collect(),
            capacities: arcs.iter().map(|arc| arc.2).collect(),
            sources: sources.to_vec(),
            sinks: sinks.to_vec(),
            ..Self::default()
        }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.ids.len()
    }

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.tails.len()
    }
}
