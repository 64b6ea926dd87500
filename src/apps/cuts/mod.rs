//! Many minimum cuts of one network: for given [`pairs`], for all pairs as a [`tree`], and the
//! [`global`] least.
//!
//! Every rank holds the network, made [`finite`], and finds its cuts by one [`search`].

mod contraction;
mod finite;
pub(crate) mod global;
mod library;
pub(crate) mod pairs;
mod search;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

#[cfg(python)]
pub(crate) use finite::one_way_pair;
pub(crate) use finite::refuse_node_limits;

/// This module's part of the public interface.
pub(crate) mod api {
    pub use super::library::{cut_tree, global_cut, pair_values};
}
