//! Questions that are answered by solving.

pub(crate) mod batch;
pub(crate) mod bottlenecks;
pub(crate) mod cuts;
pub(crate) mod feasible;
pub(crate) mod grid;
pub(crate) mod parametric;
#[cfg(not(python))]
pub(crate) mod sensors;
pub(crate) mod whatif;
