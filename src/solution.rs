//! The answer as the user sees it.

use crate::amount::Amounts;
use crate::{Quantity, Statistics};

/// A maximum flow's value and, where asked for, the flow itself and a minimum cut.
///
/// An unbounded network has neither flows nor a cut.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// In the network's units, or `INFINITE`.
    pub(crate) value: u128,
    pub(crate) decimals: u32,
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

impl Solution {
    /// The value of the maximum flow.
    pub fn value(&self) -> Quantity {
        Quantity::scaled(self.value, self.decimals)
    }

    /// What ran, and what it cost.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
