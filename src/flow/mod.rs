//! Flows on one core: the residual graph and the engines. No I/O, and no messages.

pub(crate) mod closed;
pub(crate) mod diagonals;
pub(crate) mod kept;
pub(crate) mod lane;
mod meter;
pub(crate) mod pairs;
pub(crate) mod planar;
pub(crate) mod problem;
mod pseudoflow;
pub(crate) mod residual;
pub(crate) mod sequential;
mod watchdog;
pub(crate) mod watched;
pub(crate) mod whole;
pub(crate) mod wide;
