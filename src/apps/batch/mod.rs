//! Many questions about one network: a copy of it on each rank, the dealing of the questions,
//! and a [`Journal`] of the answers.

mod deal;
mod journal;
mod share;
#[cfg(test)]
mod tests;

pub(crate) use deal::deal;
pub(crate) use journal::Journal;
pub(crate) use share::{share_amounts, share_network};
