//! The problem as the user sees it: ids, exact capacities and terminals.

mod bounds;
mod builder;
mod column;
#[cfg(any(python, test))]
mod floats;
mod geography;
mod ids;
mod numbering;
mod paths;
mod reach;
mod stored;
mod two_way;
mod wide;

pub(crate) use bounds::{Bounds, Supply};
pub(crate) use column::AmountColumn;
pub(crate) use geography::{Geography, Road, Streets, is_on_earth};
pub use ids::NodeId;
pub(crate) use ids::{Aliases, IdIndex, NodeIds, float_number, whole_number};
pub(crate) use numbering::Numbering;
pub(crate) use paths::{FlowPath, for_each_path};
pub(crate) use reach::{Incidence, why_no_flow};
pub(crate) use stored::StoredArcs;
pub(crate) use two_way::TwoWay;
pub(crate) use wide::Wide;

use crate::model::amount::Amounts;
use crate::model::hint::Hint::Round;
use crate::model::quantity::shifted;
use crate::support::memory;
use crate::{Error, Quantity, Result};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::builder::NetworkBuilder;
    pub use super::{Arc, Network, NodeId};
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
    /// With this, capacities and limits are not numbers, but [entries of a table](wide).
    pub(crate) wide: Option<Wide>,
    /// Sorted, without repeats.
    pub(crate) sources: Vec<u32>,
    /// Sorted, without repeats.
    pub(crate) sinks: Vec<u32>,
    /// The most flow that may pass through a node, sorted by node. A terminal's limit is ignored.
    pub(crate) node_limits: Vec<(u32, u128)>,
    /// The x and y, or longitude and latitude, of each node; NaN where it is unknown.
    pub(crate) coordinates: Option<Vec<[f64; 2]>>,
    pub(crate) geography: Geography,
    pub(crate) two_way: TwoWay,
    /// Why every capacity is 1, if the reader made it so.
    pub(crate) unit_capacities: Option<&'static str>,
    /// Which columns or attributes the reader took, in words, if it had a choice.
    pub(crate) columns: Option<String>,
    pub(crate) aliases: Aliases,
    pub(crate) bounds: Bounds,
    /// The shape of the grid whose cells are the first nodes, if it was made from one.
    pub(crate) grid_shape: Option<Vec<usize>>,
}

/// One arc of a [`Network`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arc {
    /// The node that it leaves.
    pub tail: NodeId,
    /// The node that it enters.
    pub head: NodeId,
    /// The most that it carries.
    pub capacity: Quantity,
}

impl Network {
    /// A network with ids from 1 and whole capacities, from `(tail, head, capacity)` by index.
    #[cfg(any(fuzzing, test))]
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

    /// The arc at `index` in input order, counted from 0.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`arc_count`](Self::arc_count).
    pub fn arc(&self, index: usize) -> Arc {
        Arc {
            tail: self.ids.id(self.tails[index]),
            head: self.ids.id(self.heads[index]),
            capacity: self.quantity(self.capacities.get(index)),
        }
    }

