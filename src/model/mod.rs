//! The problem and the answer as the user sees them.

pub(crate) mod amount;
pub(crate) mod decimal;
pub(crate) mod error;
pub(crate) mod grid;
pub(crate) mod hex_float;
pub(crate) mod hint;
pub(crate) mod limits;
pub(crate) mod needs;
pub(crate) mod network;
pub(crate) mod options;
pub(crate) mod quantity;
pub(crate) mod ratio;
pub(crate) mod signed;
pub(crate) mod solution;
pub(crate) mod statistics;
pub(crate) mod sum;
pub(crate) mod tuning;
