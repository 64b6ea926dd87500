//! Which arcs stand for undirected edges.

use rustc_hash::FxHashSet;

use super::{MAX_NODES_OR_ARCS, Network, too_many};
use crate::{Error, Result};

/// The pairs of nodes between which a capacity holds both ways. No solver reads it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum TwoWay {
    #[default]
    None,
    /// Each pair in both orders.
    Pairs(FxHashSet<(u32, u32)>),
    All,
}

impl TwoWay {
    pub fn joins(&self, tail: u32, head: u32) -> bool {
        match self {
            Self::None => false,
            Self::Pairs(pairs) => pairs.contains(&(tail, head)),
            Self::All => true,
        }
    }
}

impl Network {
    /// Follows each arc for which `is_edge` holds with its opposite. Capacities may be unread.
    pub(crate) fn add_opposites_of(&mut self, is_edge: &[bool]) -> Result<()> {
        let (mut ends, mut origins, mut pairs) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (arc, &is_edge) in is_edge.iter().enumerate() {
            let (tail, head) = (self.tails[arc], self.heads[arc]);
            let both = [(tail, head), (head, tail)];
            ends.extend_from_slice(&both[..=usize::from(is_edge)]);
            origins.resize(ends.len(), arc);
            if is_edge {
                pairs.extend(both);
            }
        }
        if ends.len() > MAX_NODES_OR_ARCS {
            return Err(Error::Invalid(too_many("arcs")));
        }
        if self.capacities.len() > 0 {
            self.capacities = origins
                .iter()
                .map(|&arc| self.capacities.get(arc))
                .collect();
        }
        (self.tails, self.heads) = ends.into_iter().unzip();
        self.two_way = TwoWay::Pairs(pairs);
        Ok(())
    }
}
