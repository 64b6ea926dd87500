//! What a sensor costs at each site.

use std::collections::BTreeSet;

use crate::model::amount::Amounts;
use crate::{Error, Network, Result};

/// Where sensors go. A site is an arc's index or a node's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SiteKind {
    #[default]
    Segment,
    /// Any node outside both areas.
    Junction,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Costs {
    pub kind: SiteKind,
    /// One for each site: 0 where a sensor exists, and infinite where none can go.
    pub amounts: Amounts,
    pub decimals: u32,
    /// The sites that have a sensor. Both arcs of a two-way road are here.
    pub existing: BTreeSet<u32>,
    /// The nodes that no traffic passes through.
    pub closed: Vec<u32>,
}

impl Costs {
    /// 1 for each junction, or its capacity for each arc.
    pub fn of(network: &Network, kind: SiteKind) -> Result<Self> {
        if let Some(&(node, _)) = network.node_limits.iter().find(|limit| limit.1 > 0) {
            return Err(Error::Invalid(format!(
                "node {} has a capacity, which means nothing to sensors unless it is 0, for no \
                 through traffic. For the cost of a sensor there, use --junctions and --costs",
                network.ids.word(node)
            )));
        }
        let (amounts, decimals) = match kind {
            SiteKind::Segment => (network.capacities.clone(), network.decimals),
            SiteKind::Junction => (Amounts::U32(vec![1; network.node_count()]), 0),
        };
        Ok(Self {
            kind,
            amounts,
            decimals,
            existing: BTreeSet::new(),
            closed: network.node_limits.iter().map(|limit| limit.0).collect(),
        })
    }
}
