//! Many minimum cuts of one network: for given [`pairs`], for all pairs as a [`tree`], and the
//! [`global`] least.
//!
//! Every rank holds the network, made [`finite`], and finds its cuts by local flows: a
//! [`search`] between two nodes, or one to [`isolate`] a node from many.

mod finite;
pub(crate) mod global;
mod isolate;
mod library;
pub(crate) mod pairs;
mod search;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod undoable;

pub(crate) use finite::{one_way_pair, refuse_node_limits};

/// Two different nodes, and the weight between them.
type Edge = (u32, u32, u128);

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::library::{cut_tree, global_cut, pair_values};
}
