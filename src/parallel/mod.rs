//! The methods for several ranks, written once against [`comm`](crate::comm).

pub(crate) mod edmonds_karp;
pub(crate) mod pulse;
pub(crate) mod two_stage;
