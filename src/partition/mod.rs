//! Divides a network among ranks.

pub(crate) mod metis;
