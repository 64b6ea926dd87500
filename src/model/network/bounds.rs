//! What a flow must do, rather than may: lower bounds on arcs, and demands at nodes.

use super::Network;
use crate::{Quantity, Result};

/// Read only for questions of feasibility. No solver looks at it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bounds {
    /// One for each arc, or none at all.
    pub lower: Vec<Quantity>,
    /// At most one for each node.
    pub supplies: Vec<Supply>,
}

/// The most that a node may give, or exactly what it must get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Supply {
    pub node: u32,
    pub amount: Quantity,
    pub is_demand: bool,
}

impl Bounds {
    /// Why `lower` is no lower bound for an arc of this `capacity`. The text follows the number.
    pub fn fault(lower: Quantity, capacity: Quantity) -> Option<String> {
        match lower.is_unbounded() {
            true => Some("must be finite".into()),
            false => (lower > capacity).then(|| format!("is above the capacity, {capacity}")),
        }
    }
}

impl Network {
    /// Counts capacities in as many decimal places as the bounds need.
    pub(crate) fn rescale_for_bounds(&mut self) -> Result<()> {
        let supplies = self.bounds.supplies.iter().map(|it| &it.amount);
        let places = supplies.chain(&self.bounds.lower).map(|it| it.decimals());
        self.rescale(places.max().unwrap_or(0))
    }
}
