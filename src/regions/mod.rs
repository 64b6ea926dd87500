//! Divides a network among ranks, and brings the answer back.

pub(crate) mod partition;
pub(crate) mod shard;
