//! What the solvers that never gather have in common.
//!
//! Each rank starts with a [`Slice`] of the arc list, whether rank 0 dealt it or the rank read it
//! from the file. Nodes get positions so that every region is a range of them, one all-to-all takes
//! each arc to the owners of its ends, and each rank builds a [`Shard`]. Flows go back the same way.
//! Terminals belong to no region: their arcs are excess and deficit where they end, so they make no
//! two ranks neighbours.

mod blocks;
mod linked;
mod root;
mod search;
mod slice;

pub(crate) use blocks::{Blocks, Sample, part_of, parts};
pub(crate) use linked::Shard;
pub(crate) use root::{Division, gather, solve_from_root};
pub(crate) use search::{DEAD, Search, prefetch_arcs};
pub(crate) use slice::{Route, Slice, Terminals};

/// One rank's part of an answer. It holds flows and a cut if the options ask for them.
pub(crate) struct Share<C> {
    /// The same on every rank. Arcs straight from a source to a sink do not count.
    pub value: u128,
    /// One for each of the region's arcs, conserved at every node. A boundary arc has its flow on
    /// its tail's rank, and that or 0 on its head's.
    pub flows: Option<Vec<C>>,
    /// One for each of the region's nodes.
    pub source_side: Option<Vec<bool>>,
}
