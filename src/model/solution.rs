//! The answer as the user sees it.

use crate::model::amount::{Amounts, INFINITE};
use crate::model::sum::Sum;
use crate::{Network, NodeId, Quantity, Statistics};

/// A maximum flow's value and, where asked for, the flow itself and a minimum cut.
///
/// An unbounded network has neither flows nor a cut.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// In the network's units, or `INFINITE`.
    pub(crate) value: u128,
    /// A lower bound, if the solve stopped early. Then `value` is only an upper bound, the cut need
    /// not be minimum, and the flows have this value. Users get such a solution only as an
    /// [`Unproven`](crate::Unproven).
    pub(crate) lower: Option<u128>,
    pub(crate) decimals: u32,
    /// The value of a wide network. `value` then only says whether it is zero, finite or infinite.
    pub(crate) sum: Option<Sum>,
    /// One for each arc: conserved at every node, and without cycles.
    pub(crate) flows: Option<Amounts>,
    pub(crate) cut: Option<Cut>,
    pub(crate) statistics: Statistics,
}

/// A minimum cut. The capacities of `arcs` and the limits of `nodes` sum to the value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cut {
    /// For each node, whether it is on the source side.
    pub source_side: Vec<bool>,
    /// The arcs that leave the source side other than from one of `nodes`, in input order.
    pub arcs: Vec<u32>,
    /// The nodes of the source side that are cut at their own limit, ascending.
    pub nodes: Vec<u32>,
}

impl Cut {
    /// The nodes of the source side, ascending.
    pub fn source_nodes(&self) -> impl Iterator<Item = u32> + '_ {
        (0..)
            .zip(&self.source_side)
            .filter_map(|(node, &inside)| inside.then_some(node))
    }
}

impl Solution {
    /// The value of the maximum flow.
    ///
    /// It is exact unless it has more than 38 significant digits, which takes capacities that lie
    /// as far apart. It is then rounded to 38, and [`value_in_full`](Self::value_in_full) has all.
    pub fn value(&self) -> Quantity {
        let scaled = || Quantity::scaled(self.value, self.decimals);
        self.sum.as_ref().map_or_else(scaled, Sum::nearest_quantity)
    }

    /// The exact value as a decimal with every digit, or `unbounded`.
    pub fn value_in_full(&self) -> String {
        let short = || self.value().to_string();
        self.sum.as_ref().map_or_else(short, Sum::to_string)
    }

    pub(crate) fn set_sum(&mut self, sum: Sum) {
        self.value = match sum.to_quantity() {
            Some(Quantity::UNBOUNDED) => INFINITE,
            Some(zero) if zero == Quantity::default() => 0,
            _ => INFINITE - 1,
        };
        self.sum = Some(sum);
    }

    /// The least and the most that the value can be.
    pub(crate) fn bounds(&self) -> [Quantity; 2] {
        let bounds = [self.lower.unwrap_or(self.value), self.value];
        bounds.map(|units| Quantity::scaled(units, self.decimals))
    }

    /// The flow on each arc, in the order of [`Network::arcs`].
    pub fn flows(&self) -> Option<impl ExactSizeIterator<Item = Quantity> + '_> {
        let flows = self.flows.as_ref()?.iter();
        Some(flows.map(|units| Quantity::scaled(units, self.decimals)))
    }

    /// The nodes on the source side of the cut. `network` is the one that was solved.
    pub fn source_side(&self, network: &Network) -> Option<Vec<NodeId>> {
        let nodes = self.cut.as_ref()?.source_nodes();
        Some(nodes.map(|node| network.ids.id(node)).collect())
    }

    /// The arcs of the cut, as indices for [`Network::arc`].
    pub fn cut_arcs(&self) -> Option<Vec<usize>> {
        Some(
            self.cut
                .as_ref()?
                .arcs
                .iter()
                .map(|&arc| arc as usize)
                .collect(),
        )
    }

    /// The nodes that are cut at their own capacity. `network` is the one that was solved.
    pub fn cut_nodes(&self, network: &Network) -> Option<Vec<NodeId>> {
        let nodes = self.cut.as_ref()?.nodes.iter();
        Some(nodes.map(|&node| network.ids.id(node)).collect())
    }

    /// What ran, and what it cost.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