    /// The arcs in input order. An undirected edge is two arcs, one after the other.
    pub fn arcs(&self) -> impl ExactSizeIterator<Item = Arc> + '_ {
        (0..self.arc_count()).map(|index| self.arc(index))
    }

    /// The tail, head and capacity of an arc, as solvers see them.
    #[inline]
    pub(crate) fn indexed_arc(&self, arc: usize) -> (u32, u32, u128) {
        (self.tails[arc], self.heads[arc], self.capacities.get(arc))
    }

    /// Each [`indexed_arc`](Self::indexed_arc) in input order.
    pub(crate) fn indexed_arcs(&self) -> impl Iterator<Item = (u32, u32, u128)> + Clone + '_ {
        (0..self.arc_count()).map(|arc| self.indexed_arc(arc))
    }

    /// Replaces the sources and the sinks. Fails, and changes nothing, if an id is no node's.
    pub fn set_terminals(
        &mut self,
        sources: impl IntoIterator<Item = impl Into<NodeId>>,
        sinks: impl IntoIterator<Item = impl Into<NodeId>>,
    ) -> Result<()> {
        let index = self.ids.index();
        let find = |id: NodeId| index.require(&id.to_string()).map_err(Error::Invalid);
        let sources = sources
            .into_iter()
            .map(|id| find(id.into()))
            .collect::<Result<_>>()?;
        let sinks = sinks
            .into_iter()
            .map(|id| find(id.into()))
            .collect::<Result<_>>()?;
        (self.sources, self.sinks) = (sorted_set(sources), sorted_set(sinks));
        Ok(())
    }

    /// Counts capacities and limits in `decimals` places, if that is more than now.
    pub(crate) fn rescale(&mut self, decimals: u32) -> Result<()> {
        self.require_one_scale()?;
        let places = decimals.saturating_sub(self.decimals);
        if places == 0 {
            return Ok(());
        }
        let shift = |units| shifted(units, places).ok_or_else(|| too_many_digits(decimals));
        let limits = self.node_limits.iter();
        let limits = limits
            .map(|&(node, limit)| Ok((node, shift(limit)?)))
            .collect::<Result<_>>()?;
        self.capacities = self.capacities.iter().map(shift).collect::<Result<_>>()?;
        (self.node_limits, self.decimals) = (limits, decimals);
        Ok(())
    }

    /// Limits the flow through nodes. A node with several limits keeps the smallest.
    pub(crate) fn limit_nodes(&mut self, limits: &[(u32, Quantity)]) -> Result<()> {
        let finite = limits.iter().filter(|(_, limit)| !limit.is_unbounded());
        let decimals = finite.clone().map(|(_, limit)| limit.decimals());
        let decimals = decimals.fold(self.decimals, u32::max);
        let scaled = finite.clone().map(|&(node, limit)| {
            let units = limit.units_at(decimals);
            Ok((node, units.ok_or_else(|| too_many_digits(decimals))?))
        });
        let added: Vec<_> = match self.rescale(decimals).and_then(|()| scaled.collect()) {
            Ok(scaled) => scaled,
            Err(refusal) => {
                let wide = self.widen(refusal);
                Vec::from_iter(finite.map(|&(node, limit)| (node, wide.enter(limit.into()))))
            }
        };
        self.node_limits.extend(added);
        self.sort_node_lists();
        Ok(())
    }

    /// Logs which columns were read, for a result that has no place to say so.
    pub(crate) fn log_columns(&self) {
        if let Some(columns) = &self.columns {
            log::info!("columns: {columns}");
        }
    }

    /// Calls `change` on each node of the arcs, the terminals, the limits, the supplies and the
    /// aliases. Sorts nothing.
    pub(crate) fn change_nodes(&mut self, mut change: impl FnMut(u32) -> u32) {
        for nodes in [
            &mut self.tails,
            &mut self.heads,
            &mut self.sources,
            &mut self.sinks,
        ] {
            nodes.iter_mut().for_each(|node| *node = change(*node));
        }
        self.node_limits
            .iter_mut()
            .for_each(|(node, _)| *node = change(*node));
        for supply in &mut self.bounds.supplies {
            supply.node = change(supply.node);
        }
        self.aliases
            .names
            .iter_mut()
            .for_each(|(_, node)| *node = change(*node));
    }

    /// Sorts the terminals and the limits, and drops repeats. A node keeps its smallest limit.
    pub(crate) fn sort_node_lists(&mut self) {
        for terminals in [&mut self.sources, &mut self.sinks] {
            *terminals = sorted_set(std::mem::take(terminals));
        }
        let mut limits = std::mem::take(&mut self.node_limits);
        match self.wide {
            None => limits.sort_unstable(),
            Some(_) => limits.sort_by_cached_key(|&(node, limit)| (node, self.quantity(limit))),
        }
        limits.dedup_by_key(|(node, _)| *node);
        self.node_limits = limits;
    }

    /// The limit of `node`, if it has one.
    pub(crate) fn node_limit(&self, node: u32) -> Option<u128> {
        let place = self
            .node_limits
            .binary_search_by_key(&node, |limit| limit.0);
        place.ok().map(|place| self.node_limits[place].1)
    }

    /// Gives every arc capacity 1, and records `why`.
    pub(crate) fn use_unit_capacities(&mut self, why: &'static str) -> Result<()> {
        let limits = std::mem::take(&mut self.node_limits).into_iter();
        let limits = limits.map(|(node, limit)| (node, self.quantity(limit)));
        let limits: Vec<_> = limits.collect();
        self.capacities = Amounts::U32(memory::filled(self.arc_count(), 1));
        (self.decimals, self.wide, self.unit_capacities) = (0, None, Some(why));
        self.limit_nodes(&limits)
    }

    /// Follows each arc with its opposite, of the same capacity.
    pub(crate) fn add_opposite_arcs(&mut self) -> Result<()> {
        if 2 * self.arc_count() > MAX_NODES_OR_ARCS {
            return Err(Error::Invalid(too_many("arcs")));
        }
        let interleave = |first: &[u32], second: &[u32]| {
            let mut both = memory::with_capacity(2 * first.len());
            both.extend(
                first
                    .iter()
                    .zip(second)
                    .flat_map(|(&one, &other)| [one, other]),
            );
            both
        };
        (self.tails, self.heads) = (
            interleave(&self.tails, &self.heads),
            interleave(&self.heads, &self.tails),
        );
        self.repeat_capacities();
        self.two_way = TwoWay::All;
        Ok(())
    }
}

/// `nodes` ascending, without repeats.
pub(crate) fn sorted_set(mut nodes: Vec<u32>) -> Vec<u32> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// The cause for refusing a network with too many `things`.
pub(crate) fn too_many(things: &str) -> String {
    format!("a network may have at most {MAX_NODES_OR_ARCS} {things}")
}

fn too_many_digits(decimals: u32) -> Error {
    Error::Invalid(format!(
        "with {decimals} decimal places a capacity has more than 38 digits; \
         round the capacities with {Round}"
    ))
}
