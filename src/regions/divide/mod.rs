//! The ways to divide a network into regions. Each ends in a [`Layout`](super::Layout).
//!
//! | way | regions | cost |
//! |---|---|---|
//! | [`Levels`] by ids | slabs of a chain | one pass over the arcs |
//! | [`Levels`] by search | the paper's slabs | a search |
//! | [`Blocks`] | boxes of a lattice, or ranges of ids | a [`Sample`] |
//! | [`cells`] | grown from seeds | a search |
//! | [`by_metis`] | few boundary arcs | more than a solve, on rank 0 |

mod blocks;
mod distance;
mod levels;
mod metis;
mod sample;
mod search;

pub(crate) use blocks::Blocks;
pub(crate) use distance::short_distance;
pub(crate) use levels::Levels;
pub(crate) use metis::by_metis;
pub(super) use sample::SAMPLED_ARCS;
pub(crate) use sample::{Sample, crossing_share};
pub(crate) use search::cells;
