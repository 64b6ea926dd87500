//! The maximum flow of a network after changes to it, many times over.
//!
//! A [`graph`] takes changes and takes them back. An [`engine`] follows it with one of three
//! methods: [`warm`], [`art`], or a [`fresh`] solve. A [`study`] spreads independent scenarios over
//! ranks, and [`Incremental`] lets changes accumulate.
//!
//! A change can undo any bound that the unchanged network allowed, so the methods count in 128 bits
//! and lower capacities to one fixed [`CEILING`]. A value below it is exact, because its minimum cut
//! holds no lowered arc. A value that reaches it is unbounded if the finite capacities together stay
//! below it. Otherwise a fresh solve decides.

mod art;
mod changes;
mod engine;
mod fresh;
mod graph;
mod incremental;
mod study;
#[cfg(test)]
mod tests;
mod warm;

pub(crate) use changes::{Scenario, check_node_failure, read_scenarios};
pub(crate) use engine::{Account, Method};
pub use incremental::Incremental;
pub(crate) use study::{Study, outline};

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::Incremental;
}

/// Fewer than 2^31 amounts of this size sum to less than 2^126, as solvers require.
const CEILING: u128 = 1 << 94;

/// One edit, with nodes and arcs by index and capacities in the network's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Sets the total capacity from `tail` to `head`, and adds an arc if there is none.
    Pair {
        tail: u32,
        head: u32,
        capacity: u128,
    },
    /// Sets the capacity of one arc, and leaves its parallels alone.
    Arc { arc: u32, capacity: u128 },
    /// Sets every arc at a node to 0.
    FailNode(u32),
}
